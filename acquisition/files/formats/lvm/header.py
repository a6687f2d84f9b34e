"""The tags before a segment's samples, each with a value for every column."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from acquisition.files.formats.text.cells import Dialect

TITLE = "X_Value"
"""Starts the row of names, which is a header's last."""

Header = dict[str, list[str]]


def parse_header(lines: Sequence[str], dialect: Dialect) -> Header:
    """The segment's Date and Time come after the file's, and so replace them."""
    return {cells[0]: cells for cells in map(dialect.split, lines) if cells and cells[0][:1].isalpha()}


def entry(header: Header, key: str, column: int) -> str:
    cells = header.get(key, [])
    return cells[column] if column < len(cells) else ""


def start_time(header: Header) -> datetime | None:
    try:
        day, (hour, minute, seconds) = header["Date"][1], header["Time"][1].split(":")
        start = datetime.strptime(f"{day} {hour}:{minute}", "%Y/%m/%d %H:%M")
        return start + timedelta(seconds=float(seconds.replace(",", ".")))
    except (LookupError, ValueError, OverflowError):
        return None
