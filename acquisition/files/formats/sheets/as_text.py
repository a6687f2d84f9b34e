"""A sheet's cells written as a text table, with no digit lost."""

import csv
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path


def write_table(rows: Callable[[], Iterable[Sequence[object]]], path: Path) -> int:
    """Returns how many rows hold a number."""
    count = 0
    timed_columns = {k for row in rows() for k, cell in enumerate(row) if isinstance(cell, datetime)}
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream:
        writer = csv.writer(stream, delimiter="\t", lineterminator="\n")
        for row in rows():
            cells = [_written(cell, k in timed_columns) for k, cell in enumerate(row)]
            writer.writerow(cells)
            count += any(cell.lstrip("+-")[:1].isdigit() for cell in cells)
    return count


def _written(cell: object, among_times: bool) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, timedelta):
        minutes, rest = divmod(cell, timedelta(minutes=1))
        return f"{minutes // 60:02}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "microseconds")
    if isinstance(cell, time):
        return cell.isoformat("microseconds")
    if isinstance(cell, date) and among_times:  # calamine gives midnight as a bare date
        return f"{cell.isoformat()} 00:00:00.000000"
    return " ".join(str(cell).split())
