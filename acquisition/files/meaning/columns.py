"""Which column of a table is its time, and in what unit."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from acquisition.files.meaning.clock import looks_like_time
from acquisition.files.meaning.labels import (
    is_index_name,
    is_spice_probe,
    make_channels,
    seconds_in,
    stated_unit,
    time_unit_in,
)
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    RowReader,
    as_samples,
    block_length,
    check_channel_count,
    even_blocks,
    quoted,
)
from acquisition.notes import Note, cure
from acquisition.source import Samples, SourceError

_EPOCH_UNITS = {"seconds": 1.0, "milliseconds": 1e-3, "microseconds": 1e-6, "nanoseconds": 1e-9}
_EPOCH_RANGE = (9e8, 4e9)  # the years 1998 to 2096


@dataclass(frozen=True)
class Roles:
    time: int | None
    """The column that places the rows: a time if there is one, or else an index."""
    values: list[int]
    axis: TimeAxis
    start_time: datetime | None = None


def assign_roles(
    file: CaptureFile, names: Sequence[str], units: Sequence[str], head: Samples, *, dated: bool = False
) -> Roles:
    """`head` has the first rows, a column of the table in each row. `dated` tables have their time elsewhere."""
    times: list[int] = []
    indices: list[int] = []
    for k, (name, unit) in enumerate(zip(names, units, strict=True)):
        unit = unit or stated_unit(name)
        named = time_unit_in(name) is not None
        if unit == "Sequence" or (is_index_name(name) and _counts(head[k])):
            indices.append(k)
        elif named and (len(name) > 1 or _mostly_rises(head[k])):
            times.append(k)
        elif k == len(indices) and not dated and len(names) > k + 1 and looks_like_time(head[k]):
            if seconds_in(unit):
                times.append(k)
            elif unit:
                _refuse_spectrum(name, unit)
            elif _counts(head[k]) and np.nanmedian(np.diff(head[k])) == 1:
                if not indices:
                    file.note(f"Column {k + 1} counts the rows, so it is not a channel.", costs_rate=True)
                    indices.append(k)
            else:
                _refuse_spectrum(name, unit)
                file.note(f"Column {k + 1} keeps rising, so it is taken as the time.", costs_rate=True)
                times.append(k)

    values = [k for k in range(len(names)) if k not in times and k not in indices]
    if not values:
        raise SourceError(
            "it has a time column but no samples. Export it again with the channels switched on."
        )
    if times and not np.isfinite(head[times[0]]).any():
        file.note("The time column is empty.", costs_rate=True)
    if dated or not times:
        return Roles(indices[0] if indices and not dated else None, values, TimeAxis())
    time = times[0]
    _check_same_times(names, head, times)
    seconds, start_time = _time_unit(
        file, units[time] or time_unit_in(names[time]) or stated_unit(names[time]), head[time]
    )
    simulated = any(is_spice_probe(names[k]) for k in values)
    return Roles(time, values, TimeAxis(seconds, simulated), start_time)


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
    roles = assign_roles(file, names, units, read(0, min(length, block_length(len(names)))))
    channels, factors = make_channels(
        file, [names[k] for k in roles.values], [units[k] for k in roles.values]
    )
    if roles.time is None:
        scaled = bool(np.any(factors != 1))

        def samples(start: int, stop: int) -> Samples:
            return as_samples(read(start, stop) * factors if scaled else read(start, stop))

        return Contents(channels, rate, length, even_blocks(samples, length, len(channels)))
    order, scales = [roles.time, *roles.values], np.vstack([[1.0], factors])
    table = ArrayTable(lambda start, stop: read(start, stop)[order] * scales, length, len(order))
    contents = timed_contents(file, table, channels, roles.axis)
    contents.start_time = roles.start_time
    adopt_stated_rate(file, contents, rate)
    return contents


def adopt_stated_rate(file: CaptureFile, contents: Contents, stated: float | None) -> None:
    """A time column outranks a rate stated beside it."""
    if contents.rate is None:
        contents.rate = stated
    elif stated and abs(stated / contents.rate - 1) > 0.01 and file.given_rate is None:
        file.note(
            Note(
                f"The file states {stated:.10g} S/s, but its times give {contents.rate:.10g} S/s, which is used.",
                cure("rate", condition="To choose"),
            )
        )


def _counts(column: Samples) -> bool:
    column = column[np.isfinite(column)]
    return (
        bool(np.all(column == np.rint(column)) and np.mean(np.diff(column) > 0) > 0.9)
        if len(column) > 1
        else True
    )


def _mostly_rises(column: Samples) -> bool:
    """A lone t or x may also be a temperature or a signal."""
    steps = np.diff(column)
    return bool(np.count_nonzero(steps < 0) <= 0.2 * np.count_nonzero(steps > 0))


def _refuse_spectrum(name: str, unit: str) -> None:
    if unit.endswith(("Hz", "Hertz")) or name.lower().startswith("freq"):
        raise SourceError("this is a spectrum, not a waveform. Export the samples against time.")


def _check_same_times(names: Sequence[str], head: Samples, times: list[int]) -> None:
    """Some exports give each channel a time column of its own."""
    first = head[times[0]]
    tolerance = 0.01 * np.nanmax(np.abs(np.diff(first)), initial=0)
    for k in times[1:]:
        if names[k] == names[times[0]] and np.any(np.abs(head[k] - first) > tolerance):
            raise SourceError(
                f"the times in columns {times[0] + 1} and {k + 1} differ. Export the channels on one time base."
            )


def _time_unit(file: CaptureFile, unit: str, column: Samples) -> tuple[float | None, datetime | None]:
    first = float(next(iter(column[np.isfinite(column)]), 0.0))
    stated = seconds_in(unit)
    if unit and not stated:
        _refuse_spectrum("", unit)
        file.note(f"The time column's unit, {quoted(unit)}, is not known.", costs_rate=True)
        return None, None
    for name, seconds in _EPOCH_UNITS.items():
        if stated in (None, seconds) and _EPOCH_RANGE[0] < first * seconds < _EPOCH_RANGE[1]:
            file.note(f"The times are taken as {name} since 1970.")
            return seconds, datetime.fromtimestamp(first * seconds, UTC)
    if not stated:
        file.note("The time column has no unit, and is taken as seconds.")
    return stated or 1.0, None
