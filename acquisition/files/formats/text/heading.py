"""What stands above a table: column names, units, and the time step."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from acquisition.files.formats.text.cells import MISSING, NUMBER, TEXT, Dialect
from acquisition.files.formats.text.layout import Layout
from acquisition.files.meaning.clock import rate_from_written_step
from acquisition.files.reader import CaptureFile, quoted
from acquisition.vocabulary.names import time_unit_in
from acquisition.vocabulary.units import bare, hertz_in, is_known_unit, seconds_in

_NOT_COLUMNS = re.compile(r"|start|increment|comment|t0 ?=.*|tinc ?=.*", re.IGNORECASE)
_UNITS_KEY = re.compile(r"vertical ?units?|v ?units?|y[ _]?units?|units?", re.IGNORECASE)
_VALUE = (  # a unit before the number, the number, a unit after it, the next cell
    r"""(?:[\s",;]*[(\[]([\w/ ]+)[)\]]|(?: in |[ _/])([^\W\d_][\w/]*))?[\s:=,;"]+(?:CH\d:)?"""
    r"""(\+?[0-9]{0,20}\.?[0-9]{1,30}(?:e[-+]?[0-9]{1,3})?)(?![0-9.]|e[-+0-9])[ \t]?([^\s,;"]*)"""
    r"""[\s,;"|]*([^,;"|\t]*)"""
)
_STEP = re.compile(
    r"\b(?:(?:time|sampl(?:e|ing))[ _]?(?:interval|period|step)|x?[ _]?increment|tinc|delta[ _]?[tx]|dt|hresolution)"
    + _VALUE,
    re.IGNORECASE,
)
_RATE = re.compile(r"(?:\bsampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bfs|^\W*rate)" + _VALUE, re.IGNORECASE)


@dataclass
class Heading:
    names: list[str]
    units: list[str]
    rate: float | None = None


def read_heading(file: CaptureFile, lines: Sequence[str], layout: Layout) -> Heading:
    width = len(layout.kinds)
    if layout.dialect.split(lines[0])[:1] == ["Record Length"] and layout.first_row == 0:
        return _settings_beside(lines, layout)
    above = [line.lstrip("#%/ ") for line in lines[: layout.first_row] if line.strip(" \t,;|")]
    rows = [_cells(line, layout.dialect, width) for line in above]
    heading = Heading([""] * width, [""] * width, _stated_rate(file, above, rows, layout.dialect))

    last = list(zip(above, rows, strict=True))[-3:]
    if last and _holds_samples(last[-1][1], layout):
        file.note(
            f"The line {quoted(last[-1][0])} is neither a header nor a row of numbers, and is left out."
        )
    fitting = [(row + [""] * width)[:width] for _, row in last if _is_header(row, layout)]
    if not fitting:
        if rows and sum(map(bool, rows[-1])) > 1:
            file.note(
                f"The line {quoted(above[-1])} does not match the {width} columns, so they are numbered.",
                costs_rate=True,
            )
        return heading
    heading.names = fitting[-1]
    pairs = [pair for pair in pairwise(fitting) if _is_units_row(pair[1], pair[0])]
    if pairs and (pairs[-1][1] is fitting[-1] or time_unit_in(fitting[-1][0]) is None):
        heading.names, heading.units = pairs[-1]
        if _UNITS_KEY.fullmatch(heading.units[0]):
            heading.units[0] = ""
    elif all(_is_unit(cell) for cell in fitting[-1] if cell) and seconds_in(fitting[-1][0]):
        heading.units = list(fitting[-1])
    _add_preamble_units(heading, rows)
    return heading


def _cells(line: str, dialect: Dialect, width: int) -> list[str]:
    if dialect.separator is None and len(wide := re.split(r"\s{2,}|\t", line.strip())) == width:
        return [cell.strip('"') for cell in wide]
    cells: list[str] = []
    for cell in dialect.split(line):
        # V(a,b) holds the separator, and blanks part a name from its unit.
        if cells and cells[-1].count("(") > cells[-1].count(")") and ")" in line:
            cells[-1] += (dialect.separator or " ") + cell
        elif cells and dialect.separator is None and cell[:1] in "([" and cells[-1][:1] not in "([":
            cells[-1] += " " + cell
        else:
            cells.append(cell)
    return cells


def _is_header(row: Sequence[str], layout: Layout) -> bool:
    kinds = layout.kinds
    if row[:1] == ["Sequence"]:
        return True
    if len(row) < len(kinds.rstrip(MISSING + TEXT)) or _holds_samples(row, layout):
        return False
    is_title = kinds.count(NUMBER) > 1 and not any(row[1:]) and time_unit_in(row[0]) is None
    return not is_title and all(_NOT_COLUMNS.fullmatch(cell) for cell in row[len(kinds) :])


def _holds_samples(row: Sequence[str], layout: Layout) -> bool:
    """Channels may be named 1 and 2, but not 1.5."""
    cells = [cell for cell in row[: len(layout.kinds)] if re.search(r"\d[.,]\d", cell)]
    plain = replace(layout.dialect, has_units=False)
    return len(row) == len(layout.kinds) and any(plain.number(cell) is not None for cell in cells)


def is_not_a_column(name: str) -> bool:
    return bool(_NOT_COLUMNS.fullmatch(name))


def _is_units_row(row: Sequence[str], above: Sequence[str]) -> bool:
    filled = [cell for cell in row if cell and not re.match(r"[-+.]?\d", cell)]
    named = all(name for name, cell in zip(above[1:], row[1:], strict=True) if cell)
    if not named or (time_unit_in(row[0]) is not None and not _is_unit(row[0])):
        return False
    units = sum(map(_is_unit, filled))
    return units > len(filled) / 2 or (units > 0 and time_unit_in(above[0]) is not None)


def _add_preamble_units(heading: Heading, rows: Sequence[Sequence[str]]) -> None:
    for row in rows:
        key = row[0].strip(" :\t") if row else ""
        if _UNITS_KEY.fullmatch(key):
            for k, cell in enumerate(row[1 : len(heading.units)], 1):
                # Siglent writes CH1:V, which need not stand above its column.
                name, _, unit = cell.rpartition(":")
                if not name or name in heading.names:
                    column = heading.names.index(name) if name else k
                    heading.units[column] = heading.units[column] or unit
        elif key.lower() == "horizontal units" and len(row) > 1 and time_unit_in(heading.names[0]) == "":
            heading.units[0] = heading.units[0] or row[1]


def _settings_beside(lines: Sequence[str], layout: Layout) -> Heading:
    width = len(layout.kinds)
    heading = Heading([""] * width, [""] * width)
    rows = [layout.dialect.split(line) for line in lines[:30]]
    for k in range(0, width - 4, 6):
        settings = {row[k]: row[k + 1] for row in rows if len(row) > k + 1}
        heading.names[k + 3 : k + 5] = "Time", settings.get("Source", "")
        heading.units[k + 3 : k + 5] = (
            settings.get("Horizontal Units", "s"),
            settings.get("Vertical Units", ""),
        )
    return heading


def _stated_rate(
    file: CaptureFile, above: Sequence[str], rows: Sequence[Sequence[str]], dialect: Dialect
) -> float | None:
    # Rigol puts the step under its name.
    pairs = [
        f"{name}={value}"
        for names, values in zip(rows[-2:-1], rows[-1:], strict=False)
        for name, value in zip(names, values, strict=False)
        if name == "Increment"
    ]
    for line in pairs + list(above):
        if dialect.decimal_comma:
            line = re.sub(r"(?<=[0-9]),(?=[0-9])", ".", line)
        elif re.search(r"[:=]\s*[0-9]+[, ][0-9]", line):
            continue  # 10,000 or 0,5: not to be guessed at
        if match := _STEP.search(line):
            unit = _unit_beside(match, seconds_in)
            if seconds := seconds_in(unit or "s"):
                if not unit:
                    file.note(f"The header's time step, {match[3]}, is taken as seconds.")
                return rate_from_written_step(file, match[3], seconds)
        if (match := _RATE.search(line)) and (hertz := hertz_in(_unit_beside(match, hertz_in) or "Hz")):
            return float(match[3]) * hertz
    return None


def _unit_beside(match: re.Match[str], factor_of: Callable[[str], float | None]) -> str:
    """The next cell may hold the unit, or the next setting."""
    whole = f"{match[4]} {match[5]}".strip()
    return match[1] or match[2] or (whole if factor_of(whole) else match[4])


def _is_unit(text: str) -> bool:
    return bare(text) != text.strip() or is_known_unit(text) or text == "Sequence"
