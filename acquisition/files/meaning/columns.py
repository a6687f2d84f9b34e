"""Which column of a table is its time, and in what unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

import numpy as np

from acquisition.files.meaning.clock import looks_like_time
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.rival_times import TimeColumn, WithFraction, finest, fraction_of, mostly_rises
from acquisition.files.meaning.timeline import ArrayTable, Table, TimeAxis, timed_contents
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    RowReader,
    as_samples,
    block_length,
    check_channel_count,
    even_blocks,
    listed,
    quoted,
)
from acquisition.notes import Note, cure
from acquisition.source import Channel, Samples, SourceError
from acquisition.vocabulary.names import is_index_name, is_probe, kind_in, split_unit, time_unit_in
from acquisition.vocabulary.units import electrical_unit, seconds_in

SPREAD = sorted(k * 0.618034 % 1 for k in range(1, 25))
"""Where a file is looked at, as shares of its length. They are uneven, so that no waveform keeps step."""
CLOCK = -1
"""Stands for a text table's dates or times of day, which are no column of numbers."""

_EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_SLOWEST_STEP = 0.01  # seconds, for any waveform
_EPOCH_RANGE = (9e8, 4e9)  # the years 1998 to 2096


@dataclass(frozen=True)
class Columns:
    """A table before its columns have roles. Samples have a column of the table in each row."""

    names: Sequence[str]
    units: Sequence[str]
    head: Samples
    later: Callable[[], list[Samples]]
    """A few rows from each place in SPREAD."""
    rate: float | None = None
    """As stated beside the table."""
    clock: Samples | None = None
    """The seconds of the first rows, by their dates or times of day."""


@dataclass(frozen=True)
class Roles:
    time: int | None
    """The column that places the rows: a time if there is one, or else an index."""
    values: list[int]
    axis: TimeAxis
    since_1970: bool = False
    unit_assumed: bool = False
    fraction: tuple[int, float] | None = None
    """A column with the part of a second that the time lacks, and its factor."""

    @property
    def read_columns(self) -> list[int]:
        return [*self.values, *([self.fraction[0]] if self.fraction else [])]


def assign_roles(file: CaptureFile, columns: Columns) -> Roles:
    names, head = columns.names, columns.head
    later = cache(columns.later)
    sorter = _Sorter(file, columns, later)
    times, indices = sorter.times, sorter.indices
    values = [k for k in range(len(names)) if k not in times and k not in indices]
    if not values:
        raise SourceError(
            "it has a time column but no samples. Export it again with the channels switched on."
        )
    if not times and columns.clock is None:
        return Roles(indices[0] if indices else None, values, TimeAxis())
    _check_same_times(names, head, times)
    units = {k: columns.units[k] or time_unit_in(names[k]) or split_unit(names[k]).unit for k in times}
    rivals = [TimeColumn(CLOCK, columns.clock, 1.0)] if columns.clock is not None else []
    rivals += [TimeColumn(k, head[k], seconds_in(units[k] or "s")) for k in times]

    def everywhere(k: int) -> Samples:
        return np.concatenate([head[k], *(rows[k] for rows in later())])

    fraction = fraction_of(rivals, everywhere)
    time = rivals[0].place if fraction else finest(rivals).place
    titles = {CLOCK: "the time of day"} | {
        k: quoted(names[k]) if names[k] else f"column {k + 1}" for k in times
    }
    if fraction:
        file.note(f"Each row's time is {titles[time]} plus {titles[fraction[0]]}.")
    elif others := [titles[r.place] for r in rivals if titles[r.place] != titles[time]]:
        file.note(f"The time is taken from {titles[time]}, and not from {listed(others)}.")
    if time == CLOCK:
        return Roles(CLOCK, values, TimeAxis(1.0), fraction=fraction)
    if not np.isfinite(head[time]).any():
        file.note("The time column is empty.", costs_rate=True)
    seconds, since_1970, assumed = _time_unit(file, units[time], head[time], columns.rate)
    simulated = any(is_probe(names[k]) for k in values)
    return Roles(time, values, TimeAxis(seconds, simulated), since_1970, assumed, fraction)


