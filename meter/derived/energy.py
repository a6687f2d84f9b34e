"""Energy registers, with reactive energy by three rival definitions."""

import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from meter import catalogue
from meter.arithmetic import larger
from meter.quantity import LINES, Quantity, Values
from meter.reading import Reading
from meter.uncertainty.half_widths import half_widths
from meter.uncertainty.propagation import named

ENERGY_QUANTITIES = (
    Quantity("Wh_in", "W_in", "Wh", "Active energy into the load", "Σ P·Δt over windows with P > 0"),
    Quantity("Wh_out", "W_out", "Wh", "Active energy back to the supply", "−Σ P·Δt over windows with P < 0"),
    Quantity("Wh_net", "W_net", "Wh", "Net active energy", "W_in − W_out", is_signed=True),
    Quantity("VAh", "W_S", "VAh", "Apparent energy: of S_e in three phases, of S_A in split phase", "Σ S·Δt"),
    Quantity(
        "varh_budeanu",
        "W_QB",
        "varh",
        "Reactive energy by Budeanu, over all phases",
        "Σ Q_B·Δt",
        is_signed=True,
    ),
    Quantity(
        "varh_fryze", "W_QF", "varh", "Reactive energy by Fryze, which is FBD in several phases", "Σ Q_F·Δt"
    ),
    Quantity(
        "varh_Q_1",
        "W_Q1",
        "varh",
        "Reactive energy of the fundamental, over all phases",
        "Σ Q_1·Δt",
        is_signed=True,
    ),
    Quantity("seconds", "t", "s", "Time metered", "Σ Δt"),
    Quantity(
        "seconds_lost",
        "t_lost",
        "s",
        "Time lost in gaps; no energy is counted for it",
        "Σ time between windows",
    ),
    Quantity("seconds_unlocked", "t_unlocked", "s", "Time without Q_B and Q_1", "Σ Δt over unlocked windows"),
)
_REGISTERS = {each.key: each for each in ENERGY_QUANTITIES}
_KEYS_OF_P_S_FRYZE = {
    "1p2w": ("P", "S", "fryze.Q"),
    "1p3w": ("total.P", "total.classical.S_A", "total.fbd.Q"),
    "3p3w": ("total.P", "total.ieee1459.S_e", "total.fbd.Q"),
    "3p4w": ("total.P", "total.ieee1459.S_e", "total.fbd.Q"),
}
_KEYS_OF_A_PHASE = ("P", "S", "budeanu.Q", "fryze.Q", "ieee1459.Q_1")


class PhaseEnergy(NamedTuple):
    """One phase's registers. In and out follow that phase's own P, and VAh and Fryze's varh its own V and I."""

    Wh_in: float = 0.0
    Wh_out: float = 0.0
    VAh: float = 0.0
    varh_budeanu: float = 0.0
    varh_fryze: float = 0.0
    varh_Q_1: float = 0.0

    @property
    def Wh_net(self) -> float:
        return self.Wh_in - self.Wh_out

    def after(self, hours: float, P: float, S: float, Q_B: float, Q_F: float, Q_1: float) -> "PhaseEnergy":
        return PhaseEnergy(
            self.Wh_in + larger(P, 0.0) * hours,
            self.Wh_out + larger(-P, 0.0) * hours,
            self.VAh + S * hours,
            self.varh_budeanu + Q_B * hours,
            self.varh_fryze + Q_F * hours,
            self.varh_Q_1 + Q_1 * hours,
        )


@dataclass
class Energy:
    """Give it every reading, in order."""

    running: bool = True
    Wh_in: float = 0.0
    Wh_out: float = 0.0
    VAh: float = 0.0
    varh_budeanu: float = 0.0
    varh_fryze: float = 0.0
    varh_Q_1: float = 0.0
    seconds: float = 0.0
    seconds_lost: float = 0.0
    seconds_unlocked: float = 0.0
    phases: tuple[PhaseEnergy, ...] = ()
    """L1 first. Empty for a single phase, and until a window has been counted."""

    def __post_init__(self) -> None:
        self._end: float | None = None
        self._drawn: Energy | None = None
        """Its registers are arrays over the draws."""
        self._limits: object = None
        """The tolerances that they were drawn within. Under others, what has been counted has no known ±."""

    @property
    def Wh_net(self) -> float:
        return self.Wh_in - self.Wh_out

    def start(self) -> None:
        self.running = True

    def stop(self) -> None:
        self.running = False
        self._end = None

    def reset(self) -> None:
        vars(self).update(vars(Energy(self.running)))

    def add(self, reading: Reading) -> None:
        if not self.running or any(reading[key] is None for key in _KEYS_OF_P_S_FRYZE[reading.wiring]):
            return
        if self._end is not None and reading.t - self._end > 1 / reading.window.rate:
            self.seconds_lost += reading.t - self._end
        self._end = reading.t + reading.duration
        hours, uncertainty = reading.duration / 3600, reading.uncertainty
        self._count(reading.values, reading.wiring, hours)
        measured = uncertainty.measured if uncertainty else None
        limits = measured and ([x.tolerance for x in measured.corrections], reading.settings.clock_tolerance)
        if uncertainty and ((self._drawn and limits == self._limits) or not self.seconds):
            self._limits = limits
            draws: dict[str, Any] = dict(zip(reading.values, uncertainty.draws, strict=True))
            draws |= {key: None for key, value in reading.values.items() if value is None}
            self._drawn = copy.copy(self._drawn or Energy())  # copies of this one share it
            self._drawn._count(draws, reading.wiring, hours / uncertainty.clock)
        else:
            self._drawn = None
        self.seconds += reading.duration
        if not reading.cycles:
            self.seconds_unlocked += reading.duration

    def U95(self) -> dict[str, float | None]:
        """The half-widths of the registers, such as "Wh_in" and "L1.Wh_in". Empty unless every window had its own."""
        if not (drawn := self._drawn):
            return {}
        owners = [("", self, drawn), *zip(LINES, self.phases, drawn.phases, strict=False)]
        names = (*PhaseEnergy._fields, "Wh_net")
        pairs = {
            place + name: (getattr(a, name), getattr(b, name)) for place, a, b in owners for name in names
        }
        values, draws = zip(*pairs.values(), strict=True)
        is_magnitude = np.array([not _REGISTERS[name].has_sign for _ in owners for name in names])
        table = np.array(np.broadcast_arrays(*draws))
        return named(pairs, half_widths(np.array(values), table, is_magnitude, np.zeros_like(is_magnitude)))

    def _count(self, values: Values, wiring: str, hours: Any) -> None:
        def of(key: str) -> float:
            return 0.0 if (value := values[key]) is None else value

        places, (P, S, Q_F) = catalogue.phases(wiring), map(of, _KEYS_OF_P_S_FRYZE[wiring])
        Q_B, Q_1 = (sum(of(place + key) for place in places) for key in ("budeanu.Q", "ieee1459.Q_1"))
        whole = PhaseEnergy(*(getattr(self, name) for name in PhaseEnergy._fields))
        vars(self).update(whole.after(hours, P, S, Q_B, Q_F, Q_1)._asdict())
        if len(places) > 1:
            before = self.phases + (PhaseEnergy(),) * (len(places) - len(self.phases))
            self.phases = tuple(
                registers.after(hours, *[of(place + key) for key in _KEYS_OF_A_PHASE])
                for place, registers in zip(places, before, strict=False)
            )
