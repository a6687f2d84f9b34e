"""Uneven rows on an even grid: which curve joins them, and at what rate it is sampled.

A converter samples a smooth signal whenever it can, and a spline finds that signal again. A simulator sets its
points at the corners and means straight lines between them, which would alias if points were picked from them.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from math import ceil, floor, log10

import numpy as np
from numpy.typing import NDArray

from acquisition.files.meaning.clock import Clock
from acquisition.files.meaning.interpolation import (
    SPLINE_REACH,
    averaging_loss,
    line_means,
    rows_apart,
    spline,
)
from acquisition.files.reader import CaptureFile, as_samples, block_length, quoted
from acquisition.notes import Note, cure
from acquisition.source import Block, Samples, SourceError

_MOST_SAMPLES_A_STEP = 1_000_000
_ALLOWED_LOSS = 4e-4  # of a channel's mean square, and so of the power in a resistor
_HIGHEST_RATE_FOR_EDGES = 2e7  # a window of ten cycles then still fits in memory
_MOST_SAMPLES_A_ROW = 5000
_FEWEST_EDGES = 8


@dataclass(frozen=True)
class Grid:
    rate: float
    first_time: float
    step: float
    """In the time column's unit, like the other times here."""
    usual_step: float
    longest_bridge: float
    """A longer step is a gap."""
    straight: bool
    """Straight lines, not a spline."""
    allowed_losses: Samples
    """Of each channel's mean square, in later rows, beyond which the user is told anew."""

    def index_after(self, time: float) -> int:
        steps = (time - self.first_time) / self.step
        if not steps < 2**53:
            raise SourceError(f"time leaps to {time:.9g}. Correct or remove that row.")
        return floor(steps + 1e-6) + 1

    def gaps(self, times: Samples) -> NDArray[np.intp]:
        return np.flatnonzero(np.diff(times) > self.longest_bridge)

    def settled(self, times: Samples) -> tuple[int, NDArray[np.intp]]:
        """The index up to which later rows change nothing, and the rows that the samples from there need."""
        reach = 0 if self.straight else SPLINE_REACH
        stop = max(self.index_after(times[max(len(times) - 1 - reach, 0)]) - 2, 0)
        first = int(np.searchsorted(times, self.first_time + (stop - 1) * self.step))
        rows = np.arange(max(first - 1 - reach, 0), len(times))
        if not reach:  # of many rows at one time, lines need only the first and the last
            rows = np.delete(rows, 1 + np.flatnonzero(times[rows[2:]] == times[rows[:-2]]))
        return stop, rows

    def blocks(self, times: Samples, values: Samples, start: int, stop: int) -> Iterator[Block]:
        places, values = (times - self.first_time) / self.step, as_samples(values)
        size = block_length(len(values))
        for a, b in pairwise([0, *(self.gaps(times) + 1), len(times)]):
            first, end = max(start, ceil(places[a] - 1e-6)), min(stop, self.index_after(times[b - 1]))
            if first >= end or not places[b - 1] > places[a]:
                continue
            rows = places[a:b], values[:, a:b]
            curve = (
                partial(line_means, *rows) if self.straight else spline(*rows, self.usual_step / self.step)
            )
            for index in range(first, end, size):
                yield Block(index, curve(index, min(index + size, end)))

    def misses_edges(self, times: Samples, values: Samples) -> bool:
        """Whether later rows switch in a way that the first ones, for which the grid was made, did not."""
        if len(times) < 1000 or not times[-1] > times[0]:
            return False
        values = as_samples(values)
        if not self.straight:
            return bool(_edged(times, values).any())
        squares, lost = averaging_loss((times - self.first_time) / self.step, values)
        return bool(np.any(lost > np.maximum(self.allowed_losses, 3 * _ALLOWED_LOSS * squares)))


def only_seems_even(clock: Clock, times: Samples, values: Samples) -> bool:
    """A simulator's doubled points can pass for rounded times, and its strides for gaps."""
    steps = np.diff(times)
    doubled = steps < 0.25 * clock.step
    jumps = steps[clock.advances(times) > 1]
    strides = len(jumps) >= _FEWEST_EDGES and jumps.sum() > steps.sum() / 2
    if not strides:
        if not doubled.any() or np.mean(doubled) > 0.7:
            return False
        for row in values:  # a sampled signal moves on, whether its time is written anew or not
            moves = np.nan_to_num(np.diff(row)) ** 2
            if 0.5 * moves[~doubled].mean() < moves[doubled].mean() < 2 * moves[~doubled].mean():
                return False
    return bool(_edged(times, as_samples(values)).any())


