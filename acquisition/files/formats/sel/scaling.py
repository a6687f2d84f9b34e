"""Whether a report's samples are divided by √2, so that the peak of a sine reads as its rms value.

A report does not say so. But its summary gives rms magnitudes, which then equal the samples' peaks.
"""

from collections.abc import Mapping, Sequence
from math import sqrt

import numpy as np

from acquisition.source import Samples

_AGREEMENT = 0.1  # the two answers lie 41 % apart
_MAJORITY = 3


def divided_by_root_two(
    waves: Mapping[str, Samples], magnitudes: Mapping[str, float], marks: Sequence[str], per_cycle: int
) -> bool | None:
    """None if the summary does not settle it. `magnitudes` are in the units of `waves`."""
    if not 4 <= per_cycle <= len(marks) or per_cycle % 4:
        return None
    peaks = {name: _peaks(waves[name], per_cycle) for name in magnitudes}
    rows = _summary_rows(peaks, marks)
    votes = []
    for name, magnitude in magnitudes.items():
        ratios = peaks[name][:, rows] / magnitude
        divided, plain = (bool(np.any(np.abs(ratios / ratio - 1) < _AGREEMENT)) for ratio in (1, sqrt(2)))
        if divided != plain and magnitude * _AGREEMENT > _finest_step(waves[name]):
            votes.append(divided)
    for answer in (True, False):
        if votes.count(answer) > _MAJORITY * votes.count(not answer):
            return answer
    return None


def _peaks(wave: Samples, per_cycle: int) -> Samples:
    """The amplitude up to each row as a relay finds it: if the samples are raw, and if they are filtered already."""
    quarter = per_cycle // 4
    cosine = np.cos(2 * np.pi * np.arange(per_cycle) / per_cycle) * 2 / per_cycle
    filtered = np.r_[np.full(per_cycle - 1, np.nan), np.convolve(wave, cosine, "valid")]
    both = np.array([filtered, wave])
    peaks = np.hypot(both, _delayed(both, quarter))
    # Harmonics and offsets mislead without the filter, so that answer counts only where it is steady.
    peaks[1, ~(np.abs(peaks - _delayed(peaks, quarter)) < _AGREEMENT * peaks)[1]] = np.nan
    return peaks


def _delayed(rows: Samples, count: int) -> Samples:
    return np.pad(rows, ((0, 0), (count, 0)), constant_values=np.nan)[:, :-count]


def _summary_rows(peaks: Mapping[str, Samples], marks: Sequence[str]) -> list[int]:
    """The summary is of the row with the highest current, or else of the trigger."""
    if "*" in marks:
        return [marks.index("*")]
    rows = [marks.index(">")] if ">" in marks else []
    watched = [each[0] for name, each in peaks.items() if name[0] == "I"] or [p[0] for p in peaks.values()]
    if watched:
        rows.append(int(np.nan_to_num(watched).max(axis=0).argmax()))
    return rows


def _finest_step(wave: Samples) -> float:
    """The last digit written: a magnitude of a few of these says nothing."""
    values = wave[np.isfinite(wave)]
    return next((10.0**-k for k in range(4) if np.allclose(values, values.round(k), 0, 1e-9)), 0.0)
