"""A basis of differentials that stays well conditioned at any genus, scale and shift (Chapter 18)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from .._checks import Complex, Integer, Real, frozen

_OFF_NODE = 1e-30  # of the spectrum's size: η_l is regular at its node, and only our way of writing it is not
_DENSE_IS_FASTER = 40  # nodes, for finding zeros as eigenvalues
_MAX_SWEEPS = 80  # of Aberth's iteration, which needs about 20
_ASIDE = 0.1 + 0.45j  # of the way to the next node: under half, so that no two guesses coincide
_EPS = float(np.finfo(float).eps)


class Basis:
    """The g+1 differentials η_l = Π dλ / ((λ − ξ_l) P), with Π(λ) = Π(λ − ξ_l).

    They span the same space as λ^j dλ/P, j = 0..g. Each has residue 1 in λ at ∞⁺, so a combination is
    holomorphic when its coefficients add up to zero. A polynomial is held in the same way, by the residues
    of its ratio to Π at the nodes.

    Attributes
    ----------
    nodes : ndarray
        The ξ_l, real or in conjugate pairs. Their sum is that of the real parts of the spectrum.
    mirror : ndarray
        The index of each node's conjugate.
    paired : ndarray
        The indices of the nodes that are not their own conjugates.
    p2 : float
        The coefficient in Π/P = 1 + p₂/λ² + ... at ∞⁺.
    """

    def __init__(self, spectrum: Complex, centre: float, nodes: Complex | Real, mirror: Integer) -> None:
        self.nodes, self.mirror, self._centre = frozen(nodes.astype(complex)), frozen(mirror), centre
        self.paired = frozen(np.flatnonzero(mirror != np.arange(mirror.size)))
        self._size = float(abs(np.concatenate([spectrum, nodes]) - centre).max())
        self.p2 = float(((spectrum - centre) ** 2 - (nodes - centre) ** 2).real.sum()) / 2

    def __call__(self, anchor: Complex, offset: Complex | float, factors: Complex) -> tuple[Complex, Complex]:
        """Π/P, and the mixed η_l/dλ along a new last axis, from the `factors` of P at λ = anchor + offset."""
        gaps = self.off_nodes((anchor[..., None] - self.nodes) + np.asarray(offset)[..., None])
        ratio = (gaps / factors).prod(axis=-1)
        return ratio, self.mixed(ratio[..., None] / gaps)

    def mixed(self, values: NDArray[np.inexact]) -> Complex:
        """Along the last axis, mix what belongs to conjugate nodes so that conjugate values become real.

        The mixed η_l have real coefficients, and still the residue 1. Real nodes are left as they are.
        """
        mixed, own = np.array(values, complex), self.paired
        if own.size:
            mixed[..., own] = ((1 - 1j) * values[..., own] + (1 + 1j) * values[..., self.mirror[own]]) / 2
        return mixed

    def unmixed(self, values: Complex | Real) -> Complex:
        """The inverse of `mixed`."""
        return self.mixed(values)[..., self.mirror]

    def off_nodes(self, gaps: Complex) -> Complex:
        """The differences λ − ξ_l, with any exact zero made a negligible number that can be divided by."""
        gaps[gaps == 0] = _OFF_NODE * self._size
        return gaps

    def residues(self, roots: Complex | Real) -> Complex:
        """The residues at the nodes of Π(λ − root)/Π, for g+1 roots along the last axis."""
        apart = self.nodes[:, None] - self.nodes + np.eye(self.nodes.size)
        return (self.off_nodes(self.nodes[:, None] - roots[..., None, :]) / apart).prod(axis=-1)

    def converted(self, other: Basis, monic: Complex | Real, lower: Complex) -> tuple[Complex, Complex]:
        """The residues here of a monic polynomial of degree g+1 and a lower one, from those in `other`."""
        leading = self.residues(other.nodes)
        matrix = leading[:, None] / self.off_nodes(self.nodes[:, None] - other.nodes)
        return leading + matrix @ monic, matrix @ lower

    def zeros(self, weights: Complex | Real) -> Complex:
        """The g zeros of Σ weights_l/(λ − ξ_l), by rising real part; one is infinite if Σ weights_l = 0."""
        if self.nodes.size == 1:
            return np.empty(0, complex)
        if self.nodes.size > _DENSE_IS_FASTER:
            found = _aberth(self.nodes - self._centre, weights)
            if found is not None:
                return np.sort(self._centre + found)
        # At a zero, v_l = 1/(λ − ξ_l) is orthogonal to the weights, and (λ − x)v has equal entries.
        vectors = linalg.null_space(weights[None] / abs(weights).max())
        x = (self.nodes - self._centre)[:, None] / self._size
        differences = linalg.helmert(self.nodes.size)
        zeros = linalg.eigvals(differences @ (x * vectors), differences @ vectors)
        finite = np.isfinite(zeros)
        return np.sort(np.where(finite, self._centre + self._size * np.where(finite, zeros, 0), np.inf))


def _aberth(x: Complex, weights: Complex | Real) -> Complex | None:
    """All zeros of Σ weights_l/(λ − ξ_l) at once, at a cost of g² a sweep; None if some do not settle."""
    apart = x[:, None] - x
    np.fill_diagonal(apart, np.inf)
    spacing = abs(apart).min(axis=1)
    with np.errstate(all="ignore"):
        # A weak node has a zero close by, where its own term cancels the others. The strongest has none.
        shift = -weights / ((1 / apart) @ weights)
        shift = np.where(abs(shift) < spacing / 2, shift, _ASIDE * spacing * (-1) ** np.arange(x.size))
        zeros = np.delete(x + shift, abs(weights).argmax())
        active = np.flatnonzero(~np.isin(zeros, x))
        for _ in range(_MAX_SWEEPS):
            cauchy = 1 / (zeros[active, None] - x)
            value, others = cauchy @ weights, zeros[active, None] - zeros
            others[np.arange(active.size), active] = np.inf
            # Newton's step for the polynomial, with the other zeros divided out
            step = 1 / (cauchy.sum(axis=1) - cauchy**2 @ weights / value - (1 / others).sum(axis=1))
            if (others == 0).any():  # two guesses have met, and would stay together
                return None
            zeros[active] -= np.where(np.isfinite(step), step, 0)
            above_round_off = abs(value) > 8 * _EPS * (abs(cauchy) @ abs(weights))
            active = active[above_round_off & (abs(step) > 4 * _EPS * abs(zeros[active]))]
            if not active.size:
                return zeros if np.isfinite(zeros).all() else None
    return None