class _Sorter:
    """Finds the columns of times and of indices, from left to right. All others are channels."""

    def __init__(self, file: CaptureFile, columns: Columns, later: Callable[[], list[Samples]]) -> None:
        self._file, self._columns, self._head, self._later = file, columns, columns.head, later
        self.times: list[int] = []
        self.indices: list[int] = []
        for k, (name, stated) in enumerate(zip(columns.names, columns.units, strict=True)):
            stem, unit_in_name = split_unit(name, columns.names)
            unit = stated or unit_in_name
            if not (electrical_unit(unit) or self._sort_by_name(k, name, unit) or kind_in(stem)):
                self._sort_by_values(k, name, unit)

    def _sort_by_name(self, k: int, name: str, unit: str) -> bool:
        """Whether the name settles it."""
        if unit == "Sequence" or (is_index_name(name) and _counts(self._head[k])):
            self.indices.append(k)
            return True
        if time_unit_in(name) is None:
            return False
        # A lone t or x may be a temperature or a signal, and "us" a voltage.
        if (len(name) > 1 and not seconds_in(name)) or self._rises_throughout(k):
            self.times.append(k)
        return True

    def _sort_by_values(self, k: int, name: str, unit: str) -> None:
        head, has_clock = self._head, self._columns.clock is not None
        is_copy = self.times and head.shape[1] > 2 and np.array_equal(head[k], head[self.times[0]])
        may_be_rival = (self.times or has_clock) and seconds_in(unit)
        may_lead = k == len(self.indices) < len(head) - 1 and not has_clock
        if is_copy or (may_be_rival and self._runs_like_time(k)):
            self.times.append(k)
        elif may_lead and self._runs_like_time(k):
            _refuse_spectrum(name, unit)
            if seconds_in(unit):
                self.times.append(k)
            elif not unit:
                self._guess(k)

    def _guess(self, k: int) -> None:
        if not (_counts(self._head[k]) and np.nanmedian(np.diff(self._head[k])) == 1):
            self._file.note(f"Column {k + 1} keeps rising, so it is taken as the time.", costs_rate=True)
            self.times.append(k)
        elif not self.indices:
            self._file.note(f"Column {k + 1} counts the rows, so it is not a channel.", costs_rate=True)
            self.indices.append(k)

    def _runs_like_time(self, k: int) -> bool:
        return looks_like_time(self._head[k]) and self._rises_throughout(k)

    def _rises_throughout(self, k: int) -> bool:
        return mostly_rises([self._head[k]]) and mostly_rises([rows[k] for rows in self._later()])


def placed_contents(
    file: CaptureFile, table: Table, channels: tuple[Channel, ...], roles: Roles, stated_rate: float | None
) -> Contents:
    """`table` gives the roles' `read_columns`. A time column outranks a rate stated beside it."""
    if roles.fraction:
        table = WithFraction(table, roles.fraction[1])
    contents = timed_contents(file, table, channels, roles.axis)
    contents.time_unit_assumed = roles.unit_assumed
    if roles.since_1970 and _EPOCH_RANGE[0] < (first := contents.first_time or 0) < _EPOCH_RANGE[1]:
        contents.start_time = datetime.fromtimestamp(first, UTC)
    if contents.rate is None:
        contents.rate = stated_rate
    elif stated_rate and abs(stated_rate / contents.rate - 1) > 0.01 and file.given_rate is None:
        fact = f"The file states {stated_rate:.10g} S/s, but its times give {contents.rate:.10g} S/s, which is used."
        file.note(Note(fact, cure("rate", condition="To choose")))
    return contents


