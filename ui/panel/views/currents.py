"""A theory's currents as waveforms that add up to the measured one, and as a polygon."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QGridLayout, QLayout

from app.display.traces import Trace, thin_out, trigger
from meter import Reading, catalogue
from meter.catalogue import Group
from meter.quantity import Place
from meter.reading import Decomposition
from ui.panel import theme
from ui.panel.plots.diagram import Leg, Polygon
from ui.panel.plots.plot import Plot
from ui.panel.plots.series import Series
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.controls import Choice, column, plain, row
from ui.panel.widgets.grid import Cell, Grid, Row, heading, label, value

THEORY = "theory of the currents"
_MOST_PARTS = 6
_BIDIRECTIONAL_POWERS = ("P_A", "D_sA", "Q_rA", "P_B", "D_sB", "Q_rB", "S_F")  # Czarnecki–Świetlicki, Fig. 11


class Split(NamedTuple):
    group: Group
    currents: Decomposition
    traces: list[Trace]
    """Of one phase: the measured current, the sum of the parts, then each part."""
    milliseconds: float


def split(reading: Reading, group: Group, phase: int) -> Split:
    currents, window = reading.currents(group.key, phase), reading.window
    rows = np.array([currents.current, *(part.samples for part in currents.parts)])
    rows = (rows if rows.ndim == 2 else rows[:, phase - 1])[:, window.inside]
    start, length = trigger(window.samples[:, window.inside], reading)
    traces = thin_out(np.vstack([rows[0], rows[1:].sum(axis=0), rows[1:]]), start, length, window.rate)
    return Split(group, currents, traces, 1000 * length / window.rate)


class CurrentsView(View[Split]):
    title = "Currents"
    needs_lock = needs_load = True

    def build(self) -> QLayout:
        self.theory = Choice({}).when_chosen(lambda name: self.keep(THEORY, name))
        self.note = plain(style="muted", wrap=True)
        self.whole = Plot("ms")
        self.parts = [Plot("ms") for _ in range(_MOST_PARTS)]
        self._places = QGridLayout()
        self._places.setSpacing(5)
        self._count = 0
        for plot in self.parts:
            plot.follow(self.whole)
        self.table, self.polygons = Grid(), (Polygon(), Polygon())
        beside = column(self.table, *((polygon, 1) for polygon in self.polygons))
        return column(row("Theory", self.theory, (self.note, 1)), (row((self._places, 2), (beside, 1)), 1))

    def job(self, snapshot: Snapshot) -> Callable[[], Split]:
        groups = {
            each.key: each
            for each in catalogue.groups(snapshot.reading.wiring)
            if each.theory.currents and each.place in (snapshot.phase_place, Place.TOTAL)
        }
        titles = {
            key: each.theory.title + ", three phases" * (each.place is Place.TOTAL)
            for key, each in groups.items()
        }
        wanted = self.bench.preferences.get(THEORY, "czarnecki")
        if snapshot.is_total and Place.TOTAL + wanted in groups and not self.theory.count():
            self.bench.preferences.set(THEORY, wanted := Place.TOTAL + wanted)
        # With one phase, a theory of three gives way to its namesake.
        namesakes = (key for key in groups if wanted == Place.TOTAL + key)
        self.theory.offer(titles, wanted if wanted in groups else next(namesakes, ""))
        group = groups[self.theory.key]
        return lambda: split(snapshot.reading, group, snapshot.phase)

    def present(self, snapshot: Snapshot, prepared: Split) -> None:
        parts, (measured, summed, *traces) = prepared.currents.parts, prepared.traces
        of_all = prepared.group.place is Place.TOTAL
        note = "The parts are orthogonal: they add up, and so do their squares."
        if snapshot.place:
            note += (
                f" The waveforms are those of L{snapshot.phase}" + "; rms values cover all three." * of_all
            )
        self.note.setText(note.removesuffix(".") + ".")
        self._place(len(parts))
        unit, across = snapshot.ranges.unit("A"), (0, prepared.milliseconds)
        peak = max(float(np.abs(trace.values).max()) for trace in prepared.traces)
        both = [Series(*measured, 5, "measured"), Series(*summed, "text", "sum of the parts", "dashed")]
        self.whole.draw("Current i", unit, both, across, (-peak, peak))
        for k, (plot, part, trace) in enumerate(zip(self.parts, parts, traces, strict=False)):
            plot.draw(f"{part.symbol}, {part.name}", unit, [Series(*trace, k)], across, (-peak, peak))
        self.table.set_rows(_rms_rows(snapshot, prepared.currents, named=self.width() > 72 * theme.size()))
        legs = [Leg("I" + part.symbol[1:], prepared.currents.rms[k], k) for k, part in enumerate(parts)]
        self.polygons[0].draw("Rms currents", "I", legs)
        self.polygons[1].draw("Powers", "S", _power_legs(snapshot, prepared.group))

    def _place(self, count: int) -> None:
        if count == self._count:
            return
        self._count, columns = count, 1 if count <= 3 else 2
        shown = [self.whole, *self.parts[:count]]
        for plot in (self.whole, *self.parts):
            self._places.removeWidget(plot)
        lead = len(shown) % columns  # with an odd number, the measured current has a row to itself
        self._places.addWidget(self.whole, 0, 0, 1, 1 + lead)
        for k, plot in enumerate(shown[1:], 1 + lead):
            self._places.addWidget(plot, *divmod(k, columns))
        for k in range(4):
            self._places.setRowStretch(k, int(k * columns < len(shown) + lead))
            self._places.setColumnStretch(k, int(k < columns))
        for plot in self.parts:
            plot.setVisible(plot in shown)


def _rms_rows(snapshot: Snapshot, currents: Decomposition, named: bool) -> list[Row]:
    whole = math.hypot(*currents.rms)

    def cells(rms: float) -> list[Cell]:
        share = (rms / whole) ** 2 if whole else None
        return [*value(snapshot.ranges.show(rms, "A")), *value(snapshot.ranges.show(share, "%"))]

    rows: list[Row] = [
        [heading("Current", 2), label("rms", right=True), Cell(), label("of I²", right=True), Cell()]
    ]
    for k, (part, rms) in enumerate(zip(currents.parts, currents.rms, strict=True)):
        rows.append([Cell("I" + part.symbol[1:], k, bold=True), label(part.name * named), *cells(rms)])
    return [*rows, [Cell("I", bold=True), label("all together" * named), *cells(whole)]]


def _power_legs(snapshot: Snapshot, group: Group) -> list[Leg]:
    place, theory = group
    names = (
        [theory.key(each) for each in _BIDIRECTIONAL_POWERS]
        if theory.name == "bidirectional"
        else theory.resolution
    )
    symbols = (snapshot.quantity(place + each).symbol for each in names)
    return [
        Leg(f"V·{symbol}" if theory.whole == "I" else symbol, snapshot.reading[place + each] or 0.0, k)
        for k, (each, symbol) in enumerate(zip(names, symbols, strict=True))
    ]
