"""Periodic signals as lines, and the lines that a scenario spells out."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from acquisition.simulator.kinds import PHASE_COUNT
from acquisition.simulator.modulation import carrier_phasors
from acquisition.simulator.scenario import Phasor, Scenario

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_SEQUENCE_STEP = {"positive": 1, "negative": -1, "zero": 0}


@dataclass(frozen=True)
class Lines:
    """Signals `Re Σ amplitude · exp(j · order · ωt)`, whose orders are `multiples / cycles`."""

    cycles: int
    """Of the fundamental, after which the signals repeat."""
    multiples: tuple[int, ...]
    """Ascending."""
    amplitudes: Complexes
    """Peak values, one row per line and one column per signal."""

    @property
    def orders(self) -> Reals:
        return np.array([multiple / self.cycles for multiple in self.multiples])


def exact(value: float) -> Fraction:
    """The decimal that was meant: 0.1 is a tenth, so that it stays in step for ever."""
    return Fraction(repr(float(value)))


def supply_phasors(scenario: Scenario) -> list[Phasor]:
    """Every line of the unloaded supply, in volts."""
    supply = scenario.supply
    phasors = [Phasor(order=1, rms=supply.voltage, angle=supply.angle), *supply.phasors]
    phasors += [
        Phasor(order=h.order, rms=h.ratio * supply.voltage, angle=h.angle, sequence=h.sequence)
        for h in supply.harmonics
    ]
    if supply.modulation:
        phasors += carrier_phasors(scenario)
    if scenario.wiring != "1p2w":
        unbalance = supply.unbalance * supply.voltage
        if scenario.wiring == "1p3w":
            phasors.append(Phasor(order=1, rms=unbalance, angle=supply.angle, sequence="zero"))
        else:
            phasors.append(Phasor(order=1, rms=unbalance, angle=supply.angle, sequence="negative"))
    return [phasor for phasor in phasors if phasor.rms > 0 or phasor.order == 1]


def amplitudes_of(phasors: Iterable[Phasor], orders: list[Fraction], wiring: str) -> Complexes:
    """One row for each of `orders` and one column for each phase. Other orders are left out."""
    rows = {order: row for row, order in enumerate(orders)}
    amplitudes = np.zeros((len(orders), PHASE_COUNT[wiring]), complex)
    for phasor in phasors:
        if (row := rows.get(exact(phasor.order))) is not None:
            line = phasor.rms * np.exp(1j * np.radians(phasor.angle)) * _spread(phasor, wiring)
            amplitudes[row] += np.sqrt(2) * line if phasor.order else line.real
    return amplitudes


def _spread(phasor: Phasor, wiring: str) -> Complexes:
    """The factor by which a line appears on each phase."""
    phases = np.arange(PHASE_COUNT[wiring])
    if phasor.phase:
        return np.array(phases == phasor.phase - 1, complex)
    if wiring == "1p3w":
        # The halves of a centre-tapped winding mirror each other at every order.
        return np.array([1, 1 if phasor.sequence == "zero" else -1], complex)
    step = _SEQUENCE_STEP.get(phasor.sequence, phasor.order)
    return np.array(np.exp(-2j * np.pi * (step * phases % 3) / 3), complex)
