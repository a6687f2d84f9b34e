"""Every harmonic order, as a spectrum and as a table."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QLayout

from app.display.uncertain import marked
from meter import Quantity
from meter.limits.verdict import Verdict
from ui.panel.actions.saving import save_harmonics
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.spectrum import TITLES, Spectra, draw_spectrum, spectra_of
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.views.spectrum.limits import Finding, LimitsBar
from ui.panel.widgets.controls import button, column, plain, row, scrolling
from ui.panel.widgets.grid import Cell, Grid, Row, figure, heading, label

_NOISE = 5e-5  # of the largest order: below it, a value shows as zero and its angle only flickers
_SUBGROUP = "√(X² of the harmonic and of the line on each side)"
_BETWEEN = "√Σ X² of the lines up to the next order, but for the outermost"
_COLUMNS = (
    Quantity("V", "V_n", "V", "Rms voltage of this order", "|V_n|"),
    Quantity(
        "V_share", "V_n/V_1", "%", "Voltage of this order, as a share of the fundamental", "|V_n| / |V_1|"
    ),
    Quantity("I", "I_n", "A", "Rms current of this order", "|I_n|"),
    Quantity(
        "I_share", "I_n/I_1", "%", "Current of this order, as a share of the fundamental", "|I_n| / |I_1|"
    ),
    Quantity("angle", "φ_n", "°", "How far the current lags the voltage", "arg(V_n·conj(I_n))"),
    Quantity("P", "P_n", "W", "Active power, positive into the load", "V_n·I_n·cos φ_n"),
    Quantity("Q", "Q_n", "var", "Reactive power, positive if inductive", "V_n·I_n·sin φ_n"),
    Quantity("G", "G_n", "S", "Conductance, if the order is present in the voltage", "P_n / V_n²"),
    Quantity("B", "B_n", "S", "Susceptance, positive if inductive", "Q_n / V_n²"),
    Quantity("V_subgroup", "V_sg", "V", "Harmonic subgroup of the voltage", _SUBGROUP, "IEC 61000-4-7"),
    Quantity("I_subgroup", "I_sg", "A", "Harmonic subgroup of the current", _SUBGROUP, "IEC 61000-4-7"),
    Quantity(
        "V_interharmonic", "V_isg", "V", "Interharmonic subgroup of the voltage", _BETWEEN, "IEC 61000-4-7"
    ),
    Quantity(
        "I_interharmonic", "I_isg", "A", "Interharmonic subgroup of the current", _BETWEEN, "IEC 61000-4-7"
    ),
)
_SIGNED = ("angle", "P", "Q", "G", "B")
# A column is as doubtful as the fundamental of what it is taken from.
_FUNDAMENTALS = (
    dict.fromkeys(("V", "V_share", "V_subgroup", "V_interharmonic"), "ieee1459.V_1")
    | dict.fromkeys(("I", "I_share", "I_subgroup", "I_interharmonic"), "ieee1459.I_1")
    | dict.fromkeys(_SIGNED, "ieee1459.P_1")
)
_FLOW_COLUMN = 7  # beside P, where a narrow window still shows it
_FLOWS = {1: Cell("to the load", 2), -1: Cell("to the supply"), 0: label("none")}
_NO_VOLTAGE = label(
    "no voltage", tip="Its voltage is below the threshold of presence, so no direction is given."
)
_FILTERS = {
    "all": "every order",
    "I": "orders with current",
    "V": "orders with voltage",
    "either": "orders with either",
}
Prepared = tuple[Spectra, Spectra | None, list[Row], Finding]


def harmonic_rows(spectra: Spectra, snapshot: Snapshot, wanted: str) -> list[Row]:
    """`wanted` is a key of the filters. A current counts as present by the same threshold as a voltage."""
    phase, place = snapshot.phase, snapshot.phase_place
    ranges, harmonics, reading = deepcopy(snapshot.ranges), spectra.phases[phase], spectra.reading
    rms = reading[place + "I"] or np.inf
    colours = {column: snapshot.of_window.colour(place + key) for column, key in _FUNDAMENTALS.items()}
    has = {"V": harmonics.present, "I": np.greater_equal(harmonics.I, reading.settings.threshold * rms)}
    has |= {"either": has["V"] | has["I"], "all": np.ones_like(harmonics.present)}
    largest = float(np.nan_to_num(np.hypot(harmonics.G, harmonics.B)).max())
    ranges.set("S", largest)
    ranges.set("VA", 0.1 * float(np.nan_to_num(harmonics.V * harmonics.I).max()))  # a digit more
    too_small = (_NOISE * harmonics.V.max() > harmonics.V) | (_NOISE * harmonics.I.max() > harmonics.I)
    harmonics = replace(harmonics, angle=np.where(too_small, np.nan, harmonics.angle))
    head = [heading("order", right=True)]
    for each in _COLUMNS:
        head.append(
            heading(f"{each.symbol} ({ranges.show(0.0, each.unit).unit or '—'})", tip=each, right=True)
        )
    head.insert(_FLOW_COLUMN, heading("power flows"))
    rows: list[Row] = [head]
    arrays = vars(harmonics) | {f"{name}_share": spectra.shares(name, phase) for name in "VI"}
    columns = [(arrays[each.key].tolist(), replace(each, is_signed=each.key in _SIGNED)) for each in _COLUMNS]
    widths = reading.harmonics_U95(phase, len(harmonics.order) - 1) if reading.uncertainty else None

    def cell(quantity: Quantity, n: int, number: float) -> Cell:
        key = quantity.key
        colour = colours[key] if has["either"][n] else "muted"
        own = None if widths is None else {key: float(widths[key][n]) if key in widths else None}
        return figure(marked(ranges, quantity, {key: number}, own), quantity, colour)

    for n in np.flatnonzero(has[wanted]).tolist():
        numbers = (cell(q, n, x[n]) for x, q in columns)
        flow = _FLOWS[int(harmonics.direction[n])] if has["V"][n] else _NO_VOLTAGE
        cells = [Cell(str(n) if n else "DC", "text" if has["either"][n] else "muted", right=True), *numbers]
        rows.append([*cells[:_FLOW_COLUMN], flow, *cells[_FLOW_COLUMN:]])
    return rows


class HarmonicsView(View[Prepared]):
    title = "Harmonics"
    needs_lock = True

    def build(self) -> QLayout:
        self.quantity = self.choice("quantity", {key: TITLES[key] for key in "IVPQ"})
        self.scale = self.choice("scale", {"rms": "rms", "percent": "% of the fundamental"})
        self.highest = self.choice(
            "highest", {"50": "to the 50th", "25": "to the 25th", "all": "all analysed"}
        )
        self.filter = self.choice("filter", _FILTERS)
        self.limits = LimitsBar(self.bench)
        for choice in (self.quantity, self.scale, self.highest, self.limits.choice, self.filter):
            choice.setMinimumWidth(60)  # beside a lesson on a projector, they must give way
        self.listed = plain("Table", "muted")
        self.plot, self.table = Plot("order"), Grid(sticky=True, loose=True)
        self.export = button("Export…", self._export)
        of_spectrum = self.quantity, self.scale, self.highest, self.limits.choice
        controls = row("Spectrum", *of_spectrum, None, self.listed, self.filter, self.export)
        return column(controls, self.limits, (self.plot, 4), (scrolling(self.table), 5))

    def job(self, snapshot: Snapshot) -> Callable[[], Prepared]:
        highest, wanted, judge = self._highest(), self.filter.key, self.limits.job()

        def prepare() -> Prepared:
            spectra, reference = spectra_of(snapshot, highest)
            return spectra, reference, harmonic_rows(spectra, snapshot, wanted), judge()

        return prepare

    def present(self, snapshot: Snapshot, prepared: Prepared) -> None:
        spectra, reference, rows, found = prepared
        if not snapshot.measures("I"):
            self.quantity.select("V")
        elif not snapshot.measures("V"):
            self.quantity.select("I")
        name, in_percent = self.quantity.key, self.scale.key == "percent"
        self.scale.setVisible(name in ("V", "I"))
        self.limits.present(found)
        limits = found.rows if isinstance(found, Verdict) else ()
        draw_spectrum(
            self.plot, name, spectra, snapshot.ranges, self.log_spectra, reference, in_percent, limits
        )
        self.listed.setText("Table" + f" of {snapshot.phase_place.label}" * bool(snapshot.place))
        self.table.set_rows(rows)

    def _highest(self) -> int | None:
        return None if self.highest.key == "all" else int(self.highest.key)

    def _export(self) -> None:
        save_harmonics(self, self.bench, self._highest())
