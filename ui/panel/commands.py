"""The menus, the toolbar and their shortcuts."""

import html
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QIcon, QKeySequence
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QSizePolicy, QToolBar, QToolButton, QWidget

from acquisition.simulator import presets
from app.display.sections import places, sections
from app.setup import SimulatorSource
from meter import Settings
from meter.quantity import Place
from ui.panel.actions import saving
from ui.panel.actions.opening import Opener
from ui.panel.dialogs.prompts import inform
from ui.panel.dialogs.settings import SettingsDialog
from ui.panel.dialogs.source.tolerances import ToleranceDialog
from ui.panel.parts.docks import Docks
from ui.panel.parts.lessons import Lessons
from ui.panel.parts.notices import Notices
from ui.panel.parts.replay import Replay
from ui.panel.parts.tabs import Tabs
from ui.panel.state.bench import MODES, Bench
from ui.panel.views import VIEWS
from ui.panel.views.base import LOG_SPECTRA
from ui.panel.widgets.controls import Choice

_ABOUT = (
    "A power analyzer that shows every rival power theory side by side. MIT licence.\n\n"
    "It is no certified instrument, and has not been tried on a physical card."
)


class Parts(NamedTuple):
    """What the commands work."""

    opener: Opener
    notices: Notices
    tabs: Tabs
    replay: Replay
    docks: Docks
    lessons: Lessons
    restyle: Callable[[], None]


