"""Precessing spins, followed by Taylor series (Chapter 18).

A spin is the vector S = (Re w, Im w, s), and every flow of the Lax matrix has the form dS = 2 S × B, where
the field B = (Re b, Im b, a) is linear in the spins. So each Taylor coefficient is a convolution of those
before it. That gives steps of several radians at full precision, and the values between them for nothing.

At conjugate nodes the three components have conjugate values. We hold them as `Basis.mixed` does, as the real
numbers Re S + Im S. To multiply such a number by B, take Re B times itself and Im B times its mirror's.

A state has the shape (3, rows, nodes): its rows are followed side by side.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ..._checks import Complex, Integer, Real
from ...surface.basis import Basis

ORDER = 24  # near the cheapest for double precision, which asks for half of −log(eps)
LAST_TERM = 1e-16  # of the series over one step, for spins whose lengths add up to 1
_MAX_STEPS = 1000  # a turn of the phases takes some tens, and a window of time up to one more for each node
_CHUNK = 512  # series to sum at a time, to stay in the cache
_POWERS = np.arange(ORDER + 1)
# Component i of 2 S × B is Σ _CROSS[i, j, k] S_j B_k.
_CROSS = 2 * np.moveaxis(np.cross(np.eye(3)[:, None], np.eye(3)), -1, 0)
# The same over n + 1, which integrates the term of order n, with (j, k) as one index
_INTEGRATED_CROSS = _CROSS.reshape(3, 9) / _POWERS[1:, None, None]
# From ΣS to the nine entries of the matrix that takes S to 2 S × (Re b, Im b, 0), where b = Σ w
_ABOUT_B = (_CROSS * [1, 1, 0]).reshape(9, 3).T

Expansion = Callable[[Real], Real]  # from a state to its Taylor coefficients, along a new first axis


def from_residues(s: Complex, w: Complex, basis: Basis) -> Real:
    """The state that has these residues, with a row of them for each of its rows."""
    s, w = basis.mixed(s), basis.mixed(w)
    return np.array([w.real, w.imag, s.real])


def to_residues(state: Real, basis: Basis) -> tuple[Complex, Complex]:
    """s and w."""
    return basis.unmixed(state[2]), basis.unmixed(state[0] + 1j * state[1])


def in_time(x: Complex, basis: Basis) -> Expansion:
    """The flow with a = x and b = Σ w."""
    paired, partner = basis.paired, basis.mirror[basis.paired]
    real, imag = x.real.copy(), x.imag[paired]

    def expand(start: Real) -> Real:
        _, rows, n = start.shape
        series = np.empty((ORDER + 1, 3, rows, n))
        # b is the same at all nodes, so one matrix product a row makes the whole convolution. Its matrices
        # are stored backwards, as it reads them. The last one turns about the third axis, and meets x·S.
        turns = np.empty((rows, 3, ORDER + 1, 3))
        series[0], turns[:, :, ORDER] = start, _CROSS[..., 2]
        all_turns, all_terms = turns.reshape(rows, 3, -1), series.reshape(-1, rows, n).swapaxes(0, 1)
        for order in range(ORDER):
            term, following = series[order], series[order + 1]
            turns[:, :, ORDER - 1 - order] = (term.sum(axis=-1).T @ _ABOUT_B).reshape(rows, 3, 3)
            np.multiply(real, term, out=following)
            if paired.size:
                following[..., paired] += imag * term[..., partner]
            used = 3 * (order + 2)
            change = all_turns[..., -used:] @ all_terms[:, :used]
            np.multiply(change.swapaxes(0, 1), 1 / (order + 1), out=following)
        return series

    return expand


def in_phase(c: Complex, coupling: Complex, basis: Basis) -> Expansion:
    """The flow with a row of weights c for each row of spins, where coupling[l, k] = 1/(x_k − x_l).

    Its field is B_k = Σ (c_l − c_k) coupling[l, k] S_l − (0, 0, c_k).
    """
    rows, n = c.shape
    paired, partner = basis.paired, basis.mirror[basis.paired]

    def split(values: Complex) -> Real:
        """Each complex node gets a second column, in which Im B will meet its mirror's spin."""
        return np.concatenate([values.real, values.imag[..., paired]], axis=-1)

    matrix = (c[:, :, None] - c[:, None]) * coupling
    matrix[:, paired] = ((1 + 1j) * matrix[:, paired] + (1 - 1j) * matrix[:, partner]) / 2  # for mixed spins
    to_field, steady = split(matrix), split(c)

    def expand(start: Real) -> Real:
        series, field = np.empty((2, ORDER + 1, 3, rows, n + paired.size))
        all_terms, all_fields = series.reshape(ORDER + 1, 3, -1), field.reshape(ORDER + 1, 3, -1)
        series[0, ..., :n] = start
        for order in range(ORDER):
            term, following = series[order], series[order + 1]
            if paired.size:
                term[..., n:] = term[..., partner]
            np.matmul(term[..., :n].swapaxes(0, 1), to_field, out=field[order].swapaxes(0, 1))
            if order == 0:
                field[0, 2] -= steady
            products = np.einsum("njx,nkx->jkx", all_terms[: order + 1], all_fields[order::-1])
            np.matmul(_INTEGRATED_CROSS[order], products.reshape(9, -1), out=all_terms[order + 1])
            if paired.size:
                following[..., paired] += following[..., n:]
        return series[..., :n]

    return expand


def steps(
    expand: Expansion, start: Real, end: float, last_term: float
) -> Iterator[tuple[float, float, Real]]:
    """Follow a flow from 0 to `end`, and yield where each step begins and ends, with its series."""
    now, state = 0.0, start
    for _ in range(_MAX_STEPS + start.shape[-1]):
        series = expand(state)
        sizes = abs(series[-2:]).reshape(2, -1).max(axis=1)
        if not np.isfinite(sizes).all():
            break
        length = ((last_term / (sizes + 1e-300)) ** (1 / _POWERS[-2:])).min()
        stop = min(now + length, end)
        yield now, stop, series
        if stop == end:
            return
        now, state = stop, evaluate(series, stop - now)
    raise ValueError("the points of this spectrum are too tall and crowded for its flows to be followed")


def evaluate(series: Real, offset: float) -> Real:
    """The state at `offset` from the start of a step."""
    return (offset**_POWERS @ series.reshape(ORDER + 1, -1)).reshape(series.shape[1:])


def evaluate_rows(series: Complex, rows: Integer, offsets: Real) -> Complex:
    """Of a series with the shape (order, row, value), each of `rows` at an offset of its own."""
    values, size = np.empty((rows.size, series.shape[-1]), complex), max(1, _CHUNK // series.shape[-1])
    for part in (slice(i, i + size) for i in range(0, rows.size, size)):
        powers = np.vander(offsets[part], ORDER + 1, increasing=True)
        values[part] = np.einsum("pn,npv->pv", powers, series[:, rows[part]])
    return values


def follow(expand: Expansion, start: Real, end: float, last_term: float = LAST_TERM) -> Real:
    """The state at `end`."""
    for begin, stop, series in steps(expand, start, end, last_term):
        if stop == end:
            start = evaluate(series, stop - begin)
    return start
