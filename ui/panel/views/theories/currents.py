"""A theory's currents as waveforms that add up to the measured one, and as a polygon."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PySide6.QtWidgets import QBoxLayout, QGridLayout, QLayout

from app.display.traces import Trace, thin_out, trigger
from meter import Reading, catalogue
from meter.catalogue import Group
from meter.quantity import Place
from meter.reading import Decomposition
from ui.panel import theme
from ui.panel.plots.diagram import PART_COLOURS, Leg, Polygon
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.controls import Choice, column, plain, row
from ui.panel.widgets.grid import Cell, Grid, Row, heading, inexact, label, value

THEORY = "theory of the currents"
_MOST_PARTS = 6
_NIL = 1e-6  # of the whole current
_PLOT_HEIGHT = 6.5  # letter heights, below which a waveform is hard to read
_BIDIRECTIONAL_POWERS = ("P_A", "D_sA", "Q_rA", "P_B", "D_sB", "Q_rB", "S_F")  # Czarnecki–Świetlicki, Fig. 11


class Split(NamedTuple):
    group: Group
    currents: Decomposition
    traces: list[Trace]
    """Of one phase: the measured current, the sum of the parts, then each part."""
    voltage: Trace
    milliseconds: float


def split(reading: Reading, group: Group, phase: int) -> Split:
    currents, window = reading.currents(group.key, phase), reading.window
    rows = np.array([currents.current, *(part.samples for part in currents.parts)])
    rows = (rows if rows.ndim == 2 else rows[:, phase - 1])[:, window.inside]
    start, length = trigger(window.samples[:, window.inside], reading)
    drawn = np.vstack([window.samples[phase - 1, window.inside], rows[0], rows[1:].sum(axis=0), rows[1:]])
    voltage, *traces = thin_out(drawn, start, length, window.rate)
    return Split(group, currents, traces, voltage, 1000 * length / window.rate)


class CurrentsView(View[Split]):
    title = "Currents"
    needs_lock = needs_load = True

    def build(self) -> QLayout:
        self.theory = Choice({}).when_chosen(lambda name: self.keep(THEORY, name))
        self.note = plain(style="muted", wrap=True)
        self.voltage, self.whole = Plot("ms"), Plot("ms")
        self.parts = [Plot("ms") for _ in range(_MOST_PARTS)]
        self._places = QGridLayout()
        self._places.setSpacing(5)
        self._shape: tuple[list[Plot], int] = ([], 0)
        self._seen_in: tuple[int, str] = (0, "")
        self._flowing: set[int] = set()
        for plot in (self.voltage, *self.parts):
            plot.follow(self.whole)
        self.table, self.polygons = Grid(), (Polygon(), Polygon())
        self._pair = column(*((polygon, 1) for polygon in self.polygons))
        beside = column(self.table, (self._pair, 1))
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
        self._find_flowing(prepared)
        is_cramped = self.height() < 1.4 * _PLOT_HEIGHT * theme.size() * math.ceil(1 + len(parts) / 2)
        drawn = sorted(self._flowing) if is_cramped else range(len(parts))
        self._place([self.voltage, self.whole, *(self.parts[k] for k in drawn)])
        note = "The parts add up, and so do their squares. Dashed blue: v's shape."
        if snapshot.place:
            note += f" Waveforms of L{snapshot.phase}" + ("; rms values of all three." if of_all else ".")
        self.note.setText(note)
        unit, across = snapshot.ranges.unit("A"), (0, prepared.milliseconds)
        peak = max(float(np.abs(trace.values).max()) for trace in prepared.traces)
        times, volts = prepared.voltage
        phase = snapshot.phase_place.label
        self.voltage.draw(
            "Voltage v", snapshot.ranges.unit("V"), [Series(times, volts, theme.VOLTAGE)], across, phase=phase
        )
        shape = Series(times, volts * (peak / (np.abs(volts).max() or 1.0)), theme.VOLTAGE, "", "dashed")
        both = [Series(*measured, theme.CURRENT), Series(*summed, "text", "sum", "dashed")]
        self.whole.draw("Current i", unit, both, across, (-peak, peak), phase=phase)
        for k in drawn:
            series = [*[shape] * (k in self._flowing), Series(*traces[k], PART_COLOURS[k])]
            self.parts[k].draw(
                f"{parts[k].symbol}, {parts[k].name}", unit, series, across, (-peak, peak), phase=phase
            )
        rows = _rms_rows(snapshot.of_window, prepared, named=self.width() > 72 * theme.size())
        self.table.set_rows(inexact(snapshot, rows))
        is_wide = self.table.sizeHint().width() > 1.3 * (self.height() - self.table.sizeHint().height())
        self._pair.setDirection(
            QBoxLayout.Direction.LeftToRight if is_wide else QBoxLayout.Direction.TopToBottom
        )
        legs = [
            Leg("I" + part.symbol[1:], prepared.currents.rms[k], PART_COLOURS[k])
            for k, part in enumerate(parts)
        ]
        self.polygons[0].draw("Rms currents", "I", legs)
        self.polygons[1].draw("Powers", "S", _power_legs(snapshot, prepared.group))

    def _find_flowing(self, prepared: Split) -> None:
        """A part that has once flowed counts for the rest of the run, so that the plots keep their places."""
        if (seen_in := (self.bench.status.run, prepared.group.key)) != self._seen_in:
            self._seen_in, self._flowing = seen_in, set()
        rms = prepared.currents.rms
        self._flowing |= {k for k, each in enumerate(rms) if each > _NIL * math.hypot(*rms)}

    def _place(self, shown: list[Plot]) -> None:
        columns = 1 if len(shown) <= 5 and self.height() > _PLOT_HEIGHT * theme.size() * len(shown) else 2
        if (shown, columns) == self._shape:
            return
        self._shape = shown, columns
        for plot in (self.voltage, self.whole, *self.parts):
            self._places.removeWidget(plot)
        for k, plot in enumerate(shown):
            line, place = divmod(k, columns)
            self._places.addWidget(plot, line, place, 1, columns - place if plot is shown[-1] else 1)
        for k in range(5):
            self._places.setRowStretch(k, int(k * columns < len(shown)))
            self._places.setColumnStretch(k, int(k < columns))
        for plot in self.parts:
            plot.setVisible(plot in shown)


def _rms_rows(snapshot: Snapshot, found: Split, named: bool) -> list[Row]:
    currents, powers = found.currents, _power_keys(found.group)
    whole = math.hypot(*currents.rms)

    def cells(rms: float, key: str) -> list[Cell]:
        share, colour = (rms / whole) ** 2 if whole else None, snapshot.colour(key)
        shown = snapshot.ranges.show(rms, "A"), snapshot.ranges.show(share, "%")
        return [cell for each in shown for cell in value(each, colour=colour)]

    rows: list[Row] = [
        [heading("Current", 2), label("rms", right=True), Cell(), label("of I²", right=True), Cell()]
    ]
    for k, (part, rms) in enumerate(zip(currents.parts, currents.rms, strict=True)):
        symbol = Cell("I" + part.symbol[1:], PART_COLOURS[k], bold=True)
        rows.append([symbol, label(part.name * named), *cells(rms, powers[k])])
    together = cells(whole, snapshot.phase_place + "I")
    return [*rows, [Cell("I", bold=True), label("all together" * named), *together]]


def _power_keys(group: Group) -> list[str]:
    """In the order of the theory's currents."""
    place, theory = group
    names = (
        [theory.key(each) for each in _BIDIRECTIONAL_POWERS]
        if theory.name == "bidirectional"
        else theory.resolution
    )
    return [place + each for each in names]


def _power_legs(snapshot: Snapshot, group: Group) -> list[Leg]:
    factor = "V·" * (group.theory.whole == "I")
    return [
        Leg(factor + snapshot.quantity(key).symbol, snapshot.reading[key] or 0.0, PART_COLOURS[k])
        for k, key in enumerate(_power_keys(group))
    ]
