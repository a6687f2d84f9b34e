"""What if a shunt capacitor or inductor were added?"""

import math
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QSlider

from app.display.formatting import brief, round_up
from meter.arrays import Reals
from meter.derived.compensation import Compensation
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.controls import button, column, plain, row
from ui.panel.widgets.fitted_grid import FittedGrid
from ui.panel.widgets.grid import Cell, Row, heading, inexact, label, value

_STEPS = 1000
_MICRO = 1e6
_ROUND = (1, 1.5, 2, 3, 5, 7.5, 10)


class Curve(NamedTuple):
    compensation: Compensation
    capacitances: Reals
    factors: Reals
    tried: tuple[float, float]
    """The slider's capacitance, and the power factor that it gives."""


def curve_of(snapshot: Snapshot, reach: float, share: float) -> Curve:
    """It ends at `reach` again if that still suits the suggestions, so that the axis stands still."""
    compensation, values, place = (
        Compensation(snapshot.reading, snapshot.phase),
        snapshot.reading,
        snapshot.phase_place,
    )
    I, V, f = (values[key] or 1.0 for key in (place + "I", place + "V", "f"))
    needed = 1.1 * (max(each.C or 0.0 for each in compensation.suggestions) or I / (4 * math.pi * f * V))
    if not needed <= reach < 2.5 * needed:
        reach = round_up(1.2 * needed, _ROUND)
    capacitances = np.linspace(0, reach, 161)
    tried = share * reach
    return Curve(
        compensation,
        capacitances,
        compensation.curve(capacitances),
        (tried, compensation.with_capacitor(tried)),
    )


class CompensationView(View[Curve]):
    title = "Compensation"
    needs_lock = needs_load = True

    def build(self) -> QLayout:
        self.note = plain(style="muted", wrap=True)
        self.plot, self.table = Plot("µF"), FittedGrid()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(0, _STEPS)
        self.slider.setSingleStep(2)
        self.slider.setPageStep(50)
        self.slider.valueChanged.connect(lambda _: self.bench.touch())
        self.connect_it = button("Connect it in the simulator", self._connect)
        self.remove = button("Remove", lambda: self._set_shunt(0.0))
        self._reach = self._tried = 0.0
        trial = row("Try a capacitor", (self.slider, 1), self.connect_it, self.remove)
        return column(self.note, (self.plot, 1), trial, self.table)

    def obstacle(self, snapshot: Snapshot) -> str:
        if snapshot.plan.uncalibrated:
            return "Farads and henries need volts and amperes. Calibrate the inputs first."
        place, values = snapshot.phase_place, snapshot.reading
        if values.cycles and not (values[place + "S"] and values[place + "ieee1459.THD_V"] is not None):
            return "There is no load on this phase to compensate."
        return super().obstacle(snapshot)

    def job(self, snapshot: Snapshot) -> Callable[[], Curve]:
        reach, share = self._reach, self.slider.value() / _STEPS
        return lambda: curve_of(snapshot, reach, share)

    def present(self, snapshot: Snapshot, prepared: Curve) -> None:
        compensation, (C, PF) = prepared.compensation, prepared.tried
        self._reach, self._tried = float(prepared.capacitances[-1]), C
        scenario = self.bench.scenario
        note = "The supply is assumed to be stiff: its voltage stays as it is, with no resonance."
        if snapshot.place:
            note += (
                f" This is L{snapshot.phase}, with the element from its line to the neutral or star point."
            )
        if scenario and scenario.shunt_capacitance and not self.bench.held:
            note += f" The measured load now includes {brief(scenario.shunt_capacitance, 4, 'F')}."
        self.note.setText(note)
        self.connect_it.setText(
            "Connect one on every phase" if snapshot.place else "Connect it in the simulator"
        )
        self.connect_it.setVisible(bool(scenario))
        self.connect_it.setEnabled(C > 0)
        self.remove.setVisible(bool(scenario and scenario.shunt_capacitance))

        ends = prepared.capacitances[[0, -1]] * _MICRO
        series = [
            Series(prepared.capacitances * _MICRO, prepared.factors, "text"),
            Series(ends, np.full(2, compensation.reactive_limit), 5, "", "dashed"),
            Series(ends, np.full(2, compensation.active_limit), 6, "", "dashed"),
            Series(np.full(2, C * _MICRO), np.array([np.min(prepared.factors), PF]), 4, "", "dashed"),
        ]
        series += [
            Series(np.array([each.C * _MICRO]), np.array([each.PF]), k, "", "points")
            for k, each in enumerate(compensation.suggestions)
            if each.C
        ]
        self.plot.draw(
            "Power factor with a shunt capacitor", "", series, (0, ends[1]), phase=snapshot.phase_place.label
        )
        self.table.set_rows(inexact(snapshot, _rows(snapshot.of_window, prepared)))

    def _connect(self) -> None:
        if self.bench.scenario:
            self._set_shunt(self.bench.scenario.shunt_capacitance + self._tried)
            self.slider.setValue(0)

    def _set_shunt(self, capacitance: float) -> None:
        if scenario := self.bench.scenario:
            self.bench.hold(False)
            self.bench.attempt(lambda: self.bench.turn(replace(scenario, shunt_capacitance=capacitance)))


def _rows(snapshot: Snapshot, curve: Curve) -> list[Row]:
    compensation, (C, PF) = curve.compensation, curve.tried
    ranges = deepcopy(snapshot.ranges)
    ranges.set("F", float(curve.capacitances[-1]) / 2)
    of_samples, of_lines = (snapshot.colour(snapshot.phase_place + key) for key in ("PF", "ieee1459.Q_1"))

    def factor(number: float, colour: str = of_lines) -> Cell:
        return Cell(ranges.show(number, "").number, colour, right=True, bold=True)

    head = [heading("Sized by"), heading("Its Q", right=True), Cell(), heading("Shunt element", 3)]
    rows: list[Row] = [
        [*head, heading("PF it really gives", right=True)],
        [Cell("Nothing, as measured"), Cell(span=5), factor(compensation.PF, of_samples)],
    ]
    for k, each in enumerate(compensation.suggestions):
        kind, shown = (
            ("capacitor", ranges.show(each.C, "F")) if each.C else ("inductor", ranges.show(each.L, "H"))
        )
        element = [label(kind if each.C or each.L else "none helps"), *value(shown, colour=of_lines)]
        Q = value(ranges.show(each.Q, "var"), colour=of_lines)
        rows.append([Cell(each.title, k, bold=True), *Q, *element, factor(each.PF)])
    return [
        *rows,
        [
            Cell("Slider", 4, bold=True),
            Cell(span=2),
            label("capacitor"),
            *value(ranges.show(C, "F")),
            factor(PF),
        ],
        [
            Cell("Ideal reactive compensator", 5, bold=True),
            label("cancels Q_n on every line", 5),
            factor(compensation.reactive_limit),
        ],
        [
            Cell("Active filter", 6, bold=True),
            label("leaves only the active current", 5),
            factor(compensation.active_limit, of_samples),
        ],
    ]
