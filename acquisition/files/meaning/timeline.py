"""Rows with a time or an index column, placed on an even grid of samples, a piece at a time."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from acquisition.files.meaning.clock import Clock, fit_clock, rate_from_step
from acquisition.files.meaning.resampling import Grid, plan_grid
from acquisition.files.reader import CaptureFile, Contents, RowReader, as_samples, block_length
from acquisition.notes import Note, cure
from acquisition.source import Block, Channel, Samples, SourceError

_HEAD_ROWS = 300_000  # rounding by a whole step then leaves about 0.01 ppm in the rate
_HEAD_VALUES = 4_000_000
_LAST_INDEX = 2**53


class Piece(NamedTuple):
    times: Samples | None
    """Finite, in the column's own unit."""
    values: Samples
    after: int
    """The position of the next piece, or the table's `end`."""


class Skim(NamedTuple):
    rows: int
    last_time: float
    after: int


class Table(ABC):
    """Rows between two positions. The same position always gives the same piece."""

    start: int
    end: int
    slow: bool = False
    """Too slow to read through just to learn the length."""

    @abstractmethod
    def piece(self, position: int) -> Piece: ...

    def skim(self, position: int) -> Skim | None:
        """The extent of a piece, where that is quicker to find than the piece."""
        return None


class ArrayTable(Table):
    """Rows that can be read anywhere. The first channel that `read` gives is the time."""

    def __init__(self, read: RowReader, length: int, width: int) -> None:
        self.start, self.end = 0, length
        self._read, self._size = read, block_length(width)

    def piece(self, position: int) -> Piece:
        after = min(position + self._size, self.end)
        rows = self._read(position, after)
        timed = np.isfinite(rows[0])
        if not timed.all():
            rows = rows[:, timed]
        return Piece(rows[0], rows[1:], after)


@dataclass(frozen=True)
class TimeAxis:
    seconds_per_unit: float | None = None
    """None for an index, and for a time in an unknown unit."""
    simulated: bool = False


class _Mark(NamedTuple):
    """A place from which reading can go on."""

    position: int
    next_index: int
    time: float | None = None
    """Of the row before."""
    values: Samples | None = None


def timed_contents(
    file: CaptureFile, table: Table, channels: tuple[Channel, ...], axis: TimeAxis
) -> Contents:
    timeline = _Timeline(file, table, axis)
    length, estimated = timeline.measure()
    first_time = timeline.first_time * axis.seconds_per_unit if axis.seconds_per_unit else None
    return Contents(channels, timeline.rate, length, timeline.blocks, None, first_time, estimated)


