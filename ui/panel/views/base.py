"""What the window expects of a view."""

from collections.abc import Callable, Mapping
from typing import Generic, TypeVar, cast

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QLayout, QStackedLayout, QWidget

from app.display.traces import Frame
from app.errors import InputError
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.widgets.controls import Choice, holding, plain
from ui.panel.widgets.grid import Grid, as_spreadsheet

LOG_SPECTRA = "log spectra"
Prepared = TypeVar("Prepared")


class View(QWidget, Generic[Prepared]):
    """`job` runs on the GUI thread, what it returns on a worker, and `present` on the GUI thread again."""

    title: str
    draws_frames = False
    needs_lock = False
    needs_load = False

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        self._choices: dict[str, Choice] = {}
        self.excuse = plain("Waiting for the first reading…", "muted", wrap=True)
        self.excuse.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.excuse)
        self._pages.addWidget(holding(self.build()))

    @property
    def log_spectra(self) -> bool:
        return self.bench.preferences.get(LOG_SPECTRA, True)

    def build(self) -> QLayout:
        raise NotImplementedError

    def job(self, snapshot: Snapshot) -> Callable[[], Prepared]:
        """A `View[None]` has nothing to prepare."""
        return lambda: cast(Prepared, None)

    def present(self, snapshot: Snapshot, prepared: Prepared) -> None:
        raise NotImplementedError

    def present_frame(self, snapshot: Snapshot, frame: Frame) -> None:
        """For views that set `draws_frames`: the newest waveforms, many times a window."""

    def obstacle(self, snapshot: Snapshot) -> str:
        """Why there is nothing to show, if that is so."""
        if self.needs_lock and not snapshot.reading.cycles:
            return "This view needs a fundamental to lock to."
        if self.needs_load and not any(
            snapshot.reading.values.get(key) for key in (snapshot.place + "S", snapshot.place + "fbd.S")
        ):
            return "This view needs both a voltage and a current."
        return ""

    def cover(self, excuse: str) -> None:
        """An empty excuse uncovers the view."""
        self.excuse.setText(excuse)
        self._pages.setCurrentIndex(0 if excuse else 1)

    def reset_choices(self, wanted: Mapping[str, str] | None = None) -> None:
        """To their first entries, or to `wanted` by the names given to `choice`. A lesson's text counts on them."""
        for choice in self.findChildren(Choice):
            choice.setCurrentIndex(0)
        unknown = []
        for name, key in (wanted or {}).items():
            if name in self._choices and self._choices[name].findData(key) >= 0:
                self._choices[name].select(key)
            else:
                unknown.append(f"{name} = {key}")
        for name, choice in self._choices.items():
            self.keep(self.preference(name), choice.key)
        if unknown:
            raise InputError(f"{self.title} has no choice {', '.join(unknown)}.")

    @classmethod
    def preference(cls, name: str) -> str:
        """The key under which a choice or a switch is remembered."""
        return f"{cls.title}: {name}"

    def tables_as_text(self) -> str:
        return "\n".join(as_spreadsheet(grid.rows) for grid in self.findChildren(Grid) if grid.isVisible())

    def choice(self, name: str, titles: Mapping[str, str]) -> Choice:
        """One that is remembered, and redraws the view."""
        key = self.preference(name)
        self._choices[name] = Choice(titles, self.bench.preferences.get(key, ""))
        return self._choices[name].when_chosen(lambda chosen: self.keep(key, chosen))

    def switch(self, title: str, default: bool) -> QCheckBox:
        key, box = self.preference(title), QCheckBox(title)
        box.setChecked(self.bench.preferences.get(key, default))
        box.toggled.connect(lambda checked: self.keep(key, checked))
        return box

    def keep(self, key: str, value: object) -> None:
        self.bench.preferences.set(key, value)
        self.bench.touch()
