"""A capture's dips, swells, interruptions and inrush."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from acquisition.notes import Note, as_note, cure
from app.analysis.request import Paths, Readings, open_supply, request, warn
from app.analysis.survey import Survey, gather
from app.display.quality.events import event_notes
from app.errors import InputError
from app.running.pipeline import Pipeline, Tell
from app.setup import Setup
from app.setup.options import Options
from meter import Event
from meter.quality.nominal import Nominal


def survey(
    files: Sequence[Path], options: Options, tell: Tell, readings: Readings = Pipeline.readings
) -> Survey[Event]:
    found = one_pass(files, options, tell, readings, None)
    if late := found.account.quality.late_nominal:
        found = one_pass(files, options, lambda _: None, readings, late)
    account = found.account
    if not account.quality.nominal and not (account.plan.currents and account.setup.meter.inrush):
        cause = as_note(found.own_notes[0])
        cures = [cure("inrush", condition="To look for inrush")] * bool(account.plan.currents)
        raise InputError(Note(cause.fact, *cause.cures, *cures).about(account.info.name))
    return found


def one_pass(
    files: Sequence[Path], options: Options, tell: Tell, readings: Readings, assumed: Nominal | None
) -> Survey[Event]:
    with open_supply(files, options, tell, assumed) as pipeline:
        found = gather(pipeline, readings, lambda quality: (quality.events, quality.event_count))
        account = pipeline.account
    return Survey(account, sorted(found, key=lambda each: each.t), event_notes(account, account.quality))


def events(
    paths: Paths, *, setup: Setup | str | Path | None = None, rate: float | None = None, **options: Any
) -> list[Event]:
    """A capture's events, by their starts. The arguments and the notes are those of `read_capture`."""
    found = survey(*request(paths, setup, rate, options), warn)
    found.log_notes()
    return found.rows
