"""Where a file's segments lie, found without reading their numbers."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import datetime
from heapq import merge
from typing import NamedTuple

from acquisition.files.formats.lvm.header import TITLE, Header, entry, parse_header, start_time
from acquisition.files.formats.text.cells import Dialect
from acquisition.files.formats.text.lines import HEAD_BYTES, MAX_LINE, PADDING, TextFile

_SEARCH_BYTES = 1 << 20


class Segment(NamedTuple):
    start: int
    stop: int
    """The positions of its rows."""
    first_x: float
    clock: datetime | None
    """None without a header of its own."""
    alike: bool
    """It has the first segment's channels, units and time step."""


class SegmentedText(TextFile):
    """Once it has `stops`, no piece reaches beyond its segment."""

    stops: Sequence[int] = ()

    def whole_lines(self, position: int, size: int) -> bytes:
        k = bisect_right(self.stops, position)
        if k < len(self.stops) and self.stops[k] - position <= size:
            return self.file.read_at(position, self.stops[k] - position)
        return super().whole_lines(position, size)


def find_segments(text: TextFile, dialect: Dialect, start: int, first: Header) -> list[Segment]:
    """A segment starts after a header, or where the X column goes through its first two values again."""
    opening = _x_cells(text, dialect, start)
    titles = ((position, True) for position in _lines_starting(text, TITLE, start))
    repeats = (
        _lines_starting(text, f"{opening[0]}{dialect.separator}", start) if len(set(opening)) > 1 else ()
    )
    restarts = ((position, False) for position in repeats if _x_cells(text, dialect, position) == opening)

    segments: list[Segment] = []
    header, clock = first, start_time(first)

    def close(stop: int) -> None:
        if start < stop and (cells := _x_cells(text, dialect, start)):
            first_x = dialect.number(cells[0] or entry(header, "X0", 1))
            known = first_x if first_x is not None and abs(first_x) < 1e15 else 0.0
            segments.append(Segment(start, stop, known, clock, _layout(header) == _layout(first)))

    for position, titled in merge(titles, restarts):
        if titled:
            stop, lines = _header_before(text, dialect, start, position)
            close(stop)
            title = _lines_at(text, position, 1)[0]
            own = parse_header([*lines, text.decode(title)], dialect)
            header = header | own
            start, clock = position + len(title), start_time(header) if "Time" in own else None
        elif position > start:
            close(position)
            start, clock = position, None
    close(text.file.size)
    return segments


def count_rows(text: TextFile, segment: Segment) -> int:
    rows, position = 0, segment.start
    while position < segment.stop and (data := text.whole_lines(position, _SEARCH_BYTES)):
        lines = text.split(text.decode(data).rstrip(PADDING))
        rows += len(lines) - lines.count("") - sum(map(str.isspace, lines))
        position += len(data)
    return rows


def _layout(header: Header) -> list[list[str]]:
    keys = (TITLE, "Y_Unit_Label", "Delta_X")
    return [[cell for cell in header.get(key, []) if cell not in ("", "Comment")] for key in keys]


def _lines_starting(text: TextFile, words: str, start: int) -> Iterator[int]:
    pattern = text.newline + words.encode(text.encoding, "replace")
    for position in range(start, text.file.size, _SEARCH_BYTES):
        data, at = text.file.read_at(position, _SEARCH_BYTES + len(pattern) - 1), -1
        while (at := data.find(pattern, at + 1)) >= 0:
            yield position + at + len(text.newline)


def _lines_at(text: TextFile, position: int, count: int) -> list[bytes]:
    """With their line ends."""
    for size in (1024, count * MAX_LINE * len(text.newline)):
        *lines, rest = text.file.read_at(position, size).split(text.newline, count)
        if len(lines) == count:
            break
    return [*(line + text.newline for line in lines), rest][:count]


def _x_cells(text: TextFile, dialect: Dialect, position: int) -> list[str]:
    lines = (text.decode(line).strip("\r\n" + PADDING) for line in _lines_at(text, position, 2))
    return [dialect.split(line)[0] for line in lines if line.strip()]


def _header_before(text: TextFile, dialect: Dialect, earliest: int, title: int) -> tuple[int, list[str]]:
    """Where the header starts that ends with a row of names, and its other lines."""
    base = max(earliest, title - HEAD_BYTES)
    data = text.file.read_at(base, max(title - base, 0))
    lines, end = [], len(data)
    while end > 0:
        begin = text.line_start(data, max(end - len(text.newline), 0))
        line = text.decode(data[begin:end]).strip("\r\n")
        first = next(filter(None, dialect.split(line)), "")
        if first and dialect.number(first) is not None:
            break
        lines.append(line)
        end = begin
    return base + end, lines[::-1]
