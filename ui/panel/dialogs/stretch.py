"""All tables for one stretch of a signal."""

import dataclasses
import html
import math

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QWidget

from app.display.formatting import Ranges
from app.display.sections import places
from app.display.uncertain import NOISE_ALONE, Widths
from app.results.statistics import MEANS_NOTE
from app.scope.stretch import Metered, Stretch
from meter.quantity import Place
from ui.panel.dialogs.prompts import Dialog
from ui.panel.state.bench import Bench
from ui.panel.state.messages import amber_notes, in_words
from ui.panel.state.snapshot import widths_of_mean
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.grid import as_spreadsheet, heading, quantity_cells

_MODES = {
    "mean": "The whole stretch",
    "minimum": "Minimum of its windows",
    "maximum": "Maximum of its windows",
}


class StretchDialog(Dialog):
    def __init__(self, parent: QWidget, bench: Bench, stretch: Stretch) -> None:
        decimals = max(math.ceil(math.log10(stretch.signal.rate)), 0)
        start, end = (f"{t - stretch.origin:z.{decimals}f}" for t in (stretch.start, stretch.end))
        super().__init__(parent, f"From {start} s to {end} s")
        self._snapshot = bench.needs_reading()
        self._metered: Metered | None = None
        self._widths: Widths = {}
        self._progress = 0.0
        self.place = Choice({}).when_chosen(lambda _: self._fill())
        self.mode = Choice(_MODES).when_chosen(lambda _: self._fill())
        self.note, self.board = plain("Metering…", "muted", wrap=True), Board()
        title = plain(self.windowTitle(), "heading")
        top = row(
            title, self.place, self.mode, None, button("Copy", self._copy), button("Close", self.reject)
        )
        self.resize(parent.window().size() * 0.9)
        self._timer = QTimer(self, interval=200)
        self._timer.timeout.connect(lambda: self.note.setText(f"Metering… {100 * self._progress:.0f} %"))
        self._timer.start()
        self.open_with(column(top, self.note, (self.board, 1)), margin=8)
        bench.scope.worker.submit(self, lambda: self._meter(stretch), self._show, self._fail)

    def _meter(self, stretch: Stretch) -> tuple[Metered, Widths]:
        metered = stretch.meter(self._go_on)
        return metered, widths_of_mean(metered.history.statistics())

    def _go_on(self, progress: float) -> bool:
        self._progress = progress
        return self.is_open

    def _fail(self, error: Exception) -> None:
        if self.is_open:
            self._timer.stop()
            self.note.setText(in_words(error))

    def _show(self, outcome: tuple[Metered, Widths]) -> None:
        metered, self._widths = outcome
        if self.is_open:
            self._timer.stop()
            self._metered = metered
            offered = places(metered.reading.wiring)
            self.place.offer({place.value: place.label for place in offered}, self._snapshot.place)
            self.place.setVisible(len(offered) > 1)
            self._fill()

    def _fill(self) -> None:
        if not self._metered:
            return
        account, history, reading, faults = self._metered
        statistics = history.statistics()
        values = getattr(statistics, self.mode.key)()
        snapshot = dataclasses.replace(
            self._snapshot,
            reading=reading,
            values=values,
            reference=None,
            place=Place(self.place.key),
            ranges=Ranges(account.plan.uncalibrated).follow(values),
            stale=False,
            flags=tuple(statistics.flags),
            widths=(self._widths if self.mode.key == "mean" else {}) if reading.uncertainty else None,
        )
        tables = {}
        for section in snapshot.sections:
            if section.place == snapshot.place:
                rows = [quantity_cells(snapshot, each.key) for each in section.quantities if not each.is_part]
                tables[section.name] = [[heading(section.title, 3, html.escape(section.source))], *rows]
        self.board.set_tables(tables)
        notes = [f"{statistics.describe()}.", *faults, *account.shortfalls]
        notes += amber_notes(snapshot.flags)
        notes += [NOISE_ALONE] * snapshot.is_noise_alone
        notes += dict.fromkeys(doubt.hint for doubt in account.plan.doubts)
        notes += [MEANS_NOTE] * (self.mode.key == "mean" and statistics.count > 1)
        self.note.setText(" ".join(map(in_words, notes)))

    def _copy(self) -> None:
        QApplication.clipboard().setText(
            "\n".join(as_spreadsheet(grid.rows) for grid in self.board.grids.values())
        )
