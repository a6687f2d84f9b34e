"""The main window: puts the parts together, and refreshes them on a timer."""

import time
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QPixmap
from PySide6.QtWidgets import QDialog, QMainWindow, QToolBar, QWidget

from app.setup.lessons import Lesson
from meter import Quantity, catalogue
from ui.panel import theme
from ui.panel.actions import saving
from ui.panel.actions.opening import Opener
from ui.panel.commands import Commands, Parts
from ui.panel.dialogs.budget import BudgetDialog
from ui.panel.dialogs.prompts import confirm
from ui.panel.parts.docks import Docks
from ui.panel.parts.knobs import Knobs
from ui.panel.parts.lessons import Lessons
from ui.panel.parts.notices import Notices
from ui.panel.parts.readouts import Readouts
from ui.panel.parts.replay import Replay
from ui.panel.parts.status_bar import StatusBar
from ui.panel.parts.tabs import Tabs
from ui.panel.state.bench import Bench
from ui.panel.views.theories.currents import THEORY
from ui.panel.widgets.controls import column, holding

_TICK_MILLISECONDS = 4
_FRAME_SECONDS = 1 / 35
_CHROME_SECONDS = 0.1
_USUAL_SIZE, _FRAME = QSize(1366, 768), QSize(8, 40)
_MODE_TAGS = {"now": [], "mean": ["mean"], "minimum": ["min"], "maximum": ["max"]}


class Window(QMainWindow):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.bench = bench
        bench.confirm = partial(confirm, self)
        self._apply_theme()
        self.setWindowTitle("nonsine")
        self.setAcceptDrops(True)
        self.opener = Opener(self, bench)
        self.notices, self.readouts, self.tabs, self.replay = (
            Notices(bench),
            Readouts(),
            Tabs(bench),
            Replay(bench),
        )
        self.readouts.chosen.connect(bench.set_readout)
        layout = column(self.notices, (self.tabs, 1), self.replay)
        layout.setContentsMargins(6, 2, 6, 0)
        self.setCentralWidget(holding(layout))
        self.replay.strip.opened.connect(lambda: self.tabs.select("waveforms"))
        self.status = StatusBar(bench)
        self.setStatusBar(self.status)
        self.knobs, self.lessons = Knobs(bench), Lessons(bench, self._show_lesson)
        self.docks = Docks(self, bench)
        self.docks.add("Knobs", self.knobs, Qt.DockWidgetArea.RightDockWidgetArea)
        self.docks.add("Lessons", self.lessons, Qt.DockWidgetArea.LeftDockWidgetArea)
        parts = Parts(
            self.opener, self.notices, self.tabs, self.replay, self.docks, self.lessons, self.restyle_all
        )
        self.commands = Commands(self, bench, parts)
        self.notices.cure_chosen.connect(lambda name: self.commands.actions[name].trigger())
        self._span_the_docks(self.readouts)
        self._size_for(self.screen().availableSize())
        self.restoreGeometry(QByteArray.fromHex(bench.preferences.get("geometry", "").encode()))
        self.restoreState(QByteArray.fromHex(bench.preferences.get("docks", "").encode()))
        self.tabs.setFocus()
        self._next_frame = self._next_chrome = 0.0
        self._may_close = False
        self._timer = QTimer(self, interval=_TICK_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()
        self._refresh_chrome()

    def _size_for(self, screen: QSize) -> None:
        """The title bar comes on top of the size, and its height is not known before the window is shown."""
        room = screen - _FRAME
        self.resize(room.boundedTo(_USUAL_SIZE))

    def _span_the_docks(self, widget: QWidget) -> None:
        bar = QToolBar("Readouts", movable=False)
        bar.setObjectName("readouts")
        bar.addWidget(widget)
        self.addToolBarBreak()
        self.addToolBar(bar)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)  # it would offer to hide the bars

    def save_picture(self, picture: QPixmap, name: str) -> None:
        saving.save_picture(self, self.bench, picture, name)

    def show_budget(self, quantity: Quantity) -> None:
        """Only a reading's own quantities have one; a harmonic's column may bear the same key."""
        snapshot = self.bench.snapshot
        if snapshot and catalogue.listing(snapshot.reading.wiring).get(quantity.key) == quantity:
            BudgetDialog(self, self.bench, snapshot, quantity)

    def restyle_all(self) -> None:
        size = theme.size()
        self._apply_theme()
        if size != theme.size():
            self.docks.arrange()
        self.bench.touch()

    def _apply_theme(self) -> None:
        preferences = self.bench.preferences
        theme.apply(
            "light" if preferences.get("light", False) else "dark", preferences.get("projector", False)
        )

    def _show_lesson(self, lesson: Lesson) -> None:
        if lesson.theory:
            self.bench.preferences.set(THEORY, lesson.theory)
        self.tabs.select(lesson.view)
        self.tabs.view.reset_choices(lesson.view_choices())
        self.knobs.bring_forward(lesson.knob)

    def _tick(self) -> None:
        bench, now = self.bench, time.perf_counter()
        is_new, snapshot = bench.poll(), bench.snapshot
        if is_new and snapshot:
            tags = ["stale"] if snapshot.stale else ["held"] * (bench.held and not bench.status.is_capture)
            self.readouts.present(snapshot, ", ".join(tags + _MODE_TAGS[bench.mode]))
            self.readouts.repaint()  # or they would wait for the view, which takes far longer
            self.tabs.present(snapshot)
            self.lessons.present(snapshot)
        if snapshot and now >= self._next_frame:
            self._next_frame = max(self._next_frame + _FRAME_SECONDS, now)
            self.tabs.draw_frame(snapshot)
        if is_new or now >= self._next_chrome or (self.readouts.shown and not snapshot):
            self._next_chrome = now + _CHROME_SECONDS
            self._refresh_chrome()

    def _refresh_chrome(self) -> None:
        if not self.bench.snapshot:
            self.readouts.present(None, "")
            self.lessons.present(None)
            self.tabs.cover(
                "There is no reading." if self.bench.status.error else "Waiting for the first reading…"
            )
        self.opener.follow_up()
        for part in (self.commands, self.notices, self.status, self.replay, self.knobs):
            part.refresh()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        urls = event.mimeData().urls()
        event.setAccepted(bool(urls) and all(url.isLocalFile() for url in urls))

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.files([Path(url.toLocalFile()) for url in event.mimeData().urls()])

    def shut_down(self) -> None:
        """Close without a question, and wait until everything is written. For when the event loop has ended."""
        self._close_now()
        self.bench.join()

    def _close_now(self) -> None:
        self._may_close = True
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.bench.status.writing and not self._may_close:
            event.ignore()
            self.bench.release(self._close_now, "Closing")
            return
        if not self._timer.isActive():
            return
        self._timer.stop()
        self.hide()
        for dialog in self.findChildren(QDialog):
            dialog.reject()
        self.bench.preferences.set("geometry", bytes(self.saveGeometry().data()).hex())
        self.bench.preferences.set("docks", bytes(self.saveState().data()).hex())
        self.bench.close()
