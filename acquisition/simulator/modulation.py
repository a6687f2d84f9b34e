"""Pulse-width modulation of the supply and burst firing of a load, both in closed form."""

import math

import numpy as np
from numpy.typing import NDArray

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.scenario import BANDWIDTH, Phasor, Scenario

_HIGHEST_ORDER = 1000
_SMALLEST = 1e-7  # of half the DC link


def carrier_phasors(scenario: Scenario) -> list[Phasor]:
    """The carrier's multiples and their sidebands, from the double Fourier series of natural sampling."""
    from scipy.special import jv

    supply = scenario.supply
    highest = min(math.ceil(BANDWIDTH * scenario.rate / supply.frequency) - 1, _HIGHEST_ORDER)
    orders = np.arange(1, highest + 1)
    # Sidebands of a multiple m reach about 2·m orders to each side.
    multiples = np.arange(1, (highest + 20) // (supply.carrier_order - 2) + 2)[:, None]
    sides = orders - multiples * supply.carrier_order
    signs = np.array([0, 1, 0, -1])[(multiples + sides) % 4]
    peaks = (4 / math.pi / multiples * jv(sides, multiples * math.pi * supply.modulation / 2) * signs).sum(
        axis=0
    )
    return [
        Phasor(
            order=order,
            rms=abs(peak) * supply.voltage / supply.modulation,
            angle=(order * supply.angle + 180 * (peak < 0)) % 360,
        )
        for order, peak in zip(orders.tolist(), peaks.tolist(), strict=True)
        if abs(peak) > _SMALLEST
    ]


def burst_current(
    scenario: Scenario, orders: NDArray[np.float64], emf: NDArray[np.complex128]
) -> NDArray[np.complex128]:
    """Peak amplitudes at `orders`, from the supply's there. A burst starts at a rising zero crossing."""
    supply, load = scenario.supply, scenario.load
    has_shunt = scenario.shunt_capacitance or scenario.shunt_inductance
    if supply.inductance or (supply.resistance and has_shunt):
        raise ScenarioError(
            "Burst firing is solved with no source inductance, and with either source resistance or shunt elements."
        )
    on = round(load.duty * load.burst_cycles)
    middle = on / 2 - 0.25 - supply.angle / 360
    current = np.zeros(len(orders), complex)
    for line in np.flatnonzero(emf):
        for order, amplitude in ((orders[line], emf[line]), (-orders[line], emf[line].conjugate())):
            current += (
                amplitude * np.sinc((order - orders) * on) * np.exp(2j * math.pi * (order - orders) * middle)
            )
    current[0] = current[0].real / 2
    current *= on / load.burst_cycles / (load.resistance + supply.resistance)
    return current
