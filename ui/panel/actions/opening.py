"""Every way of changing the source."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from acquisition.files import CAPTURE_SUFFIXES, RateNeeded
from acquisition.notes import Note, cure
from app.errors import InputError
from app.results.account import Account
from app.running.admission import Question, Ready, admit_capture, admit_setup
from app.setup import FileSource
from app.setup.channels.listing import ChoiceNeeded
from app.setup.preview import Preview, preview
from app.setup.remembered import RememberedChoices
from ui.panel.dialogs.folders import Folders
from ui.panel.dialogs.prompts import ask_to_open
from ui.panel.dialogs.source.calibration import CalibrationDialog
from ui.panel.dialogs.source.capture import ImportDialog
from ui.panel.dialogs.source.device import DeviceDialog, running_source
from ui.panel.state.bench import Bench
from ui.panel.state.messages import note_of

_MOST_RECENT = 8
_CAPTURES = (
    f"Captures and setups ({' '.join(f'*{suffix}' for suffix in (*sorted(CAPTURE_SUFFIXES), '.toml'))})"
)
_CHANGED = Note(
    "The file has changed since you chose its channels and scales.",
    cure("voltage_scale", "current_scale", condition="If they no longer hold"),
)


class Opener:
    """The running source ends only for one that has passed a trial."""

    def __init__(self, parent: QWidget, bench: Bench) -> None:
        self._parent, self._bench = parent, bench
        self._seen_run = 0
        self._choices = RememberedChoices(bench.preferences)
        self._folders = Folders(parent, bench.preferences)

    def ask_for_files(self) -> None:
        ask_to_open(self._parent, "Open a capture or a setup", [_CAPTURES], self.files)

    def files(self, paths: Sequence[Path]) -> None:
        """Several files are channels of one capture."""
        bench, names = self._bench, tuple(str(path.absolute()) for path in paths)
        if len(paths) == 1 and paths[0].suffix.lower() == ".toml":
            running = running_source(bench)
            self._admit(lambda: admit_setup(paths[0], running), lambda _: self._add_recent(names))
            return
        earlier = self._choices.recall(names)

        def opened(ready: Ready) -> None:
            if ready.restored_for:
                self._choices.keep(ready.setup, ready.restored_for)  # those in use are the last to go
            elif earlier:
                self._choices.forget(names)

        self._admit(lambda: admit_capture(names, earlier), opened)

    def _admit(self, look: Callable[[], Ready | Question], opened: Callable[[Ready], None]) -> None:
        bench = self._bench

        def greet(ready: Ready) -> None:
            opened(ready)
            if ready.note:
                bench.tell(ready.note)

        def go_on(outcome: Ready | Question) -> None:
            if isinstance(outcome, Question):
                self._ask(outcome)
            else:
                bench.open(outcome.setup, then=lambda: greet(outcome))

        def refused(error: Exception) -> None:
            """With no button for a cure: its dialog would change the running source."""
            note = note_of(error)
            bench.complain(Note(str(note), see=note.see) if note.cures else error)

        bench.chores.submit("open", look, go_on, refused)

    def recent(self) -> list[list[Path]]:
        return [
            [Path(name) for name in entry.split("\n")] for entry in self._bench.preferences.names("recent")
        ]

    def device(self) -> None:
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
        elif status.account and not status.error:
            self._add_recent(source.paths)
            # A launch and a restart read the file anew, with the setup as it was.
            earlier = self._choices.recall(source.paths)
            if earlier and earlier.are_in(status.setup) and not earlier.were_made_for(status.account.info):
                self._bench.complain(_CHANGED)

    def _add_recent(self, paths: tuple[str, ...]) -> None:
        entries = dict.fromkeys(["\n".join(paths), *self._bench.preferences.names("recent")])
        self._bench.preferences.set("recent", list(entries)[:_MOST_RECENT])

    def _import(self) -> None:
        bench, run, setup = self._bench, self._bench.status.run, self._bench.status.setup
        source = setup.source
        assert isinstance(source, FileSource)

        def ask(seen: Preview) -> None:
            if bench.status.run == run:
                self._ask(Question(setup, seen))

        bench.chores.submit("preview", lambda: preview(source), ask)

    def _ask(self, question: Question) -> None:
        def chosen(tried: Account) -> None:
            self._choices.keep(tried.setup, tried.info)
            self._bench.open(tried.setup)

        ImportDialog(self._parent, question, self._bench.chores, chosen)
