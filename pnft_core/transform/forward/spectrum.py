"""The forward PNFT (Sec. II): from one period of samples to both spectra and the phases."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..._checks import (
    AccuracyWarning,
    Complex,
    Integer,
    Real,
    complex_array,
    frozen,
    positive_number,
    real_number,
    whole_number,
)
from ...surface import Carriers
from ...surface.curve import MAX_GENUS
from ...surface.curve import RESOLUTION as CURVE_RESOLUTION
from ..inverse import FiniteGapSolution
from ..inverse.flow import LaxFlow
from ..inverse.recovered import RecoveredSolution
from ..lax import LaxMatrix
from .close_points import breather_pairs, separated
from .diagnosis import diagnose
from .matching import Match, Signal, match, phases_of
from .monodromy import MAX_IMAG, MAX_REAL, monodromy
from .pairs import find_pairs
from .samples import RESOLUTION, Series, fourier_series, one_period

_NOISE_MARGIN = 4  # times the largest coefficient at the edge of the band
_NEVER_NOISE = 0.1  # of the largest coefficient
# As shares of the r.m.s. amplitude: the errors of single and double precision; the noise under which samples
# count as clean, and the difference under which their points have equal real parts.
_SINGLE, _ROUND_OFF, _CLEAN, _TIE = 1e-7, 1e-14, 1e-6, 1e-7
_FLAT = 2 * CURVE_RESOLUTION
_SOLITON_PAIR = 0.1  # distance times period; neighbouring subcarriers have π
_DROPPED_MATTERS = 100  # a miss within this factor of the dropped gaps is put down to them
_SLACK = 0.05  # of the dropped gaps: what the flows may add to the miss
_TOO_FEW = (
    "The gaps that count as closed hold too much. Lower threshold=, raise genus=, or pass more samples"
)
_TOO_STRONG = (
    "The signal is too strong for its period; the main spectrum stands. Weaken the signal, or use "
    "link.split_step to propagate the samples"
)
_NO_PHASES = (
    "the phases of this signal cannot be found: it is too strong for its period. The main spectrum "
    "stands. Check the units of samples and period, and use link.split_step to propagate the samples"
)


@dataclass(frozen=True, eq=False, repr=False)
class NonlinearSpectrum:
    """The result of `forward_pnft`. Everything beyond the eigenvalues is computed when first asked for.

    Attributes
    ----------
    main : ndarray
        The simple points with Im λ > 0, by rising real part; equal real parts by rising height.
    double_points : ndarray
        The double points with Im λ >= 0, in the same order. The real ones go on for ever, about π/period
        apart; those in and near the signal's band are listed. A fourfold point is listed twice.
    threshold : float
        Pairs lower than this were counted as closed gaps, that is, as real double points.
    period, phase_shift : float
        As given.
    """

    main: Complex
    double_points: Complex
    threshold: float
    period: float
    phase_shift: float
    _signal: Signal = field(repr=False)

    @property
    def genus(self) -> int:
        """One less than the number of points in `main`; -1 if there are none, as for the zero signal."""
        return self.main.size - 1

    def inverse(self) -> FiniteGapSolution:
        """The solution q(t, z) of the NLSE that gives the samples back at z = 0, constant phase included.

        It repeats as the samples do, and its `accuracy` is its largest difference from them, over their peak.
        A double point that carries a breather is in its `spectrum` as two points, all but equal.

        Warns
        -----
        AccuracyWarning
            If `accuracy` is worse than 1e-6, and worse than the gaps that were counted as closed explain.

        Examples
        --------
        >>> t = np.arange(128) / 128 * 40
        >>> q = forward_pnft(1 / np.cosh(t - 20), period=40).inverse()
        >>> print(np.round(q(20.0, z=1.0), 5), q.accuracy < 1e-6)  # a soliton turns its phase by z
        (0.5403+0.84147j) True
        """
        tried = []
        for signal, flow in self._curves():
            if (found := match(signal, flow, repeat=True)) is not None:
                tried.append((found, flow))
                if found.trusted:
                    break
        if not tried:
            raise ValueError(_NO_PHASES)
        found, flow = min(tried, key=lambda attempt: attempt[0].rms)
        if not found.trusted:
            _warn(
                f"this waveform misses the samples by {found.error:.0e} of their peak. {self._cause(found)}"
            )
        return RecoveredSolution(flow, found.phases, found.repetition, found.error)

    def _curves(self) -> Iterator[tuple[Signal, LaxFlow]]:
        """The curves on which to look for the waveform, the likeliest first."""
        signal = self._signal
        if not self._breathers.size and not self._has_flat_point:
            yield signal, self._flow
            return
        series = signal.series
        pairs = signal.pairs.above(self._flat / series.unit)
        choices = [(pairs, self._breathers)]
        if self._breathers.size:
            # Noise can hide two solitons of one height in double points. They are then better left as found.
            choices.append((pairs.parted(), np.empty(0, complex)))
        for chosen, breathers in choices:
            points = np.append(series.centre + series.unit * chosen.simple, breathers)
            changed = replace(signal, pairs=chosen)
            yield changed, _flow_on(separated(points), changed)

    @cached_property
    def phases(self) -> Real:
        """δ⁺ in radians: ``inverse_pnft(s.main, s.phases)`` gives the samples, up to a constant phase.

        That is checked against the samples, and a miss warns. `inverse` succeeds on more signals.
        """
        found, carriers = self._checked(), self._flow.carriers
        phases = found.phases if found else phases_of(self._signal.lax(carriers.curve), carriers)
        return frozen(carriers.to_delta(phases))

    @cached_property
    def lax(self) -> LaxMatrix:
        """The polynomial Lax matrix at the first sample. It warns as `phases` does."""
        found, origin = self._checked(), np.zeros(1)
        if found is None:
            return self._signal.lax(self._flow.carriers.curve).matrix()
        return (found.lax or self._flow.lax_matrices(found.phases, origin, origin)[0]).matrix()

    @cached_property
    def _flow(self) -> LaxFlow:
        if self.genus < 0 and self._breathers.size:
            raise ValueError(
                "the main spectrum has only double points, as solitons have when noise hides their pairs, so "
                "there is no auxiliary spectrum and there are no phases; s.inverse() gives the waveform"
            )
        if self.genus < 0:
            raise ValueError(
                f"the main spectrum has no point above the threshold of {self.threshold:.3g}, so there is no "
                "auxiliary spectrum and there are no phases; lower threshold=, or pass genus="
            )
        if self._has_flat_point:
            raise ValueError(
                "the main spectrum has points within round-off of the real axis, which have no phase; pass "
                f"threshold={self._flat:.0e} or more, or use s.inverse()"
            )
        return _flow_on(self.main, self._signal)

    @property
    def _flat(self) -> float:
        """A height that `Curve` can safely tell from zero."""
        return _FLAT * float(abs(self.main).max(initial=0))

    @property
    def _has_flat_point(self) -> bool:
        return bool((self.main.imag <= self._flat / 2).any())

    @cached_property
    def _breathers(self) -> Complex:
        series = self._signal.series
        return series.centre + series.unit * breather_pairs(series, self._signal.pairs.double)

    @cached_property
    def _match(self) -> Match | None:
        return match(self._signal, self._flow, repeat=False)

    def _checked(self) -> Match | None:
        found = self._match
        if found is None:
            _warn(f"the phases and the auxiliary spectrum cannot be checked, and may be wrong. {_TOO_STRONG}")
        elif not found.trusted:
            if self._breathers.size:
                cause = "A complex double point carries a breather, which they leave out. Use s.inverse()"
            elif _has_soliton(self.main, self.period):
                cause = "Noise or round-off leaves a pulse's position undecided. Use s.inverse()"
            else:
                cause = self._cause(found)
            _warn(
                "the waveform of this main spectrum, with its phases or its auxiliary spectrum, misses the "
                f"samples by {found.error:.0e} of their peak. {cause}"
            )
        return found

    def _cause(self, found: Match) -> str:
        return _TOO_FEW if found.rms < _DROPPED_MATTERS * self._signal.dropped else _TOO_STRONG

    @cached_property
    def _divisor(self) -> tuple[Complex, Integer]:
        mu, sheets = self.lax.auxiliary()
        return frozen(mu), frozen(sheets)

    @property
    def auxiliary(self) -> Complex:
        """The g points μ_j at the first sample: the zeros of M₁₂ other than the double points."""
        return self._divisor[0]

    @property
    def sheets(self) -> Integer:
        """The sheet, +1 or -1, of each μ_j, with vertical cuts."""
        return self._divisor[1]

    def monodromy(self, lam: ArrayLike) -> Complex:
        """The monodromy matrix M(λ) of Eq. 3 at the first sample, with shape ``lam.shape + (2, 2)``.

        With a phase shift φ it is ``diag(exp(-iφ/2), exp(iφ/2)) Φ(T)``, whose eigenvalues are again ±1 on the
        main spectrum. The error is about 1e-11 of the largest entry.
        """
        series = self._signal.series
        bins = (complex_array(lam, "lam") - series.centre) / series.unit
        if np.any(np.abs(bins.real) > MAX_REAL) or np.any(np.abs(bins.imag) > MAX_IMAG):
            raise ValueError(
                f"lam is too far out for this period: keep Re lam within {MAX_REAL * series.unit:.3g} of "
                f"{series.centre:.3g}, and |Im lam| below {MAX_IMAG * series.unit:.3g}, or M overflows"
            )
        return monodromy(series, np.ravel(bins)).reshape(*np.shape(bins), 2, 2)

    def discriminant(self, lam: ArrayLike) -> Complex:
        """Δ(λ), half the trace of M. It is ±1 at main and double points, and in [-1, 1] on the spines."""
        return np.trace(self.monodromy(lam), axis1=-2, axis2=-1) / 2

    def _summary(self) -> dict[str, str]:
        tall = self.double_points[self.double_points.imag > 0]
        return {
            "genus": str(self.genus),
            "main": _listed(self.main),
            "complex double points": _listed(tall),
            "period": f"{self.period:.6g}",
            "phase shift": f"{self.phase_shift:.6g}",
        }

    def __repr__(self) -> str:
        return "\n".join(
            ["NonlinearSpectrum", *(f"  {name}: {text}" for name, text in self._summary().items())]
        )

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{name}</th><td>{text}</td></tr>" for name, text in self._summary().items())
        return f"<table><caption>Nonlinear spectrum</caption>{rows}</table>"


def phases_as_read(spectrum: NonlinearSpectrum) -> Real:
    """The carrier phases at the first sample, up to a constant and with no check, for a receiver."""
    carriers = Carriers(spectrum.main)
    return phases_of(spectrum._signal.lax(carriers.curve), carriers)


def _flow_on(points: Complex, signal: Signal) -> LaxFlow:
    """The flows on these points, no more exact than is of use beside the gaps that were dropped."""
    if (genus := points.size - 1) > MAX_GENUS:
        raise ValueError(
            f"the phases are found up to genus {MAX_GENUS}, not {genus}; raise threshold="
        )
    # Two points of height Im λ can be exp(−Im λ·T) apart, and then magnify an error by as much.
    slack = _SLACK * signal.dropped * np.exp(-points.imag.max() * signal.period)
    return LaxFlow(Carriers(points), slack)


def _has_soliton(points: Complex, period: float) -> bool:
    """Whether two tall points are far closer together than two subcarriers."""
    tall = points[points.imag * period > np.pi]
    return bool((abs(tall[:, None] - tall)[np.triu_indices(tall.size, 1)] * period < _SOLITON_PAIR).any())


def _warn(message: str) -> None:
    """Warn from the user's own line, however many cached properties lie between."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__") in (__name__, "functools"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


