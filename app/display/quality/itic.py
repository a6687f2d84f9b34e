"""The ITIC curve, and where events lie on it. Points are seconds and per cent of the nominal voltage."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from app.display.formatting import round_up
from meter import Event

TITLE = "ITIC curve"
SCOPE = "The ITIC curve is meant for IT equipment on 120 V, 60 Hz; elsewhere it is only a guide."
HOLLOW = "A hollow point may have lasted longer."
_UPPER = ((0.001, 200), (0.003, 140), (0.003, 120), (0.5, 120), (0.5, 110))
_LOWER = ((0.02, 0), (0.02, 70), (0.5, 70), (0.5, 80), (10, 80), (10, 90))
_FIRST_DECADE, _LAST_DECADE, _TOP = -3, 2, 200.0
_OPEN_ENDED = frozenset({"ongoing", "short", "gap"})
Point = tuple[float, float]


class Dot(NamedTuple):
    event: Event
    place: Point
    is_hollow: bool


class Chart(NamedTuple):
    """Every place is a share of the width and of the height, from the lower left."""

    upper: list[Point]
    lower: list[Point]
    regions: list[tuple[Point, str]]
    """Where each one's words are centred."""
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    dots: list[Dot]


def chart_of(events: Sequence[Event]) -> Chart:
    """The axes grow to take in every event. An inrush has no place here."""
    found = [(each, each.percent) for each in events if each.percent is not None]
    longest = max((each.duration for each, _ in found), default=0.0)
    last = max(math.ceil(math.log10(max(longest, 1.0))), _LAST_DECADE)
    highest = max((percent for _, percent in found), default=0.0)
    step = round_up(max(highest, _TOP) / 5, (1, 2, 2.5, 5, 10))
    top = step * math.ceil(max(highest, _TOP) / step)

    def place(seconds: float, percent: float) -> Point:
        decades = max(math.log10(max(seconds, 1e-9)) - _FIRST_DECADE, 0.0)
        return decades / (last - _FIRST_DECADE), percent / top

    def curve(corners: Sequence[Point]) -> list[Point]:
        return [place(*each) for each in (*corners, (10.0**last, corners[-1][1]))]

    return Chart(
        curve(_UPPER),
        curve(_LOWER),
        [
            (place(1.5, 0.875 * top), "may be damaged"),
            (place(0.05, 100), "keeps working"),
            (place(4, 35), "may stop"),
        ],
        [(place(10.0**k, 0)[0], _decade_text(k)) for k in range(_FIRST_DECADE, last + 1)],
        [(k * step / top, f"{k * step:g} %") for k in range(round(top / step) + 1)],
        [Dot(x, place(x.duration, percent), not _OPEN_ENDED.isdisjoint(x.flags)) for x, percent in found],
    )


def _decade_text(k: int) -> str:
    return f"{10 ** (k + 3)} ms" if k < 0 else f"{10**k} s"
