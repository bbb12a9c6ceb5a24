"""Integrals of the differentials η_l along straight lines from branch points, at any genus (Chapter 18).

η_l is 1/(λ − ξ_l) times a product of g+1 factors, one for each point and its node. A short line needs a fine
quadrature for the few factors near it. The rest vary slowly, and are interpolated from a few values.
"""

from __future__ import annotations

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from .._checks import Complex, Integer
from .curve import Curve
from .quadrature import integrate_segments

# A function whose singularities are 3 lengths from the middle of a line has Chebyshev coefficients that
# fall by a factor of 12 each. So 14 of them reach round-off.
_FAR = 3.0
_ALONG = (chebyshev.chebpts2(14) + 1) / 2
_TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(2 * _ALONG - 1, _ALONG.size - 1))
_SMOOTH = 1e-13  # the largest last coefficient that we accept
_FEW = 24  # with no more factors than this, telling near from far saves nothing
_CHUNK = 30_000  # values at a time, to stay in the cache


def from_branch_points(curve: Curve, index: Integer, end: Complex) -> Complex:
    """The mixed ∫ η_l on the straight line from each `curve.branch_points[index]` to `end` on sheet +1."""
    count = curve.genus + 1
    integrals, pending = np.empty((index.size, count), complex), np.ones(index.size, bool)
    if count > _FEW:
        distance = _distances(curve, curve.branch_points[index], end)
        needed = np.maximum((distance < _FAR).sum(axis=1), 2)
        sizes = np.round(2 ** (np.ceil(2 * np.log2(needed)) / 2)).astype(int)  # few sizes, so few batches
        for size in np.unique(sizes[sizes < count // 2]):
            rows = np.flatnonzero(sizes == size)
            near = np.argpartition(distance[rows], size, axis=1)[:, :size]
            integrals[rows], smooth = _near_and_far(curve, index[rows], end[rows], near)
            pending[rows[smooth]] = False
    if pending.any():
        every = np.broadcast_to(np.arange(count), (pending.sum(), count))
        integrals[pending] = _near(curve, index[pending], end[pending], every, None)
    return curve.basis.mixed(integrals)


def _distances(curve: Curve, origin: Complex, end: Complex) -> NDArray[np.float64]:
    """From the middle of each line to each factor's point or node, in lengths of that line."""
    middle = (origin + end)[:, None] / 2
    to_point = abs(middle.real + 1j * abs(middle.imag) - curve.spectrum)
    return np.minimum(to_point, abs(middle - curve.basis.nodes)) / abs(end - origin)[:, None]


def _near_and_far(
    curve: Curve, index: Integer, end: Complex, near: Integer
) -> tuple[Complex, NDArray[np.bool_]]:
    """The integrals, and for each line whether its far factors were smooth enough to interpolate."""
    origin = curve.branch_points[index]
    lam = origin[:, None] + (end - origin)[:, None] * _ALONG
    lines = max(1, _CHUNK // (_ALONG.size * (curve.genus + 1)))
    parts = [slice(i, i + lines) for i in range(0, index.size, lines)]
    x, y, nodes = curve.spectrum.real, curve.spectrum.imag, curve.basis.nodes

    with np.errstate(all="ignore"):  # only the near factors can be singular, and they are left out
        square = np.empty_like(lam)
        for part in parts:
            at = lam[part, :, None]
            ratios = (at - nodes) ** 2 / ((at - x) ** 2 + y**2)
            square[part] = _product_without(ratios, near[part, None])
        at_end = _product_without((end[:, None] - nodes) / curve.factors(end), near)
        # The principal root is right if the product hardly turns. If it is not, the result is not smooth.
        far = (at_end[:, None] * np.sqrt(square / square[:, -1:])) @ _TO_CHEBYSHEV.T
        smooth = abs(far[:, -1]) < _SMOOTH * abs(far[:, 0])

        found = _near(curve, index, end, near, far)
        weights = found[:, near.shape[1] :] @ _TO_CHEBYSHEV  # a quadrature rule on the points `lam`
        integrals = np.concatenate(
            [(weights[p, None] @ (1 / (lam[p, :, None] - nodes)))[:, 0] for p in parts]
        )
    np.put_along_axis(integrals, near, found[:, : near.shape[1]], axis=1)
    return integrals, smooth


def _product_without(factors: Complex, near: Integer) -> Complex:
    """The product along the last axis, with the `near` factors overwritten by 1."""
    np.put_along_axis(factors, near, 1, axis=-1)
    return factors.prod(axis=-1)


def _near(curve: Curve, index: Integer, end: Complex, near: Integer, far: Complex | None) -> Complex:
    """∫ η_l for each line's `near` l. With the Chebyshev series `far` of the other factors' product, there
    follow the integrals of the whole product times each Chebyshev polynomial.
    """
    origin, count = curve.branch_points[index], near.shape[1]
    reach, at_end = end - origin, curve.factors(end, which=near)
    both = np.concatenate([near, near + curve.genus + 1], axis=1)
    behind, ahead = (
        origin[:, None] - curve.branch_points[both],
        1 / (end[:, None] - curve.branch_points[both]),
    )
    from_nodes = origin[:, None] - curve.basis.nodes[near]

    def integrand(anchor: Complex, offset: Complex, row: Integer) -> Complex:
        s = (anchor + offset).real
        step = (reach[row, None] * s**2)[..., None]  # λ = origin + reach·s² takes the inverse root away
        # Seen from a branch point, a straight line turns by less than π: principal roots continue P.
        roots = np.sqrt((behind[row, None] + step) * ahead[row, None])
        gaps = curve.basis.off_nodes(from_nodes[row, None] + step)
        factors = at_end[row, None] * roots[..., :count] * roots[..., count:]
        product = (gaps / factors).prod(axis=-1, keepdims=True) * (2 * reach[row, None] * s)[..., None]
        if far is None:
            return product / gaps
        polynomials = chebyshev.chebvander(2 * s**2 - 1, _ALONG.size - 1)
        product = product * (polynomials @ far[row, :, None])
        return np.concatenate([product / gaps, product * polynomials], axis=-1)

    singular = np.where(both == index[:, None], np.inf, np.sqrt(-behind / reach[:, None]))
    return integrate_segments(integrand, np.zeros_like(end), np.ones_like(end), singular)
