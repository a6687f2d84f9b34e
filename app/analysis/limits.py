"""A capture against harmonic limits."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from msgspec.structs import replace

from acquisition.notes import Note, cure
from app.analysis.request import Paths, Readings, request, warn
from app.display.quality.limits import verdict_of
from app.errors import InputError
from app.output.half_widths import not_covered
from app.results.account import Account
from app.running.pipeline import Pipeline, Tell
from app.setup import Setup
from app.setup.options import Options
from app.setup.standards import check_for, standard_names
from meter.limits.verdict import Verdict


class Judged(NamedTuple):
    account: Account
    verdict: Verdict

    @property
    def notes(self) -> list[str]:
        """Those on the capture; the verdict has its own."""
        return [*self.account.assumptions, *not_covered(self.account), *self.account.shortfalls]


def judge(
    files: Sequence[Path], options: Options, tell: Tell, readings: Readings = Pipeline.readings
) -> Judged:
    def adjust(setup: Setup, recorded: Setup | None) -> Setup:
        """The verdict is all that comes of this pass, so the windows are the standard's whatever else is set."""
        setup = options.apply(setup, recorded)
        if setup.limits and setup.meter.cycles != "iec":
            tell("The windows are of 10 cycles at 50 Hz and 12 at 60 Hz, whatever the setting of the cycles.")
        return replace(setup, meter=replace(setup.meter, cycles="iec", shortest_window=0.0))

    with Pipeline(options.for_files(files), tell, adjust=adjust) as pipeline:
        if not pipeline.setup.limits:
            fact = f"No standard is chosen. These are known: {', '.join(standard_names())}."
            raise InputError(Note(fact, cure("standard")))
        check = check_for(pipeline.setup.limits)
        for reading in readings(pipeline):
            check.add(reading)
        return Judged(pipeline.account, verdict_of(check, pipeline.account))


def limits(
    paths: Paths,
    standard: str | Path | None = None,
    *,
    setup: Setup | str | Path | None = None,
    rate: float | None = None,
    **options: Any,
) -> Verdict:
    """A capture against a standard, which is a name or the path of a limits file; by default the setup's.

    `options` are those of `read_capture`, and `short_circuit_ratio`, `demand_current` and `rated_power`.
    """
    named = str(standard.absolute()) if isinstance(standard, Path) else standard
    found = judge(*request(paths, setup, rate, options | {"standard": named}), warn)
    for note in (*found.notes, *found.account.hints):
        warn(note)
    return found.verdict
