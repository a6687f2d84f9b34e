"""What `nonsine events` and `nonsine flicker` do with their rows."""

from collections.abc import Callable, Collection, Sequence
from contextlib import closing
from dataclasses import fields

from rich.console import RenderableType
from rich.table import Table

from acquisition.files.writing.safe_file import SafeFile
from app.analysis.survey import Row, Survey
from app.output.log import Rows
from app.output.log_choices import LogChoices
from app.results.clock import clock_time, stated_start
from ui.cli.console.standard_output import StandardOutput
from ui.cli.console.terminal import new_table, show
from ui.cli.console.wording import tell


def tell_notes(found: Survey[Row], timed: bool) -> None:
    """Refuses a clock time that the capture does not state."""
    choices = LogChoices(clock_time=timed)
    choices.check(found.account)
    for note in (*found.notes, *choices.notes(found.account)):
        tell(note)


def write_rows(
    found: Survey[Row],
    kind: type[Row],
    table: Callable[[Sequence[str]], RenderableType],
    form: str,
    file: SafeFile | None,
    timed: bool,
) -> None:
    """`table` gets each row's clock time, or none."""
    start = stated_start(found.account.info)
    times = [clock_time(start, each.t) for each in found.rows] if timed and start else []
    if form == "table":
        show(table(times), file)
    else:
        columns = ["time"] * timed + [each.name for each in fields(kind)]
        records = [each.record() for each in found.rows]
        with closing(Rows(file or StandardOutput(), form, columns)) as rows:
            rows.write([{"time": t} | x for t, x in zip(times, records, strict=True)] if times else records)
    for hint in found.account.mistakes:
        tell(hint, "Hint")


def timed_table(
    title: str, columns: dict[str, list[str]], words: Collection[str], times: Sequence[str]
) -> Table:
    columns = ({"time": list(times)} if times else {}) | columns
    table = new_table(title, *columns, words=words)
    for column in table.columns:
        column.no_wrap = column.header == "time"
    for row in zip(*columns.values(), strict=True):
        table.add_row(*row)
    return table
