"""The reader for text tables."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan

from acquisition.files.formats.text.body import GAP, SKIP, STOP, Body
from acquisition.files.formats.text.cells import DATE, MISSING, NUMBER, STAMP, TEXT
from acquisition.files.formats.text.heading import is_not_a_column, read_heading
from acquisition.files.formats.text.layout import Layout, find_layout
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.formats.text.stamps import Stamps
from acquisition.files.meaning.columns import adopt_stated_rate, assign_roles
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import TimeAxis, timed_contents
from acquisition.files.reader import CaptureFile, Contents, quoted
from acquisition.source import Samples, SourceError


def read(file: CaptureFile) -> Contents:
    text = TextFile(file)
    lines, positions = text.head()
    layout = find_layout(file, lines)
    heading = read_heading(file, lines, layout)
    columns = [
        k
        for k, kind in enumerate(layout.kinds)
        if kind == NUMBER or (kind == MISSING and not is_not_a_column(heading.names[k]))
    ]
    if not columns:
        raise SourceError("no column holds numbers. Export the samples as CSV, one row each.")
    for k, kind in enumerate(layout.kinds):
        if kind == TEXT and not is_not_a_column(heading.names[k]):
            file.note(
                f"The column {quoted(heading.names[k])} does not hold plain numbers, and is left out.",
                costs_rate=True,
            )
    names, units = [heading.names[k] for k in columns], [heading.units[k] for k in columns]
    text.note_encoding("".join(names + units))
    stamp_columns, stamps = _find_stamps(file, lines[layout.first_row :], layout)

    body = Body(text, layout.dialect, positions[layout.first_row], len(layout.kinds), columns)
    header = {line.strip() for line in lines[: layout.first_row]}
    first_rows = _first_rows(replace(body, stamp_columns=stamp_columns, stamps=stamps), header)
    roles = assign_roles(file, names, units, first_rows, dated=stamps is not None)
    channels, factors = make_channels(
        file, [names[k] for k in roles.values], [units[k] for k in roles.values]
    )

    def on_words(line: str) -> str:
        if line.strip() not in header:
            return STOP
        if stamps or roles.time is not None:
            return SKIP
        file.note("The header is repeated inside the table. Each repeat is taken as a gap.")
        return GAP

    body = replace(
        body,
        values=[columns[k] for k in roles.values],
        factors=factors,
        time=None if roles.time is None else columns[roles.time],
        stamp_columns=stamp_columns,
        stamps=stamps,
        on_words=on_words,
    )
    contents = timed_contents(file, body, channels, TimeAxis(1.0) if stamps else roles.axis)
    contents.start_time = stamps.start_time if stamps else roles.start_time
    adopt_stated_rate(file, contents, heading.rate)
    return contents


def _first_rows(body: Body, header: set[str]) -> Samples:
    """Read before the columns' roles are known, so what it would say about odd rows is not kept."""
    notes = body.text.file.notes
    known = dict(notes)
    body.on_words = lambda line: SKIP if line.strip() in header else STOP
    values = body.piece(body.start).values
    notes.clear()
    notes.update(known)
    return values


def _find_stamps(file: CaptureFile, rows: Sequence[str], layout: Layout) -> tuple[list[int], Stamps | None]:
    if STAMP not in layout.kinds:
        return [], None
    time = layout.kinds.index(STAMP)
    kinds = layout.dialect.kinds
    cells = layout.dialect.split(next((row for row in rows if kinds(row)[time : time + 1] == STAMP), ""))
    dated = (
        DATE in layout.kinds
        and len(cells) > max(time, layout.kinds.index(DATE))
        and " " not in cells[time][:11]
    )
    columns = [layout.kinds.index(DATE), time] if dated else [time]
    first = " ".join(cells[k] for k in columns if k < len(cells))
    stamps = Stamps(first)
    if isnan(stamps.seconds([first])[0]):
        raise SourceError(
            f"{quoted(first)} is not a valid date and time. Write it as 2024-01-31 12:00:00.000."
        )
    if stamps.ambiguous:
        file.note(
            f"The order of day, month and year in {quoted(first)} is not clear, so no start time is given."
        )
    return columns, stamps
