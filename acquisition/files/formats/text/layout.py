"""Finding the table in a text file: its separator, decimal mark, first row and columns."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from acquisition.files.formats.text.cells import DATE, MISSING, NUMBER, STAMP, TEXT, Dialect, is_comment
from acquisition.files.reader import CaptureFile, check_channel_count, quoted
from acquisition.source import SourceError

_SEPARATORS = ("\t", ";", "|", ",", None)
_SURE_RUN = 20  # so many like rows are the table, whatever follows
_LOOKED_AT = 2000  # lines
_NO_TABLE = "no table of numbers is in its first lines. Export the samples as CSV, one row each."


@dataclass(frozen=True)
class Layout:
    dialect: Dialect
    first_row: int
    kinds: str
    """What each column holds."""


def find_layout(file: CaptureFile, lines: Sequence[str]) -> Layout:
    lines = lines[:_LOOKED_AT]
    dialect = _find_dialect(file, lines)
    check_channel_count(max((len(dialect.split(line)) for line in lines[-2:]), default=0) - 2)
    rows = ["" if is_comment(line) else dialect.kinds(line) for line in lines]
    if _has_settings_beside(dialect.split(lines[0])):
        width = len(rows[0])
        return Layout(dialect, 0, "".join(NUMBER if k % 6 in (3, 4) else TEXT for k in range(width)))
    run = _table_run(rows)
    if not run:
        raise SourceError(_NO_TABLE)
    width = Counter(len(rows[k]) for k in run).most_common(1)[0][0]
    later = [row for row in rows[run[0] : run[0] + 200] if len(row) == width and _is_like(row, rows[run[0]])]
    kinds = "".join(_column_kind(column) for column in zip(*later or [rows[run[0]]], strict=True))
    if not {NUMBER, STAMP, DATE} & set(kinds):
        raise SourceError(_NO_TABLE)
    first = _first_row(rows, run[0], kinds)
    if _numbers_the_columns(dialect.split(lines[first]), lines[first + 1 : first + 3]):
        first += 1
    above = [k for k in range(first - 1) if rows[k] == rows[k + 1] == kinds and TEXT not in kinds]
    if above:
        file.note(
            f"The table is taken to start at line {first + 1}; the numbers from line {above[0] + 1} are left out."
        )
    return Layout(dialect, first, kinds)


def _find_dialect(file: CaptureFile, lines: Sequence[str]) -> Dialect:
    filled = [line for line in lines if re.search("[0-9]", line) and not is_comment(line)]
    numeric = [line for line in filled if re.match(r"""[\s"',;|]*[-+−.]?[0-9]""", line)] or filled
    sample = numeric[:: len(numeric) // 40 + 1]
    dialects = [
        Dialect(separator, comma, has_units=True) for separator in _SEPARATORS for comma in (False, True)
    ]
    # A separator that never occurs still "fits" a single column, so those that occur come first.
    dialects.sort(key=lambda d: not any(len(d.split(line)) > 1 for line in sample[-3:]))
    dialect = max(dialects, key=lambda d: _share_of_numbers(d, sample))
    with_units = sum(any(map(dialect.unit_in, dialect.split(line))) for line in sample)
    dialect = replace(dialect, has_units=2 * with_units > len(sample))
    if dialect == Dialect(",") and all(
        re.fullmatch(r"\s*[-+]?\d+(,\d+([eE][-+]?\d+)?)?\s*", n) for n in numeric
    ):
        return _one_column_or_two(file, lines, numeric)
    if not dialect.decimal_comma and dialect.separator != "," and not any("." in line for line in numeric):
        dialect = replace(dialect, decimal_comma=any("," in line for line in numeric))
    if dialect.decimal_comma:
        marked = [cell for line in numeric[:200] for cell in dialect.split(line) if re.search(r"\d,\d", cell)]
        if marked and all(re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", cell) for cell in marked):
            file.note(
                f"The comma in {quoted(marked[0])} is taken as a decimal mark, not as marking thousands."
            )
    return dialect


def _share_of_numbers(dialect: Dialect, lines: Sequence[str]) -> float:
    # Counted in characters, so that a wrong separator gains nothing by cutting numbers in two.
    read = total = 0
    for line in lines:
        for cell, kind in zip(dialect.split(line), dialect.kinds(line), strict=True):
            digits = sum(map(str.isdigit, cell))
            total += digits
            read += digits * (kind != TEXT)
    return read / max(total, 1)


def _one_column_or_two(file: CaptureFile, lines: Sequence[str], numeric: Sequence[str]) -> Dialect:
    """12,5 is one number or two."""
    if not any("," in line for line in numeric):
        return Dialect(",")
    above = [line for line in lines[: lines.index(numeric[0])] if line.strip()]
    if above and "," in above[-1]:
        return Dialect(",")
    if above or any(re.search(r",0\d|^\s*-0,", line) for line in numeric):
        file.note(f"Rows such as {quoted(numeric[0])} are read as one number with a decimal comma.")
        return Dialect(";", decimal_comma=True)
    file.note(
        f"Rows such as {quoted(numeric[0])} are read as two whole numbers, not one with a decimal comma."
    )
    return Dialect(",")


def _has_settings_beside(first_cells: Sequence[str]) -> bool:
    """Tektronix writes its settings in the first three columns, beside time and value."""
    return len(first_cells) >= 5 and first_cells[0] == "Record Length" and all(first_cells[3:5])


def _is_like(row: str, other: str) -> bool:
    row, other = row.rstrip(MISSING + TEXT), other.rstrip(MISSING + TEXT)
    return all(a == b or MISSING in (a, b) for a, b in zip(row, other, strict=False))


def _table_run(rows: Sequence[str]) -> list[int]:
    """The first long run of like rows, or else the longest. Rows that open with a word come second."""
    runs: list[list[int]] = [[]]
    for k, row in enumerate(rows):
        if not row.strip(MISSING):
            continue
        last = rows[runs[-1][-1]] if runs[-1] else row
        if (
            NUMBER not in row
            or not _is_like(row, last)
            or abs(len(row) - len(last)) > (row[-1] in "-t" or last[-1] in "-t")
        ):
            runs.append([])
        if NUMBER in row:
            runs[-1].append(k)
    runs = [run for run in runs if run]
    plain = [run for run in runs if rows[run[0]].lstrip(MISSING)[0] != TEXT]
    for run in plain:
        if len(run) >= _SURE_RUN:
            return run
    labelled = [run for run in runs if len(run) >= _SURE_RUN and rows[run[0]].count(NUMBER) > 1]
    return max(labelled or plain, key=len, default=[])


def _column_kind(cells: Sequence[str]) -> str:
    filled = Counter(kind for kind in cells if kind != MISSING)
    return filled.most_common(1)[0][0] if filled else MISSING


def _first_row(rows: Sequence[str], first: int, kinds: str) -> int:
    """A faulty row among the first must not turn those before it into a preamble."""
    lead = next(k for k, kind in enumerate(kinds) if kind in (NUMBER, STAMP, DATE))
    for k in range(first - 1, -1, -1):
        row = rows[k]
        if not row.strip(MISSING):
            continue
        if row[lead : lead + 1] != kinds[lead] or (lead and row[0] != kinds[0]):
            break
        if (
            len(row.rstrip(MISSING)) == len(kinds.rstrip(MISSING))
            and row.count(TEXT) <= kinds.count(TEXT) + 1
        ):
            first = k
    return first


def _numbers_the_columns(cells: Sequence[str], below: Sequence[str]) -> bool:
    """pandas heads unnamed columns 0, 1, 2."""
    named = [cell for cell in cells if cell]
    counts = len(named) > 1 and named == [str(k) for k in range(len(named))]
    return counts and bool(below) and all(line.count(".") >= len(named) for line in below) and not cells[0]
