"""The commands that work on capture files."""

import itertools
import sys
from collections.abc import Callable, Generator, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from msgspec.structs import replace
from rich.table import Table

from acquisition import Block
from acquisition.files import RecordingError, write_capture
from acquisition.simulator import Scenario, Simulator, preset
from app import batch
from app.display.formatting import Ranges
from app.display.sections import headline_keys
from app.errors import InputError
from app.output.log import HarmonicsLog, Rows, format_of, open_text, select_keys
from app.output.report import make_report
from app.results.history import History
from app.running.pipeline import Pipeline
from app.setup import Setup, SimulatorSource
from app.setup.options import Options
from app.storage import check_outputs, write_atomically
from meter import Reading, quantities
from meter.input.wiring import WIRINGS
from meter.reading import Record
from ui.cli.actions.results import chosen_keys, destination, results_in, tell_assumptions, tell_hints
from ui.cli.console.terminal import console_on, new_table, progress_bar, tell

_ALL_KEYS = {key: each for wiring in WIRINGS for key, each in quantities(wiring, srf=True).items()}
_BATCH_HEADINGS = ("V", "I", "P", "S", "PF", "f")
_BATCH_KEYS = (
    _BATCH_HEADINGS,
    headline_keys("3p4w", "total.")[:6],
    ("L1.V", "L1.I", *headline_keys("1p3w", "total.")[2:6]),
)


def _with_progress(pipeline: Pipeline, wanted: bool = True) -> Generator[Reading, None, None]:
    info = pipeline.info
    with progress_bar(info.name, (info.length or 0) / info.rate, wanted) as show:
        for reading in pipeline.readings():
            show(reading.t)
            yield reading


def run_analyze(
    options: Options,
    files: Sequence[Path],
    form: str | None,
    output: Path | None,
    patterns: Sequence[str],
    harmonics: Path | None,
    orders: int,
    overwrite: bool,
) -> None:
    check_outputs([output, harmonics], overwrite, options.inputs(files))
    form = form or format_of(output, "table")
    with Pipeline.of_files(files, options, tell) as pipeline, ExitStack() as stack:
        keys = chosen_keys(pipeline, patterns)
        rows_on_screen = form != "table" and not output and sys.stdout.isatty()
        readings = stack.enter_context(closing(_with_progress(pipeline, not rows_on_screen)))
        first = next(readings)  # a capture that is refused leaves no empty output, and no notes
        tell_assumptions(pipeline)
        results = results_in(form, pipeline, stack.enter_context(destination(output, overwrite)), keys)
        by_order = None
        if harmonics:
            by_order = HarmonicsLog(
                open_text(harmonics, overwrite), format_of(harmonics, "csv"), orders, harmonics
            )
            stack.callback(by_order.close)
        for reading in itertools.chain([first], readings):
            results.add(reading)
            if by_order:
                by_order.add(reading)
        results.close()
        tell_hints(pipeline)


def run_report(options: Options, files: Sequence[Path], output: Path, overwrite: bool) -> None:
    check_outputs([output], overwrite, options.inputs(files))
    history, messages = History(), list[str]()
    with Pipeline.of_files(files, options, messages.append) as pipeline:
        shown: Reading | None = None
        for reading in _with_progress(pipeline):
            history.add(reading)
            if shown is None or (reading.cycles and not shown.cycles):
                shown = reading
        assert shown
        write_atomically(output, make_report(pipeline, shown, history, messages))
        tell_assumptions(pipeline)
        for message in messages:
            tell(message)
        tell_hints(pipeline)


def run_batch(
    options: Options,
    places: Sequence[Path],
    form: str | None,
    output: Path | None,
    patterns: Sequence[str],
    recursive: bool,
    jobs: int | None,
    overwrite: bool,
) -> None:
    found = batch.find_captures(places, recursive)
    paths = [path for path in found if not batch.is_summary(path)] or found
    check_outputs([output], overwrite, options.inputs(paths))
    keys = select_keys(_ALL_KEYS, patterns)
    with progress_bar("Captures", len(paths)) as show:
        done = itertools.count(1)
        rows = batch.summarise_all(paths, options, jobs, lambda: show(next(done)))
    keys = [key for key in keys if any(key in row for row in rows)]
    form = form or format_of(output, "table")
    with destination(output, overwrite) as stream:
        if form == "table":
            console_on(stream).print(_batch_table(rows, keys if patterns else None))
        else:
            Rows(stream, form, (*batch.HEAD, *keys)).write(rows)
    for row in rows:
        if row["error"]:
            tell(row["error"], "Skipped")
        elif form == "table":
            tell(f"{Path(row['file']).name}: {row['notes']}")
    if all(row["error"] for row in rows):
        raise InputError("None of the captures could be measured.")


def _batch_table(rows: Sequence[Record], keys: Sequence[str] | None) -> Table:
    table = new_table("Means", "file", "flags", "windows", *(keys or _BATCH_HEADINGS), numbers_from=2)
    for row in rows:
        if row["error"]:
            table.add_row(Path(row["file"]).name, "not measured")
            continue
        shown = keys or next(each for each in _BATCH_KEYS if each[3] in row)
        ranges = Ranges("uncalibrated" in row["notes"]).follow(row)
        cells = (str(ranges.show(row.get(key), _ALL_KEYS[key].unit)) for key in shown)
        table.add_row(Path(row["file"]).name, " ".join(row["flags"]), str(row["windows"]), *cells)
    return table


class _ShownSimulator(Simulator):
    def __init__(self, scenario: Scenario, seconds: float, name: str, show: Callable[[float], None]) -> None:
        super().__init__(scenario, seconds=seconds, paced=False, name=name)
        self._show = show

    def read(self) -> Block | None:
        if block := super().read():
            self._show(block.end / self.scenario.rate)
        return block


def run_simulate(name: str, seconds: float, rate: float | None, output: Path, overwrite: bool) -> None:
    scenario = preset(name).scenario
    if rate is not None:
        scenario = replace(scenario, rate=rate)
    check_outputs([output], overwrite)
    setup = Setup(source=SimulatorSource(preset=name, scenario=scenario))
    with progress_bar(name, seconds) as show:
        source = _ShownSimulator(scenario, seconds, name, show)
        with source:
            info = source.info
        try:
            write_capture(output, source, setup=setup.to_toml(), overwrite=overwrite)
        except RecordingError as error:
            raise InputError(str(error)) from error
    names = ", ".join(channel.name for channel in info.channels)
    for note in (*info.notes, f"Wrote {names} ({scenario.wiring}) at {info.rate:g} S/s to {output}."):
        tell(note)
