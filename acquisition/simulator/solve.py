"""From a scenario to the lines of its steady state."""

from fractions import Fraction
from math import lcm

import numpy as np

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.lines import Complexes, Lines, amplitudes_of, exact, supply_phasors
from acquisition.simulator.network import at_the_meter
from acquisition.simulator.scenario import BANDWIDTH, Scenario, validate


def solve(scenario: Scenario) -> Lines:
    """The voltages, then the currents, that the meter sees."""
    validate(scenario)
    voltages = supply_phasors(scenario)
    currents = scenario.load.phasors if scenario.load.kind == "phasors" else ()
    orders = sorted({exact(phasor.order) for phasor in (*voltages, *currents)})
    orders = [order for order in orders if order < band_edge(scenario)]
    drawn = amplitudes_of(currents, orders, scenario.wiring)
    if scenario.wiring == "3p3w":
        _check_no_neutral_current(orders, drawn)
    emf = amplitudes_of(voltages, orders, scenario.wiring)
    cycles = lcm(*(order.denominator for order in orders))
    metered = at_the_meter(scenario, np.array(orders, float), emf, drawn)
    return Lines(cycles, tuple(int(order * cycles) for order in orders), metered)


def band_edge(scenario: Scenario) -> Fraction:
    """The lowest order that is left out."""
    return exact(BANDWIDTH) * exact(scenario.rate) / exact(scenario.supply.frequency)


def _check_no_neutral_current(orders: list[Fraction], currents: Complexes) -> None:
    for order, line in zip(orders, currents, strict=True):
        if abs(line.sum()) > 1e-9 * np.abs(currents).max():
            raise ScenarioError(
                f"The currents of order {float(order):g} do not add up to zero, and 3p3w has no neutral. "
                'Give them the sequence "positive" or "negative", or use 3p4w.'
            )
