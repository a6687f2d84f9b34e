"""Clipping where no limit is known: a slope that runs into a level and is cut off there."""

import numpy as np

from meter.arrays import Reals

_FEWEST_SAMPLES = 3
_LEAST_LOSS = 0.02  # of the swing; the mains' own flat top loses less
_LEAST_STEPS = 3  # of the converter: a coarse sine rests on its top step too
_LEAST_TRANSIT = 0.03  # of a cycle, for the whole swing: a switch is quicker


def flat_topped(samples: Reals, low: list[float], high: list[float], period: float) -> list[int]:
    """The rows that look clipped, given each row's extremes."""
    found = []
    for k, (bottom, top) in enumerate(zip(low, high, strict=True)):
        row = samples[k]
        at_bottom, at_top = int(np.count_nonzero(row == bottom)), int(np.count_nonzero(row == top))
        if max(at_bottom, at_top) < _FEWEST_SAMPLES or top == bottom:
            continue
        if _is_cut_off(row, top, bottom, at_top, at_bottom, period) or _is_cut_off(
            -row, -bottom, -top, at_bottom, at_top, period
        ):
            found.append(k)
    return found


def _is_cut_off(row: Reals, top: float, bottom: float, at_top: int, at_bottom: int, period: float) -> bool:
    # A rectifier rests at zero, or at its sensor's bias, for half of the time or more.
    rests = abs(top) < 0.2 * abs(bottom) or (at_top > 0.4 * len(row) and at_bottom < at_top / 4)
    if at_top < _FEWEST_SAMPLES or rests:
        return False
    starts, ends = np.flatnonzero(np.diff(row == top, prepend=False, append=False)).reshape(-1, 2).T
    lengths = ends - starts
    if (longest := lengths.max()) < _FEWEST_SAMPLES:
        return False
    long = np.flatnonzero(lengths >= max(longest / 2, _FEWEST_SAMPLES))
    if len(long) > 3 * max(len(row) / period, 1):  # pulses of a carrier
        return False
    loss = 0.0
    for start, end in zip(starts[long[:4]].tolist(), ends[long[:4]].tolist(), strict=True):
        for away in (row[:start][::-1], row[end:]):
            slope = _steady_slope(top - away[: end - start + 3], max((end - start) // 10, 1))
            if slope * _LEAST_TRANSIT * period < top - bottom:
                loss = max(loss, slope * (end - start) / 4)  # the height of the parabola that is missing
    return loss > _LEAST_LOSS * (top - bottom) and loss > _LEAST_STEPS * np.diff(np.unique(row)).min()


def _steady_slope(depths: Reals, stride: int) -> float:
    """Beside a flat top. It is 0 after a jump, and where the signal settles or rounds off instead."""
    if len(depths) <= 2 * stride:
        return 0.0
    first, middle, last = depths[[0, stride, 2 * stride]].tolist()
    near, far = middle - first, last - middle
    is_steady = 0.6 * near < far < 1.9 * near and first <= 2 * near
    return (near + far) / (2 * stride) if is_steady else 0.0