def plan_grid(
    file: CaptureFile,
    times: Samples,
    values: Samples,
    names: Sequence[str],
    seconds_per_unit: float,
    *,
    simulated: bool,
) -> Grid | None:
    """None if the given rate says that the rows are even and only their time stamps are not."""
    steps, values = np.diff(times), as_samples(values)
    mean_rate = float(1 / (steps.mean() * seconds_per_unit))
    if not 1e-9 < mean_rate < 1e18:
        raise SourceError(f"its times run from {times[0]:.6g} to {times[-1]:.6g}. Check the time column.")
    edged = _edged(times, values)
    simulated = simulated or bool(edged.any())
    # A simulator strides where nothing happens; a logger that does so has lost samples.
    bridge = np.inf if simulated else 5 * float(np.quantile(steps[steps > 0], 0.95, method="lower"))
    bridged = steps[steps <= bridge]
    rate = file.given_rate
    if rate is None:
        row_rate = min(float(1 / (bridged.mean() * seconds_per_unit)), 1e18)
        usual_rate = float(1 / (np.median(steps[steps > 0]) * seconds_per_unit))
        rate = _round_up(min(max(usual_rate, 2 * row_rate), 20 * row_rate))
    elif not simulated and abs(rate / mean_rate - 1) < 0.02:
        file.note("The times are uneven but agree with the given rate, so rows are taken as evenly spaced.")
        return None
    elif rate > (100_000 if edged.any() else 1000) * mean_rate:
        raise SourceError(
            f"its uneven times give {mean_rate:.4g} rows a second, far from the given rate. "
            "Name the time column's unit, as in 'Time (ms)', or remove the column."
        )
    bridge = min(bridge, _MOST_SAMPLES_A_STEP / (min(rate, 20 * mean_rate) * seconds_per_unit))
    usual_step = _step_of_most_time(bridged)
    straight, apart = False, rows_apart(times, usual_step)
    squares = losses = np.zeros(len(values))
    edged |= _ruled(times[apart], values[:, apart])
    if simulated or edged.any():
        curved, cornered = _shapes(times[apart], values[:, apart])
        straight = bool(edged.any() or cornered.any() or not curved.any())
    while straight:
        squares, lost = averaging_loss((times - times[0]) * (rate * seconds_per_unit), values)
        losses = lost / np.where(squares > 0, squares, 1)
        higher = _round_up(1.5 * rate)
        too_high = higher > min(_HIGHEST_RATE_FOR_EDGES, _MOST_SAMPLES_A_ROW * mean_rate)
        if file.given_rate or too_high or not losses.max(initial=0) > _ALLOWED_LOSS:
            break
        rate = higher
    file.note(
        f"The time step varies from {bridged.min() * seconds_per_unit:.3g} to "
        f"{bridged.max() * seconds_per_unit:.3g} s. The samples are resampled at {rate:.10g} S/s along "
        + (
            "straight lines, as a simulator draws them, which are averaged over each new sample."
            if straight
            else "a cubic spline, which reads low with fewer than about ten rows a cycle."
        )
    )
    if straight:
        cut, curved = np.zeros(len(values)), curved & ~edged
        cut[curved] = _chord_losses(times[apart], values[curved][:, apart]) / squares[curved]
        _tell_losses(file, names, losses, cut)
    step = 1 / (rate * seconds_per_unit)
    return Grid(
        rate,
        float(times[0]),
        step,
        usual_step,
        bridge,
        straight,
        3 * squares * losses.max(initial=_ALLOWED_LOSS),
    )


def _tell_losses(file: CaptureFile, names: Sequence[str], averaged: Samples, cut: Samples) -> None:
    """Both losses are shares of each channel's mean square, and so twice those of its rms value."""
    if (loss := averaged.max(initial=0)) > _ALLOWED_LOSS:
        file.note(
            Note(
                f"At this rate the averaging takes about {50 * loss:.2g} % off the rms value of "
                f"{quoted(names[int(averaged.argmax())])}, and {100 * loss:.2g} % off P if voltage and current "
                "both move that fast, as in a resistor.",
                cure("rate", condition="To lose less at a higher rate"),
            )
        )
    if (loss := cut.max(initial=0)) > 2 * _ALLOWED_LOSS:
        file.note(
            f"{quoted(names[int(cut.argmax())])} curves between its rows, so straight lines take about "
            f"{50 * loss:.2g} % off its rms value, and P reads low too. Simulate with a shorter longest step."
        )


def _chord_losses(times: Samples, values: Samples) -> Samples:
    """What chords cut off the mean square of a smooth signal."""
    steps = np.diff(times)
    bends = 2 * np.diff(np.diff(values) / steps) / (steps[:-1] + steps[1:])
    cut = -values[:, 1:-1] * bends * (steps[:-1] ** 3 + steps[1:] ** 3) / 12
    losses: Samples = np.nansum(cut, axis=1) / steps.sum()
    return losses


