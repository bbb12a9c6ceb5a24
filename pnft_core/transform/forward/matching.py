"""The carrier phases whose waveform gives the samples back, and how well it does (Chapters 18 and 22).

The Lax matrix at one instant holds all the phases, but a pulse that is far from that instant shows in it only
faintly. So we read the phases, make their waveform, and compare it with the samples. If it misses, we refine
the phases against the samples, and then try other instants.
"""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._checks import Complex, Real
from ...surface import Carriers, Curve
from ...surface.carriers import wrap
from ..inverse.flow import LaxFlow
from ..inverse.recovered import Repetition
from ..lax import LaxResidues
from .lax_fit import fit_lax
from .pairs import Pairs
from .samples import Series

TRUSTED = 1e-6  # of the peak: a larger miss warns, unless the gaps that were dropped explain it
_GOOD = 1e-8  # of the peak: we look no further. The default threshold drops gaps of a tenth of this.
# A dropped gap takes away a tone of its own height at low power, and a few times that beside tall points.
_GOOD_DROPPED, _TRUSTED_DROPPED = 3.0, 10.0
# A miss that shows in a plot may be a pulse out of place, and gets far less benefit of the doubt.
_VISIBLE, _GOOD_VISIBLE, _TRUSTED_VISIBLE = 0.02, 1.2, 2.0
_MOST = 0.5  # of the r.m.s. amplitude: a miss that no dropped gaps excuse
_MAX_COMPARED = 2**13  # samples; beyond that, evenly spaced ones stand for the rest
_QUIET = 0.2  # of the peak: below this we are between pulses
_MAX_REFINEMENTS = 6
_LEAST_GAIN = 1.5  # Newton's method would gain far more in a step if the phases were at fault
_NEAR = 0.3  # r.m.s. miss, of the r.m.s. amplitude, from which refining is worth a try
# In the units of `LaxFlow.cost`: what all tries together may take; a single long try, and a quick one.
_BUDGET, _LONG, _QUICK = 1.2e6, 4e6, 1e5
# In bins. The monodromy matrix is 1e11 at the first height, and has few digits left for the phases. No signal
# of high genus that we tried comes back from above the second.
_TALL, _TOO_TALL = 8.0, 16.0
_FAR_READINGS = 3  # if so many readings are nowhere near, the others will not be either


