"""Everything that the panel writes to files. The instrument does the writing."""

from collections.abc import Callable, Mapping
from contextlib import closing
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QWidget

from acquisition.files.writing.safe_file import SafeFile
from app.display.quality.event_list import EventList
from app.errors import InputError
from app.output.event_table import write_events
from app.output.half_widths import not_covered
from app.output.log import HarmonicsLog, format_of
from app.output.log_choices import LogChoices
from app.output.trend_table import write_trend
from app.results.trend import Course
from app.scope.around import Surroundings
from app.setup.channels.plan import spelled_out
from meter import Event
from ui.panel.dialogs.log import LogDialog
from ui.panel.dialogs.prompts import ask_to_save
from ui.panel.plots.picture import save_png
from ui.panel.state.bench import Bench
from ui.panel.state.messages import in_words

_ROW_FORMATS = {"csv": "Comma-separated values", "jsonl": "JSON Lines"}


def ask_where(
    parent: QWidget, title: str, kinds: Mapping[str, str], name: str, write: Callable[[Path], object]
) -> None:
    ask_to_save(parent, title, kinds, f"{name}-{datetime.now():%Y%m%d-%H%M%S}", write)


def toggle_log(parent: QWidget, bench: Bench) -> None:
    if bench.status.log:
        bench.follow(bench.instrument.stop_log())
        return
    snapshot, account = bench.needs_reading(), bench.status.account
    assert account

    def chosen(keys: list[str], choices: LogChoices) -> None:
        def start(path: Path) -> None:
            bench.follow(bench.instrument.start_log(path, keys, overwrite=True, choices=choices))

        ask_where(parent, "Log to", _ROW_FORMATS, "log", start)

    LogDialog(parent, snapshot, account, bench.preferences, chosen)


def toggle_recording(parent: QWidget, bench: Bench) -> None:
    def start(path: Path) -> None:
        bench.follow(bench.instrument.start_recording(path, overwrite=True))

    if bench.status.recording:
        bench.follow(bench.instrument.stop_recording())
    else:
        ask_where(parent, "Record to", {"tdms": "TDMS recording"}, "recording", start)


def save_setup(parent: QWidget, bench: Bench) -> None:
    def save(path: Path) -> None:
        status = bench.status
        setup = spelled_out(status.setup, status.account.plan) if status.account else status.setup
        bench.save(partial(setup.save, path), path, f"The setup is in {path}.")

    ask_where(parent, "Save the setup", {"toml": "Setup"}, "setup", save)


def save_report(parent: QWidget, bench: Bench) -> None:
    reading = bench.needs_reading().reading

    def save(path: Path) -> None:
        scan = bench.scope.scan
        if scan and not scan.done:
            bench.tell("The report is written once the whole capture has been searched for events.")
        saved = bench.instrument.save_report(path, reading, in_words, scan.all_events if scan else None)
        bench.follow_save(saved, f"The report is in {path}.")

    ask_where(parent, "Save a report", {"html": "Web page"}, "report", save)


def save_picture(parent: QWidget, bench: Bench, picture: QPixmap, name: str) -> None:
    image = picture.toImage()

    def save(path: Path) -> None:
        bench.save(partial(save_png, image, path), path, f"The picture is in {path}.")

    ask_where(parent, f"Save the {name}", {"png": "PNG picture"}, name, save)


def save_trend(parent: QWidget, bench: Bench, courses: Mapping[str, Course]) -> None:
    account = bench.status.account
    if not (account and any(len(course.time) for course in courses.values())):
        raise InputError("There is no trend yet.")

    def save(path: Path) -> None:
        bench.save(partial(write_trend, path, courses, account.info), path, f"The trend is in {path}.")

    ask_where(parent, "Export the trend", _ROW_FORMATS, "trend", save)


def save_events(parent: QWidget, bench: Bench, listed: EventList) -> None:
    lacks = [listed.extent] * listed.is_partial + [listed.summary] * (listed.count > len(listed.events))

    def save(path: Path) -> None:
        bench.save(
            partial(write_events, path, listed), path, " ".join([f"The events are in {path}.", *lacks])
        )

    ask_where(parent, "Export the events", _ROW_FORMATS, "events", save)


def save_event(parent: QWidget, bench: Bench, around: Surroundings, event: Event) -> None:
    """`around` holds the samples, so none give way to newer events while the user names the file."""

    def save(path: Path) -> None:
        said = f"The samples are in {path}. {around.shortfall(event)}".rstrip()
        bench.save(partial(around.save, path, event), path, said)

    ask_where(parent, "Save the event's samples", {"tdms": "TDMS recording"}, event.kind, save)


def save_harmonics(parent: QWidget, bench: Bench, highest: int | None) -> None:
    reading, account = bench.needs_reading().reading, bench.status.account
    uncertain = reading.uncertainty is not None
    notes = not_covered(account) if account and uncertain else []

    def write(path: Path) -> None:
        file = SafeFile(path, overwrite=True)
        with closing(HarmonicsLog(file, format_of(path, "csv"), highest, uncertain)) as log:
            log.add(reading)

    def save(path: Path) -> None:
        bench.save(partial(write, path), path, " ".join([f"The harmonics are in {path}.", *notes]))

    ask_where(parent, "Export the harmonics", _ROW_FORMATS, "harmonics", save)
