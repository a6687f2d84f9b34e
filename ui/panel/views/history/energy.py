"""The energy registers, with three rival reactive energies: as figures for each phase, and over time."""

from collections.abc import Callable, Sequence

import numpy as np
from PySide6.QtWidgets import QLayout

from app.display.durations import axis_unit
from app.display.formatting import Ranges, Shown
from app.display.uncertain import Marked, Widths, marked
from app.results.energy import Count, phase_notes, short_meaning
from meter import Energy, Quantity
from meter.derived.energy import ENERGY_QUANTITIES, PhaseEnergy
from ui.panel import theme
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import button, column, plain, row
from ui.panel.widgets.grid import Cell, Row, figure, heading, label, value

_RIVALS: dict[str, tuple[str, theme.Colour]] = {
    "varh_budeanu": ("Budeanu", "muted"),
    "varh_fryze": ("Fryze", 5),
    "varh_Q_1": ("Fundamental", "text"),
}
_NAMES = {"Wh_in": "Into the load", "Wh_out": "Back to the supply", "Wh_net": "Net", "VAh": "Apparent"}
_EARLY = " The count takes in windows from while ± was off, so it has none until you press Reset."
Prepared = tuple[list[Count], Widths | None]


class EnergyView(View[Prepared]):
    title = "Energy"

    def build(self) -> QLayout:
        instrument, change = self.bench.instrument, self.bench.change_totals
        self.start = button("Start", lambda: change(instrument.run_energy(True)))
        self.stop = button("Stop", lambda: change(instrument.run_energy(False)))
        self.reset = button("Reset", lambda: change(instrument.reset_energy()))
        self.note, self.board = plain(style="muted", wrap=True), Board()
        self.phase_note = plain(style="muted", wrap=True)
        self.active, self.reactive = Plot(digits=6), Plot(digits=6)
        self.reactive.follow(self.active)
        figures = column(self.phase_note, (self.board, 1))
        self._halves = row((figures, 1), (column((self.active, 1), (self.reactive, 1)), 1))
        return column(row(self.start, self.stop, self.reset, (self.note, 1)), (self._halves, 1))

    def obstacle(self, snapshot: Snapshot) -> str:
        if snapshot.ranges.uncalibrated:
            return "Watt-hours need volts and amperes. Calibrate the inputs first."
        return "" if snapshot.measures("P") else "Energy needs both a voltage and a current."

    def job(self, snapshot: Snapshot) -> Callable[[], Prepared]:
        # The meter counts on while the display is held, and the plots must end where the figures do.
        seconds = snapshot.energy.seconds
        return lambda: (
            [x for x in self.bench.instrument.energy_course() if x.energy.seconds <= seconds],
            None if snapshot.widths is None else snapshot.energy.U95(),
        )

    def present(self, snapshot: Snapshot, prepared: Prepared) -> None:
        course, widths = prepared
        energy, count = snapshot.energy, snapshot.reading.window.phases
        self.start.setEnabled(not energy.running)
        self.stop.setEnabled(energy.running)
        self.note.setText(
            ("Counting." if energy.running else "Stopped.")
            + " In a capture, the count starts again after a seek or a loop." * self.bench.status.is_capture
            + _EARLY * (widths == {} and energy.seconds > 0)
        )
        self.phase_note.setText(" ".join(phase_notes(energy, snapshot.reading.wiring)))
        self.phase_note.setVisible(bool(self.phase_note.text()))
        self.board.set_tables(_tables(energy, count, widths))
        sizes = [grid.sizeHint() for grid in self.board.grids.values()]
        widest = max(size.width() for size in sizes) + 2 * theme.size()
        self.board.setMinimumWidth(min(widest, round(0.6 * self.width())))
        self._halves.setStretch(1, 1 if count > 1 else 2)
        self._draw(course, count)

    def _draw(self, course: list[Count], count: int) -> None:
        times = np.array([each.t for each in course]) - self.bench.status.first_time
        first, last = (float(times[0]), float(times[-1])) if course else (0.0, 0.0)
        seconds, unit = axis_unit(last)
        across = first / seconds, max(last, first + 1) / seconds
        totals = [each.energy for each in course]

        def line(
            registers: Sequence[Energy | PhaseEnergy], key: str, name: str, colour: theme.Colour
        ) -> Series:
            return Series(
                times / seconds, np.array([getattr(x, key) for x in registers], float), colour, name
            )

        active = [line(totals, "Wh_net", "Total" * (count > 1), theme.POWER)]
        for k, phase in enumerate(zip(*(_phases(each, count) for each in totals), strict=True), 1):
            active.append(line(phase, "Wh_net", f"L{k}", theme.phase(k)))
        reactive = [line(totals, key, *look) for key, look in _RIVALS.items()]
        reactive[-1] = reactive[-1]._replace(style="dashed")  # it often lies on Budeanu's
        self.active.x_unit = self.reactive.x_unit = unit
        self.active.draw("Net active energy", "Wh", active, across)
        # Where the rivals agree on nothing at all, rounding error must not fill the plot.
        least = 0.01 * totals[-1].VAh if totals else 0.0
        self.reactive.draw("Reactive energy", "varh", reactive, across, (0.0, least))


def _phases(energy: Energy, count: int) -> tuple[PhaseEnergy, ...]:
    return energy.phases or (PhaseEnergy(),) * count * (count > 1)


def _tables(energy: Energy, count: int, widths: Widths | None) -> dict[str, list[Row]]:
    ranges = Ranges()
    ranges.set("VAh", energy.VAh)
    phases = _phases(energy, count)
    heads = [Cell(f"L{k}", theme.phase(k), right=True, bold=True) for k in range(1, len(phases) + 1)]
    heads += [Cell("Total" * bool(phases), right=True, bold=True), Cell(is_unit=True)]

    def figures(q: Quantity, name: str, parts: Sequence[PhaseEnergy] = ()) -> Row:
        def shown(owner: Energy | PhaseEnergy, place: str = "") -> Shown | Marked:
            own = None if widths is None else {q.key: widths.get(place + q.key)}
            return marked(ranges, q, {q.key: getattr(owner, q.key)}, own)

        numbers = [figure(shown(x, f"L{k}."), q) for k, x in enumerate(parts, 1)]
        total = value(shown(energy), q)
        return [Cell(q.symbol, tip=q), label(name, tip=q), *numbers, *total]

    known = {q.key: q for q in ENERGY_QUANTITIES}
    return {
        "Energy": [
            [heading("Active and apparent", 2), *heads],
            *(figures(known[key], name, phases) for key, name in _NAMES.items()),
            [heading("Reactive, three ways", 2)],
            *(figures(known[key], name, phases) for key, (name, _) in _RIVALS.items()),
        ],
        "Time": [
            [heading("Time", 4)],
            *(figures(q, short_meaning(q)) for q in ENERGY_QUANTITIES if q.unit == "s"),
        ],
    }
