"""`nonsine measure`: live metering in the terminal."""

import math
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from pathlib import Path

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from app.display.formatting import Ranges, clock_text, rate_text
from app.display.sections import first_prefix, headline_keys
from app.errors import InputError
from app.output.log import Log, format_of, open_text
from app.running.pipeline import Pipeline
from app.setup import FileSource
from app.setup.options import Options
from app.storage import check_outputs
from meter import Reading, catalogue, quantities
from ui.cli.actions.results import chosen_keys, results_in, tell_assumptions, tell_hints
from ui.cli.console.terminal import console_on, new_table, tell


class _LiveTable:
    """What fits one screen: the headline, and each theory's division of S."""

    def __init__(self, pipeline: Pipeline, keys: Sequence[str] | None) -> None:
        self._pipeline = pipeline
        self.reading: Reading | None = None
        self._ranges = Ranges(pipeline.plan.uncalibrated)
        wiring = pipeline.plan.wiring.kind
        self._known = quantities(wiring, srf=True)
        prefix = first_prefix(wiring)
        self._rows = (
            {key: [key] for key in keys}
            if keys
            else {
                theory.title: [prefix + key for key in theory.resolution]
                for group_prefix, theory in catalogue.groups(wiring)
                if group_prefix == prefix and theory.resolution
            }
        )
        self._headline = headline_keys(wiring, prefix)

    def __rich__(self) -> RenderableType:
        pipeline, reading = self._pipeline, self.reading
        if reading is None:
            return Text("Waiting for the first window…")
        self._ranges.follow(reading.values)
        state = "STALE" if pipeline.stale else " ".join(reading.flags) or "locked"
        status = (
            f"{clock_text(reading.t)}  {rate_text(pipeline.info.rate)}  {state}  lost {pipeline.lost_samples}"
        )
        table = new_table("", "", "", numbers_from=2)
        table.show_header = False
        for title, keys in self._rows.items():
            table.add_row(title, "  ".join(self._cell(reading, key) for key in keys))
        headline = Columns([Text(self._cell(reading, key), "bold") for key in self._headline], padding=(0, 3))
        hints = (Text(hint, "yellow") for hint in pipeline.adviser.current)
        return Group(Text(status, "bold red" if pipeline.stale else ""), headline, table, *hints)

    def _cell(self, reading: Reading, key: str) -> str:
        return f"{key.rpartition('.')[2]} {self._ranges.show(reading[key], self._known[key].unit)}"


@contextmanager
def _on_interrupt(action: Callable[[], None]) -> Iterator[None]:
    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]
    before = [signal.signal(number, lambda *_: action()) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def run_measure(
    options: Options,
    preset: str | None,
    seconds: float | None,
    log: Path | None,
    record: Path | None,
    form: str | None,
    patterns: Sequence[str],
    overwrite: bool,
) -> None:
    if not (preset or options.setup_file):
        raise InputError("Name a source: --setup bench.toml, or --preset demo.")
    if seconds is not None and not 0 < seconds < math.inf:
        raise InputError(f"--seconds must be above zero, not {seconds:g}.")
    setup = options.for_live_source(preset)
    inputs = [Path(path) for path in setup.source.paths] if isinstance(setup.source, FileSource) else []
    check_outputs([log, record], overwrite, options.inputs(inputs))
    with Pipeline(setup, tell, adjust=options.apply, seconds=seconds) as pipeline, ExitStack() as stack:
        keys = chosen_keys(pipeline, patterns)
        tell_assumptions(pipeline)
        if record:
            pipeline.record(record, overwrite)
        rows = None
        if log:
            log_form = format_of(log, "csv") if form in (None, "table") else str(form)
            rows = Log(open_text(log, overwrite), log_form, keys, log)
            stack.callback(rows.close)
        on_screen = "table" if log else form or "table"
        results = results_in(on_screen, pipeline, sys.stdout, keys)
        table = _LiveTable(pipeline, keys if patterns else None)
        log_failed = False
        with _on_interrupt(pipeline.stop), _showing(table, on_screen == "table" and sys.stdout.isatty()):
            for table.reading in pipeline.readings():
                results.add(table.reading)
                try:
                    if rows and not log_failed:
                        rows.add(table.reading)
                except InputError as error:
                    log_failed = True
                    tell(f"{error} The log has stopped; its rows so far are kept.")
        results.close()
        tell_hints(pipeline)
    if log_failed or (pipeline.recording and pipeline.recording.failed):
        raise InputError("The measurement ran to its end, but its log or recording stopped early.")


def _showing(table: _LiveTable, wanted: bool) -> AbstractContextManager[object]:
    return Live(table, console=console_on(sys.stdout), transient=True) if wanted else nullcontext()
