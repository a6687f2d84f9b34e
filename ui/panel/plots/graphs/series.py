"""What a plot draws, and what its cursors read from that."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from app.display.formatting import brief
from meter.arrays import Reals
from ui.panel import theme

REFERENCE = "reference"
"""The label of what is drawn of the reference."""


class Series(NamedTuple):
    x: Reals
    y: Reals
    colour: theme.Colour
    label: str = ""
    style: Literal["line", "dashed", "bars", "outline", "points", "band"] = "line"
    width: float = 0.7
    """Of bars and their outlines."""
    low: Reals | None = None
    """A band reaches from here to y."""


def read_at(
    series: Sequence[Series], places: Sequence[float], x_unit: str, unit: str, phase: str = ""
) -> list[str]:
    """At each place the nearest bars, or the lines' points and then their differences; each by its label."""
    read = [each for each in series if each.style in ("line", "bars") and np.isfinite(each.y).any()]
    if not read:
        return []
    are_bars = read[0].style == "bars"
    read = [each for each in read if each.style == read[0].style and (each.label or are_bars)] or read[:1]
    largest = max(float(np.nanmax(np.abs(each.y))) for each in read)
    decimals = 5 - math.floor(math.log10(largest or 1.0))  # finer digits would be rounding error

    def words(at: float, heights: Sequence[tuple[str, float]]) -> str:
        place = f"n = {at:z.0f}" if x_unit == "order" else f"{at:z.2f} {x_unit}"
        named = (
            " ".join(filter(None, (phase, label, _number(round(height, decimals) + 0.0, unit))))
            for label, height in heights
        )
        return f"{place}: {', '.join(named)}"

    if are_bars:
        return [words(*_bars_at(read, place, x_unit == "order")) for place in places]
    (a, at_a), (b, at_b) = (_lines_at(read, place) for place in places)
    changes = [(label, second - first) for (label, first), (_, second) in zip(at_a, at_b, strict=True)]
    return [words(a, at_a), words(b, at_b), f"Δ {words(b - a, changes)}"]


def _number(value: float, unit: str) -> str:
    if unit == "%" and not math.isnan(value):  # it takes no prefix
        return f"{round(value, 3):.5g} %"
    return brief(value, 5, unit) if unit or math.isnan(value) else format(value, ".5g")


def _nearest(series: Series, place: float) -> int:
    return int(np.argmin(np.where(np.isfinite(series.y), np.abs(series.x - place), np.inf)))


def _bars_at(bars: Sequence[Series], place: float, by_order: bool) -> tuple[float, list[tuple[str, float]]]:
    """Bars that stand side by side at one order are read together."""
    found = [(each, _nearest(each, round(place) if by_order else place)) for each in bars]
    places = [float(round(each.x[k]) if by_order else each.x[k]) for each, k in found]
    at = min(places, key=lambda x: abs(x - place))
    return at, [(each.label, float(each.y[k])) for (each, k), x in zip(found, places, strict=True) if x == at]


def _lines_at(lines: Sequence[Series], place: float) -> tuple[float, list[tuple[str, float]]]:
    """All at one instant: that of the first line's nearest point."""
    at = float(lines[0].x[_nearest(lines[0], place)])
    return at, [(each.label, float(np.interp(at, each.x, each.y))) for each in lines]
