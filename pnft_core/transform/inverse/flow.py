"""The waveform by Lax flows, at a cost that grows as a power of the genus (Chapter 18).

The Lax matrix is g+1 spins (s_k, w_k) of constant length. Each real vector c defines a flow of the spins
that keeps the main spectrum and turns the carrier phases at constant rates; time is the flow c = −x.
Wherever every phase is 0 or π the spins are known in closed form, and we start from the nearest such state.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._checks import Complex, Integer, Real
from ...surface import Carriers
from ..lax import LaxResidues
from . import spins
from .windows import batches

# Time is followed through a window, from a fresh start that the phases give. That start costs g² a step
# and time only g, so the fastest carrier may turn by this many radians, and by one more for each node.
_WINDOW_RADIANS = 16.0
# An error grows at most like exp(2 Im λ t). This bound on the exponent costs under two digits.
_WINDOW_GROWTH = 4.0
_STEPS_TO_START, _RADIANS_A_STEP = 40, 3.5  # measured on strong OFDM symbols
_BATCH = 2048  # spins followed side by side, which keeps their series in the cache
_FREE = 64  # spins that add less to the cost of a step than the calls of NumPy do
_LOOSEST = 1e-11  # a last term that keeps closed gaps under the default threshold of `forward_pnft`
_ROUND_OFF = 1e-13  # a mismatch this small shows that the flows are stable, and needs no more probes
_FEW_PROBES, _MORE_PROBES = 2, 10


class LaxFlow:
    """The waveforms of one spectrum. Each method takes the carrier phases at t = z = 0.

    `slack` is an error in q that each step may make, which lets the steps be longer. The Lax matrices take no
    notice of it, as the lowest points' μ_j rest on the smallest spins.
    """

    def __init__(self, carriers: Carriers, slack: float = 0.0) -> None:
        self.carriers, self._curve = carriers, carriers.curve
        curve = self._curve
        self._peak = float(curve.spectrum.imag.sum())  # the unit of the spins and of the nodes
        self._x = (curve.basis.nodes - curve.centre) / self._peak
        self._in_time = spins.in_time(self._x, curve.basis)
        gaps = self._x - self._x[:, None]
        self._coupling = np.divide(1, gaps, out=np.zeros_like(gaps), where=gaps != 0)
        # The weights c measure how far a flow has to go. Their mean is a plain rotation, and costs nothing.
        self._weights = curve.basis.unmixed(carriers.periods.T).T / 2
        centred = (carriers.periods - carriers.periods.mean(axis=0)) / 2  # mixing keeps lengths and means
        self._metric = centred.T @ centred
        self._fastest = abs(carriers.frequencies + 2 * curve.centre).max() + self._peak
        self._window = min(
            (_WINDOW_RADIANS + self._x.size) / self._fastest,
            _WINDOW_GROWTH / (2 * curve.spectrum.imag.max()),
        )
        self._last_term = float(np.clip(slack / self._peak, spins.LAST_TERM, _LOOSEST))
        self._rows = max(2, _BATCH // self._x.size)

    def cost(self, duration: float) -> float:
        """A measure of the work in a waveform of this duration, in steps of one spin."""
        steps = (
            _STEPS_TO_START * np.ceil(duration / self._window) + self._fastest * duration / _RADIANS_A_STEP
        )
        return float(self._x.size * steps)

    def waveform(self, phases: Real, t: Real, z: Real) -> Complex:
        """q at each pair (t, z)."""
        t, z = np.broadcast_arrays(t, z)
        q = np.empty(t.size, complex)
        for where, value in self._sweep(phases, t.ravel(), z.ravel(), summed=True):
            q[where] = value[:, 0]
        return q.reshape(t.shape)

    def slopes(self, phases: Real, t: Real) -> Complex:
        """∂q/∂φ_k at z = 0, a row for each time. Under the flow c, q changes at the rate 2i Σ c_l w_l."""
        w = np.empty((t.size, self._x.size), complex)
        for where, value in self._sweep(phases, t, np.zeros(t.size), summed=False):
            w[where] = value
        return 2j * self._curve.basis.unmixed(w) @ self._weights

    def lax_matrices(self, phases: Real, t: Real, z: Real) -> list[LaxResidues]:
        """The Lax matrix at each pair (t, z) of two one-dimensional arrays."""
        matrices = []
        for i in range(0, t.size, self._rows):
            state = self._reach(self._advanced(phases, t[i : i + self._rows], z[i : i + self._rows]))
            s, w = spins.to_residues(self._peak * state, self._curve.basis)
            matrices += [LaxResidues(self._curve, *pair) for pair in zip(s, w, strict=True)]
        return matrices

    def error(self) -> float:
        """The error in q over Σ Im λ: how far the end of a window lies from a fresh start at that time.

        It is probed at fixed phases that are scattered over the torus, as a waveform's own are in time.
        """
        scattered = np.random.default_rng(0).uniform(
            -np.pi, np.pi, (_FEW_PROBES + _MORE_PROBES, self._x.size)
        )
        error = self._mismatch(scattered[:_FEW_PROBES])
        if error > _ROUND_OFF and self._rows >= _MORE_PROBES:
            error = max(error, self._mismatch(scattered[_FEW_PROBES:]))
        return error

    def _mismatch(self, phases: Real) -> float:
        turned = (self.carriers.frequencies + 2 * self._curve.centre) * self._window
        start, fresh = np.split(self._reach(np.concatenate([phases, phases + turned])), 2, axis=1)
        end = spins.follow(self._in_time, start, self._window * self._peak)
        return float(np.hypot(*(end - fresh)[:2].sum(axis=-1)).max())

    def _advanced(self, phases: Real, t: Real, z: Real) -> Real:
        return phases + np.outer(t, self.carriers.frequencies) + np.outer(z, self.carriers.wavenumbers)

    def _sweep(self, phases: Real, t: Real, z: Real, *, summed: bool) -> Iterator[tuple[Integer, Complex]]:
        """Yield indices into t and z, with the mixed w_k there, or their sum."""
        if t.size == 0:
            return
        for batch in batches(t, z, longest=self._window, few=_FREE // self._x.size, most=self._rows):
            start = self._reach(self._advanced(phases, batch.t, batch.z), self._last_term)[:, batch.start]
            # Reflecting the spins in a plane reverses their precession: conj w runs backwards in time.
            start[1] *= batch.direction[:, None]
            times, done = abs(batch.delay) * self._peak, 0
            for begin, stop, series in spins.steps(self._in_time, start, times[-1], self._last_term):
                reached = int(np.searchsorted(times, stop, side="right"))
                here, done = slice(done, reached), reached
                parts = series[:, :2].sum(axis=-1, keepdims=True) if summed else series[:, :2]
                w = np.asarray(parts[:, 0] + 1j * batch.direction[:, None] * parts[:, 1], complex)
                value = spins.evaluate_rows(w, batch.window[here], times[here] - begin)
                shift = np.exp(-2j * self._curve.centre * batch.delay[here, None])  # the nodes were centred
                yield batch.place[here], self._peak * shift * value

    def _reach(self, phases: Real, last_term: float = spins.LAST_TERM) -> Real:
        """The spins for each row of carrier phases, by one unit of flow from the nearest half period."""
        half_turns, rest = self._nearest_half_period(phases)
        points, basis = self._curve.spectrum, self._curve.basis
        # R = Π(λ − λ_k) = f − ih, with λ_k conjugated wherever its phase is π.
        roots = np.where(half_turns % 2, points.conj(), points)
        r = basis.residues(roots) / self._peak
        r_bar, c = r[:, basis.mirror].conj(), rest @ self._weights.T
        rotation = c.real.mean(axis=1, keepdims=True)
        start = spins.from_residues((r + r_bar) / 2, 0.5j * (r - r_bar) * np.exp(2j * rotation), basis)
        return spins.follow(spins.in_phase(c - rotation, self._coupling, basis), start, 1.0, last_term)

    def _nearest_half_period(self, phases: Real) -> tuple[Real, Real]:
        """Whole numbers n and the rest, phases − πn, for which the flow is short.

        Rounding each phase is best at low power. For two close points it is their difference that must be
        small, so we go on changing one n at a time while that shortens the flow.
        """
        half_turns = np.round(phases / np.pi)
        rest, rows = phases - np.pi * half_turns, np.arange(len(phases))
        for _ in range(2 * self._x.size):
            pull = rest @ self._metric
            gain = 2 * abs(pull) - np.pi * np.diag(self._metric)
            best = gain.argmax(axis=1)
            move = np.sign(pull[rows, best]) * (gain[rows, best] > _ROUND_OFF)
            if not move.any():
                break
            half_turns[rows, best] += move
            rest[rows, best] -= np.pi * move
        return half_turns, rest
