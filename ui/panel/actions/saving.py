"""Everything that the panel writes to files."""

from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import Path

from PySide6.QtWidgets import QWidget

from app.errors import InputError
from app.output.report import make_report
from app.setup import FileSource
from app.storage import check_outputs, write_atomically
from ui.panel.dialogs.prompts import ask_to_save
from ui.panel.dialogs.quantities import QuantityChooser
from ui.panel.plots.picture import save_png
from ui.panel.state.bench import Bench

ROW_FORMATS = {"csv": "Comma-separated values", "jsonl": "JSON Lines"}


def ask_where(
    parent: QWidget,
    bench: Bench,
    title: str,
    kinds: Mapping[str, str],
    name: str,
    write: Callable[[Path], object],
) -> None:
    """Refuses a file that is being read or written, even if the user agreed to replace it."""

    def checked(path: Path) -> None:
        instrument, source = bench.instrument, bench.setup.source
        in_use = [Path(each) for each in source.paths] if isinstance(source, FileSource) else []
        if (log := instrument.log) and log.path:
            in_use.append(log.path)
        if instrument.is_recording and instrument.pipeline and instrument.pipeline.recording:
            in_use.append(instrument.pipeline.recording.path)
        check_outputs([path], True, in_use)
        write(path)

    name = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    ask_to_save(parent, title, kinds, name, lambda path: bench.attempt(lambda: checked(path)))


def toggle_log(parent: QWidget, bench: Bench) -> None:
    if bench.instrument.log:
        bench.instrument.stop_log()
        return
    snapshot = bench.needs_reading()
    every = list(snapshot.reading.values)

    def chosen(keys: list[str]) -> None:
        bench.preferences.set("log", [] if keys == every else keys)
        ask_where(
            parent,
            bench,
            "Log to",
            ROW_FORMATS,
            "log",
            lambda path: bench.instrument.start_log(path, keys, True),
        )

    before = [key for key in bench.preferences.names("log") if key in every]
    QuantityChooser(parent, "Quantities in the log", snapshot, before or every, chosen)


def toggle_recording(parent: QWidget, bench: Bench) -> None:
    if bench.instrument.is_recording:
        bench.instrument.stop_recording()
        return
    bench.needs_reading()
    kinds = {"tdms": "TDMS recording"}
    ask_where(
        parent,
        bench,
        "Record to",
        kinds,
        "recording",
        lambda path: bench.instrument.start_recording(path, True),
    )


def save_setup(parent: QWidget, bench: Bench) -> None:
    pipeline = bench.instrument.pipeline
    setup = pipeline.spelled_out() if pipeline else bench.setup

    def write(path: Path) -> None:
        setup.save(path)
        bench.tell(f"The setup is in {path}.")

    ask_where(parent, bench, "Save the setup", {"toml": "Setup"}, "setup", write)


def save_report(parent: QWidget, bench: Bench) -> None:
    reading, instrument = bench.needs_reading().reading, bench.instrument
    pipeline, messages = instrument.pipeline, list(bench.faults)
    if not pipeline or pipeline.plan.wiring.kind != reading.wiring:
        raise InputError("There is no reading yet.")

    def write(path: Path) -> None:
        bench.chores.submit(
            path,
            lambda: write_atomically(path, make_report(pipeline, reading, instrument.history, messages)),
            lambda _: bench.tell(f"The report is in {path}."),
        )

    ask_where(parent, bench, "Save a report", {"html": "Web page"}, "report", write)


def save_picture(parent: QWidget, bench: Bench) -> None:
    picture = parent.grab()
    ask_where(
        parent, bench, "Save the view", {"png": "PNG picture"}, "view", lambda path: save_png(picture, path)
    )
