"""`nonsine events`, and the table of events that ends a run."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.console import Group, RenderableType

from app.analysis.events import survey
from app.display.quality.event_list import WORD_COLUMNS, EventList, flag_notes
from app.display.quality.events import HEADINGS, METHOD, cells, thresholds_text
from app.results.account import Account
from app.setup.options import Options
from meter import Event
from ui.cli.actions.quality.survey import tell_notes, timed_table, write_rows
from ui.cli.actions.results import claimed, form_for, tell_of_unused, with_progress
from ui.cli.console.wording import tell

_MOST_CLOSING_ROWS = 30


def run_events(
    options: Options,
    files: Sequence[Path],
    form: str | None,
    output: Path | None,
    timed: bool,
    overwrite: bool,
) -> None:
    with claimed([output], overwrite, options.inputs(files)) as (file,):
        form = form_for(output, form, "table")
        found = survey(files, options, tell, with_progress)
        tell_notes(found, timed)
        tell_of_unused(options, "interval", "uncertainty", "flicker")
        write_rows(found, Event, partial(_table, found.account, found.rows), form, file, timed)


def closing_table(account: Account) -> RenderableType:
    """For the end of a run, which may have lasted for weeks."""
    listed = EventList(account)
    events, choice = listed.shortlist(_MOST_CLOSING_ROWS)
    table = _table(account, events)
    return Group(f"{listed.summary} {choice}", table) if choice else table


def _table(account: Account, events: Sequence[Event], times: Sequence[str] = ()) -> RenderableType:
    footer = [thresholds_text(account.setup.meter, account.quality), METHOD]
    if not events:
        return Group("No events.", *footer)
    rows = [cells(each, account.plan.uncalibrated) for each in events]
    columns = {title: texts for title, *texts in zip(HEADINGS, *rows, strict=True) if any(texts)}
    table = timed_table(f"{len(events)} event{'s' * (len(events) > 1)}", columns, WORD_COLUMNS, times)
    return Group(table, *flag_notes(events), *footer)
