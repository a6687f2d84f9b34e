"""Progress and tables in the terminal. Users' text is never read as markup."""

import io
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TextIO

from rich import box
from rich.columns import Columns
from rich.console import Console, Group, RenderableType
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from acquisition.files.writing.safe_file import SafeFile
from app.display.formatting import Ranges
from app.display.sections import sections
from app.display.uncertain import Uncertain, Widths, with_half_width
from app.output.half_widths import widths_in
from app.results.statistics import MEANS_NOTE, Statistics
from meter import Energy, catalogue
from meter.derived.energy import ENERGY_QUANTITIES
from meter.derived.intervals import Values
from meter.reading import Record
from meter.uncertainty.propagation import SUFFIX

_PIPE_WIDTH = 120


def console_on(stream: TextIO) -> Console:
    width = None if stream.isatty() else _PIPE_WIDTH
    return Console(file=stream, markup=False, highlight=False, emoji=False, width=width)


@contextmanager
def progress_bar(title: str, total: float, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Gives the function that sets how much is done."""
    console = console_on(sys.stderr)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    shown = wanted and console.is_terminal
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not shown
    ) as progress:
        task = progress.add_task(title, total=total)
        yield lambda done: progress.update(task, completed=done) if shown else None


def show(renderable: RenderableType, file: SafeFile | None = None) -> None:
    """On the standard output, or as the whole of a file."""
    text = io.StringIO()
    console_on(text if file else sys.stdout).print(renderable)
    if file:
        file.write(text.getvalue())


def new_table(title: str, *headings: str, words: Collection[str] | None = None) -> Table:
    """`words` are the headings of the columns that hold no numbers; by default that is the first."""
    table = Table(
        title=title,
        title_justify="left",
        title_style="bold",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
        min_width=len(title),
    )
    for place, heading in enumerate(headings):
        is_words = place == 0 if words is None else heading in words
        table.add_column(heading, justify="left" if is_words else "right", overflow="fold")
    return table


def table_of_words(title: str, *headings: str) -> Table:
    return new_table(title, *headings, words=headings)


def as_cell(number: Uncertain) -> Text:
    text = Text(str(number))
    text.stylize("dim", len(number.sure), len(number.sure + number.dim))
    return text


def theory_tables(
    wiring: str, columns: Mapping[str, Values], keys: Collection[str], ranges: Ranges, widths: Widths
) -> RenderableType:
    """`widths` are those of the first column."""
    tables = []
    for section in sections(wiring):
        table = new_table(section.heading, "", *columns, "", words=[""])
        for quantity in section.quantities:
            if quantity.key in keys:
                shown = [
                    with_half_width(ranges, quantity, values, None if k else widths.get(quantity.key))
                    for k, values in enumerate(columns.values())
                ]
                units = {each.unit for each in shown if each.unit}
                cells = (as_cell(each if len(units) > 1 else each._replace(unit="")) for each in shown)
                table.add_row(quantity.name, *cells, units.pop() if len(units) == 1 else "")
        if table.rows and any(
            values[q.key] is not None for q in section.quantities for values in columns.values()
        ):
            tables.append(table)
    return Columns(tables, padding=(0, 2))


def interval_table(wiring: str, rows: Sequence[Record], keys: Sequence[str], uncalibrated: bool) -> Table:
    known, ranges = catalogue.listing(wiring), Ranges(uncalibrated).follow(*rows)
    headings = (
        key if len(keys) != len({known[key].name for key in keys}) else known[key].name for key in keys
    )
    table = new_table("Intervals", "flags", "t", "duration", *headings)
    for row in rows:
        times = (f"{row[key]:.3f} s" for key in ("t", "duration"))
        numbers = (with_half_width(ranges, known[key], row, row.get(key + SUFFIX)) for key in keys)
        table.add_row(" ".join(row["flags"]), *times, *map(as_cell, numbers))
    return table


def summary(
    wiring: str,
    statistics: Statistics,
    energy: Energy,
    keys: Collection[str],
    uncalibrated: bool,
) -> RenderableType:
    columns = {"mean": statistics.mean(), "minimum": statistics.minimum(), "maximum": statistics.maximum()}
    ranges = Ranges(uncalibrated).follow(columns["mean"])
    ranges.set("VAh", energy.VAh)
    parts: list[RenderableType] = [statistics.describe() + "\n"]
    if energy.seconds and len(keys) == len(statistics.keys):
        table = new_table("Energy", "register", "value", "unit", words=["register", "unit"])
        table.show_header = False
        registers, widths = {q.key: getattr(energy, q.key) for q in ENERGY_QUANTITIES}, energy.U95()
        for quantity in ENERGY_QUANTITIES:
            number = with_half_width(ranges, quantity, registers, widths.get(quantity.key))
            table.add_row(quantity.key, as_cell(number._replace(unit="")), number.unit)
        parts.append(table)
    parts.append(
        theory_tables(wiring, columns, set(keys), ranges, widths_in(statistics.uncertainty_of_mean()))
    )
    if statistics.count > 1:
        parts.append(Text(MEANS_NOTE, "dim"))
    return Group(*parts)
