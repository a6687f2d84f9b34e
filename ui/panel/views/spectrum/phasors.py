"""The fundamental's phasors, the symmetrical components, and the instantaneous powers."""

import cmath
import math
from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.display.traces import Frame
from meter import Harmonics, catalogue
from ui.panel import theme
from ui.panel.plots.diagram import PART_COLOURS, Arrow, Leg, Phasors, Polygon
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.waveforms import draw_powers
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import column, holding, row
from ui.panel.widgets.grid import Cell, Row, heading, inexact, label, quantity_cells, value, value_of

_BESIDE = ("sequence", "pq")
_OF_ONE_PHASE = ("ieee1459.P_1", "ieee1459.Q_1", "ieee1459.S_1", "ieee1459.PF_1")


class PhasorsView(View[list[Harmonics]]):
    title = "Phasors"
    draws_frames = needs_lock = True

    def build(self) -> QLayout:
        self.diagram, self.powers, self.board = Phasors(), Plot("ms"), Board()
        self.triangle = Polygon()
        self._below = holding(row((self.board, 1), (self.triangle, 1)))
        return row((self.diagram, 2), (column((self.powers, 1), (self._below, 1)), 3))

    def job(self, snapshot: Snapshot) -> Callable[[], list[Harmonics]]:
        reading = snapshot.reading
        return lambda: [reading.harmonics(k + 1, 1) for k in range(reading.window.phases)]

    def present(self, snapshot: Snapshot, prepared: list[Harmonics]) -> None:
        arrows, reading, snapshot = [], snapshot.reading, snapshot.of_window
        rows: list[Row] = [
            [heading("Fundamental"), label("rms", right=True), Cell(), label("angle", right=True), Cell()]
        ]
        for name, reach, own_colour in (("V", 1.0, theme.VOLTAGE), ("I", 0.7, theme.CURRENT)):
            found = [(getattr(h, name)[1], getattr(h, f"{name}_angle")[1]) for h in prepared]
            largest = max(rms for rms, _ in found)
            for k, (rms, angle) in enumerate(found):
                symbol, colour = (
                    (f"{name}_L{k + 1}", theme.phase(k + 1)) if len(found) > 1 else (f"{name}_1", own_colour)
                )
                if not math.isnan(angle):
                    arrows.append(
                        Arrow(
                            symbol,
                            cmath.rect(reach * rms / largest, math.radians(angle)),
                            colour,
                            name == "I",
                        )
                    )
                key = f"{catalogue.phases(reading.wiring)[k]}ieee1459.{name}_1"
                angle_cells = value(snapshot.ranges.show(angle, "°"), colour=snapshot.colour(key))
                shown = [*value_of(snapshot, key), *angle_cells]
                rows.append([Cell(symbol, colour, bold=True), *shown])
        self.diagram.draw("Fundamental phasors", arrows, "Currents are dashed, on their own scale.")
        tables: dict[str, list[Row]] = {"phasors": inexact(snapshot, rows)}
        for section in snapshot.sections:
            if section.name in _BESIDE:
                cells = (quantity_cells(snapshot, each.key) for each in section.quantities)
                tables[section.name] = [[heading(section.title, 3)], *cells]
        if not snapshot.place:
            tables["powers"] = [
                [heading("Its powers", 3)],
                *(quantity_cells(snapshot, key) for key in _OF_ONE_PHASE),
            ]
        legs = [] if snapshot.place else _power_legs(snapshot)
        self.triangle.setVisible(any(leg.length for leg in legs))
        self.triangle.draw("Its power triangle", "S_1", legs)
        self.board.set_tables(tables)
        # The plot takes what the tables cannot fill even at their largest.
        self._below.setMaximumHeight(
            sum(round(1.5 * grid.sizeHint().height()) + 4 for grid in self.board.grids.values())
        )

    def present_frame(self, snapshot: Snapshot, frame: Frame) -> None:
        draw_powers(self.powers, snapshot, frame, of_all_phases=bool(snapshot.place))


def _power_legs(snapshot: Snapshot) -> list[Leg]:
    """A side has no sign, so a negative power's is named with a minus."""
    powers = {name: snapshot.reading[f"ieee1459.{name}"] or 0.0 for name in ("P_1", "Q_1")}
    return [
        Leg("−" * (power < 0) + name, abs(power), colour)
        for (name, power), colour in zip(powers.items(), PART_COLOURS, strict=False)
    ]
