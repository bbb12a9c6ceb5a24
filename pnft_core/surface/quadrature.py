"""Gauss–Legendre quadrature on straight segments, refined towards singularities (Chapter 11)."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._checks import Complex, Integer

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
# With no singularity inside the ellipse that has a panel's ends as foci and this many panel lengths as
# its major axis, 16 nodes leave an error of order 3.3**-32, which is below round-off.
_ELLIPSE = 1.8
_MAX_HALVINGS = 64
_CHUNK = 100_000  # nodes times singularities in one evaluation, to stay in the cache

Integrand = Callable[[Complex, Complex, Integer], Complex]


def integrate_segments(integrand: Integrand, start: Complex, end: Complex, singular: Complex) -> Complex:
    """Integrate over every segment from `start` to `end`; the result has one row for each.

    `singular` holds the points to keep clear of: one row for all segments, or a row for each.
    `integrand(anchor, offset, segment)` gets the nodes as anchor + offset, of shape (panels, 16), with
    each panel's segment, and returns its values along a third axis.
    """
    left, right, segment = _panels(start, end, np.broadcast_to(singular, (start.size, singular.shape[-1])))
    length = (right - left)[:, None]
    step = max(1, _CHUNK // (_NODES.size * singular.shape[-1]))
    parts = [
        length[rows] * (_WEIGHTS @ integrand(left[rows, None], length[rows] * _NODES, segment[rows]))
        for rows in (slice(i, i + step) for i in range(0, left.size, step))
    ]
    total = np.zeros((start.size, parts[0].shape[-1]), complex)
    np.add.at(total, segment, np.concatenate(parts))
    return total


def _graded(left: Complex, right: Complex, singular: Complex) -> tuple[Complex, Complex, Integer]:
    """Make at once all the halvings that a singularity near a segment's start is sure to call for."""
    with np.errstate(all="ignore"):
        room = abs(right - left) * (_ELLIPSE - 1) / (2 * abs(left[:, None] - singular).min(axis=1))
        halvings = np.where((room > 1) & (room < 2.0**_MAX_HALVINGS), np.log2(room), 0).astype(int)
    segment = np.repeat(np.arange(left.size), halvings + 1)
    level = np.arange(segment.size) - np.searchsorted(segment, segment)  # 0 for the piece at the far end
    start, reach = left[segment], (right - left)[segment] * 0.5**level
    lefts = np.where(level == halvings[segment], start, start + reach / 2)
    return lefts, np.where(level == 0, right[segment], start + reach), segment


def _panels(left: Complex, right: Complex, singular: Complex) -> tuple[Complex, Complex, Integer]:
    """Halve panels until each is clear. Passing a singularity at distance ε takes O(log 1/ε) of them."""
    (left, right, segment), done = _graded(left, right, singular), []
    for _ in range(_MAX_HALVINGS):
        near = singular[segment]
        clear = (abs(left[:, None] - near) + abs(right[:, None] - near)).min(1) >= _ELLIPSE * abs(
            right - left
        )
        done.append((left[clear], right[clear], segment[clear]))
        if clear.all():
            lefts, rights, segments = zip(*done, strict=True)
            return np.concatenate(lefts), np.concatenate(rights), np.concatenate(segments)
        left, right, segment = left[~clear], right[~clear], segment[~clear]
        middle = (left + right) / 2
        if ((middle == left) | (middle == right)).any():
            break
        left, right, segment = np.append(left, middle), np.append(middle, right), np.append(segment, segment)
    raise ValueError("the path runs through a branch point; move it aside")