def _listed(points: Complex) -> str:
    """Points to six digits of the largest, so that round-off does not show."""
    if not points.size:
        return "none"
    real = np.round(points.real, 6 - int(np.ceil(np.log10(np.abs(points).max() * 1.001)))) + 0.0
    words = [f"{x:.6g}{y:+.6g}j" for x, y in zip(real, points.imag, strict=True)]
    return ", ".join(words if len(words) <= 12 else [*words[:5], "...", *words[-5:]])


def _ordered(points: Complex, tie: float) -> Complex:
    """By rising real part, where round-off must not break a tie."""
    points = np.sort(points)
    column = np.cumsum(np.diff(points.real, prepend=points.real[:1]) > tie)
    return points[np.lexsort((points.imag, column))]


def _floors(
    q: Complex, series: Series, noise: float, threshold: float | None, *, is_counted: bool
) -> tuple[float, float]:
    """In bins, the level under which a coefficient is noise, and the height under which a gap is closed."""
    # Samples in single precision carry errors that need not reach the edge of the band.
    is_single = np.abs(q).max() < np.finfo(np.float32).max and np.array_equal(q, q.astype(np.complex64))
    rounding = (_SINGLE if is_single else RESOLUTION) * series.rms
    level = max(min(_NOISE_MARGIN * noise, _NEVER_NOISE * np.abs(series.c).max()), rounding)
    if threshold is not None:
        height = threshold / series.unit
        return min(level, max(height, _ROUND_OFF * series.rms)), height
    return level, min(level, RESOLUTION * series.rms) if is_counted else level