def array_contents(
    file: CaptureFile,
    names: Sequence[str],
    read: RowReader,
    length: int,
    *,
    units: Sequence[str] | None = None,
    rate: float | None = None,
) -> Contents:
    """The contents of columns that can be read anywhere, one of which may be the time."""
    check_channel_count(len(names))
    units = units or [""] * len(names)

    def later() -> list[Samples]:
        return [read(start := int(share * length), min(start + 200, length)) for share in SPREAD]

    roles = assign_roles(
        file, Columns(names, units, read(0, min(length, block_length(len(names)))), later, rate)
    )
    channels, factors = make_channels(
        file, [names[k] for k in roles.values], [units[k] for k in roles.values]
    )
    if roles.time is None:
        scaled = bool(np.any(factors != 1))

        def samples(start: int, stop: int) -> Samples:
            return as_samples(read(start, stop) * factors if scaled else read(start, stop), is_new=True)

        return Contents(channels, rate, length, even_blocks(samples, length, len(channels)))
    order, scales = (
        [roles.time, *roles.read_columns],
        np.vstack([[1.0], factors, *[[1.0]] * bool(roles.fraction)]),
    )
    table = ArrayTable(lambda start, stop: read(start, stop)[order] * scales, length, len(order))
    return placed_contents(file, table, channels, roles, rate)


def _counts(column: Samples) -> bool:
    column = column[np.isfinite(column)]
    return (
        bool(np.all(column == np.rint(column)) and np.mean(np.diff(column) > 0) > 0.9)
        if len(column) > 1
        else True
    )


def _refuse_spectrum(name: str, unit: str) -> None:
    if unit.endswith(("Hz", "Hertz")) or name.lower().startswith("freq"):
        raise SourceError("this is a spectrum, not a waveform. Export the samples against time.")


def _check_same_times(names: Sequence[str], head: Samples, times: list[int]) -> None:
    """Some exports give each channel a time column of its own."""
    if len(times) < 2:
        return
    first = head[times[0]]
    tolerance = 0.01 * np.nanmax(np.abs(np.diff(first)), initial=0)
    for k in times[1:]:
        if names[k] and names[k] == names[times[0]] and np.any(np.abs(head[k] - first) > tolerance):
            raise SourceError(
                f"the times in columns {times[0] + 1} and {k + 1} differ. Export the channels on one time base."
            )


def _usual_step(column: Samples) -> float:
    """Over many rows at a time, since the times may be rounded into duplicates."""
    stride = max(len(column) // 20, 1)
    return float(np.median(np.diff(column[::stride]))) / stride if len(column) > 1 else 0.0


def _time_unit(
    file: CaptureFile, unit: str, column: Samples, rate: float | None
) -> tuple[float | None, bool, bool]:
    """Seconds in one unit, whether they count from 1970, and whether the unit is a mere assumption."""
    column = column[np.isfinite(column)]
    # Medians, since any one stamp may be stray.
    first = float(np.median(column[:17])) if len(column) else 0.0
    stated = seconds_in(unit)
    if unit and not stated:
        _refuse_spectrum("", unit)
        file.note(f"The time column's unit, {quoted(unit)}, is not known.", costs_rate=True)
        return None, False, False
    for name, seconds in _EPOCH_UNITS.items():
        if stated in (None, seconds) and _EPOCH_RANGE[0] < first * seconds < _EPOCH_RANGE[1]:
            file.note(f"The times are taken as {name} since 1970.")
            return seconds, True, not stated
    if stated:
        return stated, False, False
    step = _usual_step(column)
    if rate:
        for name, seconds in (*_EPOCH_UNITS.items(), ("samples", 1 / rate)):
            if abs(step * seconds * rate - 1) < 0.05:
                file.note(f"The time column has no unit, and is taken as {name}, which fits the stated rate.")
                return seconds, False, False
    # Uneven rows are resampled at a given rate, so it need only be of their order.
    if file.given_rate and step * file.given_rate > 300 and step > _SLOWEST_STEP:
        name = min(
            _EPOCH_UNITS, key=lambda name: abs(np.log(step * _EPOCH_UNITS[name] * (file.given_rate or 1)))
        )
        file.note(f"The time column has no unit, and is taken as {name}, which fits the given rate.")
        return _EPOCH_UNITS[name], False, False
    file.note("The time column has no unit, and is taken as seconds.")
    return 1.0, False, True