@dataclass(frozen=True, eq=False)
class Signal:
    """One period of samples, with what the forward transform has found in them."""

    samples: Complex
    period: float
    phase_shift: float
    series: Series
    pairs: Pairs

    @cached_property
    def compared(self) -> tuple[Real, Complex]:
        """The times and samples with which a waveform is compared."""
        n = self.samples.size
        chosen = np.arange(0, n, -(-n // _MAX_COMPARED))
        return chosen * self.period / n, self.samples[chosen]

    @property
    def rms(self) -> float:
        """The r.m.s. amplitude."""
        return self.series.rms * self.series.unit

    @cached_property
    def dropped(self) -> float:
        """The r.m.s. amplitude in the gaps that count as closed, and in the tones beyond them."""
        beyond = self.series.c[abs(self.series.k) > self.pairs.modes]
        return self.series.unit * float(np.hypot(self.pairs.dropped, np.linalg.norm(beyond)))

    def lax(self, curve: Curve, instant: float = 0.0) -> LaxResidues:
        """The Lax matrix on `curve` at a time; away from zero, up to a constant phase in h."""
        series = self.series
        if instant:
            series = replace(series, c=series.c * np.exp(-2j * series.k * series.unit * instant))
        return fit_lax(series, self.pairs, curve)


@dataclass(frozen=True, eq=False)
class Match:
    """Carrier phases at t = 0, and how far their waveform is from the samples."""

    phases: Real
    repetition: Repetition
    residual: Complex  # the samples less the waveform
    signal: Signal
    lax: LaxResidues | None = None  # at the first sample, if the phases are just as that gave them

    @property
    def error(self) -> float:
        """The largest miss, over the samples' peak."""
        return float(abs(self.residual).max() / abs(self.signal.compared[1]).max())

    @property
    def rms(self) -> float:
        """The r.m.s. miss."""
        return float(np.sqrt(np.mean(abs(self.residual) ** 2)))

    @property
    def good(self) -> bool:
        """Whether a better match is not worth looking for."""
        return self.error <= _GOOD or self._is_explained(_GOOD_DROPPED, _GOOD_VISIBLE)

    @property
    def trusted(self) -> bool:
        """Whether the miss is negligible, or no more than the dropped gaps explain."""
        explained = self._is_explained(_TRUSTED_DROPPED, _TRUSTED_VISIBLE)
        return self.error <= TRUSTED or (explained and self.rms <= _MOST * self.signal.rms)

    @property
    def near(self) -> bool:
        """Whether refining is worth a try."""
        return self.rms <= _NEAR * self.signal.rms + self.signal.dropped

    def _is_explained(self, if_small: float, if_visible: float) -> bool:
        return self.rms <= (if_small if self.error < _VISIBLE else if_visible) * self.signal.dropped


def match(signal: Signal, flow: LaxFlow, *, repeat: bool) -> Match | None:
    """The best phases that we find for the spectrum of `flow`, or None if we can read none.

    With `repeat`, the waveform need only be right in some one period, which is then repeated. Otherwise that
    period is the samples' own.
    """
    if not _is_worth_trying(signal, flow):
        return None
    best = None
    tries = max(2, int(_BUDGET / flow.cost(signal.period)))  # a reading counts as one, a refinement as two
    for count, instant in enumerate(_instants(signal), 1):
        start, tries = instant - signal.period / 2 if repeat else 0.0, tries - 1
        with contextlib.suppress(ValueError):  # the quadrature or the flow gave up on a wild reading
            found = _read(signal, flow, instant, Repetition(start, signal.period, signal.phase_shift))
            found, steps = _polished(found, flow, min(_MAX_REFINEMENTS, (tries + 1) // 2))
            tries -= 2 * steps
            if best is None or found.rms < best.rms:
                best = found
        is_far = best is None or not best.near
        if tries <= 0 or (best is not None and best.good) or (is_far and count >= _FAR_READINGS):
            break
    return best


def _is_worth_trying(signal: Signal, flow: LaxFlow) -> bool:
    """A weak signal is costly only by its genus, and succeeds. One that is costly by its height fails."""
    tallest = flow.carriers.curve.spectrum.imag.max() / signal.series.unit
    return bool(tallest < _TALL or flow.cost(signal.period) < (_LONG if tallest < _TOO_TALL else _QUICK))


def _polished(found: Match, flow: LaxFlow, limit: int) -> tuple[Match, int]:
    """The match after up to `limit` refinements, and how many were made."""
    for steps in range(limit):
        if found.good or not found.near:
            return found, steps
        refined = _refined(found, flow)
        found, gain = min(found, refined, key=lambda m: m.rms), found.rms / refined.rms
        if gain < _LEAST_GAIN:
            return found, steps + 1
    return found, limit


def _instants(signal: Signal) -> Iterator[float]:
    """The first sample; opposite the longest lull, which is amid the pulses; the peak; some others."""
    yield 0.0
    t, q = signal.compared
    loud = t[abs(q) >= _QUIET * abs(q).max()]
    lulls = np.diff(loud, append=loud[0] + signal.period)
    yield float((loud + (lulls + signal.period) / 2)[lulls.argmax()] % signal.period)
    yield float(t[abs(q).argmax()])
    yield from signal.period * np.array([4, 2, 6, 1, 3, 5, 7]) / 8


def phases_of(lax: LaxResidues, carriers: Carriers) -> Real:
    """The carrier phases of a Lax matrix, up to a constant."""
    return carriers.from_delta(carriers.delta_of(*lax.divisor()))


def _read(signal: Signal, flow: LaxFlow, instant: float, repetition: Repetition) -> Match:
    """The phases from the Lax matrix at `instant`, carried back to t = 0."""
    carriers = flow.carriers
    lax = signal.lax(carriers.curve, instant)
    phases = wrap(phases_of(lax, carriers) - carriers.frequencies * instant)
    return replace(_compared(signal, flow, phases, repetition), lax=None if instant else lax)


def _compared(signal: Signal, flow: LaxFlow, phases: Real, repetition: Repetition) -> Match:
    """Set the common phase, which the auxiliary spectrum does not hold, and measure the miss."""
    t, samples = signal.compared
    inside, turn = repetition.fold(t)
    q = turn * flow.waveform(phases, inside, np.zeros(()))
    common = np.angle(np.vdot(q, samples))
    return Match(wrap(phases + common), repetition, samples - q * np.exp(1j * common), signal)


def _refined(found: Match, flow: LaxFlow) -> Match:
    """One step of Gauss and Newton on the phases."""
    inside, turn = found.repetition.fold(found.signal.compared[0])
    slopes = turn[:, None] * flow.slopes(found.phases, inside)
    # Damping keeps a phase that the samples hardly feel from jumping by more than about a radian.
    damping = np.linalg.norm(found.residual) * np.eye(found.phases.size) / 2
    step = np.linalg.lstsq(
        np.vstack([slopes.real, slopes.imag, damping]),
        np.concatenate([found.residual.real, found.residual.imag, np.zeros(found.phases.size)]),
    )[0]
    return _compared(found.signal, flow, found.phases + step, found.repetition)