def forward_pnft(
    samples: ArrayLike,
    period: float,
    phase_shift: float = 0.0,
    *,
    threshold: float | None = None,
    genus: int | None = None,
) -> NonlinearSpectrum:
    """The periodic nonlinear Fourier transform of one period of a signal (Sec. II, Eqs. 2 and 3).

    The points are the roots of a fast monodromy matrix (Chapter 21), or in small and hard cases Hill's
    eigenvalues (Chapter 3). They are good to about 1e-10 of the signal's amplitude. The cost depends on the
    signal's bandwidth, not on the number of samples. `NonlinearSpectrum.inverse` gives the samples back.

    Parameters
    ----------
    samples : array_like
        q at t = n*period/N for n = 0..N-1, in the units of Eq. 1. The end point is left out.
    period : float
        The period T.
    phase_shift : float
        The angle φ in ``q(t + T) = exp(iφ) q(t)``, in radians. For a signal on a carrier that is too fast for
        the samples, give the whole angle through which the carrier turns, not its remainder modulo 2π.
    threshold : float, optional
        Count pairs with a lower Im λ as closed gaps. Noise opens every gap a little. The default is four
        times the largest Fourier coefficient at the edge of the band, and at least 1e-9 of the r.m.s.
        amplitude.
    genus : int, optional
        Keep only the ``genus + 1`` tallest points, and count the other pairs as closed gaps.

    Returns
    -------
    NonlinearSpectrum

    Warns
    -----
    AccuracyWarning
        If the end point seems to be included twice, the phase shift forgotten or wrong, or the samples too
        few. Noise warns too, unless `threshold` or `genus` is given.

    Notes
    -----
    The limits are 2**22 samples, and a band of 32,000 tones. Two points nearer than about 1e-7 of the
    amplitude, or than the noise, may be reported as one double point. A complex double point can hide a
    breather or a soliton, and `phases` then warns.

    Examples
    --------
    >>> t = np.arange(16) / 16 * 2.0
    >>> s = forward_pnft(0.5 * np.exp(-1j * np.pi * t), period=2.0)
    >>> s.genus, s.main.round(6)
    (0, array([1.570796+0.5j]))
    """
    q = one_period(samples)
    period, phase_shift = positive_number(period, "period"), real_number(phase_shift, "phase_shift")
    count = None if genus is None else whole_number(genus, "genus", least=0) + 1
    if threshold is not None and (threshold := real_number(threshold, "threshold")) < 0:
        raise ValueError(
            f"threshold is a height above the real axis and cannot be negative, but is {threshold:g}"
        )
    if np.abs(q).max() > 1e100 or not 1e-100 < period < 1e100:
        raise ValueError("samples or period is too large or too small to square; change the unit of time")

    series = fourier_series(q, period, phase_shift)
    noise, complaint = diagnose(q, phase_shift, noisy=threshold is not None or genus is not None)
    noise /= series.unit
    level, height = _floors(q, series, noise, threshold, is_counted=genus is not None)
    if complaint:
        warnings.warn(complaint, AccuracyWarning, stacklevel=2)

    series = series.centred(level)
    pairs = find_pairs(series, level=level, height=height, count=count, noise=noise)
    if count is not None and pairs.simple.size < count:
        raise ValueError(
            f"genus={genus} needs {count} points, but only {pairs.simple.size} stand above "
            f"{height * series.unit:.3g}; lower genus, or leave it out"
        )
    if not pairs.converged:
        warnings.warn(
            f"the main spectrum has not converged with {pairs.modes} modes: it may be incomplete, and "
            f"wrong by {pairs.error * series.unit:.1e}. Filter the signal, or raise threshold=",
            AccuracyWarning,
            stacklevel=2,
        )
    tie = max(level, _TIE * series.rms) if noise < _CLEAN * series.rms else 0.0
    main, double = (series.centre + series.unit * _ordered(p, tie) for p in (pairs.simple, pairs.double))
    signal = Signal(q, period, phase_shift, series, pairs)
    threshold = height * series.unit
    return NonlinearSpectrum(frozen(separated(main)), frozen(double), threshold, period, phase_shift, signal)
