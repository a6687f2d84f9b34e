"""The views, each made when it is first shown, and kept fresh by a worker."""

from typing import Any

from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from app.display import traces
from ui.panel.plots.graphs.plot import Plot
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.views import GROUPS, VIEWS
from ui.panel.views.base import View
from ui.panel.widgets.controls import column, row


class Tabs(QWidget):
    """One row has the groups, and then the views of the group that is open."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._views: dict[str, View[Any]] = {}
        self._framed: tuple[object, ...] = ()
        self._framed_at = self.frames_drawn = 0
        self._last_in = {group: keys[0] for group, keys in GROUPS.items()}
        self.groups, self.members, self._pages = QTabBar(), QTabBar(), QStackedWidget()
        for bar in (self.groups, self.members):
            bar.setDrawBase(False)
            bar.setExpanding(False)
        for k, (group, keys) in enumerate(GROUPS.items()):
            self.groups.addTab(group)
            self.groups.setTabToolTip(k, ", ".join(VIEWS[key].title for key in keys) * (len(keys) > 1))
        self.members.setObjectName("members")
        self.groups.currentChanged.connect(lambda k: self.select(self._last_in[list(GROUPS)[k]]))
        self.members.currentChanged.connect(lambda k: self.select(self.members.tabData(k)))
        bars = row(self.groups, self.members, None)
        bars.setSpacing(24)
        layout = column(bars, (self._pages, 1))
        layout.setSpacing(0)
        self.setLayout(layout)
        self.setMinimumSize(400, 240)  # a view that wants more must not push the window off the screen
        self.select(bench.preferences.get("view", ""))

    @property
    def view(self) -> View[Any]:
        return self._views[self.key]

    def select(self, key: str) -> None:
        self.key = key = key if key in VIEWS else "overview"
        if key not in self._views:
            self._views[key] = VIEWS[key](self._bench)
            self._pages.addWidget(self.view)
        self._pages.setCurrentWidget(self.view)
        self._show_bars()
        self._bench.preferences.set("view", key)
        self._bench.touch()

    def _show_bars(self) -> None:
        group, keys = next(each for each in GROUPS.items() if self.key in each[1])
        self._last_in[group] = self.key
        with QSignalBlocker(self.groups), QSignalBlocker(self.members):
            self.groups.setCurrentIndex(list(GROUPS).index(group))
            if self.members.tabData(0) != keys[0]:
                while self.members.count():
                    self.members.removeTab(0)
                for key in keys:
                    self.members.setTabData(self.members.addTab(VIEWS[key].title), key)
            self.members.setCurrentIndex(keys.index(self.key))
        self.members.setVisible(len(keys) > 1)

    def cover(self, excuse: str) -> None:
        for view in self._views.values():
            view.cover(excuse)

    def present(self, snapshot: Snapshot) -> None:
        view, run = self.view, self._bench.status.run
        if obstacle := view.obstacle(snapshot):
            view.cover(obstacle)
            return

        def done(prepared: object) -> None:
            if run == self._bench.status.run:
                if view.draws_frames and view.excuse.text():
                    self._framed = ()
                view.present(snapshot, prepared)
                view.cover("")
                for plot in view.findChildren(Plot):
                    plot.show_cursors(self._bench.preferences.get("cursors", False))

        self._bench.painter.submit("view", view.job(snapshot), done)

    def draw_frame(self, snapshot: Snapshot) -> None:
        """Live waveforms come from the newest samples; held and replayed ones from the reading's own."""
        bench, view = self._bench, self.view
        status = bench.status
        live = not (status.is_capture or bench.held or snapshot.stale)
        state, position = (view, snapshot), bench.instrument.arrived * live
        is_drawn = position == self._framed_at and list(map(id, state)) == list(map(id, self._framed))
        if not view.draws_frames or is_drawn or bench.painter.is_busy("frame"):
            return
        self._framed, self._framed_at = state, position

        def done(frame: traces.Frame) -> None:
            if status.run == bench.status.run:
                view.present_frame(snapshot, frame)
                self.frames_drawn += 1

        reading = snapshot.reading
        bench.painter.submit(
            "frame",
            lambda: (
                traces.live_frame(bench.instrument.newest, snapshot.plan, reading)
                if live
                else traces.frame_of(reading)
            ),
            done,
        )
