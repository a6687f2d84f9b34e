"""Two ways from uneven rows to even samples. Times are counted in samples here, so sample k lies at k."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from acquisition.source import Samples

SPLINE_REACH = 80
"""Rows farther off change a spline by less than rounding does."""

_NEAR_ROWS = 16


def line_means(times: Samples, values: Samples, start: int, stop: int) -> Samples:
    """The mean, over each sample's own interval, of straight lines through the rows.

    An edge keeps its area wherever it falls, and nothing overshoots.
    """
    near = slice(max(int(np.searchsorted(times, start - 1)) - 1, 0), np.searchsorted(times, stop + 1) + 1)
    at = np.arange(start, stop, dtype=np.float64)
    means = np.array([np.interp(at, times[near], row[near]) for row in values])
    # Where no row falls in the interval, the line's middle is its mean.
    rows = times[slice(*np.searchsorted(times, [start - 0.5, stop - 0.5]))]
    cells = np.unique(np.clip(np.floor(rows + 0.5), start, stop - 1))
    if len(cells):
        bounds = np.clip(np.column_stack([cells - 0.5, cells + 0.5]).ravel(), times[0], times[-1])
        widths, left, right, firsts = _cut(times, values, bounds)
        areas = np.add.reduceat(widths * (left + right), firsts, axis=1)[:, ::2] / 2
        means[:, cells.astype(int) - start] = areas / np.diff(bounds)[::2]
    return means


def averaging_loss(times: Samples, values: Samples) -> Samples:
    """Each channel's mean square, and the part of it that `line_means` loses, found without the samples."""
    cells = np.unique(np.floor(times + 0.5))
    bounds = np.unique(np.clip(np.concatenate([cells - 0.5, cells + 0.5]), times[0], times[-1]))
    spans, sums = np.diff(bounds), np.zeros((2, len(values)))
    for channel, row in enumerate(values):
        widths, (left,), (right,), firsts = _cut(times, row[np.newaxis], bounds)
        squares = np.add.reduceat(widths * (left**2 + left * right + right**2), firsts) / 3
        areas = np.add.reduceat(widths * (left + right), firsts) / 2
        # A span of several samples is one straight line, whose variance falls with the square of its parts.
        lost = (squares - areas**2 / spans) / np.maximum(spans, 1) ** 2
        sums[:, channel] = np.nansum(squares), np.nansum(lost)
    return sums / float(times[-1] - times[0])


def _cut(
    times: Samples, values: Samples, bounds: Samples
) -> tuple[Samples, Samples, Samples, NDArray[np.intp]]:
    """The lines cut at `bounds`: each part's width, its values at both ends, and each bound's first part."""
    after = np.clip(np.searchsorted(times, bounds, side="right"), 1, len(times) - 1)
    steps = times[after] - times[after - 1]
    along = np.divide(bounds - times[after - 1], steps, out=np.ones(len(steps)), where=steps > 0)
    low = values[:, after - 1]
    at_bounds = low + along * (values[:, after] - low)
    places = np.arange(len(bounds)) + after - after[0]
    inside = np.arange(after[0], after[-1])
    inner_places = inside - after[0] + np.searchsorted(after, inside, side="right")
    all_times = np.empty(len(bounds) + len(inside))
    all_values = np.empty((len(values), len(all_times)))
    all_times[places], all_times[inner_places] = bounds, times[inside]
    all_values[:, places], all_values[:, inner_places] = at_bounds, values[:, inside]
    return np.diff(all_times), all_values[:, :-1], all_values[:, 1:], places[:-1]


def spline(times: Samples, values: Samples, usual_step: float) -> Callable[[int, int], Samples]:
    """A cubic spline through each stretch of finite values, to be sampled from a start to a stop."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    kept = rows_apart(times, usual_step)
    times, values = times[kept], values[:, kept]
    if len(times) < 2:
        return lambda start, stop: np.repeat(values, stop - start, axis=1)
    steps = np.diff(times)
    chords = np.diff(values) / steps
    slopes = np.array([_slopes(steps, row) for row in chords])
    bulges = _bulges(steps, chords, slopes)
    finite, size = np.isfinite(values), 2 * _NEAR_ROWS
    highest = maximum_filter1d(np.where(finite, values, -np.inf), size, mode="nearest")
    lowest = minimum_filter1d(np.where(finite, values, np.inf), size, mode="nearest")

    def samples(start: int, stop: int) -> Samples:
        at = np.arange(start, stop)
        k = np.clip(np.searchsorted(times, at, side="right") - 1, 0, len(steps) - 1)
        x, chord = (at - times[k]) / steps[k], chords[:, k]
        bend = (1 - x) * ((1 - x) * (slopes[:, k] - chord) - x * (slopes[:, k + 1] - chord))
        curve = values[:, k] + x * steps[k] * (chord + bend) + (x * (1 - x)) ** 2 * bulges[:, k]
        # Noise on crowded rows must not throw the curve far across a long step.
        room = (highest[:, k] - lowest[:, k]) / 4
        bounded: Samples = np.clip(curve, lowest[:, k] - room, highest[:, k] + room)
        return bounded

    return samples


def rows_apart(times: Samples, usual_step: float) -> NDArray[np.bool_]:
    """False for a row so close to the one before that noise alone would set the slope between them."""
    from scipy.ndimage import maximum_filter1d

    steps = np.diff(times, prepend=times[0])
    longest_near = maximum_filter1d(steps, 2 * _NEAR_ROWS + 1, mode="nearest")
    apart: NDArray[np.bool_] = steps > 0.1 * np.minimum(longest_near, usual_step)
    apart[0] = True
    return apart


def _bulges(steps: Samples, chords: Samples, slopes: Samples) -> Samples:
    """A cubic misses f⁗·h⁴·x²(1 − x)²/24, always toward zero for a sine. Its neighbours' f‴ tell f⁗."""
    third = 6 * (slopes[:, :-1] + slopes[:, 1:] - 2 * chords) / steps**2
    fourth = np.zeros_like(third)
    fourth[:, 1:-1] = (third[:, 2:] - third[:, :-2]) / (steps[1:-1] + (steps[2:] + steps[:-2]) / 2)
    fourth[:, 1:-1] *= np.minimum(steps[2:], steps[:-2]) > steps[1:-1] / 4  # short steps tell mostly noise
    bulges: Samples = np.nan_to_num(fourth) * steps**4 / 24
    return bulges


def _slopes(steps: Samples, chords: Samples) -> Samples:
    """One system serves all stretches: a chord that is NaN parts them, and each ends in a parabola."""
    from scipy.linalg import solve_banded

    known = np.isfinite(chords)
    has_left, has_right = np.append(False, known), np.append(known, False)
    padded = np.pad(np.where(known, chords, 0), 1)
    inner = has_left & has_right
    lengths = np.pad(steps, 1, constant_values=1)
    share = lengths[1:] / (lengths[:-1] + lengths[1:])
    to_left = np.where(inner, share, has_left & np.roll(inner, 1))
    to_right = np.where(inner, 1 - share, has_right & np.roll(inner, -1))
    wanted = np.where(
        inner,
        3 * (to_left * padded[:-1] + to_right * padded[1:]),
        (1 + to_left + to_right) * (padded[:-1] + padded[1:]),
    )
    bands = np.array([np.roll(to_right, 1), 1.0 + inner, np.roll(to_left, -1)])
    return np.asarray(solve_banded((1, 1), bands, wanted, check_finite=False), dtype=np.float64)
