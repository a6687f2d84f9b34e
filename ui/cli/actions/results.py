"""Where a command's readings and notes go."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Literal

from rich.console import Group, RenderableType

from acquisition.files.writing.safe_file import SafeFile
from acquisition.notes import Cure, Note, cure
from app.display.sections import headline_keys, places
from app.errors import InputError
from app.output.half_widths import not_covered
from app.output.log import ROW_FORMATS, chosen_keys, format_of
from app.output.log_choices import LogChoices
from app.output.targets import check_outputs
from app.results.account import Account
from app.results.sinks import Sink
from app.results.statistics import Statistics
from app.running.pipeline import Pipeline
from app.setup import Setup
from app.setup.options import Options
from meter import Energy, Reading
from meter.reading import Record
from ui.cli.console.terminal import interval_table, progress_bar, summary
from ui.cli.console.wording import tell

Extra = Literal["interval", "uncertainty", "flicker", "limits"]
_FORM_NAMES = {"table": "the terminal's table", "csv": "CSV"}


@contextmanager
def claimed(
    paths: Sequence[Path | None], overwrite: bool, inputs: Iterable[Path]
) -> Iterator[list[SafeFile | None]]:
    """A draft of each output, so that all are known to be writable before any old file is touched."""
    check_outputs(paths, overwrite, inputs)
    with ExitStack() as stack:
        files = [stack.enter_context(closing(SafeFile(path, overwrite))) if path else None for path in paths]
        try:
            yield files
        except KeyboardInterrupt:
            for file in filter(None, files):
                tell(f"{file.path} " + ("has the results so far." if file.published else "was not written."))
            raise


def form_for(path: Path | None, given: str | None, default: str, settable: bool = True) -> str:
    if not given:
        cures = [cure("format", condition="To choose")] * settable
        check_ending(path, (*ROW_FORMATS, ".txt"), _FORM_NAMES[default], *cures)
    return given or format_of(path, default)


def check_ending(path: Path | None, usual: Sequence[str], content: str, *cures: Cure) -> None:
    """An ending promises a format."""
    if path and path.suffix.lower() not in ("", *usual):
        fact = (
            f"{path} gets {content}, whatever its ending says. The endings known here are {', '.join(usual)}."
        )
        tell(Note(fact, *cures))


def tell_of_unused(options: Options, *unused: Extra) -> None:
    """Commands share their options and setups, but not all of them give every result."""
    setup = options.apply(options.base or Setup())
    extras: dict[Extra, tuple[object, str]] = {
        "interval": (setup.meter.interval not in (None, "all"), "The interval is not used here."),
        "uncertainty": (setup.meter.uncertainty, "No uncertainty is given here."),
        "flicker": (setup.meter.flicker, Note("No flicker is given here.", see="flicker")),
        "limits": (setup.limits, Note("No limits are checked here.", see="limits")),
    }
    for is_asked_for, note in (extras[each] for each in unused):
        if is_asked_for:
            tell(note)


def log_choices(account: Account, clock_time: bool, energy: bool, has_rows: bool) -> LogChoices:
    if (clock_time or energy) and not has_rows:
        option = "--clock-time" if clock_time else "--energy"
        raise InputError(f"{option} adds to the rows of a log, not to the table. Give --format csv or jsonl.")
    choices = LogChoices(account.setup.meter.interval, clock_time, energy)
    choices.check(account)
    for note in choices.notes(account):
        tell(note)
    return choices


def with_progress(pipeline: Pipeline, wanted: bool = True) -> Generator[Reading, None, None]:
    info = pipeline.info
    with progress_bar(info.name, info.duration, wanted) as advance:
        for reading in pipeline.readings():
            advance(reading.t - info.first_time)
            yield reading


def tell_assumptions(account: Account) -> None:
    for note in (*account.info.notes, *account.plan.notes, *not_covered(account)):
        tell(note)


def tell_hints(account: Account) -> None:
    for note in (*account.remarks, *account.shortfalls):
        tell(note)
    for hint in account.hints:
        tell(hint, "Hint")


class Summary(Sink):
    """The terminal's table of the whole run."""

    def __init__(self, account: Account, patterns: Sequence[str]) -> None:
        self._plan, self._keys = account.plan, chosen_keys(account, patterns)
        self._statistics, self._energy = Statistics(), Energy()
        self._has_energy = len(self._keys) == len(chosen_keys(account, ()))
        self._notes = not_covered(account)

    def add(self, reading: Reading) -> None:
        self._statistics.add(reading)
        if self._has_energy:
            self._energy.add(reading)

    def add_leftover(self, reading: Reading) -> None:
        self._statistics.add_leftover(reading)

    def table(self) -> RenderableType:
        plan = self._plan
        tables = summary(plan.wiring.kind, self._statistics, self._energy, self._keys, plan.uncalibrated)
        return Group(tables, *self._notes)


class IntervalRows(Sink):
    """The terminal's table with a row for each interval."""

    def __init__(self, account: Account, patterns: Sequence[str]) -> None:
        self._plan, wiring = account.plan, account.plan.wiring.kind
        self._keys = chosen_keys(account, patterns) if patterns else headline_keys(wiring, places(wiring)[0])
        self._rows: list[Record] = []
        self._notes = not_covered(account)

    def add(self, reading: Reading) -> None:
        self._rows.append(reading.values | reading.record())

    def table(self) -> RenderableType:
        table = interval_table(self._plan.wiring.kind, self._rows, self._keys, self._plan.uncalibrated)
        return Group(table, *self._notes)


def table_for(account: Account, patterns: Sequence[str]) -> Summary | IntervalRows:
    return (IntervalRows if account.setup.meter.interval else Summary)(account, patterns)
