"""Rectifiers and the dimmer as branches and loops. Time is the fundamental's angle; values are per unit."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.lines import Complexes, Lines, Reals
from acquisition.simulator.scenario import Scenario

Paths = frozenset[int]

CLARKE = np.array([[2, -1, -1], [0, np.sqrt(3), -np.sqrt(3)]]) / np.sqrt(6)
"""A six-pulse bridge draws no zero sequence, so two ports, α and β, stand for its three lines."""

_FIRING_ORDER = ((0, 1), (0, 2), (1, 2), (1, 0), (2, 0), (2, 1))


@dataclass(frozen=True)
class Gate:
    """A span of time, and the paths that may begin to conduct in it."""

    start: float
    end: float
    paths: Paths


@dataclass(frozen=True)
class Circuit:
    """Branches, and the loops through them. A loop is a row with its share of each branch's current."""

    resistance: Reals
    reactance: Reals
    susceptance: Reals
    """Of a capacitor in the branch; 0 if it has none."""
    sources: Reals
    """For each port, the branch that holds its source."""
    emf: Lines
    """One column for each port."""
    loops: Reals
    """Always closed."""
    paths: Reals
    """Loops through switches, which conduct one way only."""
    conducting: dict[Paths, Reals]
    """Each set of paths that can conduct together, and the currents that must stay positive meanwhile."""
    gates: tuple[Gate, ...]
    """They cover one period."""
    port_currents: Reals
    """What the load draws at each port."""
    amperes: float
    """The unit of current."""

    def supply_at(self, time: float) -> Reals:
        """Each port's source voltage, then their slopes."""
        return np.asarray((self.supply_lines @ np.exp(1j * self.emf.orders * time)).real)

    @property
    def supply_lines(self) -> Complexes:
        return np.vstack([self.emf.amplitudes.T, 1j * self.emf.orders * self.emf.amplitudes.T])


def build(scenario: Scenario, emf: Lines, weight: float) -> Circuit:
    """The scenario's load, with its admittance times `weight`, on the ports that `emf` feeds."""
    supply, load = scenario.supply, scenario.load
    omega = 2 * np.pi * supply.frequency
    _check_proportions(scenario)
    ports = emf.amplitudes.shape[1]
    branches: list[tuple[float, float, float]] = []
    unit_vectors = np.eye(3 * ports + 2)

    def add(resistance: float = 0, inductance: float = 0, capacitance: float = 0, count: int = 1) -> Reals:
        branches.extend([(resistance, omega * inductance, omega * capacitance)] * count)
        return unit_vectors[len(branches) - count : len(branches)]

    sources = add(supply.resistance, supply.inductance, count=ports)
    shunts = []
    if supply.resistance or supply.inductance:  # On a stiff supply they cannot act on the load.
        if scenario.shunt_capacitance:
            shunts.append(add(capacitance=scenario.shunt_capacitance, count=ports))
        if scenario.shunt_inductance:
            shunts.append(add(inductance=scenario.shunt_inductance, count=ports))
    loops = [sources + shunt for shunt in shunts]
    port_currents = sources - sum(shunts)

    if load.kind == "capacitor-rectifier":
        inner = add(load.resistance / weight)
        loops.append(inner - add(capacitance=load.capacitance * weight))
    else:
        inner = add(load.resistance / weight, load.inductance / weight)

    used = slice(len(branches))
    sources, inner, port_currents = sources[:, used], inner[:, used], port_currents[:, used]
    closed = np.vstack([unit_vectors[:0], *loops])[:, used]
    paths, conducting = _switches(load.kind, sources, inner, closed, port_currents)

    volts = float(np.abs(emf.amplitudes).sum(axis=0).max())
    ohms = load.resistance / weight + supply.resistance + omega * supply.inductance
    resistance, reactance, susceptance = np.array(branches).T
    return Circuit(
        resistance=resistance / ohms,
        reactance=reactance / ohms,
        susceptance=susceptance * ohms,
        sources=sources,
        emf=Lines(emf.cycles, emf.multiples, emf.amplitudes / volts),
        loops=closed,
        paths=paths,
        conducting=conducting,
        gates=_gates(scenario, emf, len(paths)),
        port_currents=port_currents,
        amperes=volts / ohms,
    )


def _check_proportions(scenario: Scenario) -> None:
    """Refuse values so far apart that rounding would show in the waveforms."""
    supply, load = scenario.supply, scenario.load
    omega = 2 * np.pi * supply.frequency
    source = supply.resistance + omega * supply.inductance
    if source and not 1e-9 <= source / load.resistance <= 1e6:
        raise ScenarioError(
            f"A supply impedance of {source:.3g} Ω is out of proportion to a load of {load.resistance:.3g} Ω. "
            "Bring them closer, or set the supply's resistance and inductance to 0."
        )
    if load.kind == "capacitor-rectifier" and omega * load.resistance * load.capacitance > 1e6:
        raise ScenarioError(
            f"The rectifier's time constant of {load.resistance * load.capacitance:.3g} s is too long to "
            f"solve. Lower its resistance or capacitance until their product is under {1e6 / omega:.3g} s."
        )


def _switches(
    kind: str, sources: Reals, inner: Reals, closed: Reals, port_currents: Reals
) -> tuple[Reals, dict[Paths, Reals]]:
    together: list[tuple[int, ...]] = [(), (0,), (1,)]
    if kind == "six-pulse":
        lines = CLARKE.T @ sources
        paths = np.vstack([lines[out] - lines[back] + inner for out, back in _FIRING_ORDER])
        together = [(), *((path,) for path in range(6)), *pairwise([*range(6), 0])]
    elif kind == "dimmer":
        paths = np.vstack([sources + inner, -sources - inner])
    else:
        paths = np.vstack([sources + inner, -sources + inner])
        if kind == "bridge-rectifier":
            together.append((0, 1))

    conducting = {}
    for chosen in together:
        shares = np.linalg.pinv(np.vstack([paths[list(chosen)], closed])).T
        conducting[frozenset(chosen)] = shares[: len(chosen)].round(14)
    if kind == "six-pulse":
        # Under heavy overlap the bridge shorts all lines, until one of them carries the whole DC current.
        line_currents = CLARKE.T @ port_currents
        conducting[frozenset(range(6))] = np.vstack([inner + line_currents, inner - line_currents])
    return paths, conducting


def _gates(scenario: Scenario, emf: Lines, path_count: int) -> tuple[Gate, ...]:
    fundamental = emf.amplitudes[emf.multiples.index(emf.cycles), 0]
    rising = -float(np.angle(fundamental)) - np.pi / 2
    if scenario.load.kind != "dimmer":
        start = rising + 0.3  # Away from the usual switching instants.
        return (Gate(start, start + 2 * np.pi * emf.cycles, frozenset(range(path_count))),)
    # Each direction is gated until its half cycle ends, so that a lagging current cannot make it miss.
    delay = np.radians(scenario.load.firing_angle)
    gates = []
    for half in range(2 * emf.cycles):
        zero, next_zero = rising + half * np.pi, rising + (half + 1) * np.pi
        gates.append(Gate(zero + delay, next_zero, frozenset({half % 2})))
        gates.append(Gate(next_zero, next_zero + delay, frozenset()))
    return tuple(gates)
