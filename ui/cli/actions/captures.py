"""`nonsine analyze` and `nonsine report`: one capture, as fast as possible."""

import itertools
import sys
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from app.analysis.events import one_pass
from app.display.quality.event_list import EventList
from app.errors import InputError
from app.output.log import HarmonicsLog, Log, chosen_keys
from app.output.report import make_report
from app.results.history import History
from app.results.sinks import Sinks, at_intervals
from app.running.pipeline import Pipeline
from app.setup.options import Options
from ui.cli.actions.quality.flicker import show_flicker
from ui.cli.actions.results import (
    check_ending,
    claimed,
    form_for,
    log_choices,
    table_for,
    tell_assumptions,
    tell_hints,
    tell_of_unused,
    with_progress,
)
from ui.cli.console.standard_output import StandardOutput
from ui.cli.console.terminal import show
from ui.cli.console.wording import in_words, tell


def run_analyze(
    options: Options,
    files: Sequence[Path],
    form: str | None,
    output: Path | None,
    patterns: Sequence[str],
    harmonics: Path | None,
    orders: int,
    overwrite: bool,
    clock_time: bool,
    energy: bool,
) -> None:
    needed = () if harmonics or energy else patterns
    with (
        claimed([output, harmonics], overwrite, options.inputs(files)) as (file, orders_file),
        Pipeline.of_files(files, options, tell, quantities=needed) as pipeline,
    ):
        keys = chosen_keys(pipeline.account, patterns)
        form = form_for(output, form, "table")
        table = table_for(pipeline.account, patterns) if form == "table" else None
        choices = log_choices(pipeline.account, clock_time, energy, has_rows=not table)
        sinks = Sinks(
            tell,
            at_intervals(table, pipeline.setup.meter)
            if table
            else Log(file or StandardOutput(), form, keys, pipeline.account, choices),
        )
        if orders_file:
            sinks.attached.append(
                HarmonicsLog(
                    orders_file,
                    form_for(harmonics, None, "csv", settable=False),
                    orders,
                    pipeline.setup.meter.uncertainty,
                )
            )
        rows_on_screen = form != "table" and not output and sys.stdout.isatty()
        with closing(sinks), closing(with_progress(pipeline, not rows_on_screen)) as readings:
            first = next(readings)  # a capture that is refused gets no notes
            tell_assumptions(pipeline.account)
            for reading in itertools.chain([first], readings):
                sinks.add(reading)
                if not sinks.attached:
                    break
            is_whole = bool(sinks.attached)
        if table:
            show(table.table(), file)
        if is_whole:
            show_flicker(pipeline.account, has_table=bool(table and not file))
            tell_hints(pipeline.account)
        if sinks.failed:
            raise InputError("Not all results were written.")


def run_report(options: Options, files: Sequence[Path], output: Path, overwrite: bool) -> None:
    history, faults = History(), list[str]()
    with (
        claimed([output], overwrite, options.inputs(files)) as (file,),
        Pipeline.of_files(files, options, faults.append) as pipeline,
    ):
        history.judge_by(pipeline.setup.limits)
        if isinstance(problem := history.limits(), str):
            raise InputError(problem)
        shown = history.take_all(with_progress(pipeline))
        assert file
        events = None
        if late := pipeline.quality.late_nominal:
            events = EventList(one_pass(files, options, lambda _: None, with_progress, late).account)
        file.write(make_report(pipeline.account, shown, history, faults, in_words, events))
        tell_of_unused(options, "interval")
        check_ending(output, (".html", ".htm"), "a web page")
        tell_assumptions(pipeline.account)
        for fault in faults:
            tell(fault)
        tell_hints(pipeline.account)
