"""Dips, swells, interruptions and inrush: their list, the ITIC curve, and the waveform of the chosen one."""

import html
from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLayout, QSizePolicy, QStackedLayout, QWidget

from acquisition.notes import as_note
from app.display.quality.event_list import FLAGS, EventList
from app.display.quality.events import METHOD, thresholds_text
from app.running.event_samples import key_of
from meter import Event
from ui.panel.actions import saving
from ui.panel.dialogs.settings import SettingsDialog
from ui.panel.plots.itic import IticPlot
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.views.quality.event_table import EventTable
from ui.panel.views.quality.event_waveform import EventWaveform
from ui.panel.widgets.controls import button, column, holding, plain, row, scrolling

_RENEW_MILLISECONDS = 200


class EventsView(View[None]):
    """It goes by a timer, since a capture's list grows while its replay stands still."""

    title = "Events"

    def build(self) -> QLayout:
        self.listed: EventList | None = None
        self.selected: Event | None = None
        self.table, self.itic, self.waveform = EventTable(), IticPlot(), EventWaveform(self.bench)
        self.table.chosen.connect(self._choose)
        self.itic.chosen.connect(self._choose)
        self.summary, self.calm = plain(), plain(style="muted", wrap=True)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.calm.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.export = button("Export…", partial(self.bench.attempt, self._export))
        self.export.setToolTip("The list, as CSV or JSON Lines")
        self.settings = button("Nominal voltage and thresholds…", self._open_settings)
        self.basis = plain(style="muted", wrap=True)
        self.basis.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._timer = QTimer(self, interval=_RENEW_MILLISECONDS)
        self._timer.timeout.connect(lambda: self._renew() if self.isVisible() else None)
        self._timer.start()
        controls = row((self.summary, 1), self.waveform.part, self.waveform.save, self.export)
        self._found = holding(column(controls, (self.table, 2), (self.waveform, 3)))
        left = QWidget()
        self._lists = QStackedLayout(left)
        self._lists.addWidget(self.calm)
        self._lists.addWidget(self._found)
        right = holding(column((self.itic, 5), (scrolling(self.basis), 2), self.settings))
        for each in (left, right):
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        return row((left, 68), (right, 32))

    def present(self, snapshot: Snapshot, prepared: None) -> None:
        if self.excuse.text() or not self.listed:
            self._renew()

    def showEvent(self, event: QShowEvent) -> None:
        self._renew()

    def tables_as_text(self) -> str:
        return self.table.as_text() if self.listed and self.listed.events else ""

    def _renew(self) -> None:
        before, listed = self.listed, self.bench.scope.events()
        if not (before and listed and _state(before) == _state(listed)):
            self.listed, events = listed, listed.events if listed else []
            is_same_run = before and listed and before.account.info is listed.account.info
            wanted = key_of(self.selected) if self.selected and is_same_run else None
            self.selected = next(
                (each for each in events if key_of(each) == wanted), next(iter(events), None)
            )
            self.table.set_list(listed if events else None, self.selected)
            self._timer.setInterval(_RENEW_MILLISECONDS + len(events) // 10)  # thousands take long to draw
            self.itic.set_events(events)
            self.itic.select(self.selected)
            self._lists.setCurrentWidget(self._found if events else self.calm)
        if listed and self.listed:
            self._write(listed, self.listed)
        else:
            self.calm.clear()
        self.waveform.show_event(self.selected)

    def _write(self, latest: EventList, listed: EventList) -> None:
        """`listed` has the same events, and has sorted them already."""
        found = " ".join(
            [listed.summary, *[latest.extent] * (latest.is_partial or not listed.events)]
        ).strip()
        is_searching = bool(self.bench.scope.scan and not self.bench.scope.scan.done)
        self.calm.setText(latest.extent if is_searching else found)
        metrics, room = self.summary.fontMetrics(), self.summary.width()
        if latest.is_partial and metrics.horizontalAdvance(found) > room:
            found = latest.extent
        self.summary.setText(metrics.elidedText(found, Qt.TextElideMode.ElideRight, room))
        self.summary.setToolTip(f"<p>{html.escape(listed.summary)} {latest.extent}</p>")
        account, flags = latest.account, self.selected.flags if self.selected else ()
        thresholds = thresholds_text(account.setup.meter, account.quality)
        # The button below cures them all.
        notes = [as_note(each).fact for each in latest.notes]
        if is_searching and not account.quality.nominal:
            notes = []
        lines = [" ".join([*notes, thresholds, METHOD * bool(thresholds)]).strip()]
        self.basis.setText("\n".join([*(f"{flag}: {FLAGS[flag]}." for flag in flags), *lines]))

    def _choose(self, event: Event) -> None:
        self.selected = event
        self.table.select(event)
        self.itic.select(event)
        self._renew()

    def _export(self) -> None:
        if listed := self.bench.scope.events():
            saving.save_events(self, self.bench, listed)

    def _open_settings(self) -> None:
        field = SettingsDialog(self.window(), self.bench).optional["nominal"]
        field.setFocus()
        field.selectAll()


def _state(listed: EventList) -> object:
    """Cheap to compare, however many events there are."""
    quality, meter = listed.account.quality, listed.account.setup.meter
    ends = quality.events[:1] + quality.events[-1:]
    basis = id(listed.account.plan), meter, quality.nominal, listed.is_partial
    return basis, quality.event_count, ends, quality.ongoing
