"""The same signal through fixed windows, the locked window, and the time domain."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from meter.derived.window_lab import NORMALISATIONS, QUANTITIES, TITLES, Outcome, compare_windows
from ui.panel import theme
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.plots.scales import Logarithmic
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets.controls import column, plain, row
from ui.panel.widgets.fitted_grid import FittedGrid
from ui.panel.widgets.grid import Cell, Row, figure, heading, inexact, label

_ORDERS_SHOWN = 8.5
_ERROR = "The difference from the locked window, as a share of S."
_NOTE = "It lasts 200 ms at any frequency."


class WindowLabView(View[dict[str, Outcome]]):
    title = "Window lab"
    needs_lock = needs_load = True

    def build(self) -> QLayout:
        self.taper = self.choice(
            "window", {key: TITLES[key] for key in TITLES if key not in ("locked", "time")}
        )
        self.normalisation = self.choice("normalisation", {each: each for each in NORMALISATIONS})
        self.note = plain(style="muted", wrap=True)
        self.plot, self.table = Plot("Hz"), FittedGrid()
        controls = row("Fixed window", self.taper, "normalised for", self.normalisation, (self.note, 1))
        return column(controls, (self.plot, 1), self.table)

    def job(self, snapshot: Snapshot) -> Callable[[], dict[str, Outcome]]:
        normalisation = self.normalisation.key
        return lambda: compare_windows(snapshot.reading, snapshot.phase, normalisation)

    def present(self, snapshot: Snapshot, prepared: dict[str, Outcome]) -> None:
        self.note.setText(_NOTE + f" This is L{snapshot.phase}." * bool(snapshot.place))
        highest = _ORDERS_SHOWN * (snapshot.reading["f"] or 0.0)
        series = []
        for name, colour, width in ((self.taper.key, 3, 3.2), ("locked", theme.VOLTAGE, 1.6)):
            shown = prepared[name].frequencies <= highest
            series.append(
                Series(
                    prepared[name].frequencies[shown],
                    prepared[name].V[shown],
                    colour,
                    TITLES[name],
                    "bars",
                    width,
                )
            )
        log = Logarithmic.below(float(prepared["locked"].V.max()), 3) if self.log_spectra else None
        self.plot.draw(
            "Lines of the voltage",
            snapshot.ranges.unit("V"),
            series,
            (-3, highest),
            (0, 0),
            log,
            snapshot.phase_place.label,
        )
        self.table.set_rows(inexact(snapshot, _rows(snapshot, prepared)))


def chosen_normalisation(bench: Bench) -> str:
    chosen = bench.preferences.get(WindowLabView.preference("normalisation"), "")
    return chosen if chosen in NORMALISATIONS else NORMALISATIONS[0]


def _rows(snapshot: Snapshot, outcomes: dict[str, Outcome]) -> list[Row]:
    known = [snapshot.quantity(snapshot.phase_place + key) for key in QUANTITIES]
    true, ranges = outcomes["locked"].values, snapshot.ranges
    S = true["S"] or 0.0
    head = [heading("Window"), heading("S /", right=True)]
    units = [Cell(), heading("true S", right=True)]
    for quantity in known:
        head += [heading(quantity.symbol, tip=quantity, right=True), label("error,", tip=_ERROR, right=True)]
        units += [label(ranges.show(0.0, quantity.unit).unit, right=True), label("% of S", right=True)]
    rows: list[Row] = [head, units]
    for name, outcome in outcomes.items():
        factor = (outcome.values["S"] or 0.0) / S if S else None
        cells = [Cell(TITLES[name], bold=name == "locked"), Cell(ranges.show(factor, "").number, right=True)]
        for key, quantity in zip(QUANTITIES, known, strict=True):
            got = outcome.values[key]
            error = None if got is None or not S else (got - (true[key] or 0.0)) / S
            words = "" if name == "locked" else ranges.show(error, "%", signed=True).number
            cells.append(
                figure(ranges.show(got, quantity.unit), quantity, snapshot.of_window.colour(quantity.key))
            )
            cells.append(
                Cell(words, "alarm" if abs(error or 0) >= 0.001 else "muted", right=True, tip=_ERROR)
            )
        rows.append(cells)
    return rows
