"""Transient results in the raw files of LTspice and ngspice, binary or text."""

import re

import numpy as np

from acquisition.files.formats.text.lines import HEAD_BYTES, TextFile
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    RowReader,
    check_channel_count,
    check_loadable,
    quoted,
)
from acquisition.source import Samples, SourceError


def read(file: CaptureFile) -> Contents:
    text = TextFile(file, binary_tail=True)
    head = text.decode(file.read_at(text.start, HEAD_BYTES))
    if not head.startswith("Title:"):
        raise SourceError("this is not a SPICE raw file. Samples with no header can be saved as WAV or NPY.")
    mark = re.search(r"^(Binary|Values):[ \t]*\r?\n", head, re.MULTILINE)
    listing = re.search(r"^Variables:", head, re.MULTILINE)
    if not mark or not listing or listing.start() > mark.start():
        raise SourceError("it is cut off before its samples. Run the simulation again.")
    fields = {
        k.lower(): v.strip() for k, v in re.findall(r"^([^:\n]+):(.*)", head[: listing.start()], re.MULTILINE)
    }
    flags = fields.get("flags", "").lower().split()
    variables = [line.split() for line in head[listing.end() : mark.start()].splitlines() if line.strip()]
    check_channel_count(len(variables) - 1)
    points = fields.get("no. points", "")
    listed = fields.get("no. variables") == str(len(variables)) and all(len(v) > 2 for v in variables)
    if not variables or not listed or not re.fullmatch("[0-9]{1,15}", points):
        raise SourceError("its header is damaged. Run the simulation again.")
    if variables[0][2].lower() != "time" or "complex" in flags:
        raise SourceError(
            f"it holds {quoted(fields.get('plotname', ''))}, not waveforms. Run a transient analysis (.tran) alone."
        )

    kinds = [variable[2].lower() for variable in variables[1:]]
    units = ["V" if kind == "voltage" else "A" if kind.endswith("current") else "" for kind in kinds]
    channels, _ = make_channels(file, [variable[1] for variable in variables[1:]], units)
    marker = mark[0].encode(text.encoding)
    start = file.read_at(0, HEAD_BYTES + text.start).find(text.newline + marker) + len(text.newline + marker)
    ltspice = "ltspice" in fields.get("command", "").lower() or text.encoding.startswith("utf-16")
    if mark[1] == "Values":
        rows, length = _text_rows(text, start, len(variables))
    else:
        rows, length = _binary_rows(file, start, len(variables), int(points), flags, ltspice)
    if length < int(points):
        file.note(f"The file is cut off: it has {length} of {points} points.")
    table = ArrayTable(rows, min(length, int(points) or length), len(variables))
    return timed_contents(file, table, channels, TimeAxis(1.0, simulated=True))


def _binary_rows(
    file: CaptureFile, start: int, width: int, points: int, flags: list[str], ltspice: bool
) -> tuple[RowReader, int]:
    size = file.size - start
    single = ltspice and "double" not in flags and size != 8 * width * points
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


def _text_rows(text: TextFile, start: int, width: int) -> tuple[RowReader, int]:
    check_loadable(text.file.size)
    parts = [np.empty(0)]
    while data := text.whole_lines(start, 1 << 20):
        start += len(data)
        # A last line with no line end may have lost digits.
        words, next_plot, _ = text.decode(data[: text.line_start(data, len(data))]).partition("Title:")
        try:
            parts.append(np.array(words.split(), dtype=np.float64))
        except ValueError as error:
            raise SourceError("one of its values is not a number. Run the simulation again.") from error
        if next_plot:
            text.file.note("The file holds several analyses. Only the first is read.")
            break
    numbers = np.concatenate(parts)
    table = numbers[: len(numbers) // (width + 1) * (width + 1)].reshape(-1, width + 1).T
    if np.any((np.diff(table[0]) != 1) & (table[0, 1:] != 0)):
        raise SourceError("some of its values are missing. Run the simulation again.")
    return (lambda first, stop: table[1:, first:stop].copy()), table.shape[1]
