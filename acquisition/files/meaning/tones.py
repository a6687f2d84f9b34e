"""The strongest line in a capture's first samples, against which guesses are checked."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.source import Samples

_FEWEST_CYCLES = 2
_CLEAR_SHARE = 0.4  # of all that varies
_SLOWEST_BY_ASSUMED_UNIT = 0.9  # Hz: the meter locks from 1 Hz
_SLOWEST_BY_STATED_UNIT = 0.08  # Hz: mains that is slowed a thousandfold, but no cable test at 0.1 Hz


class Tone(NamedTuple):
    cycles_a_sample: float
    phasors: NDArray[np.complex128]
    """Of each row, on a common scale."""


def strongest_tone(rows: Samples, by: Samples | None = None) -> Tone | None:
    """The strongest line of `by`, or else of the rows themselves. None if no line stands out."""
    if rows.shape[1] < 16:
        return None
    lines = _spectrum(rows)
    power = np.sum(np.abs(lines if by is None else _spectrum(by)) ** 2, axis=0)
    peak = int(np.argmax(power))
    near = np.arange(max(peak - 1, 0), min(peak + 2, len(power)))
    if peak < _FEWEST_CYCLES or not power[near].sum() > _CLEAR_SHARE * power.sum():
        return None
    return Tone(float(np.average(near, weights=power[near])) / rows.shape[1], lines[:, peak])


def too_slow_a_tone(samples: Samples, rate: float, *, unit_assumed: bool) -> float | None:
    """The frequency of a waveform that only a wrong time unit can have made so slow. Slow DC logs pass."""
    swings, means = _centred(samples).std(axis=1), np.abs(_means(samples)[:, 0])
    if not unit_assumed and np.any(means > swings):
        return None
    tones = [strongest_tone(row[np.newaxis]) for row in samples[swings > 0.05 * means]]
    fastest = max((tone.cycles_a_sample * rate for tone in tones if tone), default=np.inf)
    return (
        fastest if fastest < (_SLOWEST_BY_ASSUMED_UNIT if unit_assumed else _SLOWEST_BY_STATED_UNIT) else None
    )


def _means(rows: Samples) -> Samples:
    counts = np.maximum(np.isfinite(rows).sum(axis=1, keepdims=True), 1)
    return np.asarray(np.nansum(rows, axis=1, keepdims=True) / counts)


def _centred(rows: Samples) -> Samples:
    return np.nan_to_num(rows - _means(rows))


def _spectrum(rows: Samples) -> NDArray[np.complex128]:
    return np.fft.rfft(_centred(rows) * np.hanning(rows.shape[1]))
