"""What is simulated. These structs are stored in setups and recordings, so their keys never change.

Units are SI and degrees. A line of order n is `√2 · rms · cos(n·ωt + angle)`; order 0 is the direct
value `rms · cos(angle)`.
"""

from typing import Literal, get_args

from msgspec import Struct

from acquisition.simulator.checks import ScenarioError, check_choice, check_items, check_range, check_whole
from acquisition.simulator.disturbances.kinds import Disturbance
from acquisition.simulator.kinds import PHASE_COUNT, Kind, Wiring, load_kinds

PhaseSequence = Literal["natural", "positive", "negative", "zero"]

BANDWIDTH = 0.45
"""Lines from this share of the rate upward are left out, as behind an anti-alias filter."""


def _check_line(line: Struct) -> None:
    check_range(line, "order", 0, 1000)
    check_range(line, "angle", -360, 360, "degrees")
    check_choice(line, "sequence", get_args(PhaseSequence))


class Harmonic(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A harmonic or interharmonic of the supply, which follows its level."""

    order: float
    ratio: float
    """Its rms value over `Supply.voltage`."""
    angle: float = 0.0
    sequence: PhaseSequence = "natural"
    """Natural: every phase has the same waveform, so the 5th is negative and the 3rd zero sequence."""

    def __post_init__(self) -> None:
        _check_line(self)
        check_range(self, "ratio", 0, 10)


class Phasor(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """One line in volts or amperes. Lines of the same order add up."""

    order: float
    rms: float
    angle: float = 0.0
    sequence: PhaseSequence = "natural"
    phase: int = 0
    """1, 2 or 3 puts the line on that phase alone, at exactly `angle`; 0 puts it on all of them."""

    def __post_init__(self) -> None:
        _check_line(self)
        check_range(self, "rms", 0, 1e7)
        check_whole(self, "phase", 0, 3)
        if self.phase and self.sequence != "natural":
            raise ScenarioError("A phasor on one phase has no sequence. Give either phase or sequence.")


class Supply(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A voltage source behind a resistance and an inductance in each line."""

    voltage: float = 230.0
    """The rms value of the fundamental, phase to neutral, with no load."""
    frequency: float = 50.0
    angle: float = 0.0
    """Of the first phase's fundamental."""
    harmonics: tuple[Harmonic, ...] = ()
    phasors: tuple[Phasor, ...] = ()
    """Lines in volts that are added to the above."""
    unbalance: float = 0.0
    """Negative over positive sequence of the fundamental. Split phase: the legs are 1 ± this."""
    resistance: float = 0.0
    inductance: float = 0.0
    voltage_noise: float = 0.0
    """White noise on each voltage channel, in volts rms."""
    current_noise: float = 0.0
    """White noise on each current channel, in amperes rms."""
    modulation: float = 0.0
    """Above 0, each phase is an inverter's leg with sine-triangle PWM of this depth, taken to the DC link's middle."""
    carrier_order: int = 39
    """The carrier's frequency over the fundamental's."""

    def __post_init__(self) -> None:
        check_range(self, "voltage", 0, 1e7, "V")
        check_range(self, "frequency", 1, 1e4, "Hz")
        check_range(self, "angle", -360, 360, "degrees")
        check_range(self, "unbalance", 0, 1)
        if self.modulation:
            check_range(self, "modulation", 0.01, 1)
        check_whole(self, "carrier_order", 9, 1000)
        check_range(self, "resistance", 0, 1e6, "Ω")
        check_range(self, "inductance", 0, 1e3, "H")
        check_range(self, "voltage_noise", 0, 1e7, "V")
        check_range(self, "current_noise", 0, 1e7, "A")
        check_items(self, "harmonics", Harmonic)
        check_items(self, "phasors", Phasor)


class Load(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """Any load. `load_kinds` tells which fields each kind uses."""

    kind: Kind = "resistor"
    resistance: float = 50.0
    inductance: float = 0.1
    capacitance: float = 220e-6
    firing_angle: float = 90.0
    """Degrees after each zero crossing of the unloaded supply's fundamental."""
    unbalance: float = 0.0
    """The first phase's admittance is multiplied by 1 + this, the last one's by 1 − this."""
    phasors: tuple[Phasor, ...] = (Phasor(order=1, rms=5, angle=-30), Phasor(order=5, rms=1))
    duty: float = 0.4
    burst_cycles: int = 5
    """Of every so many cycles, the share `duty` is switched on, rounded to whole cycles."""

    def __post_init__(self) -> None:
        check_choice(self, "kind", get_args(Kind))
        check_range(self, "resistance", 1e-6, 1e9, "Ω")
        check_range(self, "inductance", 0, 1e3, "H")
        check_range(self, "capacitance", 1e-12, 1e3, "F")
        check_range(self, "duty", 0, 1)
        check_whole(self, "burst_cycles", 1, 100)
        check_range(self, "firing_angle", 0, 180, "degrees")
        check_range(self, "unbalance", 0, 1)
        check_items(self, "phasors", Phasor)


class Scenario(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A supply, a load, and the meter between them."""

    wiring: Wiring = "1p2w"
    rate: float = 20_000.0
    seed: int = 0
    """Of the noise."""
    shunt_capacitance: float = 0.0
    """Across the load's terminals on each phase, so that the meter sees its current. 0 is none."""
    shunt_inductance: float = 0.0
    """Likewise; 0 is none."""
    supply: Supply = Supply()
    load: Load = Load()
    disturbances: tuple[Disturbance, ...] = ()
    """Where they overlap, they multiply."""

    def __post_init__(self) -> None:
        kinds = load_kinds(self.wiring)
        check_range(self, "rate", 50, 2e6, "S/s")
        check_whole(self, "seed", 0, 2**63 - 1)
        check_range(self, "shunt_capacitance", 0, 1e3, "F")
        check_range(self, "shunt_inductance", 0, 1e9, "H")
        if self.load.kind not in kinds:
            raise ScenarioError(
                f"A {self.load.kind} load cannot be wired as {self.wiring}. Choose one of {', '.join(kinds)}."
            )
        if self.supply.frequency >= BANDWIDTH * self.rate:
            raise ScenarioError(
                f"A rate of {self.rate:g} S/s is too low for {self.supply.frequency:g} Hz. "
                f"Raise it above {self.supply.frequency / BANDWIDTH:.0f} S/s."
            )
        for phasor in (*self.supply.phasors, *given_currents(self.load)):
            if phasor.phase > PHASE_COUNT[self.wiring]:
                raise ScenarioError(
                    f"A phasor is on phase {phasor.phase}, which {self.wiring} does not have. "
                    "Change its phase or the wiring."
                )
        check_items(self, "disturbances", *get_args(Disturbance))
        for each in self.disturbances:
            each.__post_init__()
            if max(each.phases, default=1) > PHASE_COUNT[self.wiring]:
                raise ScenarioError(
                    f"The {each.kind} hits phase {max(each.phases)}, which {self.wiring} does not have. "
                    "Change its phases or the wiring."
                )


def given_currents(load: Load) -> tuple[Phasor, ...]:
    return load.phasors if load.kind == "phasors" else ()


def validate(scenario: Scenario) -> None:
    """Check every part again: older versions of msgspec skip the checks in `structs.replace`."""
    supply, load = scenario.supply, scenario.load
    for part in (supply, load, scenario):
        part.__post_init__()
    for harmonic in supply.harmonics:
        harmonic.__post_init__()
    for phasor in (*supply.phasors, *load.phasors):
        phasor.__post_init__()
