"""Channels that start and pause at their own times, on one grid of samples."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from acquisition.files.formats.tdms.timing import Timing
from acquisition.files.meaning.pauses import find_pauses
from acquisition.source import Block, Samples


class Run(NamedTuple):
    """Samples without a break: from `start` to `end` on the grid, stored from `position` on."""

    start: int
    end: int
    position: int


class Placement(NamedTuple):
    runs: list[Run]
    shift: int = 0
    """Whole samples by which the channel starts after the lead."""
    skew: float = 0.0
    """The rest of that, in seconds."""
    slip: float = 0.0
    """The most seconds by which a later run is off its place."""
    doubt: float = 0.0


class Grid:
    """The lead channel's samples, counted through its pauses."""

    def __init__(self, lead: Timing, step: float) -> None:
        self._lead, self._step = lead, step
        self._runs, self._times, _ = self._own_runs(lead, lead.times)

    def place(self, timing: Timing) -> Placement:
        runs, times, doubt = self._own_runs(timing, timing.times_on_axis_of(self._lead))
        if np.array_equal(times, self._times) and [r.start for r in runs] == [r.start for r in self._runs]:
            return Placement(runs, doubt=doubt)
        delay = float(times[0] - self._times[0])
        shift = round(delay / self._step)
        skew = round(delay - shift * self._step, 15)
        placed: list[Run] = []
        slip = 0.0
        for run, time in zip(runs, times, strict=True):
            size = run.end - run.start
            # Measured from the lead's run beside it, whose own start was rounded to the grid.
            beside = max(bisect_right(self._times, time + size * self._step / 2) - 1, 0) if placed else 0
            place = self._runs[beside].start + float(time - self._times[beside] - skew) / self._step
            index = max(round(place), placed[-1].end + 1) if placed else shift
            slip = max(slip, abs(place - index) * self._step)
            placed.append(Run(index, index + size, run.position))
        return Placement(placed, shift, skew, slip, doubt)

    def _own_runs(self, timing: Timing, times: Samples) -> tuple[list[Run], Samples, float]:
        lost, doubt = find_pauses(timing.positions, timing.times, self._step, exact=timing.exact)
        firsts = np.concatenate([[0], np.flatnonzero(lost)])
        positions = timing.positions[firsts]
        indices = positions + np.cumsum(lost[firsts])
        ends = indices + np.diff(positions, append=timing.length)
        return list(map(Run, indices.tolist(), ends.tolist(), positions.tolist())), times[firsts], doubt


def shared_runs(first: Sequence[Run], second: Sequence[Run]) -> list[Run]:
    """Where both have samples, with the positions that these get when they are put end to end."""
    shared, position, a, b = [], 0, 0, 0
    while a < len(first) and b < len(second):
        index, end = max(first[a].start, second[b].start), min(first[a].end, second[b].end)
        if index < end:
            shared.append(Run(index, end, position))
            position += end - index
        a, b = (a + 1, b) if first[a].end < second[b].end else (a, b + 1)
    return shared


def sample_total(runs: Sequence[Run]) -> int:
    return sum(run.end - run.start for run in runs)


def spans(runs: Sequence[Run], first: int, stop: int) -> Iterator[tuple[int, int]]:
    """The stretches of the grid that hold the positions from `first` to `stop`."""
    k = bisect_right(runs, first, key=lambda run: run.position) - 1
    while first < stop:
        index = runs[k].start + first - runs[k].position
        end = min(runs[k].end, index + stop - first)
        yield index, end
        first, k = first + end - index, k + 1


def position_of(runs: Sequence[Run], index: int) -> int:
    """Of the sample at `index`, or of the first after it."""
    run = runs[max(bisect_right(runs, index, key=lambda run: run.start) - 1, 0)]
    return run.position + min(max(index, run.start), run.end) - run.start


def with_gaps(
    packed: Callable[[int], Iterator[Block]], runs: Sequence[Run]
) -> Callable[[int], Iterator[Block]]:
    """Blocks that are numbered by position, moved to their places. The first run starts at index 0."""
    origin = runs[0].start

    def blocks(wanted: int) -> Iterator[Block]:
        for block in packed(position_of(runs, wanted + origin)):
            done = 0
            for index, end in spans(runs, block.index, block.end):
                yield Block(index - origin, block.samples[:, done : done + end - index])
                done += end - index

    return blocks
