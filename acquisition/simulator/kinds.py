"""Which loads exist on which wiring, and the knobs that each one has."""

from dataclasses import dataclass, replace
from typing import Literal

from acquisition.simulator.checks import ScenarioError

Wiring = Literal["1p2w", "1p3w", "3p3w", "3p4w"]
Kind = Literal[
    "phasors",
    "resistor",
    "rl",
    "rc",
    "bridge-rectifier",
    "capacitor-rectifier",
    "dimmer",
    "line-resistor",
    "six-pulse",
    "burst",
]

PHASE_COUNT = {"1p2w": 1, "1p3w": 2, "3p3w": 3, "3p4w": 3}


@dataclass(frozen=True)
class LoadKind:
    """A row in the menu of loads."""

    title: str
    knobs: tuple[str, ...]
    """The fields of `Load` that this kind uses. It ignores the others."""


_ANY = tuple(PHASE_COUNT)
_WITH_NEUTRAL = ("1p2w", "1p3w", "3p4w")
_RL = ("resistance", "inductance")
_RC = ("resistance", "capacitance")

_TABLE: dict[Kind, tuple[LoadKind, tuple[str, ...]]] = {
    "phasors": (LoadKind("Given current phasors", ("phasors",)), _ANY),
    "resistor": (LoadKind("Resistor", ("resistance", "unbalance")), _ANY),
    "rl": (LoadKind("R and L in series", (*_RL, "unbalance")), _ANY),
    "rc": (LoadKind("R and C in series", (*_RC, "unbalance")), _ANY),
    "bridge-rectifier": (LoadKind("Diode bridge with RL", (*_RL, "unbalance")), _WITH_NEUTRAL),
    "capacitor-rectifier": (LoadKind("Capacitor-input rectifier", (*_RC, "unbalance")), _WITH_NEUTRAL),
    "dimmer": (LoadKind("Triac dimmer on RL", (*_RL, "firing_angle", "unbalance")), _WITH_NEUTRAL),
    "burst": (LoadKind("Burst-fired resistor", ("resistance", "duty", "burst_cycles")), ("1p2w",)),
    "line-resistor": (LoadKind("One resistor between two lines", ("resistance",)), ("1p3w", "3p3w", "3p4w")),
    "six-pulse": (LoadKind("Six-pulse rectifier with RL", _RL), ("3p3w", "3p4w")),
}


def load_kinds(wiring: str) -> dict[Kind, LoadKind]:
    """The kinds of load that can be connected to `wiring`, in menu order."""
    if wiring not in PHASE_COUNT:
        raise ScenarioError(f"There is no wiring {wiring!r}. Choose one of {', '.join(PHASE_COUNT)}.")
    idle = "unbalance" if wiring == "1p2w" else ""
    return {
        kind: replace(row, knobs=tuple(knob for knob in row.knobs if knob != idle))
        for kind, (row, wirings) in _TABLE.items()
        if wiring in wirings
    }
