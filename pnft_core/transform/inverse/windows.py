"""Where the flows start, and which points (t, z) each start serves (Chapter 18).

Errors grow along the flow in time, so it is followed only through a window. A start is the costly part, and
serves two windows: one after it and one before.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._checks import Integer, Real


class Batch(NamedTuple):
    """Windows to follow side by side."""

    # For each start
    t: Real
    z: Real
    # For each window: its start, and +1 if it lies after that or −1 if before
    start: Integer
    direction: Integer
    # For each point, by rising |delay|: its place in the input, its window, and its t less that of the start
    place: Integer
    window: Integer
    delay: Real


def batches(t: Real, z: Real, *, longest: float, few: int, most: int) -> Iterator[Batch]:
    """Cover the points with windows no longer than `longest`, at `most` so many to a batch.

    Shorter windows take fewer steps. So they are cut shorter while there are only a `few`.
    """
    span = float(np.ptp(t))
    stretches = max(np.ceil(span / (2 * longest)), few // (2 * np.unique(z).size), 1)
    stretch = np.minimum(np.floor((t - t.min()) / (span or 1) * stretches), stretches - 1)
    order = np.lexsort((t, z))
    is_new = (np.diff(stretch[order]) != 0) | (np.diff(z[order]) != 0)
    edges = np.flatnonzero(np.concatenate([[True], is_new, [True]]))  # of the stretches, as places in `order`
    size = max(1, most // 2)
    for i in range(0, edges.size - 1, size):
        yield _batch(t, z, order, edges[i : i + size + 1])


def _batch(t: Real, z: Real, order: Integer, edges: Integer) -> Batch:
    """Start in the middle of the points of each stretch."""
    first, last, place = order[edges[:-1]], order[edges[1:] - 1], order[edges[0] : edges[-1]]
    middle = (t[first] + t[last]) / 2
    start = np.repeat(np.arange(first.size), np.diff(edges))
    delay = t[place] - middle[start]
    used, window = np.unique(2 * start + (delay >= 0), return_inverse=True)
    near = np.argsort(abs(delay))
    return Batch(middle, z[first], used // 2, 2 * (used % 2) - 1, place[near], window[near], delay[near])