class _Timeline:
    """The first rows settle how time runs, and the rest is held to that."""

    def __init__(self, file: CaptureFile, table: Table, axis: TimeAxis) -> None:
        self._file, self._table, self._axis = file, table, axis
        self._marks = [_Mark(table.start, 0)]
        self._head = self._read_head()
        self._clock: Clock | None = None
        self._grid: Grid | None = None
        self.rate: float | None = None
        self.first_time = 0.0
        columns = [piece.times for piece in self._head.values() if piece.times is not None]
        if columns and len(times := np.concatenate(columns)):
            self.first_time = float(times[0])
            self._settle(times)

    def _read_head(self) -> dict[int, Piece]:
        head, position, rows, values = {}, self._table.start, 0, 0
        while position < self._table.end and rows < _HEAD_ROWS and values < _HEAD_VALUES:
            piece = head[position] = self._table.piece(position)
            position, rows, values = piece.after, rows + piece.values.shape[1], values + piece.values.size
        return head

    def _settle(self, times: Samples) -> None:
        file, axis = self._file, self._axis
        falls = np.flatnonzero(np.diff(times) < 0)
        if len(falls):
            if not self._is_restart(times, falls[0]):
                if file.given_rate is None:
                    raise self._backwards(times, falls[0])
                file.note("Time runs backwards in places, so it is ignored: rows are taken as evenly spaced.")
                return
            times = times[: falls[0] + 1]
        if times[-1] == times[0]:
            return
        self._clock = clock = fit_clock(times, simulated=axis.simulated)
        if clock:
            if axis.seconds_per_unit:
                self.rate = rate_from_step(clock.step * axis.seconds_per_unit, clock.doubt + 1e-15)
            self._describe(clock)
        elif axis.seconds_per_unit:
            self._grid = plan_grid(file, times, axis.seconds_per_unit, simulated=axis.simulated)
            self.rate = self._grid.rate if self._grid else None
        else:
            raise SourceError(
                "its time or index column rises unevenly and has no known unit. "
                "Name the unit, as in 'Time (ms)', or remove the column."
            )

    def _describe(self, clock: Clock) -> None:
        if clock.coarse:
            self._file.note(
                "The times are rounded more coarsely than the sampling. Rows are taken as evenly spaced, "
                "and a single lost sample cannot be seen."
            )
        elif clock.stray > 0.02:
            self._file.note(
                f"The times stray by up to {100 * clock.stray:.0f} % of a step. Rows are taken as evenly spaced."
            )
        if clock.doubt > 1e-4 and self.rate:
            self._file.note(
                Note(
                    f"The times fix the rate only to {100 * clock.doubt:.2g} %.",
                    cure("rate", condition="If you know it"),
                )
            )

    def measure(self) -> tuple[int, bool]:
        """The index after the last sample, and whether that is an estimate."""
        table, mark = self._table, self._marks[0]
        while mark.position < table.end and (mark.position in self._head or not table.slow):
            mark = self._keep(self._place(mark)[1])
        if mark.position >= table.end:
            return mark.next_index, False
        return round(mark.next_index * (table.end - table.start) / (mark.position - table.start)), True

    def blocks(self, index: int) -> Iterator[Block]:
        mark = self._marks[bisect_right(self._marks, index, key=lambda mark: mark.next_index) - 1]
        while mark.position < self._table.end:
            skimmed = self._skim(mark) if mark.next_index < index else None
            if skimmed and skimmed.next_index <= index:
                mark = self._keep(skimmed)
            else:
                blocks, after = self._place(mark, index)
                mark = self._keep(after)
                yield from blocks
            yield Block(index, np.empty((0, 0)))

    def _keep(self, mark: _Mark) -> _Mark:
        if mark.position > self._marks[-1].position:
            self._marks.append(mark)
        return mark

    def _skim(self, mark: _Mark) -> _Mark | None:
        skim = None if self._grid else self._table.skim(mark.position)
        if skim is None:
            return None
        if self._clock:
            if mark.time is None:
                return None
            late = (skim.last_time - mark.time) / self._clock.step - skim.rows
            if not abs(late) < 0.4:
                return None
        return _Mark(skim.after, mark.next_index + skim.rows, skim.last_time)

    def _place(self, mark: _Mark, wanted: int = 0) -> tuple[Iterator[Block], _Mark]:
        times, values, after = self._head.get(mark.position) or self._table.piece(mark.position)
        if not values.shape[1]:
            return iter(()), mark._replace(position=after)
        if times is None or not (self._clock or self._grid):
            return _runs(mark.next_index, values), _Mark(after, mark.next_index + values.shape[1])

        carried = mark.time is not None
        if mark.time is not None:
            times = np.concatenate([[mark.time], times])
        falls = np.flatnonzero(np.diff(times) < 0)
        if len(falls):
            if not self._is_restart(times, falls[0]):
                raise self._backwards(times, falls[0])
            self._file.note(
                f"Time starts again after {times[falls[0]]:.9g}, as in a stepped run. Only the first run is read.",
                topic="restart",
            )
            times, values = times[: falls[0] + 1], values[:, : falls[0] + 1 - carried]
            after = self._table.end
            if not values.shape[1]:
                return iter(()), mark._replace(position=after)

        if self._grid:
            if mark.values is not None:
                values = np.concatenate([mark.values, values], axis=1)
            stop = self._grid.index_after(float(times[-1]))
            blocks = self._grid.blocks(self._file, times, values, max(mark.next_index, wanted), stop)
            return blocks, _Mark(after, stop, float(times[-1]), values[:, -1:].copy())
        advances = self._advances(times)
        if not carried:
            advances = np.concatenate([[1], advances])
        stop = mark.next_index + int(advances.sum())
        return _runs(mark.next_index, values, advances), _Mark(after, stop, float(times[-1]))

    def _advances(self, times: Samples) -> Samples:
        clock = self._clock
        assert clock
        advances = clock.advances(times)
        if not advances.sum() < _LAST_INDEX:
            raise SourceError(f"time leaps to {times[-1]:.9g}. Correct or remove that row.")
        plain = advances == 1
        rows, gaps = np.count_nonzero(plain), np.flatnonzero(~plain)
        excess = abs(float(np.diff(times)[plain].sum()) / clock.step - rows) - 1e-4 * rows
        if excess > 1 + len(gaps) and self._file.given_rate is None:
            slack = (1 + len(gaps)) * (1 + 2 * float(clock.rounding(times).max()) / clock.step)
            if excess > slack:
                raise SourceError(
                    Note(
                        f"the time step changes between {times[0]:.9g} and {times[-1]:.9g}. Split the file there.",
                        cure("rate", condition="Or, to take its rows as evenly spaced"),
                    )
                )
        if not clock.coarse and np.any(np.diff(times) < 0.25 * clock.step):
            self._file.note(
                "Some rows have nearly the same time as the row before. They are taken as evenly spaced."
            )
        if len(gaps):
            before, after = times[gaps[0] : gaps[0] + 2]
            self._file.note(
                f"Time jumps from {before:.12g} to {after:.12g}. This and any later jump is a gap.",
                topic="gap",
            )
        return advances

    def _is_restart(self, times: Samples, fall: int) -> bool:
        """Time goes back to its beginning and runs on from there, unlike one wrong stamp."""
        top, again = times[fall], times[fall + 1 : fall + 3]
        half = (top - self.first_time) / 2
        return bool(half > 0 and abs(again[0] - self.first_time) < 0.02 * half and again[-1] < top - half)

    def _backwards(self, times: Samples, fall: int) -> SourceError:
        cures = [] if self._file.given_rate else [cure("rate", condition="Or, to ignore the time column")]
        return SourceError(
            Note(
                f"time runs backwards, from {times[fall]:.12g} to {times[fall + 1]:.12g}. Correct those rows.",
                *cures,
            )
        )


def _runs(index: int, values: Samples, advances: Samples | None = None) -> Iterator[Block]:
    if advances is None:
        yield Block(index, as_samples(values))
        return
    indices = index - 1 + np.cumsum(advances.astype(np.int64))
    for start, stop in pairwise([0, *(np.flatnonzero(advances[1:] > 1) + 1), len(advances)]):
        yield Block(int(indices[start]), as_samples(values[:, start:stop]))
