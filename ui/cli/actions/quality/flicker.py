"""`nonsine flicker`, and the flicker in the summary of other commands."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from rich.console import Group, RenderableType

from app.analysis.flicker import survey
from app.display.quality.flicker import METHOD, WORDS, columns, flicker_notes, legend, why_none
from app.results.account import Account
from app.setup.options import Options
from meter import FlickerInterval
from ui.cli.actions.quality.survey import tell_notes, timed_table, write_rows
from ui.cli.actions.results import claimed, form_for, tell_of_unused, with_progress
from ui.cli.console.terminal import show
from ui.cli.console.wording import tell


def run_flicker(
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
        if found.account.setup.meter.interval:  # even "all", which the other commands meet
            tell("The interval is not used here. A Pst covers ten minutes.")
        tell_of_unused(options, "uncertainty")
        write_rows(found, FlickerInterval, partial(_table, found.rows), form, file, timed)


def show_flicker(account: Account, has_table: bool) -> None:
    """At the end of a run, if the flickermeter was on. Where rows go to the terminal, a table would spoil them."""
    if not (flicker := account.quality.flicker):
        return
    if not (intervals := flicker.listed()):
        tell(why_none(account, flicker))
        return
    if has_table:
        show(_table(intervals))
    else:
        for each in zip(*(found := columns(intervals)).values(), strict=True):
            tell(", ".join(f"{key} {text}" for key, text in zip(found, each, strict=True) if text), "Flicker")
    for note in flicker_notes(account, account.quality):
        tell(note)


def _table(intervals: Sequence[FlickerInterval], times: Sequence[str] = ()) -> RenderableType:
    return Group(timed_table("Flicker", columns(intervals), WORDS, times), *legend(intervals), METHOD)