class Commands:
    """`actions` go by their titles, without & and …."""

    def __init__(self, window: QMainWindow, bench: Bench, parts: Parts) -> None:
        self._window, self._bench, self._parts = window, bench, parts
        self.actions: dict[str, QAction] = {}
        for title, fill in (
            ("&File", self._file),
            ("&Source", self._source),
            ("&Meter", self._meter),
            ("&View", self._view),
            ("&Help", self._help),
        ):
            fill(window.menuBar().addMenu(title))
        self._make_toolbar()

    def _add(
        self, menu: QMenu, title: str, run: Callable[[], object], keys: str = "", checkable: bool = False
    ) -> QAction:
        action = self.actions[title.replace("&", "").rstrip("…")] = QAction(
            title, self._window, checkable=checkable
        )
        action.setShortcut(QKeySequence(keys))
        action.setToolTip(f"{action.toolTip()} ({keys})" if keys else "")
        action.triggered.connect(lambda: self._bench.attempt(run))
        menu.addAction(action)
        return action

    def _switch(self, menu: QMenu, title: str, key: str, default: bool, keys: str = "") -> None:
        def flip() -> None:
            self._bench.preferences.set(key, action.isChecked())
            self._parts.restyle()

        action = self._add(menu, title, flip, keys, checkable=True)
        action.setChecked(self._bench.preferences.get(key, default))

    def _file(self, menu: QMenu) -> None:
        window, bench = self._window, self._bench
        self._add(menu, "&Open…", self._parts.opener.ask_for_files, "Ctrl+O")
        self.recent = menu.addMenu("Open &recent")
        self.recent.aboutToShow.connect(self._list_recent)
        self._add(menu, "&Save the setup…", lambda: saving.save_setup(window, bench), "Ctrl+S")
        menu.addSeparator()
        self._add(menu, "Re&cord", lambda: saving.toggle_recording(window, bench), "Ctrl+R", checkable=True)
        self._add(menu, "&Log", lambda: saving.toggle_log(window, bench), "Ctrl+L", checkable=True)
        self._add(menu, "Re&port…", lambda: saving.save_report(window, bench), "Ctrl+P")
        self._add(
            menu,
            "Save the &view as PNG…",
            lambda: saving.save_picture(window, bench, window.grab(), "view"),
            "Ctrl+Shift+S",
        )
        self._add(menu, "Copy the view's &tables", self._copy, "Ctrl+C")
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _source(self, menu: QMenu) -> None:
        opener = self._parts.opener
        self.sources = QMenu(self._window)
        self.sources.aboutToShow.connect(self._list_presets)
        self.sources.setTitle("&Change to")
        menu.addMenu(self.sources)
        self._add(menu, "&Device…", opener.device, "Ctrl+D")
        self._add(menu, "C&hannels…", opener.channels, "Ctrl+I")
        self._add(menu, "Cali&brate…", opener.calibration)
        self._add(menu, "&Tolerances…", lambda: ToleranceDialog(self._window, self._bench))
        self._add(menu, "&Restart", self._bench.restart, "F5")
        menu.addSeparator()
        self._add(menu, "One window back", lambda: self._parts.replay.step(False), ",")
        self._add(menu, "One window on", lambda: self._parts.replay.step(True), ".")

    def _meter(self, menu: QMenu) -> None:
        bench = self._bench
        self._add(menu, "&Hold", lambda: bench.hold(not bench.held), "Space", checkable=True)
        self._add(menu, "&Reference", bench.toggle_reference, "R", checkable=True)
        self._add(
            menu,
            "&Uncertainty",
            lambda: bench.switch_uncertainty(not bench.status.setup.meter.uncertainty),
            "U",
            checkable=True,
        )
        self._add(menu, "&Next phase", self._next_phase, "P")
        self._add(menu, "Start the statistics &again", bench.reset_statistics)
        menu.addSeparator()
        self._add(menu, "&Settings…", lambda: SettingsDialog(self._window, bench), "Ctrl+M")

    def _view(self, menu: QMenu) -> None:
        parts = self._parts
        views = menu.addMenu("&Go to")
        for k, (key, view) in enumerate(VIEWS.items(), 1):
            self._add(
                views,
                view.title,
                partial(parts.tabs.select, key),
                f"Ctrl+{k % 10}" if k <= 10 else view.title[0],
            )
        self.theories = menu.addMenu("&Theories shown")
        self.theories.aboutToShow.connect(self._list_theories)
        self._switch(menu, "L&ogarithmic spectra", LOG_SPECTRA, True, "G")
        self._switch(menu, "&Cursors", "cursors", False, "C")
        menu.addSeparator()
        for title, keys in (("Knobs", "K"), ("Lessons", "L")):
            self._add(menu, f"&{title}", partial(parts.docks.toggle, title), keys, checkable=True)
        self._add(menu, "Previous lesson", partial(parts.lessons.turn_page, -1), "PgUp")
        self._add(menu, "Next lesson", partial(parts.lessons.turn_page, 1), "PgDown")
        menu.addSeparator()
        self._switch(menu, "L&ight theme", "light", False, "T")
        self._switch(menu, "&Projector mode", "projector", False, "F9")
        self._add(menu, "&Full screen", self._toggle_full_screen, "F11")

    def _help(self, menu: QMenu) -> None:
        window, notices = self._window, self._parts.notices
        self._add(menu, "&Notes on this source", lambda: inform(window, notices.all_notes()), "F1")
        self._add(menu, "&About", lambda: inform(window, f"nonsine {version('nonsine')}\n\n{_ABOUT}"))

    def _make_toolbar(self) -> None:
        self.toolbar = bar = QToolBar("Toolbar", movable=False)
        bar.setObjectName("toolbar")
        self._window.addToolBar(bar)
        for overflow in bar.findChildren(QToolButton):  # its own arrows are black
            overflow.setIcon(QIcon())
            overflow.setText("»")
        self.source = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.source.setMenu(self.sources)
        bar.addWidget(self.source)
        for name in ("Open", "", "Hold", "Record", "Log", ""):
            bar.addAction(self.actions[name]) if name else bar.addSeparator()
        self.actions["Open"].setIconText("Open…")
        self.button("Record").setObjectName("alarm")
        self.phase = Choice({}).when_chosen(lambda place: self._look("place", Place(place)))
        self._phase_action = bar.addWidget(self.phase)
        self.mode = Choice(MODES).when_chosen(lambda mode: self._look("mode", mode))
        self.mode.setToolTip("What the readouts and the theories' tables show")
        bar.addWidget(self.mode)
        bar.addAction(self.actions["Reference"])
        self.actions["Reference"].setToolTip("Keep these values, and show the differences from them (R)")
        bar.addAction(self.actions["Uncertainty"])
        self.actions["Uncertainty"].setIconText("±")
        self.actions["Uncertainty"].setToolTip("Show how far each number can be trusted, at 95 % (U)")
        space = QWidget()
        space.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        bar.addWidget(space)
        bar.addActions([self.actions[name] for name in ("Knobs", "Lessons", "Report")])

    def button(self, name: str) -> QWidget:
        return self.toolbar.widgetForAction(self.actions[name])

    def refresh(self) -> None:
        """The controls follow the instrument, which can also end a log or a capture by itself."""
        bench, status, actions = self._bench, self._bench.status, self.actions
        checked = {
            "Hold": bench.held,
            "Record": status.recording is not None,
            "Log": status.log is not None,
            "Reference": bench.reference is not None,
            "Uncertainty": status.setup.meter.uncertainty,
            "Cursors": bench.preferences.get("cursors", False),
            **{title: not dock.isHidden() for title, dock in self._parts.docks.by_title.items()},
        }
        for name, state in checked.items():
            actions[name].setChecked(state)
        actions["Hold"].setIconText("Run" if bench.held else "Hold")
        for name in ("Hold", "Record", "Log", "Reference", "Uncertainty", "Report"):
            actions[name].setEnabled(bench.snapshot is not None)
        for name in ("One window back", "One window on"):
            actions[name].setEnabled(bench.status.is_capture)
        for name in ("Previous lesson", "Next lesson"):
            actions[name].setEnabled(checked["Lessons"])
        actions["Channels"].setEnabled(bench.scenario is None)
        actions["Calibrate"].setEnabled(bench.status.is_device)
        offered = places(bench.snapshot.reading.wiring) if bench.snapshot else (Place.ONLY,)
        self.phase.offer({place.value: place.label for place in offered}, bench.place)
        self._phase_action.setVisible(len(offered) > 1)
        self.mode.select(bench.mode)
        self._name_source()

    def _name_source(self) -> None:
        source, account = self._bench.opened_with, self._bench.status.account
        name = account.info.name if account else "Source"
        if isinstance(source, SimulatorSource) and self._bench.scenario:
            name = source.title + ", changed" * (self._bench.scenario != source.resolved())
        # The name gives way, so that no button is pushed behind the toolbar's overflow.
        letters = self.source.fontMetrics()
        taken = self.toolbar.sizeHint().width() - letters.horizontalAdvance(
            self.source.text().replace("&&", "&")
        )
        room = min(
            self._window.width() - taken - 4 * letters.averageCharWidth(), 42 * letters.averageCharWidth()
        )
        name = letters.elidedText(
            name, Qt.TextElideMode.ElideMiddle, max(room, 8 * letters.averageCharWidth())
        )
        self.source.setText(name.replace("&", "&&") + "  ▾")

    def _toggle_full_screen(self) -> None:
        self._window.setWindowState(self._window.windowState() ^ Qt.WindowState.WindowFullScreen)

    def _look(self, name: str, value: str) -> None:
        setattr(self._bench, name, value)
        self._bench.touch()

    def _next_phase(self) -> None:
        offered = places(self._bench.needs_reading().reading.wiring)
        self._look("place", offered[(offered.index(self._bench.place) + 1) % len(offered)])

    def _copy(self) -> None:
        if words := self._parts.tabs.view.tables_as_text():
            QApplication.clipboard().setText(words)
        else:
            self._bench.tell("This view has no table to copy.")

    def _list_presets(self) -> None:
        if not self.sources.isEmpty():
            return
        groups: dict[str, QMenu] = {}
        self.sources.addSection("Simulator")
        for name, preset in presets().items():
            if preset.group not in groups:
                groups[preset.group] = self.sources.addMenu(preset.group)
                groups[preset.group].setToolTipsVisible(True)
            action = groups[preset.group].addAction(preset.title, partial(self._bench.open_preset, name))
            action.setToolTip(f"<p>{html.escape(preset.description)}</p>")
        self.sources.addSeparator()
        self.sources.addActions([self.actions["Device"], self.actions["Open"]])

    def _list_recent(self) -> None:
        self.recent.clear()
        for paths in self._parts.opener.recent():
            title = " + ".join([str(paths[0]), *(path.name for path in paths[1:])])
            self.recent.addAction(title.replace("&", "&&"), partial(self._parts.opener.files, paths))
        if self.recent.isEmpty():
            self.recent.addAction("Nothing yet").setEnabled(False)

    def _list_theories(self) -> None:
        self.theories.clear()
        snapshot = self._bench.snapshot
        listed = snapshot.sections if snapshot else sections("1p2w", Settings())
        for name, title in {section.name: section.title for section in listed if section.name}.items():
            action = self.theories.addAction(title, partial(self._toggle_theory, name))
            action.setCheckable(True)
            action.setChecked(name not in self._bench.hidden)

    def _toggle_theory(self, name: str) -> None:
        self._bench.hidden ^= {name}
        self._bench.touch()
