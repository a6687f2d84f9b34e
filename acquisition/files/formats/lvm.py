"""LabVIEW's text measurement files."""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from acquisition.files.formats.text.body import GAP, SKIP, STOP, Body
from acquisition.files.formats.text.cells import Dialect
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.meaning.clock import rate_from_written_step
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import TimeAxis, timed_contents
from acquisition.files.reader import CaptureFile, Contents, quoted
from acquisition.source import SourceError

_SEGMENT_KEYS = re.compile(
    r"\*\*\*|(Notes|Test_\w+|UUT_\S+|Channels|Samples|Date|Time|[XY]_\w+|X0|Delta_X)\b"
)

_Header = dict[str, list[str]]


def read(file: CaptureFile) -> Contents:
    text = TextFile(file)
    lines, positions = text.head()
    if not lines or not lines[0].startswith("LabVIEW Measurement"):
        raise SourceError(
            "it does not start as a LabVIEW measurement file does. If it is a table, name it .txt."
        )
    titles = [k for k, line in enumerate(lines) if line.startswith("X_Value")]
    if not titles:
        raise SourceError("it is cut off before its samples. Copy or save it again.")
    separator = "," if any(line.startswith("Separator,") for line in lines[:10]) else "\t"
    first_rows = [line for line in lines[titles[0] + 1 : titles[0] + 50] if line.strip()]
    dialect = Dialect(separator, separator != "," and any(re.search(r"\d,\d", row) for row in first_rows[:1]))
    header = _header(lines[: titles[0]], dialect)
    if separator != "," and "Decimal_Separator" in header and not any("." in row for row in first_rows[:1]):
        dialect = Dialect(separator, dialect.decimal_comma or header["Decimal_Separator"][1:2] == [","])

    names = dialect.split(lines[titles[0]])
    columns = [k for k, name in enumerate(names) if name and name not in ("X_Value", "Comment")]
    if not columns or not first_rows:
        raise SourceError("it holds no samples. Save the measurement again.")
    if _entry(header, "X_Dimension", columns[0]) not in ("", "Time"):
        raise SourceError("its X axis is not time, so it is not a waveform. Save the samples against time.")
    step = _entry(header, "Delta_X", columns[0])
    if others := [k for k in columns if _timing(header, k) != _timing(header, columns[0])]:
        file.note(f"Left out, as their time base is another: {', '.join(names[k] for k in others)}.")
        columns = [k for k in columns if k not in others]
    units = [_entry(header, "Y_Unit_Label", k) for k in columns]
    text.note_encoding("".join(names + units))
    channels, factors = make_channels(file, [names[k] for k in columns], units)

    first_row = dialect.split(first_rows[0])
    timed = bool(first_row[0])
    seamless = timed or _is_seamless(
        [_header(lines[a:b], dialect) for a, b in pairwise([0, *titles])], dialect
    )

    def on_words(line: str) -> str:
        if not _SEGMENT_KEYS.match(line):
            return STOP
        if timed or not line.startswith("X_Value"):
            return SKIP
        if seamless:
            file.note("The segments are joined, since the first ones follow each other without a pause.")
            return SKIP
        file.note("The segments are not known to follow each other without a pause, so a gap parts them.")
        return GAP

    start, width = positions[titles[0] + 1], max(len(first_row), columns[-1] + 1)
    if first_row[-1] and dialect.number(first_row[-1]) is None:
        width = max(width - 1, columns[-1] + 1)  # a comment, which only the first row has
    body = Body(text, dialect, start, width, columns, factors, 0 if timed else None, on_words=on_words)
    contents = timed_contents(file, body, channels, TimeAxis(1.0))
    # LabVIEW writes a step of 1 where none was set.
    if contents.rate is None and (dialect.number(step) or 0) > 0 and dialect.number(step) != 1:
        contents.rate = rate_from_written_step(file, _plain(step))
    elif contents.rate == 1:
        contents.rate = None
    contents.start_time = _start_time(header)
    return contents


def _plain(number: str) -> str:
    if not re.fullmatch(r"\+?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]{1,3})?", number):
        raise SourceError(f"its Delta_X, {quoted(number)}, is not a number. Correct that line.")
    return number.replace(",", ".")


def _header(lines: Sequence[str], dialect: Dialect) -> _Header:
    """The segment's Date and Time come after the file's, and so replace them."""
    return {cells[0]: cells for cells in map(dialect.split, lines) if cells and cells[0][:1].isalpha()}


def _entry(header: _Header, key: str, column: int) -> str:
    cells = header.get(key, [])
    return cells[column] if column < len(cells) else ""


def _timing(header: _Header, column: int) -> tuple[str, str]:
    return _entry(header, "Delta_X", column), _entry(header, "X0", column)


def _start_time(header: _Header) -> datetime | None:
    try:
        day, (hour, minute, seconds) = header["Date"][1], header["Time"][1].split(":")
        start = datetime.strptime(f"{day} {hour}:{minute}", "%Y/%m/%d %H:%M")
        return start + timedelta(seconds=float(seconds.replace(",", ".")))
    except (LookupError, ValueError, OverflowError):
        return None


def _is_seamless(segments: Sequence[_Header], dialect: Dialect) -> bool:
    """Whether each segment starts where the last one ended, by its X0, its time of day, or both."""

    def number(header: _Header, key: str) -> float:
        return dialect.number([*header.get(key, []), "", ""][1]) or 0.0

    for before, after in pairwise(segments):
        step, count = number(before, "Delta_X"), number(before, "Samples")
        by_offset = number(after, "X0") - number(before, "X0")
        starts = _start_time(before), _start_time(after)
        by_clock = (starts[1] - starts[0]).total_seconds() if starts[0] and starts[1] else 0.0
        # Delta_X is written to a microsecond at worst.
        tolerance = (
            max(0.5 * step, 5e-7 * count if round(step, 6) == step and 1 / step % 1 else 0) if step > 0 else 0
        )
        if not any(abs(elapsed - count * step) < tolerance for elapsed in (by_offset, by_clock)):
            return False
    return len(segments) > 1
