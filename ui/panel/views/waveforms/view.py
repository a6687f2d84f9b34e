"""The view itself: puts viewer, cursors and trigger together, and keeps the picture fresh."""

import time
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QLayout, QMenu, QScrollBar, QSizePolicy, QToolButton

from app.errors import InputError
from app.scope.live import live_sweep
from app.scope.probes import Probe
from app.scope.signal import Signal, Sweep
from app.scope.stretch import Stretch
from ui.panel import theme
from ui.panel.actions import stretches
from ui.panel.plots.scope.lanes import Lane
from ui.panel.plots.scope.viewer import Viewer
from ui.panel.state.scope import BEFORE_TRIGGER
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.views.waveforms.cursors import cursor_rows
from ui.panel.views.waveforms.layouts import LAYOUTS, lanes_for
from ui.panel.views.waveforms.trigger import TriggerControls
from ui.panel.widgets.controls import button, column, holding, plain, row, scrolling
from ui.panel.widgets.grid import Grid, Row

_FRAME_MILLISECONDS = 28
_FILLING_SECONDS = 0.25
_SCROLL_STEPS = 10**9
_STILL_HINT = "Wheel: zoom. Drag: pan. Drag along the time axis: cursors."


class WaveformView(View[None]):
    title = "Waveforms"

    def build(self) -> QLayout:
        self.scope = self.bench.scope
        self._signal: Signal | None = None
        self._hidden: set[Probe] = set()
        self._probes: tuple[Probe, ...] = ()
        self._drawn: object = None
        self._read: object = None
        self.viewer, self.trigger = Viewer(), TriggerControls(self.bench)
        self.viewer.moved.connect(self._renew)
        self.viewer.cursors_moved.connect(self._cursors_moved)
        self.viewer.clicked.connect(self._seek)
        self.viewer.wheeled.connect(self.trigger.step_time_base)
        self.layout_choice, self.rms = self.choice("layout", LAYOUTS), self.switch("Half-cycle rms", True)
        self.channels = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        self.channels.setText("Channels ▾")
        self.channels.setMenu(QMenu(self.channels))
        self.channels.menu().aboutToShow.connect(self._list_channels)
        self.everything = button("Show everything", self.viewer.show_everything)
        self.note = plain(style="muted")
        self.note.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.note.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        self.scroll_bar.actionTriggered.connect(lambda _: self._scroll_to(self.scroll_bar.sliderPosition()))
        self._timer = QTimer(self, interval=_FRAME_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._renew)
        self._timer.start()
        controls = row(
            self.layout_choice, self.channels, self.rms, self.trigger, self.everything, (self.note, 1)
        )
        self._room = scrolling(self.viewer)
        return column(controls, (row((column((self._room, 1), self.scroll_bar), 1), self._build_side()), 1))

    def _build_side(self) -> QLayout:
        self.table = Grid()
        self.buttons = {
            title: button(title, partial(self.bench.attempt, partial(self._on_stretch, act)))
            for title, act in {
                "Zoom to it": lambda stretch: self.viewer.show_span(*_with_margin(stretch)),
                "Tables…": lambda stretch: stretches.show_tables(self, self.bench, stretch),
                "Export…": lambda stretch: stretches.export(self, self.bench, stretch, self._shown()),
                "Report…": lambda stretch: stretches.report(self, self.bench, stretch),
            }.items()
        }
        self._table_room = scrolling(holding(column(self.table, None)))
        self._table_room.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.side = holding(
            column((self._table_room, 1), "The stretch from A to B", row(*self.buttons.values()))
        )
        self.side.hide()
        return column(self.side)

    def present(self, snapshot: Snapshot, prepared: None) -> None:
        reading = snapshot.reading
        self.viewer.window_shown = (reading.t, reading.t + reading.duration) if self.scope.is_still else None
        self.viewer.update()

    @property
    def is_up_to_date(self) -> bool:
        """Of a signal that stands still: nothing is left to draw."""
        self._renew()
        return not self.bench.painter.is_busy("sweep")

    def _shown(self) -> list[Probe]:
        return [probe for probe in self._probes if probe not in self._hidden]

    def _renew(self) -> None:
        scope, account = self.scope, self.bench.status.account
        if not (self.viewer.isVisible() and scope.probes and account):
            return
        self._follow_signal()
        viewer, probes, signal = self.viewer, self._shown(), self._signal
        lanes, columns = lanes_for(probes, self.layout_choice.key), round(viewer.area.width())
        viewer.setMinimumHeight(round((2.6 * len(lanes) + 3.4) * theme.size()))
        viewer.shows_rms = self.rms.isChecked()
        work: Callable[[], Sweep | None]
        if signal:
            is_filling = scope.scan and not scope.scan.done
            state: object = signal, viewer.across, is_filling and time.monotonic() // _FILLING_SECONDS
            work = partial(signal.sweep, probes, *viewer.across, columns)
        elif scope.is_still:
            return
        else:
            seconds, fired_at = scope.screen_seconds, scope.fired_at
            start = None if fired_at is None else fired_at - BEFORE_TRIGGER * seconds
            # A long screen takes long to make, and moves little.
            state = seconds, start or self.bench.instrument.arrived / account.info.rate // (seconds / 60)
            work = partial(
                live_sweep, self.bench.instrument, account, scope.frequency, probes, start, seconds, columns
            )
        state = state, lanes, columns, viewer.shows_rms, theme.size()
        if state != self._drawn and not self.bench.painter.is_busy("sweep"):
            self._drawn = state
            self.bench.painter.submit("sweep", work, partial(self._draw, scope.probes, lanes, scope.fired_at))
        self._refresh_controls()
        self._read_cursors()

    def _draw(
        self, probes: tuple[Probe, ...], lanes: list[Lane], fired_at: float | None, sweep: Sweep | None
    ) -> None:
        if sweep and probes is self.scope.probes:
            if not self.scope.is_still:
                self.viewer.across = sweep.start, sweep.end
                self.viewer.origin = sweep.start if fired_at is None else fired_at
                self.viewer.trigger_time = fired_at
            self.viewer.set_sweep(lanes, sweep)
            if self._signal:
                self._renew()

    def _follow_signal(self) -> None:
        scope, viewer, signal = self.scope, self.viewer, self.scope.signal
        if scope.probes is not self._probes:
            self._probes, self._hidden = scope.probes, {probe for probe in scope.probes if not probe.kind}
            viewer.sweep, viewer.cursors, viewer.limits = None, [], None
        was_whole, viewer.limits = viewer.across == viewer.limits, signal.span if signal else None
        if signal is self._signal:
            if was_whole and viewer.limits:  # the length of a text file is known only at its end
                viewer.across = viewer.limits
            return
        self._signal, viewer.cursors = signal, []
        if not signal:
            return
        fired_at = viewer.trigger_time = scope.fired_at
        viewer.sample_seconds, viewer.origin = (
            1 / signal.rate,
            self.bench.status.first_time if fired_at is None else fired_at,
        )
        if fired_at is not None and fired_at >= signal.span[0]:
            start = fired_at - BEFORE_TRIGGER * scope.screen_seconds
            viewer.across = start, start + scope.screen_seconds
        elif scope.scan or not (viewer.sweep and signal.span[0] <= viewer.across[0] < signal.span[1]):
            viewer.across = signal.span

    def _refresh_controls(self) -> None:
        scope, viewer, signal = self.scope, self.viewer, self._signal
        self.trigger.refresh()
        self.trigger.setVisible(not self.bench.status.is_capture)
        viewer.trigger_level = self.trigger.setting
        self.everything.setVisible(bool(signal) and not self.trigger.setting)
        self.scroll_bar.setVisible(bool(signal))
        if signal and viewer.limits:
            (first, last), (start, end) = viewer.limits, viewer.across
            page, place = (
                round(_SCROLL_STEPS * each / (last - first)) for each in (end - start, start - first)
            )
            self.scroll_bar.setRange(0, _SCROLL_STEPS - page)
            self.scroll_bar.setPageStep(page)
            self.scroll_bar.setSingleStep(page // 10)
            self.scroll_bar.setValue(place)
            note = _STILL_HINT + " Click: meter there." * bool(scope.scan)
        elif scope.mode == "free":
            note = "Hold keeps the last ten seconds, to zoom and to measure in."
        else:
            note = "Waiting for the trigger…" if scope.is_waiting else "Triggered."
        self.note.setToolTip(note)
        while ". " in note and self.note.fontMetrics().horizontalAdvance(note) > self.note.width():
            note = note[: note.rindex(". ") + 1]
        self.note.setText(
            self.note.fontMetrics().elidedText(note, Qt.TextElideMode.ElideRight, self.note.width())
        )

    def _scroll_to(self, place: int) -> None:
        if limits := self.viewer.limits:
            self.viewer.pan(
                limits[0] + place / _SCROLL_STEPS * (limits[1] - limits[0]) - self.viewer.across[0]
            )

    def _cursors_moved(self) -> None:
        self.bench.preferences.set("cursors", True)
        self._read_cursors()

    def _read_cursors(self) -> None:
        viewer, signal, origin = self.viewer, self._signal, self.viewer.origin
        wanted = bool(signal) and self.bench.preferences.get("cursors", False)
        if wanted != bool(viewer.cursors):
            start, end = viewer.across
            viewer.cursors = []
            viewer.update()
            if wanted:
                viewer.place_cursors(start + (end - start) / 3, end - (end - start) / 3)
        self.side.setVisible(wanted)
        probes, times = self._shown(), list(viewer.cursors)
        state = signal, probes, times, signal and signal.digest.end, theme.size()
        if signal and times and state != self._read and not self.bench.painter.is_busy("cursors"):
            self._read = state
            self.bench.painter.submit(
                "cursors",
                lambda: cursor_rows(signal, origin, times, [signal.spots(probes, t) for t in times]),
                self._show_rows,
            )

    def _show_rows(self, rows: list[Row]) -> None:
        self.table.set_rows(rows)
        self._table_room.setMinimumWidth(self.table.sizeHint().width() + theme.size())

    def _on_stretch(self, act: Callable[[Stretch], object]) -> None:
        if not (self._signal and self.viewer.cursors):
            raise InputError("Place the cursors first.")
        act(Stretch(self._signal, min(self.viewer.cursors), max(self.viewer.cursors), self.viewer.origin))

    def _seek(self, seconds: float) -> None:
        if self.scope.scan:
            self.bench.hold(True)
            self.scope.seek(seconds)

    def _list_channels(self) -> None:
        menu = self.channels.menu()
        menu.clear()
        menu.addAction("Those that are metered", lambda: self._hide({p for p in self._probes if not p.kind}))
        menu.addAction("All", lambda: self._hide(set()))
        menu.addSeparator()
        for probe in self._probes:
            action = menu.addAction(probe.name[:60].replace("&", "&&"), partial(self._toggle, probe))
            action.setCheckable(True)
            action.setChecked(probe not in self._hidden)

    def _toggle(self, probe: Probe) -> None:
        self._hide(self._hidden ^ {probe})

    def _hide(self, probes: set[Probe]) -> None:
        if len(probes) < len(self._probes):
            self._hidden = probes


def _with_margin(stretch: Stretch) -> tuple[float, float]:
    margin = 0.05 * (stretch.end - stretch.start)
    return stretch.start - margin, stretch.end + margin
