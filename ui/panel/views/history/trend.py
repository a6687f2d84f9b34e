"""The course of chosen quantities over time."""

from collections.abc import Callable

import numpy as np
from PySide6.QtWidgets import QLayout

from app.display.durations import axis_unit
from app.display.formatting import placed_symbol
from app.display.sections import headline_keys
from app.results.trend import Course
from ui.panel import theme
from ui.panel.actions.saving import save_trend
from ui.panel.dialogs.quantities import QuantityChooser
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.controls import button, column, holding, plain, row, scrolling

_POWERS = ("W", "var", "VA")
_TITLES = {
    "V": "Voltage",
    "A": "Current",
    "W": "Power",
    "": "Ratio",
    "%": "Share",
    "Hz": "Frequency",
    "S": "Admittance",
    "F": "Capacitance",
    "H": "Inductance",
}
_NOTE = "On a long run each point is a mean, and its band spans the minimum and the maximum."


class TrendView(View[dict[str, Course]]):
    title = "Trend"

    def build(self) -> QLayout:
        self.span = self.choice("span", {"whole": "The whole run", "recent": "The last 500 windows or more"})
        self.choose = button("Quantities…", self._choose)
        self._shown: dict[str, Course] = {}
        self.export = button("Export…", lambda: self.bench.attempt(self._export))
        self.plots: list[Plot] = []
        self._stack = column()
        controls = row(self.choose, self.span, (plain(_NOTE, "muted", wrap=True), 1), self.export)
        return column(controls, (scrolling(holding(self._stack)), 1))

    def _keys(self, snapshot: Snapshot) -> list[str]:
        chosen = [key for key in self.bench.preferences.names("trend") if key in snapshot.reading.values]
        return chosen or headline_keys(snapshot.reading.wiring, snapshot.place)[:5]

    def _choose(self) -> None:
        snapshot = self.bench.needs_reading()
        QuantityChooser(
            self,
            "Quantities in the trend",
            snapshot,
            self._keys(snapshot),
            lambda keys: self.keep("trend", keys),
        )

    def _export(self) -> None:
        save_trend(self, self.bench, self._shown)

    def job(self, snapshot: Snapshot) -> Callable[[], dict[str, Course]]:
        keys, recent = self._keys(snapshot), self.span.key == "recent"
        return lambda: self.bench.instrument.courses(keys, recent)

    def present(self, snapshot: Snapshot, prepared: dict[str, Course]) -> None:
        self._shown, origin = prepared, self.bench.status.first_time
        by_unit: dict[str, list[str]] = {}
        for key in prepared:
            unit = snapshot.quantity(key).unit
            by_unit.setdefault("W" if unit in _POWERS else unit, []).append(key)
        self._make_plots(len(by_unit))
        times = next(iter(prepared.values())).time - origin
        first, last = (float(times[0]), float(times[-1])) if len(times) else (0.0, 0.0)
        seconds, time_unit = axis_unit(last)
        across = (first / seconds, max(last, first + 5) / seconds)
        for plot, (unit, keys) in zip(self.plots, by_unit.items(), strict=False):
            series, factor = [], 100 if unit == "%" else 1
            for colour, key in zip(_colours(snapshot, keys), keys, strict=True):
                _, mean, low, high = prepared[key]
                time, name = times / seconds, _name(snapshot, key)
                series.append(Series(time, high * factor, colour, style="band", low=low * factor))
                series.append(
                    Series(time, mean * factor, colour, name, "line" if len(time) > 1 else "points")
                )
            units = dict.fromkeys(snapshot.ranges.unit(snapshot.quantity(key).unit) for key in keys)
            known = np.isfinite(np.concatenate([each.y for each in series])).any()
            plot.x_unit = time_unit
            plot.draw(_TITLES.get(unit, "") + ": no value" * (not known), ", ".join(units), series, across)

    def _make_plots(self, count: int) -> None:
        while len(self.plots) < count:
            self.plots.append(plot := Plot(digits=6))
            plot.setMinimumHeight(95)
            if len(self.plots) > 1:
                plot.follow(self.plots[0])
            self._stack.addWidget(plot, 1)
        for k, plot in enumerate(self.plots):
            plot.setVisible(k < count)


def _colours(snapshot: Snapshot, keys: list[str]) -> list[theme.Colour]:
    """A phase has its own colour, unless the plot holds two of its quantities."""
    places = [snapshot.quantity(key).place for key in keys]
    return [
        theme.phase(place.phase) if place and place.phase and places.count(place) == 1 else k
        for k, place in enumerate(places)
    ]


def _name(snapshot: Snapshot, key: str) -> str:
    section, quantity = next((each, q) for each in snapshot.sections for q in each.quantities if q.key == key)
    return placed_symbol(quantity) + f" ({section.title})" * bool(section.name)
