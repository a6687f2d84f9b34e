"""What a plot draws, and what its cursors read from that."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from app.display.formatting import brief
from meter.arrays import Reals
from ui.panel import theme


class Series(NamedTuple):
    x: Reals
    y: Reals
    colour: theme.Colour
    label: str = ""
    style: Literal["line", "dashed", "bars", "points", "band"] = "line"
    width: float = 0.7
    """Of bars."""
    low: Reals | None = None
    """A band reaches from here to y."""


def read_at(series: Sequence[Series], places: Sequence[float], x_unit: str, unit: str) -> list[str]:
    """The bar nearest to each place; or the first line's points there, and their difference."""
    read = [each for each in series if each.style in ("line", "bars") and np.isfinite(each.y).any()]
    if not read:
        return []
    are_bars = read[0].style == "bars"
    x, y = np.hstack([(each.x, each.y) for each in (read if are_bars else read[:1])])
    x, y = x[np.isfinite(y)], y[np.isfinite(y)]
    decimals = 5 - math.floor(math.log10(np.abs(y).max() or 1.0))  # finer digits would be rounding error

    def point(at: float, height: float) -> str:
        place = f"n = {at:z.0f}" if x_unit == "order" else f"{at:z.2f} {x_unit}"
        height = round(height, decimals) + 0.0
        return f"{place}: {brief(height, 5, unit) if unit else format(height, '.5g')}"

    a, b = (int(np.argmin(np.abs(x - place))) for place in places)
    points = [point(x[a], y[a]), point(x[b], y[b])]
    return points if are_bars else [*points, f"Δ {point(x[b] - x[a], y[b] - y[a])}"]
