"""From a scenario to the lines of its steady state."""

from fractions import Fraction
from math import ceil, lcm

import numpy as np

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.disturbances.envelopes import shares
from acquisition.simulator.lines import Complexes, Lines, Reals, amplitudes_of, exact, supply_phasors
from acquisition.simulator.modulation import burst_current
from acquisition.simulator.network import at_the_meter
from acquisition.simulator.scenario import BANDWIDTH, Scenario, given_currents, validate
from acquisition.simulator.switching.steady import load_currents

_SWITCHING = ("bridge-rectifier", "capacitor-rectifier", "dimmer", "six-pulse", "burst")
_MOST_CYCLES = 10
_MOST_LINES = 100_000


def solve(scenario: Scenario) -> Lines:
    """The voltages, then the currents, that the meter sees; or their `shares`, if there are disturbances."""
    validate(scenario)
    return _switched(scenario) if scenario.load.kind in _SWITCHING else _linear(scenario)


def _linear(scenario: Scenario) -> Lines:
    voltages = supply_phasors(scenario)
    currents = given_currents(scenario.load)
    orders = sorted({exact(phasor.order) for phasor in (*voltages, *currents)})
    orders = [order for order in orders if order < band_edge(scenario)]
    drawn = amplitudes_of(currents, orders, scenario.wiring)
    if scenario.wiring == "3p3w":
        _check_no_neutral_current(orders, drawn)
    emf = amplitudes_of(voltages, orders, scenario.wiring)
    cycles = lcm(*(order.denominator for order in orders))
    metered = _columns(scenario, np.array(orders, float), emf, drawn)
    return Lines(cycles, tuple(int(order * cycles) for order in orders), metered)


def _switched(scenario: Scenario) -> Lines:
    voltages = supply_phasors(scenario)
    given = sorted({exact(phasor.order) for phasor in voltages})
    cycles = lcm(*(order.denominator for order in given))
    is_burst = scenario.load.kind == "burst"
    if scenario.supply.modulation and not is_burst:
        raise ScenarioError("A rectifier or dimmer is not solved on a PWM supply. Set the modulation to 0.")
    if cycles > _MOST_CYCLES:
        raise ScenarioError(
            f"With these interharmonics the supply repeats only after {cycles} cycles, and a rectifier or "
            f"dimmer is solved over at most {_MOST_CYCLES}. Use orders in tenths, such as 3.4."
        )
    if is_burst and scenario.load.burst_cycles % cycles:
        raise ScenarioError("With burst firing, the supply's interharmonics must repeat with the bursts.")
    cycles = scenario.load.burst_cycles if is_burst else cycles
    multiples = tuple(int(order * cycles) for order in given)
    supply = Lines(cycles, multiples, amplitudes_of(voltages, given, scenario.wiring))

    count = ceil(band_edge(scenario) * cycles)
    if count > _MOST_LINES:
        raise ScenarioError(
            f"At this rate the load's current has {count} lines, and at most {_MOST_LINES} are simulated. "
            "Lower the rate."
        )
    orders = np.arange(count) / cycles
    emf = np.zeros((count, supply.amplitudes.shape[1]), complex)
    in_band = [multiple for multiple in multiples if multiple < count]
    emf[in_band] = supply.amplitudes[: len(in_band)]
    drawn = (
        burst_current(scenario, orders, emf[:, 0])[:, None]
        if is_burst
        else load_currents(scenario, supply, orders)
    )
    return Lines(cycles, tuple(range(count)), _columns(scenario, orders, emf, drawn))


def _columns(scenario: Scenario, orders: Reals, emf: Complexes, drawn: Complexes) -> Complexes:
    return (shares if scenario.disturbances else at_the_meter)(scenario, orders, emf, drawn)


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
