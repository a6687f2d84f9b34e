"""The energy registers, with three rival reactive energies."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.formatting import Ranges
from meter import Energy
from meter.energy import ENERGY_QUANTITIES
from ui.panel.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import button, column, plain, row
from ui.panel.widgets.grid import Cell, Row, heading, label, value

_GROUPS = {
    "Active and apparent energy": ("Wh", "VAh"),
    "Reactive energy, three ways": ("varh",),
    "Time": ("s",),
}


class EnergyView(View[Energy]):
    title = "Energy"

    def build(self) -> QLayout:
        self.start = button("Start", lambda: self._run(True))
        self.stop = button("Stop", lambda: self._run(False))
        self.reset = button("Reset", self._reset)
        self.note, self.board = plain(style="muted", wrap=True), Board()
        return column(row(self.start, self.stop, self.reset, (self.note, 1)), (self.board, 1))

    def _run(self, running: bool) -> None:
        self.bench.instrument.history.run_energy(running)
        self.bench.touch()

    def _reset(self) -> None:
        self.bench.instrument.history.reset_energy()
        self.bench.touch()

    def obstacle(self, snapshot: Snapshot) -> str:
        if snapshot.ranges.uncalibrated:
            return "Watt-hours need volts and amperes. Calibrate the inputs first."
        return "" if snapshot.measures("P") else "Energy needs both a voltage and a current."

    def job(self, snapshot: Snapshot) -> Callable[[], Energy]:
        return snapshot.history.energy

    def present(self, snapshot: Snapshot, prepared: Energy) -> None:
        self.start.setEnabled(not prepared.running)
        self.stop.setEnabled(prepared.running)
        note = "Counting, over all phases." if prepared.running else "Stopped."
        self.note.setText(
            note + " In a capture, the count starts again after a seek or a loop." * self.bench.is_capture
        )
        ranges = Ranges()
        ranges.set("VAh", prepared.VAh)
        rows: list[Row] = []
        for title, units in _GROUPS.items():
            rows += [[]] * bool(rows) + [[heading(title, 4)]]
            rows += [
                [
                    Cell(q.symbol, tip=q),
                    *value(ranges.show(getattr(prepared, q.key), q.unit), q),
                    label(q.meaning, tip=q),
                ]
                for q in ENERGY_QUANTITIES
                if q.unit in units
            ]
        self.board.set_tables({"energy": rows})
