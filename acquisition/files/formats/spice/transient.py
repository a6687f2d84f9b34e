"""The reader for a raw file's first transient analysis."""

import numpy as np

from acquisition.files.formats.spice.aliases import resistor_currents, with_currents
from acquisition.files.formats.spice.plots import Plot, plots
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    RowReader,
    all_quoted,
    check_channel_count,
    check_loadable,
)
from acquisition.source import Samples, SourceError


def read(file: CaptureFile) -> Contents:
    text = TextFile(file, binary_tail=True)
    plot, end = _first_transient(text)
    width, points = len(plot.variables), plot.points
    check_channel_count(width - 1)
    currents = resistor_currents(file, plot)
    traces = [*plot.variables[1:], *((name, "current") for name in currents)]
    units = ["V" if kind == "voltage" else "A" if kind.endswith("current") else "" for _, kind in traces]
    channels, _ = make_channels(file, [name for name, _ in traces], units)
    stored, length = (
        _binary_rows(file, plot, end) if plot.binary else _text_rows(text, plot.start, end, width)
    )
    if length < points:
        file.note(f"The file is cut off: it has {length} of {points} points.")

    def rows(first: int, stop: int) -> Samples:
        return with_currents(stored(first, stop), currents)

    table = ArrayTable(rows, min(length, points or length), len(channels) + 1)
    return timed_contents(file, table, channels, TimeAxis(1.0, simulated=True))


def _first_transient(text: TextFile) -> tuple[Plot, int]:
    chosen, others = None, []
    try:
        for plot, end in plots(text):
            if chosen is None and plot.transient:
                chosen = plot, end
            else:
                others.append(plot.name)
    except SourceError:
        if chosen is None:
            raise
        others.append("an unfinished analysis")
    if chosen is None:
        raise SourceError(
            f"it holds {all_quoted(dict.fromkeys(others))}, not waveforms. Run a transient analysis (.tran)."
        )
    if others:
        text.file.note(
            f"The first transient analysis is read. Left out: {all_quoted(dict.fromkeys(others))}."
        )
    return chosen


def _binary_rows(file: CaptureFile, plot: Plot, end: int) -> tuple[RowReader, int]:
    start, width, points, flags = plot.start, len(plot.variables), plot.points, plot.flags
    size = end - start
    single = plot.ltspice and "double" not in flags and size != 8 * width * points
    time, value = np.dtype("<f8"), np.dtype("<f4" if single else "<f8")
    record = np.dtype([("time", time), ("values", value, (width - 1,))])
    by_variable = "fastaccess" in flags
    if by_variable and size < points * record.itemsize:
        raise SourceError("it is cut off. Run the simulation again.")

    def rows(first: int, stop: int) -> Samples:
        if by_variable:
            offsets = (start + 8 * points + (k * points + first) * value.itemsize for k in range(width - 1))
            columns = [file.array_at(offset, value, stop - first) for offset in offsets]
            table = np.array(
                [file.array_at(start + 8 * first, time, stop - first), *columns], dtype=np.float64
            )
        else:
            records = file.array_at(start + first * record.itemsize, record, stop - first)
            table = np.vstack([records["time"], records["values"].T], dtype=np.float64)
        table[0] = np.abs(table[0])  # LTspice uses the sign as a mark of its own
        return table

    return rows, points if by_variable else size // record.itemsize


def _text_rows(text: TextFile, start: int, end: int, width: int) -> tuple[RowReader, int]:
    check_loadable(end - start)
    parts = [np.empty(0)]
    while data := text.whole_lines(start, 1 << 20)[: end - start]:
        start += len(data)
        # A last line with no line end may have lost digits.
        words = text.decode(data[: text.line_start(data, len(data))])
        try:
            parts.append(np.array(words.split(), dtype=np.float64))
        except ValueError as error:
            raise SourceError("one of its values is not a number. Run the simulation again.") from error
    numbers = np.concatenate(parts)
    table = numbers[: len(numbers) // (width + 1) * (width + 1)].reshape(-1, width + 1).T
    if np.any((np.diff(table[0]) != 1) & (table[0, 1:] != 0)):
        raise SourceError("some of its values are missing. Run the simulation again.")
    return (lambda first, stop: table[1:, first:stop].copy()), table.shape[1]
