"""Numbers and symbols as people read them."""

import html
import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from meter import Quantity
from meter.theories.distortion import COS_PHI

NO_VALUE = "—"
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G", 12: "T"}
_FAMILIES = {"W": "VA", "var": "VA", "Wh": "VAh", "varh": "VAh"}
_FIXED = {"": (1, 4), "%": (100, 2), "Hz": (1, 3), "°": (1, 1), "s": (1, 1)}
_UNCALIBRATED = {"V": "FS", "A": "FS", "W": "FS²", "VA": "FS²", "var": "FS²"}
_DIGITS = 5
_SCRIPT = re.compile(r"_([A-Za-z0-9αβΣ]+)|\^([+−0])")
_REFERENCE_KEYS = {
    "V": ("V", "L1.V", "L2.V", "L3.V"),
    "A": ("I", "L1.I", "L2.I", "L3.I"),
    "VA": ("S", "total.classical.S_A", "L1.S", "L2.S", "L3.S"),  # with few quantities there may be no S_A
}


class Shown(NamedTuple):
    number: str
    unit: str

    def __str__(self) -> str:
        return f"{self.number} {self.unit}".rstrip()


class Ranges:
    """Like a meter's ranges: all volts share a prefix and decimals, as do all amperes and all powers.

    A range goes up at once but down only with a margin, so digits stay in place.
    """

    def __init__(self, uncalibrated: bool = False) -> None:
        self.uncalibrated = uncalibrated
        self._decades: dict[str, int] = {}

    def follow(self, *readings: Mapping[str, float | None]) -> "Ranges":
        for unit, keys in _REFERENCE_KEYS.items():
            self.set(unit, max(abs(values.get(key) or 0.0) for key in keys for values in readings))
        return self

    def set(self, unit: str, size: float) -> None:
        decade = _decade(size)
        old = self._decades.get(unit)
        if old is None or decade > old or _decade(size * 1.25) < old:
            self._decades[unit] = decade

    def show(self, value: float | None, unit: str, signed: bool = False, like: float = 0.0) -> Shown:
        """A unit with no range takes one that suits the value, or `like` if that is larger."""
        if value is None or math.isnan(value):
            return Shown(NO_VALUE, "")
        if self.uncalibrated and unit not in _UNCALIBRATED and unit not in _FIXED:
            return Shown(NO_VALUE, "")
        factor, decimals = self.scale(max(abs(value), abs(like)), unit)
        prefix = "" if unit in _FIXED else _PREFIXES[-round(math.log10(factor))]
        return Shown(_digits(value * factor, decimals, signed), prefix + self.unit(unit))

    def scale(self, size: float, unit: str) -> tuple[float, int]:
        """What a value of this size is multiplied by to be shown, and its decimals."""
        if unit == "s" and size:  # two cycles, or a short gap, must not read 0.0 s
            return 1, max(1 - _decade(size), 1)
        if unit in _FIXED:
            return _FIXED[unit]
        decade = self._decades.get(_FAMILIES.get(unit, unit), _decade(size))
        power = 0 if 0 <= decade <= 3 else min(max(3 * (decade // 3), -12), 12)
        return 10.0**-power, max(_DIGITS - 1 - decade + power, 0)

    def of(self, quantity: Quantity, values: Mapping[str, float | None]) -> Shown:
        """With words for the sign where it has them, and no number where one would mean nothing."""
        value = shown_value(quantity, values)
        if quantity.name == COS_PHI.key and value is not None:
            angle = values.get(quantity.place + quantity.shown_with)
            return Shown(self.show(value, quantity.unit).number, _lag_or_lead(value, angle))
        if not (quantity.signs and value is not None):
            return self.show(value, quantity.unit)
        number, unit = self.show(abs(value), quantity.unit)
        return Shown(number, f"{unit} {quantity.signs[value < 0]}" if float(number) else unit)

    def show_as_printed(self, value: float, unit: str) -> str:
        """A published number under the live one's prefix, with no digits added."""
        number = self.show(value, unit).number
        return number.rstrip("0").rstrip(".") if "." in number else number

    def unit(self, unit: str) -> str:
        return _UNCALIBRATED.get(unit, unit) if self.uncalibrated else unit


def shown_value(quantity: Quantity, values: Mapping[str, float | None]) -> float | None:
    """None where a number would mean nothing."""
    if quantity.shown_with and values.get(quantity.place + quantity.shown_with, 0.0) is None:
        return None
    return values.get(quantity.key)


def _lag_or_lead(cosine: float, degrees: float | None) -> str:
    """Nothing if the angle is not this cosine's own: their extremes may come from different windows."""
    if degrees is None or abs(math.cos(math.radians(degrees)) - cosine) > 5e-5:
        return ""
    return "" if round(abs(degrees), 1) in (0, 180) else "lag" if degrees > 0 else "lead"


def _decade(size: float) -> int:
    return max(math.floor(math.log10(abs(size) * 1.000005)), -12) if size and math.isfinite(size) else 0


def _digits(value: float, decimals: int, signed: bool) -> str:
    return f"{value:{'+' if signed else ''}z.{decimals}f}".replace("-", "−")


def brief(value: float, digits: int = 3, unit: str = "") -> str:
    """With no trailing zeros, for ticks, cursors and knobs: 1.5k, or 1.5 kW."""
    if math.isnan(value):
        return NO_VALUE
    value = float(f"{value:.{digits}g}")  # first, since 999.7 takes the prefix of 1000
    power = 0 if 0.00099 <= abs(value) < 1 else min(max(3 * (_decade(value) // 3), -12), 12)
    number = f"{value / 10.0**power:.{digits}g}".replace("-", "−")
    return f"{number}{' ' * bool(unit)}{_PREFIXES[power]}{unit}"


def round_up(value: float, steps: Sequence[float] = (1, 2, 5, 10)) -> float:
    """The least of `steps`, times a power of ten, that reaches a positive value."""
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value)


def rate_text(rate: float) -> str:
    for factor, prefix in ((1e6, "M"), (1e3, "k")):
        if rate >= factor:
            return f"{rate / factor:.6g} {prefix}S/s"
    return f"{rate:.6g} S/s"


def clock_text(seconds: float) -> str:
    minutes, tenths = divmod(round(seconds * 10), 600)
    hours = f"{minutes // 60}:{minutes % 60:02}" if minutes >= 60 else str(minutes)
    return f"{hours}:{tenths / 10:04.1f}"


def scripts(text: str) -> list[tuple[str, str]]:
    """Runs of a symbol or formula, each with "", "sub" or "sup"."""
    pieces = _SCRIPT.split(text)
    return [(piece, ("", "sub", "sup")[k % 3]) for k, piece in enumerate(pieces) if piece]


def to_html(text: str) -> str:
    return "".join(f"<{tag}>{run}</{tag}>" if tag else html.escape(run) for run, tag in scripts(text))


def placed_symbol(quantity: Quantity) -> str:
    """With its phase, if it belongs to one of several."""
    return f"{quantity.place.label} " * bool(quantity.place and quantity.place.phase) + quantity.symbol


def explanation(quantity: Quantity) -> str:
    """HTML for a tooltip."""
    origin = " · ".join(filter(None, (quantity.key, quantity.source)))
    formula = f"<b>{to_html(quantity.symbol)} = {to_html(quantity.formula)}</b>"
    return f"{formula}<br>{to_html(quantity.meaning)}<br><small>{html.escape(origin)}</small>"