def _edged(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that move most in short steps. Sampled blindly, any signal moves more in long ones."""
    steps = np.diff(times)
    rare = min(max(len(steps) // 100, 4), len(steps) // 8)  # a few pauses would outweigh all else
    usual = steps <= 5 * np.sort(steps)[-1 - rare]
    steps, edged = steps[usual], _level_in_pauses(steps, ~usual, values)
    if not np.ptp(steps) > 0:
        return edged
    long_step = _step_of_most_time(steps)
    sudden = steps < 0.05 * long_step
    for channel, row in enumerate(values):
        moves = np.nan_to_num(np.diff(row)[usual]) ** 2
        if not np.ptp(moves) > 0:
            continue
        moves /= moves.sum()
        likeness = np.corrcoef(steps, moves)[0, 1]
        certain = likeness < 0 and likeness**2 * len(steps) > 25 * (1 - likeness**2)  # five standard errors
        mostly_level = steps[moves == 0].sum() > steps.sum() / 2
        in_short_steps = certain and (mostly_level or moves @ steps < 0.75 * long_step)
        jumps = moves[sudden].sum()
        at_once = np.count_nonzero(~sudden) >= _FEWEST_EDGES and jumps > max(0.2, 1.8 * sudden.mean())
        # Noise moves as much in any step, and by chance more in some.
        edged[channel] |= in_short_steps or (at_once and moves[sudden].max() > 30 * np.median(moves[~sudden]))
    return edged


def _ruled(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that are mostly level, and otherwise run along exactly straight ramps of several rows."""
    steps, moves = np.diff(times), np.nan_to_num(np.diff(values))
    slopes = moves / steps
    alike = np.pad(np.abs(np.diff(slopes)) < 1e-3 * np.abs(slopes[:, 1:]), [(0, 0), (1, 1)])
    on_ramps = np.sum(moves**2, axis=1, where=alike[:, 1:] | alike[:, :-1]) > 0.8 * np.sum(moves**2, axis=1)
    ruled: NDArray[np.bool_] = on_ramps & ((moves == 0) @ steps > steps.sum() / 2)
    return ruled


def _level_in_pauses(steps: Samples, pauses: NDArray[np.bool_], values: Samples) -> NDArray[np.bool_]:
    """The channels that keep their level over each pause and change it between: the pauses are strides."""
    turns = np.flatnonzero(np.diff(pauses)) + 1
    if len(turns) < 2 * _FEWEST_EDGES or steps[pauses].sum() < steps.sum() / 2:
        return np.zeros(len(values), bool)
    changes = np.abs(np.diff(np.nan_to_num(values[:, turns])))
    in_pause, largest = pauses[turns[:-1]], changes.max(axis=1, keepdims=True)
    level = np.mean(changes[:, in_pause] < 0.02 * largest, axis=1) > 0.9
    moved = np.mean(changes[:, ~in_pause] > 0.2 * largest, axis=1) > 0.9
    strided: NDArray[np.bool_] = moved & level
    return strided


def _shapes(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that curve, and those with corners: a cubic through its neighbours finds a row, or does not."""
    shapes = np.zeros((2, len(values)), bool)
    if len(times) < 8:
        return shapes
    near = [slice(k, len(times) - 4 + k) for k in range(5)]

    def weights(others: Sequence[int]) -> dict[int, Samples]:
        t = [times[part] for part in near]
        return {k: np.prod([(t[2] - t[j]) / (t[k] - t[j]) for j in others if j != k], axis=0) for k in others}

    line, cubic, span = weights([1, 3]), weights([0, 1, 3, 4]), times[near[3]] - times[near[1]]
    for channel, row in enumerate(values):
        off_line, off_cubic = (
            np.nansum(span * (row[near[2]] - sum(w * row[near[k]] for k, w in fit.items())) ** 2)
            for fit in (line, cubic)
        )
        if off_line > 1e-9 * np.nansum(span * row[near[2]] ** 2):
            shapes[int(off_cubic > 0.1 * off_line), channel] = True
    return shapes


def _step_of_most_time(steps: Samples) -> float:
    """Half of the time passes in steps of at least this length."""
    ordered = np.sort(steps)
    elapsed = np.cumsum(ordered)
    return float(ordered[np.searchsorted(elapsed, elapsed[-1] / 2)])


def _round_up(rate: float) -> float:
    decade = floor(log10(rate))
    return next(r for r in (float(f"{digit}e{decade}") for digit in (1, 2, 5, 10, 20)) if r >= rate)
