"""The sample rate that scalars such as `fs` and `Ts` give, if they agree."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from acquisition.files.meaning.clock import rate_from_step
from acquisition.files.reader import CaptureFile, quoted
from acquisition.vocabulary.units import hertz_in, seconds_in

_RATE_NAME = re.compile(
    r"(?:f_?s|sr|rate|sampl(?:e|ing)[_ ]?(?:rate|freq|frequency))(?:[_ ]([kmg]?hz))?", re.IGNORECASE
)
_STEP_NAME = re.compile(
    r"(?:dt|t_?s|tinterval|xinc|wf_increment|(?:time|sampl(?:e|ing))[_ ]?(?:step|interval|period))(?:[_ ]([mun]?s))?",
    re.IGNORECASE,
)
_LONGEST_STEP = 1e6  # seconds: a larger `ts` is a time stamp
_COARSEST_ROUNDING = 0.005


class Scalar(NamedTuple):
    path: str
    value: NDArray[Any]
    unit: str


class _Statement(NamedTuple):
    name: str
    written: str
    is_step: bool
    rate: float | None
    """None if the unit is not known."""
    doubt: float
    """The relative error that rounding may have left in it."""


@dataclass(frozen=True)
class StatedRate:
    statements: list[_Statement]
    trusted: _Statement | None

    @property
    def rate(self) -> float | None:
        return self.trusted.rate if self.trusted else None

    def tell(self, file: CaptureFile, *, timed: bool) -> None:
        """`timed` says that a time vector gave the rate."""
        if self.trusted and not timed:
            meaning = "the time step" if self.trusted.is_step else "the rate"
            unit = " in seconds" if self.trusted.is_step else " in samples a second"
            has_unit = " " in self.trusted.written
            file.note(
                f"The variable {self.trusted.name} is taken as {meaning}"
                f"{f', {self.trusted.written}' if has_unit else unit}."
            )
        elif self.statements and not self.trusted and file.given_rate is None:
            claims = {s.rate: s for s in reversed(self.statements)}
            listed = "; ".join(
                f"{s.name} = {s.written} " + (f"means {s.rate:.10g} S/s" if s.rate else "has an unknown unit")
                for s in list(claims.values())[::-1][:4]
            )
            if timed:
                file.note(f"The time vector gives the rate, since the variables do not settle it: {listed}.")
            else:
                file.note(f"Its variables do not settle it: {listed}.", costs_rate=True)


def tells_rate(path: str) -> bool:
    leaf = path.rpartition(".")[2]
    return bool(_RATE_NAME.fullmatch(leaf) or _STEP_NAME.fullmatch(leaf))


def stated_rate(scalars: Sequence[Scalar]) -> StatedRate:
    statements = sorted(filter(None, map(_statement, scalars)), key=lambda statement: statement.is_step)
    known = [(s, s.rate) for s in statements if s.rate]
    # The one of which all others are roundings.
    agreed = (s for s, rate in known if all(abs(rate / other - 1) <= o.doubt + 1e-6 for o, other in known))
    return StatedRate(statements, next(agreed, None))


def _statement(scalar: Scalar) -> _Statement | None:
    name, number = scalar.path.rpartition(".")[2], scalar.value.ravel()[0]
    as_step = _STEP_NAME.fullmatch(name)
    match, value = as_step or _RATE_NAME.fullmatch(name), float(number)
    if not match or not 0 < value < np.inf:
        return None
    unit = scalar.unit or match[1] or ""
    rate: float | None = None
    if as_step and (seconds := seconds_in(unit or "s")):
        if value * seconds > _LONGEST_STEP:
            return None
        precision = 4 * float(np.finfo(number.dtype).eps) if number.dtype.kind == "f" else 1e-15
        rate = rate_from_step(value * seconds, precision)
    elif not as_step and (hertz := hertz_in(unit or "Hz")):
        rate = value * hertz
    digits = int("".join(map(str, Decimal(str(number).removesuffix(".0")).as_tuple().digits)))
    # A single digit, as in 0.0005, is meant exactly.
    doubt = min(0.5 / digits, _COARSEST_ROUNDING) if digits > 9 else 0.0
    return _Statement(name, f"{value:.10g} {quoted(unit)[1:-1]}".strip(), bool(as_step), rate, doubt)
