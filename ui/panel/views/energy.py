"""The energy registers, with three rival reactive energies."""

import re
from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.display.formatting import Ranges
from meter import Energy
from meter.derived.energy import ENERGY_QUANTITIES
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import button, column, plain, row
from ui.panel.widgets.grid import Cell, Row, heading, label, value

_GROUPS = {
    "Wh": "Active and apparent energy",
    "VAh": "Active and apparent energy",
    "varh": "Reactive energy, three ways",
    "s": "Time",
}


class EnergyView(View[Energy]):
    title = "Energy"

    def build(self) -> QLayout:
        instrument, change = self.bench.instrument, self.bench.change_totals
        self.start = button("Start", lambda: change(instrument.run_energy(True)))
        self.stop = button("Stop", lambda: change(instrument.run_energy(False)))
        self.reset = button("Reset", lambda: change(instrument.reset_energy()))
        self.note, self.board = plain(style="muted", wrap=True), Board()
        return column(row(self.start, self.stop, self.reset, (self.note, 1)), (self.board, 1))

    def obstacle(self, snapshot: Snapshot) -> str:
        if snapshot.ranges.uncalibrated:
            return "Watt-hours need volts and amperes. Calibrate the inputs first."
        return "" if snapshot.measures("P") else "Energy needs both a voltage and a current."

    def job(self, snapshot: Snapshot) -> Callable[[], Energy]:
        return lambda: snapshot.energy

    def present(self, snapshot: Snapshot, prepared: Energy) -> None:
        self.start.setEnabled(not prepared.running)
        self.stop.setEnabled(prepared.running)
        note = "Counting, over all phases." if prepared.running else "Stopped."
        self.note.setText(
            note
            + " In a capture, the count starts again after a seek or a loop." * self.bench.status.is_capture
        )
        ranges = Ranges()
        ranges.set("VAh", prepared.VAh)
        tables: dict[str, list[Row]] = {title: [[heading(title, 4)]] for title in _GROUPS.values()}
        for q in ENERGY_QUANTITIES:
            name, shown = re.split("[:;,]", q.meaning)[0], ranges.show(getattr(prepared, q.key), q.unit)
            tables[_GROUPS[q.unit]].append([Cell(q.symbol, tip=q), label(name, tip=q), *value(shown, q)])
        self.board.set_tables(tables)
