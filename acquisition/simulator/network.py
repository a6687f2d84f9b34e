"""The linear part of the circuit, line by line: source impedance, shunt elements and linear loads."""

import numpy as np

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.kinds import PHASE_COUNT
from acquisition.simulator.lines import Complexes, Reals
from acquisition.simulator.scenario import Scenario

_HIGHEST_RESONANT_GAIN = 1e6


def phase_weights(scenario: Scenario) -> Reals:
    """The factor on each phase's admittance."""
    count, unbalance = PHASE_COUNT[scenario.wiring], scenario.load.unbalance
    return np.linspace(1 + unbalance, 1 - unbalance, count) if count > 1 else np.ones(1)


def at_the_meter(scenario: Scenario, orders: Reals, emf: Complexes, drawn: Complexes) -> Complexes:
    """Voltages, then currents, when the load draws `drawn` besides what its admittance takes."""
    supply = scenario.supply
    s = np.asarray(2j * np.pi * supply.frequency * orders, np.complex128)
    phases = emf.shape[1]
    shunt_star = _star(np.ones(phases), scenario.wiring)
    shunt = s * scenario.shunt_capacitance
    if scenario.shunt_inductance:
        shunt[orders > 0] += 1 / (s[orders > 0] * scenario.shunt_inductance)
    admittance = _load_admittance(scenario, s) + shunt[:, None, None] * shunt_star
    impedance = supply.resistance + s * supply.inductance

    divider = np.eye(phases) + impedance[:, None, None] * admittance
    if np.any(np.linalg.det(divider) == 0):
        raise _resonance()
    gain = np.linalg.inv(divider)
    if np.abs(gain).max() > _HIGHEST_RESONANT_GAIN:
        raise _resonance()
    voltage = np.einsum("nij,nj->ni", gain, emf - impedance[:, None] * drawn)
    current = np.einsum("nij,nj->ni", admittance, voltage) + drawn

    if scenario.shunt_inductance and orders[0] == 0:
        shorted = shunt_star @ emf[0]
        if not supply.resistance and np.abs(shorted).max() > 1e-12 * np.abs(emf).max():
            raise ScenarioError("The shunt inductor shorts the supply's DC. Give the supply some resistance.")
        voltage[0] = emf[0] - shorted
        current[0] = shorted / supply.resistance if supply.resistance else 0
    return np.hstack([voltage, current])


def _load_admittance(scenario: Scenario, s: Complexes) -> Complexes:
    """One matrix over the phases for each complex frequency."""
    load = scenario.load
    pattern = _star(phase_weights(scenario), scenario.wiring)
    branch = np.full_like(s, 1 / load.resistance)
    if load.kind == "rl":
        branch = 1 / (load.resistance + s * load.inductance)
    elif load.kind == "rc":
        branch = s * load.capacitance / (1 + s * load.resistance * load.capacitance)
    elif load.kind == "line-resistor":
        ends = np.array([1.0, -1.0, 0.0])[: len(pattern)]
        pattern = np.outer(ends, ends)
    elif load.kind != "resistor":
        branch = np.zeros_like(s)
    return branch[:, None, None] * pattern


def _star(weights: Reals, wiring: str) -> Reals:
    """The admittance matrix of a star, whose centre floats when there is no neutral."""
    matrix = np.diag(weights)
    if wiring == "3p3w":
        matrix -= np.outer(weights, weights) / weights.sum()
    return matrix


def _resonance() -> ScenarioError:
    return ScenarioError(
        "The shunt capacitor resonates with the supply's inductance, and nothing damps it. "
        "Give the supply some resistance, or change the capacitor."
    )
