"""Every way of changing the source."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acquisition.files import CAPTURE_SUFFIXES, RateNeeded
from app.errors import InputError
from app.setup import FileSource, Setup, load_setup
from app.setup.channels.listing import ChoiceNeeded
from app.setup.options import adopt_recorded, as_given
from app.setup.preview import Preview, preview
from ui.panel.dialogs.calibration import CalibrationDialog
from ui.panel.dialogs.capture import ImportDialog
from ui.panel.dialogs.device import DeviceDialog
from ui.panel.dialogs.prompts import ask_to_open
from ui.panel.state.bench import Bench

_MOST_RECENT = 8
_CAPTURES = (
    f"Captures and setups ({' '.join(f'*{suffix}' for suffix in (*sorted(CAPTURE_SUFFIXES), '.toml'))})"
)


class Opener:
    def __init__(self, parent: QWidget, bench: Bench) -> None:
        self._parent, self._bench = parent, bench
        self._seen_run = 0

    def ask_for_files(self) -> None:
        ask_to_open(self._parent, "Open a capture or a setup", [_CAPTURES], self.files)

    def files(self, paths: Sequence[Path]) -> None:
        """Several files are channels of one capture."""
        bench, names = self._bench, tuple(str(path.absolute()) for path in paths)
        is_setup = len(paths) == 1 and paths[0].suffix.lower() == ".toml"

        def look() -> Setup:
            """A file that cannot be read must not cost the running source."""
            setup = load_setup(paths[0]) if is_setup else Setup(source=FileSource(paths=names))
            if isinstance(setup.source, FileSource):
                with suppress(RateNeeded), setup.make_source():
                    pass
            return setup

        def switch(setup: Setup) -> None:
            if is_setup:
                self._add_recent(names)
            bench.open(setup, as_given if is_setup else adopt_recorded)

        bench.chores.submit("open", look, switch)

    def recent(self) -> list[list[Path]]:
        return [
            [Path(name) for name in entry.split("\n")] for entry in self._bench.preferences.names("recent")
        ]

    def device(self) -> None:
        """A running device stops while the dialog is open, since most can be opened only once."""
        if self._bench.status.is_device:
            self._bench.release(lambda: DeviceDialog(self._parent, self._bench))
        else:
            DeviceDialog(self._parent, self._bench)

    def channels(self) -> None:
        if self._bench.status.is_device:
            self.device()
        elif self._bench.status.is_capture:
            self._import()

    def calibration(self) -> None:
        status = self._bench.status
        if not (status.is_device and status.account and status.state == "running"):
            raise InputError("Start a device first.")
        if status.writing:  # better said now than when the work is done
            raise InputError(f"Stop the {status.writing} first.")
        CalibrationDialog(self._parent, self._bench, status.account)

    def follow_up(self) -> None:
        """Once a capture has opened, list it as recent; if it needs the user's choices, ask for them."""
        status = self._bench.status
        source = status.setup.source
        if status.run == self._seen_run or status.state == "opening" or not isinstance(source, FileSource):
            return
        self._seen_run = status.run
        if isinstance(status.error, ChoiceNeeded | RateNeeded):
            self._import()
        elif not status.error:
            self._add_recent(source.paths)

    def _add_recent(self, paths: tuple[str, ...]) -> None:
        entries = dict.fromkeys(["\n".join(paths), *self._bench.preferences.names("recent")])
        self._bench.preferences.set("recent", list(entries)[:_MOST_RECENT])

    def _import(self) -> None:
        bench, run, setup = self._bench, self._bench.status.run, self._bench.status.setup
        source = setup.source
        assert isinstance(source, FileSource)

        def ask(seen: Preview) -> None:
            if bench.status.run == run:
                ImportDialog(self._parent, setup, seen, bench.open)

        bench.chores.submit("preview", lambda: preview(source), ask)
