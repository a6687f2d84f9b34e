"""Bars of one harmonic quantity, order by order, with those of the reference outlined."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from app.display.formatting import Ranges
from meter import Harmonics, Reading, catalogue
from meter.arrays import Reals
from meter.limits.verdict import LimitRow
from ui.panel import theme
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import REFERENCE, Series
from ui.panel.plots.scales import Logarithmic
from ui.panel.state.snapshot import Snapshot

TITLES = {"V": "Voltage", "I": "Current", "P": "Active power", "Q": "Reactive power"}
_UNITS = {"V": "V", "I": "A", "P": "W", "Q": "var"}
_SIDES = {"P": ("to the load", "to the supply"), "Q": ("inductive", "capacitive")}
_SIDE_COLOURS: tuple[theme.Colour, ...] = (theme.POWER, "muted")
_GROUP_WIDTH = 0.8  # of the room between two orders
_MARK_WIDTH = 0.9


class Spectra(NamedTuple):
    """The harmonics of the phases in view."""

    reading: Reading
    phases: Mapping[int, Harmonics]

    def shares(self, name: str, phase: int) -> Reals:
        """V or I of each order over the fundamental's. Like THD, none where there is next to no fundamental."""
        values: Reals = getattr(self.phases[phase], name)
        place = catalogue.phases(self.reading.wiring)[phase - 1]
        has_fundamental = self.reading[f"{place}distortion.THD_{name}"] is not None
        return values / (float(values[1]) if has_fundamental else math.nan)


def spectra_of(snapshot: Snapshot, highest: int | None) -> tuple[Spectra, Spectra | None]:
    """The present ones, and the reference's."""
    reading, origin = snapshot.reading, snapshot.overlay
    phases = {phase: reading.harmonics(phase, highest) for phase in snapshot.phases if reading.cycles}
    reference = Spectra(origin.reading, origin.harmonics(phases, highest)) if origin else None
    return Spectra(reading, phases), reference


def draw_spectrum(
    plot: Plot,
    name: str,
    spectra: Spectra,
    ranges: Ranges,
    log: bool,
    reference: Spectra | None = None,
    in_percent: bool = False,
    limits: Sequence[LimitRow] = (),
) -> None:
    """Powers of several phases are summed; voltages and currents stand side by side, and may be in percent."""
    in_percent = in_percent and name not in _SIDES
    orders = max((len(each.order) for each in spectra.phases.values()), default=51)
    series = _bars(name, spectra, in_percent)
    if reference and any(np.isfinite(each.y).any() for each in series):
        series += [
            each._replace(style="outline", colour="text", label=REFERENCE)
            for each in _bars(name, reference, in_percent)
            if np.isfinite(each.y).any()
        ]
    largest = max((float(np.nan_to_num(np.abs(each.y)).max(initial=0)) for each in series), default=0.0)
    scale = Logarithmic.below(largest, 5 if name in _SIDES else 3) if log else None
    marks = _limit_marks(name, spectra, limits, in_percent)
    if scale and marks:  # the least limit must stand clear of the floor
        least = min(float(np.nanmin(each.y)) for each in marks)
        scale = Logarithmic(min(scale.floor, math.floor(math.log10(least / 2))))
    series += marks
    unit = "%, of the fundamental" if in_percent else ranges.unit(_UNITS[name])
    phase = ""
    if name in _SIDES and spectra.reading.window.phases > 1:
        phase = "+".join(f"L{number}" for number in spectra.phases)
    plot.draw(f"{TITLES[name]} {name}_n", unit, series, (-0.7, orders - 0.3), (0, 0), scale, phase)


def _limit_marks(name: str, spectra: Spectra, rows: Sequence[LimitRow], in_percent: bool) -> list[Series]:
    """A stroke across each bar that has a limit, and a dot on those of the orders that fail."""
    strokes: list[tuple[float, float]] = []
    dots: dict[float, float] = {}
    phases = list(spectra.phases)
    width = _MARK_WIDTH / max(len(phases), 1)
    for row in rows:
        if row.quantity != name or row.phase not in phases or isinstance(row.order, str) or not row.limit:
            continue
        height = row.limit * (row.base / 100 if row.base else 1.0)
        if in_percent:
            fundamental = float(getattr(spectra.phases[row.phase], name)[1])
            height *= 100 * float(spectra.shares(name, row.phase)[1]) / (fundamental or math.nan)
        if height > 0 and row.order < len(spectra.phases[row.phase].order):
            left = row.order + (phases.index(row.phase) - len(phases) / 2) * width
            strokes += [(left, height), (left + width, height), (left + width, math.nan)]
            if row.verdict == "fail":
                dots[row.order] = height
    marks = [Series(np.array(strokes)[:, 0], np.array(strokes)[:, 1], "text", "limit")] if strokes else []
    fails = Series(np.array(list(dots)), np.array(list(dots.values())), "alarm", "fails", "points")
    return marks + [fails] * bool(dots)


def _bars(name: str, spectra: Spectra, in_percent: bool) -> list[Series]:
    phases = spectra.phases
    if not phases:
        return []
    if name in _SIDES:
        order = next(iter(phases.values())).order
        total = np.sum([np.where(h.present, getattr(h, name), 0.0) for h in phases.values()], axis=0)
        return [
            Series(order[side], total[side], colour, words, "bars")
            for side, colour, words in zip((total >= 0, total < 0), _SIDE_COLOURS, _SIDES[name], strict=True)
        ]
    several, places = len(phases) > 1, catalogue.phases(spectra.reading.wiring)
    width = _GROUP_WIDTH / len(phases) if several else 0.7
    return [
        Series(
            each.order + (k - (len(phases) - 1) / 2) * width,
            100 * spectra.shares(name, phase) if in_percent else getattr(each, name),
            theme.phase(phase) if several else theme.VOLTAGE if name == "V" else theme.CURRENT,
            places[phase - 1].label,
            "bars",
            width,
        )
        for k, (phase, each) in enumerate(phases.items())
    ]
