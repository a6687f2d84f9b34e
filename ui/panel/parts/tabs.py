"""The views, each made when it is first shown, and kept fresh by a worker."""

from typing import Any

from PySide6.QtWidgets import QTabWidget

from app.display import traces
from ui.panel.plots.plot import Plot
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.views import VIEWS
from ui.panel.views.base import View
from ui.panel.widgets.controls import column, holding


class Tabs(QTabWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._views: dict[str, View[Any]] = {}
        self._framed: tuple[object, ...] = ()
        self._framed_at = self.frames_drawn = 0
        self.setDocumentMode(True)
        self.setMinimumSize(400, 240)  # a view that wants more must not push the window off the screen
        self.tabBar().setDrawBase(False)
        for view in VIEWS.values():
            self.addTab(holding(column()), view.title)
        self.currentChanged.connect(lambda _: self._enter())
        self.select(bench.preferences.get("view", ""))

    @property
    def key(self) -> str:
        return list(VIEWS)[self.currentIndex()]

    @property
    def view(self) -> View[Any]:
        return self._views[self.key]

    def select(self, key: str) -> None:
        self.setCurrentIndex(list(VIEWS).index(key) if key in VIEWS else 0)
        self._enter()

    def _enter(self) -> None:
        if self.key not in self._views:
            self._views[self.key] = VIEWS[self.key](self._bench)
            layout = self.currentWidget().layout()
            assert layout
            layout.addWidget(self.view)
        self._bench.preferences.set("view", self.key)
        self._bench.touch()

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
        state, position = (view, snapshot), status.position * live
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
