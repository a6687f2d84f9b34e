"""Undo what probes and converters did to a channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from meter.arrays import Phasors, Reals
from meter.windows import transform

if TYPE_CHECKING:
    from scipy.interpolate import CubicHermiteSpline


@dataclass(frozen=True)
class Correction:
    """The true value is (sample − offset)·scale, moved earlier by `delay` and divided by `response`."""

    scale: float = 1.0
    offset: float = 0.0
    delay: float = 0.0
    """Seconds by which the channel lags the truth."""
    response: tuple[tuple[float, float, float], ...] = ()
    """What the chain does to a sine: rows of frequency in Hz, gain, and phase in degrees (a lead is positive)."""
    limits: tuple[float, float] | None = None
    """A raw sample at or beyond one of these is clipped."""

    def __post_init__(self) -> None:
        if not 1e-15 <= abs(self.scale) <= 1e15:
            raise ValueError(f"scale must be a number from 1e-15 to 1e15, of either sign, not {self.scale}")
        if not abs(self.offset) <= 1e15:
            raise ValueError(f"offset must be a number within ±1e15, not {self.offset}")
        if not abs(self.delay) <= 0.1:
            raise ValueError(f"delay is in seconds and must be within ±0.1, not {self.delay}")
        for row in self.response:
            if not (len(row) == 3 and all(map(math.isfinite, row)) and row[0] > 0 and row[1] > 0):
                raise ValueError(
                    f"a response row is a frequency and a gain above zero, then a phase, not {row}"
                )
        if any(low[0] >= high[0] for low, high in pairwise(self.response)):
            raise ValueError("the frequencies of a response must rise from row to row")

    def factors(self, frequencies: Reals, delay: float) -> Phasors:
        """What to multiply lines by. Beyond the table its ends hold."""
        exponent = 2j * math.pi * delay * frequencies
        if len(self.response) == 1:
            _, gain, phase = self.response[0]
            exponent -= complex(math.log(gain), math.radians(phase))
        elif self.response:
            inside = np.clip(frequencies, self.response[0][0], self.response[-1][0])
            log_gain, angle = self._curve(np.log(inside)).T
            exponent -= log_gain + 1j * angle
        exponent[frequencies == 0] = exponent[frequencies == 0].real
        return np.asarray(np.exp(exponent), dtype=np.complex128)

    @cached_property
    def _curve(self) -> "CubicHermiteSpline[np.float64]":
        """A spline's accuracy on a dense table, with slopes limited so that a sparse one cannot overshoot."""
        from scipy.interpolate import CubicHermiteSpline, CubicSpline

        frequency, gain, phase = np.array(self.response).T
        x = np.log(frequency)
        y = np.column_stack([np.log(gain), np.unwrap(np.radians(phase))])
        secants = np.diff(y, axis=0) / np.diff(x)[:, None]
        before, after = np.vstack([secants[:1], secants]), np.vstack([secants, secants[-1:]])
        low = np.minimum(3 * np.maximum(before, after), 0)
        high = np.maximum(3 * np.minimum(before, after), 0)
        return CubicHermiteSpline(x, y, np.clip(CubicSpline(x, y)(x, 1), low, high))


class Corrector:
    """Corrections of all channels at one rate. Whole samples of delay are left to the stream, as `shifts`."""

    def __init__(self, corrections: Sequence[Correction], rate: float) -> None:
        self._corrections = corrections
        self._rate = rate
        self.shifts = [round(each.delay * rate) for each in corrections]
        self._delays = [
            each.delay - shift / rate for each, shift in zip(corrections, self.shifts, strict=True)
        ]
        self._scaled = [(row, each) for row, each in enumerate(corrections) if each.scale != 1 or each.offset]
        self._filtered = [row for row, each in enumerate(corrections) if each.response or self._delays[row]]
        self._limits = {
            row: sorted((limit - each.offset) * each.scale for limit in each.limits)
            for row, each in enumerate(corrections)
            if each.limits
        }

    def scale(self, samples: Reals) -> None:
        for row, each in self._scaled:
            samples[row] -= each.offset
            samples[row] *= each.scale

    def clipped(self, scaled: Reals) -> tuple[int, ...]:
        return tuple(
            row
            for row, (low, high) in self._limits.items()
            if scaled[row].min() <= low or scaled[row].max() >= high
        )

    def equalise(self, scaled: Reals, weights: Reals, length: float, count: int) -> Reals:
        """Turn the lines and add the change to the samples, so that it reaches every quantity."""
        rows = self._filtered
        if not rows:
            return scaled
        frequencies = np.arange(count, dtype=np.float64) * (self._rate / length)
        factors = np.array([self._corrections[row].factors(frequencies, self._delays[row]) for row in rows])
        gain_above = np.abs(factors[:, -1:])
        change = (
            transform.analyse(scaled[rows] * weights, length, count) * (factors - gain_above) * (2 / length)
        )
        change[:, 0] /= 2
        corrected = scaled.copy()
        corrected[rows] = scaled[rows] * gain_above + transform.synthesise(change, length, scaled.shape[1])
        return corrected
