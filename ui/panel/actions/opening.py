"""Every way of changing the source."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acquisition.files import CAPTURE_SUFFIXES, RateNeeded
from app.errors import InputError
from app.setup import FileSource, Setup, load_setup
from app.setup.options import adopt_recorded, as_given
from app.setup.plan import ChoiceNeeded
from app.setup.preview import Preview, preview
from ui.panel.dialogs.calibration import CalibrationDialog
from ui.panel.dialogs.capture import ImportDialog
from ui.panel.dialogs.device import DeviceDialog
from ui.panel.dialogs.prompts import ask_to_open, confirm
from ui.panel.state.bench import Bench

_MOST_RECENT = 8
_CAPTURES = (
    f"Captures and setups ({' '.join(f'*{suffix}' for suffix in (*sorted(CAPTURE_SUFFIXES), '.toml'))})"
)


class Opener:
    def __init__(self, parent: QWidget, bench: Bench) -> None:
        self._parent, self._bench = parent, bench
        self._seen: object = None

    def guarded(self, action: Callable[[], object], doing: str = "Changing the source") -> None:
        """Asks first if it would end a log or a recording."""
        if writing := self._bench.writing:
            confirm(self._parent, f"{doing} ends the {writing}. Go on?", lambda: self._bench.attempt(action))
        else:
            self._bench.attempt(action)

    def preset(self, name: str) -> None:
        self.guarded(lambda: self._bench.open_preset(name))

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
            self.guarded(lambda: bench.open(setup, as_given if is_setup else adopt_recorded))

        bench.chores.submit("open", look, switch)

    def recent(self) -> list[list[Path]]:
        return [
            [Path(name) for name in entry.split("\n")] for entry in self._bench.preferences.names("recent")
        ]

    def device(self) -> None:
        self.guarded(lambda: DeviceDialog(self._parent, self._bench))

    def channels(self) -> None:
        if self._bench.is_device:
            self.device()
        else:
            self.guarded(self._import)

    def calibration(self) -> None:
        bench = self._bench
        if not (bench.is_device and bench.instrument.pipeline and bench.instrument.state == "running"):
            raise InputError("Start a device first.")
        if bench.instrument.is_recording:
            raise InputError("Stop the recording first: it stores one setup.")
        CalibrationDialog(self._parent, bench)

    def follow_up(self) -> None:
        """Once a capture has opened, list it as recent; if it needs the user's choices, ask for them."""
        instrument = self._bench.instrument
        source = instrument.setup.source
        if instrument is self._seen or instrument.state == "opening" or not isinstance(source, FileSource):
            return
        self._seen = instrument
        if needs_choices(instrument.error):
            self._import()
        elif not instrument.error:
            self._add_recent(source.paths)

    def _add_recent(self, paths: tuple[str, ...]) -> None:
        entries = dict.fromkeys(["\n".join(paths), *self._bench.preferences.names("recent")])
        self._bench.preferences.set("recent", list(entries)[:_MOST_RECENT])

    def _import(self) -> None:
        bench, instrument, setup = self._bench, self._bench.instrument, self._bench.setup
        source = setup.source
        assert isinstance(source, FileSource)

        def ask(seen: Preview) -> None:
            if bench.instrument is instrument:
                ImportDialog(self._parent, setup, seen, bench.open)

        bench.chores.submit("preview", lambda: preview(source), ask)


def needs_choices(error: Exception | None) -> bool:
    return isinstance(error, ChoiceNeeded | RateNeeded)
