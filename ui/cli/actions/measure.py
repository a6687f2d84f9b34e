"""`nonsine measure`: drives the instrument from the terminal."""

import sys
import time
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from pathlib import Path

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.live import Live
from rich.text import Text

from app.display.durations import rough_time
from app.display.formatting import Ranges, clock_text, rate_text
from app.display.quality.limits import headline, verdict_of
from app.display.sections import headline_keys, places, theories_of
from app.display.uncertain import with_half_width
from app.errors import InputError
from app.output.half_widths import not_covered, widths_in
from app.output.log import Log, chosen_keys
from app.output.targets import check_outputs
from app.results.account import Account
from app.results.sinks import at_intervals
from app.running.instrument import Instrument
from app.running.status import Status
from app.setup import FileSource
from app.setup.options import Options
from meter import Reading, catalogue
from meter.limits.check import LimitCheck
from ui.cli.actions.quality.events import closing_table
from ui.cli.actions.quality.flicker import show_flicker
from ui.cli.actions.quality.limits import tell_verdict, verdict_tables
from ui.cli.actions.results import (
    check_ending,
    form_for,
    log_choices,
    table_for,
    tell_assumptions,
    tell_hints,
)
from ui.cli.console.standard_output import StandardOutput
from ui.cli.console.terminal import console_on, show, table_of_words
from ui.cli.console.wording import in_words, tell
from ui.cli.endings import on_interrupt

_LOOK_EVERY = 0.05


class _LiveTable:
    """What fits one screen: the headline, and each theory's division of S."""

    def __init__(self, instrument: Instrument, account: Account, keys: Sequence[str] | None) -> None:
        self._instrument = instrument
        self._ranges = Ranges(account.plan.uncalibrated)
        wiring = account.plan.wiring.kind
        self._known = catalogue.listing(wiring)
        place = places(wiring)[0]
        self._rows = (
            {key: [key] for key in keys}
            if keys
            else {
                theory.title: [place + key for key in theory.resolution]
                for theory in theories_of(wiring, place)
                if theory.resolution
            }
        )
        self._headline = headline_keys(wiring, place)

    def __rich__(self) -> RenderableType:
        status = self._instrument.status
        reading, account = status.reading, status.account
        if not (reading and account):
            return Text("Waiting for the first window…")
        self._ranges.follow(reading.values)
        state = "STALE" if status.stale else " ".join(reading.flags) or "locked"
        elapsed = clock_text(reading.t - status.first_time)
        line = f"{elapsed}  {rate_text(account.info.rate)}  {state}  lost {account.lost_samples}"
        if status.recording and status.recording.seconds_left is not None:
            line += f"  disk full in {rough_time(status.recording.seconds_left)}"
        table = table_of_words("", "", "")
        table.show_header = False
        for title, keys in self._rows.items():
            table.add_row(title, "  ".join(self._cell(reading, key) for key in keys))
        figures = Columns([Text(self._cell(reading, key), "bold") for key in self._headline], padding=(0, 3))
        hints = (Text(in_words(hint), "yellow") for hint in (*account.present_hints, *not_covered(account)))
        check = status.limits
        verdict = [headline(verdict_of(check, account), so_far=True)] if isinstance(check, LimitCheck) else []
        first = Text(line, "bold red" * (status.stale or status.is_disk_short))
        return Group(first, figures, table, *verdict, *hints)

    def _cell(self, reading: Reading, key: str) -> str:
        quantity = self._known[key]
        width = widths_in(reading.uncertainty).get(key)
        return f"{quantity.name} {with_half_width(self._ranges, quantity, reading.values, width)}"


def run_measure(
    options: Options,
    preset: str | None,
    seconds: float | None,
    log: Path | None,
    record: Path | None,
    form: str | None,
    patterns: Sequence[str],
    overwrite: bool,
    clock_time: bool,
    energy: bool,
) -> None:
    if not (preset or options.setup_file):
        raise InputError("Name a source: --setup bench.toml, or --preset demo.")
    if seconds is not None and not seconds > 0:
        raise InputError(f"--seconds must be above zero, not {seconds:g}.")
    setup = options.for_live_source(preset)
    inputs = [Path(path) for path in setup.source.paths] if isinstance(setup.source, FileSource) else []
    check_outputs([log, record], overwrite, options.inputs(inputs))
    form = None if form == "table" else form
    with Instrument() as instrument:
        instrument.prepare(setup, options.apply, seconds).result()
        account = instrument.status.account
        assert account
        if isinstance(problem := instrument.status.limits, str):
            raise InputError(problem)
        keys = chosen_keys(account, patterns)
        choices = log_choices(account, clock_time, energy, has_rows=bool(log or form))
        if record:
            instrument.start_recording(record, overwrite).result()
            check_ending(record, (".tdms",), "a TDMS recording")
        if log:
            instrument.start_log(log, keys, overwrite, form_for(log, form, "csv"), choices).result()
        rows = Log(StandardOutput(), form, keys, account, choices) if form and not log else None
        summary = table_for(account, patterns)
        instrument.attach(rows or at_intervals(summary, account.setup.meter)).result()
        tell_assumptions(account)
        table = _LiveTable(instrument, account, keys if patterns else None)
        is_watched = not rows and sys.stdout.isatty()
        with Live(table, console=console_on(sys.stdout), transient=True) if is_watched else nullcontext():
            status = _follow(instrument, is_pointless=lambda: bool(rows and rows.closed and not record))
    if status.error:
        raise status.error
    if not rows:
        show(summary.table())
        if status.account and status.account.quality.listed():
            show(closing_table(status.account))
    show_flicker(status.account or account, has_table=not rows)
    tell_hints(status.account or account)
    if isinstance(status.limits, LimitCheck):
        verdict = verdict_of(status.limits, status.account or account)
        tell_verdict(verdict) if rows else show(verdict_tables(verdict))
    if status.output_failed:
        raise InputError("The measurement ran on, but an output stopped early.")


def _follow(instrument: Instrument, is_pointless: Callable[[], bool]) -> Status:
    """Until the run ends. After Ctrl-C, what has arrived is still metered and written."""
    interrupts: list[int] = []
    told = 0
    with on_interrupt(interrupts.append):
        instrument.start()
        while True:
            status = instrument.status
            for notice in status.notices_after(told):
                told = notice.number
                tell(notice.note)
            if status.state != "running":
                return status
            if interrupts or is_pointless():
                instrument.finish()
            time.sleep(_LOOK_EVERY)
