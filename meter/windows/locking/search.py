"""A first guess of the fundamental, from the spectrum, which spikes and extra zero crossings cannot fool."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from meter.arrays import Reals
from meter.settings import HIGHEST_FREQUENCY
from meter.windows.locking.frequency import NEAR, SHORTEST_PERIOD

_MOST_POINTS = 40_000
_PADDING = 4
_STANDS_OUT = 20  # times the median power; noise gets there once in a million
_STRONG = 0.2  # of a harmonic's power, for a fundamental that is weaker than it
_UNDER_A_CARRIER = 0.05**2  # PWM at a modulation of 0.1 has 8 % of its carrier
_LOWEST_CARRIER = 100.0
_PURE = 0.95  # of the power in one line; a carrier has 81 % at most


class Finding(NamedTuple):
    period: float | None = None
    """In samples."""
    slow: float = 0.0
    """The rms of what is too slow for these samples, if that may be the fundamental."""
    may_be_carrier: bool = False


class Spectrum:
    """The power of several rows together. Long rows are thinned to means first."""

    def __init__(self, signal: Reals, rate: float) -> None:
        rows, size = signal.shape
        self._step = step = math.ceil(size / _MOST_POINTS)
        if step > 1:
            signal = signal[:, : size // step * step].reshape(rows, -1, step).mean(axis=2)
        taper = np.hanning(signal.shape[1] + 2)[1:-1]
        means = signal @ taper / taper.sum()
        tapered = (signal - means[:, None]) * taper
        self._grid = fft.next_fast_len(_PADDING * signal.shape[1], real=True)
        self._hertz = rate / step / self._grid
        self._power = power = (np.abs(fft.rfft(tapered, self._grid)) ** 2).sum(axis=0)
        power *= 2 / taper.sum() ** 2
        self._variance = float(np.vdot(tapered, tapered) / (taper @ taper))
        self._mean_square = self._variance + float(means @ means)
        self._floor = _STANDS_OUT * float(np.median(power))
        self._peaks = 1 + np.flatnonzero((power[1:-1] > power[:-2]) & (power[1:-1] >= power[2:]))
        self._top = min(math.ceil(HIGHEST_FREQUENCY / self._hertz), int(self._grid / SHORTEST_PERIOD))

    def near(self, frequency: float) -> float | None:
        """The period of the nearest peak that is not much weaker than its neighbours."""
        wanted = frequency / self._hertz
        peaks = self._between(wanted / NEAR - 1, min(wanted * NEAR + 1, self._top))
        if not len(peaks):
            return None
        peaks = peaks[self._power[peaks] > _STRONG * self._power[peaks].max()]
        return self._period(int(peaks[np.argmin(np.abs(peaks - wanted))]))

    def fundamental(self, lowest: float, amid_drift: bool = False) -> Finding:
        power, low = self._power, max(math.floor(lowest / self._hertz), 2)
        peak = strongest = self._strongest(low, math.inf)
        if peak is None or strongest is None:
            return Finding(slow=self._slow(low, 0.0))
        is_impure = power[peak] < _PURE * self._variance
        is_carrier = peak > self._top or (is_impure and peak * self._hertz > _LOWEST_CARRIER)
        if is_carrier:
            below = self._strongest(low, self._top if peak > self._top else peak / 6)
            if below and power[below] > max(_UNDER_A_CARRIER * power[peak], self._floor):
                peak, is_carrier = below, False
        peak = self._lowest_divisor(peak, max(low, 10))
        is_carrier &= peak == strongest
        is_mains = 42 < peak * self._hertz < 70
        slow = self._slow(low, power[peak] * (1 if is_mains else _UNDER_A_CARRIER if is_carrier else _STRONG))
        floor = self._floor
        if slow or amid_drift:  # drift falls off with frequency, and its ripples are no tones
            floor = max(floor, _STANDS_OUT * float(np.median(power[peak // 2 : 2 * peak + 12])))
        if not power[peak] > min(floor, (0.9 if amid_drift else 0.5) * self._variance):
            return Finding(slow=slow)
        return Finding(self._period(peak) if peak <= self._top else None, slow, is_carrier)

    def _between(self, low: float, high: float) -> "np.ndarray[tuple[int], np.dtype[np.intp]]":
        return self._peaks[(self._peaks >= low) & (self._peaks <= high)]

    def _strongest(self, low: float, high: float) -> int | None:
        peaks = self._between(low, high)
        return int(peaks[np.argmax(self._power[peaks])]) if len(peaks) else None

    def _lowest_divisor(self, peak: int, low: int) -> int:
        """A harmonic may be stronger than its fundamental."""
        for order in range(min(peak // low, 25), 1, -1):
            below = self._strongest(peak / order - 1.5, peak / order + 1.5)
            if below and self._power[below] > max(_STRONG * self._power[peak], self._floor):
                return below
        return peak

    def _slow(self, low: int, least: float) -> float:
        peak = self._strongest(0, low - 1)
        matters = peak and self._power[peak] > max(least, self._floor, 1e-5 * self._mean_square)
        return math.sqrt(self._power[peak]) if matters else 0.0

    def _period(self, peak: int) -> float:
        left, top, right = np.sqrt(self._power[peak - 1 : peak + 2])
        shift = (right - left) / (2 * (2 * top - left - right))
        return float(self._step * self._grid / (peak + shift))
