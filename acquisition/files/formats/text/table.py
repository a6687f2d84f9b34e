"""The reader for text tables."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from math import isnan

import numpy as np

from acquisition.files.formats.text.body import GAP, SKIP, STOP, Body
from acquisition.files.formats.text.cells import DATE, MISSING, NUMBER, STAMP, TEXT
from acquisition.files.formats.text.heading import Heading, is_not_a_column, read_heading
from acquisition.files.formats.text.layout import Layout, find_layout
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.formats.text.stamps import Stamps
from acquisition.files.meaning.columns import CLOCK, SPREAD, Columns, assign_roles, placed_contents
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import Piece
from acquisition.files.reader import CaptureFile, Contents, listed, quoted
from acquisition.source import Samples, SourceError
from acquisition.vocabulary.names import kind_in, split_unit
from acquisition.vocabulary.units import electrical_unit, seconds_in

_LATER_BYTES = 8192
_UNITS_TITLE = re.compile(r"|.*\b(units?|einheit)\b.*|.*_unit", re.IGNORECASE)


def read(file: CaptureFile) -> Contents:
    text = TextFile(file)
    lines, positions = text.head()
    layout = find_layout(file, lines)
    heading = read_heading(file, lines, layout)
    first_cells = layout.dialect.split(lines[layout.first_row])

    def is_spoilt(k: int) -> bool:
        """Left out, a current would be missed only by the lack of a power."""
        has_digits = k < len(first_cells) and re.search("[0-9]", first_cells[k])
        return bool(layout.kinds[k] == TEXT and has_digits and kind_in(split_unit(heading.names[k]).stem))

    columns = [
        k
        for k, kind in enumerate(layout.kinds)
        if kind == NUMBER or (kind == MISSING and not is_not_a_column(heading.names[k])) or is_spoilt(k)
    ]
    if not columns:
        raise SourceError("no column holds numbers. Export the samples as CSV, one row each.")
    explained = _adopt_units_in_rows(heading, lines[layout.first_row :][:200], layout)
    wordy = [
        quoted(name)
        for k, name in enumerate(heading.names)
        if layout.kinds[k] == TEXT and k not in (*columns, *explained) and not is_not_a_column(name)
    ]
    if wordy:
        file.note(f"Left out, for holding no plain numbers: {listed(wordy)}.", costs_rate=True)
    names, units = [heading.names[k] for k in columns], [heading.units[k] for k in columns]
    text.note_encoding("".join(names + units))
    stamp_columns, stamps = _find_stamps(file, lines[layout.first_row :], layout)

    body = Body(text, layout.dialect, positions[layout.first_row], len(layout.kinds), columns)
    header = {line.strip() for line in lines[: layout.first_row]}
    first_rows = _first_rows(replace(body, stamp_columns=stamp_columns, stamps=stamps), header)
    later = partial(_later_rows, body)
    roles = assign_roles(
        file, Columns(names, units, first_rows.values, later, heading.rate, first_rows.times)
    )
    by_clock = roles.time == CLOCK
    channels, factors = make_channels(
        file, [names[k] for k in roles.values], [units[k] for k in roles.values]
    )

    def on_words(line: str) -> str:
        if line.strip() not in header:
            return STOP
        if roles.time is not None:
            return SKIP
        file.note("The header is repeated inside the table. Each repeat is taken as a gap.")
        return GAP

    body = replace(
        body,
        values=[columns[k] for k in roles.read_columns],
        factors=np.vstack([factors, *[[1.0]] * bool(roles.fraction)]),
        time=None if roles.time is None or by_clock else columns[roles.time],
        stamp_columns=stamp_columns if by_clock else (),
        stamps=stamps if by_clock else None,
        on_words=on_words,
    )
    contents = placed_contents(file, body, channels, roles, heading.rate)
    if stamps and first_rows.times is not None and len(first_rows.times):
        contents.start_time = stamps.date_at(contents.first_time if by_clock else first_rows.times[0])
    return contents


def _later_rows(body: Body) -> list[Samples]:
    text, dialect, stretches = body.text, body.dialect, []
    for share in SPREAD:
        position = body.start + int(share * (body.end - body.start)) // 4 * 4
        lines = text.split(text.decode(text.file.read_at(position, _LATER_BYTES)))[1:-1]
        rows = [cells for cells in map(dialect.split, lines[:100]) if len(cells) > max(body.values)]
        numbers = [[dialect.number(cells[k]) for k in body.values] for cells in rows]
        stretches.append(np.array(numbers, dtype=np.float64).reshape(-1, len(body.values)).T)
    return stretches


def _adopt_units_in_rows(heading: Heading, lines: Sequence[str], layout: Layout) -> set[int]:
    """A unit in a number's cell, or in the next, outranks the header's. Gives the columns of units alone."""
    dialect, kinds, explained = layout.dialect, layout.kinds, set()
    rows = [cells for cells in map(dialect.split, lines) if len(cells) == len(kinds)]
    for k in (k for k, kind in enumerate(kinds) if kind == NUMBER):
        inside = {dialect.unit_in(cells[k]) for cells in rows} - {""}
        beside = {cells[k + 1] for cells in rows} - {""} if kinds[k + 1 : k + 2] == TEXT else set()
        is_unit_column = beside and all(electrical_unit(cell) or seconds_in(cell) for cell in beside)
        units = inside or (
            beside if is_unit_column and _UNITS_TITLE.fullmatch(heading.names[k + 1]) else set()
        )
        if len(units) > 1:
            raise SourceError(
                f"the unit of column {k + 1} changes from row to row: {listed(sorted(units))}. Export it in one unit."
            )
        if units:
            heading.units[k] = min(units)
            explained |= set() if inside else {k + 1}
    return explained


def _first_rows(body: Body, header: set[str]) -> Piece:
    """Read before the columns' roles are known, so what it would say about odd rows is not kept."""
    notes = body.text.file.notes
    known = dict(notes)
    body.on_words = lambda line: SKIP if line.strip() in header else STOP
    piece = body.piece(body.start)
    notes.clear()
    notes.update(known)
    return piece


def _find_stamps(file: CaptureFile, rows: Sequence[str], layout: Layout) -> tuple[list[int], Stamps | None]:
    if STAMP not in layout.kinds:
        return [], None
    time = layout.kinds.index(STAMP)
    stamped = (row for row in rows if layout.dialect.kinds(row)[time : time + 1] == STAMP)
    first_rows = [layout.dialect.split(row) for row in islice(stamped, 17)] or [[]]
    cells = first_rows[0]
    dated = (
        DATE in layout.kinds
        and len(cells) > max(time, layout.kinds.index(DATE))
        and " " not in cells[time][:11]
    )
    columns = [layout.kinds.index(DATE), time] if dated else [time]
    written = [" ".join(cells[k] for k in columns if k < len(cells)) for cells in first_rows]
    valid = sorted(stamp for stamp in written if not isnan(Stamps(stamp).seconds([stamp])[0]))
    if not valid:
        raise SourceError(
            f"{quoted(written[0])} is not a valid date and time. Write it as 2024-01-31 12:00:00.000."
        )
    first = valid[len(valid) // 2]  # the very first may be stray
    stamps = Stamps(first)
    if stamps.ambiguous:
        file.note(
            f"The order of day, month and year in {quoted(first)} is not clear, so no start time is given."
        )
    return columns, stamps
