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

from acquisition.files.meaning.resampling.curves import (
    SPLINE_REACH,
    averaging_loss,
    line_means,
    rows_apart,
    spline,
)
from acquisition.files.meaning.resampling.edges import (
    channel_shapes,
    edged_channels,
    ruled_channels,
    step_of_most_time,
)
from acquisition.files.reader import CaptureFile, as_samples, block_length, quoted
from acquisition.notes import Note, cure
from acquisition.source import Block, Samples, SourceError

_MOST_SAMPLES_A_STEP = 1_000_000
_ALLOWED_LOSS = 4e-4  # of a channel's mean square, and so of the power in a resistor
_HIGHEST_RATE_FOR_EDGES = 2e7  # a window of ten cycles then still fits in memory
_MOST_SAMPLES_A_ROW = 5000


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
            return bool(edged_channels(times, values).any())
        squares, lost = averaging_loss((times - self.first_time) / self.step, values)
        return bool(np.any(lost > np.maximum(self.allowed_losses, 3 * _ALLOWED_LOSS * squares)))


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
    edged = edged_channels(times, values)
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
    usual_step = step_of_most_time(bridged)
    straight, apart = False, rows_apart(times, usual_step)
    squares = losses = np.zeros(len(values))
    edged |= ruled_channels(times[apart], values[:, apart])
    if simulated or edged.any():
        curved, cornered = channel_shapes(times[apart], values[:, apart])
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


def _round_up(rate: float) -> float:
    decade = floor(log10(rate))
    return next(r for r in (float(f"{digit}e{decade}") for digit in (1, 2, 5, 10, 20)) if r >= rate)
