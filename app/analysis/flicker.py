"""A capture's flicker."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from app.analysis.request import Paths, Readings, open_supply, request, warn
from app.analysis.survey import Survey, gather
from app.display.quality.flicker import flicker_notes, why_none
from app.errors import InputError
from app.running.pipeline import Pipeline, Tell
from app.setup import Setup
from app.setup.options import Options
from meter import FlickerInterval, Quality

_WINDOW = 1.0  # seconds; here windows only find the mains and clipping, and long ones are four times as fast


def survey(
    files: Sequence[Path], options: Options, tell: Tell, readings: Readings = Pipeline.readings
) -> Survey[FlickerInterval]:
    given = options.given | {"flicker": True, "shortest_window": _WINDOW}
    with open_supply(files, replace(options, given=given), tell) as pipeline:
        intervals, account = gather(pipeline, readings, _latest), pipeline.account
    assert account.quality.flicker
    if not intervals:
        raise InputError(why_none(account, account.quality.flicker).about(account.info.name))
    return Survey(account, intervals, flicker_notes(account, account.quality))


def _latest(quality: Quality) -> tuple[Sequence[FlickerInterval], int]:
    assert quality.flicker
    return quality.flicker.intervals, quality.flicker.interval_count


def flicker(
    paths: Paths, *, setup: Setup | str | Path | None = None, rate: float | None = None, **options: Any
) -> list[FlickerInterval]:
    """One for each ten minutes and voltage channel. The arguments and the notes are those of `read_capture`."""
    found = survey(*request(paths, setup, rate, options), warn)
    found.log_notes()
    return found.rows
