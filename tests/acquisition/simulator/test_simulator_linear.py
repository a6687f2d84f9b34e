import numpy as np
import pytest
from numpy.testing import assert_allclose

from acquisition import SourceError
from acquisition.simulator import Harmonic, Load, Phasor, Scenario, Supply
from tests.acquisition.simulator.signals import polar, record, spectrum, wave

OMEGA = 100 * np.pi
POSITIVE = polar(1, np.array([0, -120, 120]))


@pytest.mark.parametrize(
    ("kind", "impedance"),
    [("resistor", lambda s: 20), ("rl", lambda s: 20 + s * 0.05), ("rc", lambda s: 20 + 1 / (s * 1e-4))],
)
def test_a_linear_circuit_is_exact_to_rounding(kind, impedance):
    harmonics = (Harmonic(order=5, ratio=0.1, angle=40), Harmonic(order=3.217, ratio=0.02))
    scenario = Scenario(
        rate=10_007,
        shunt_capacitance=3e-5,
        shunt_inductance=2.0,
        supply=Supply(frequency=49.97, angle=10, harmonics=harmonics, resistance=0.5, inductance=1e-3),
        load=Load(kind=kind, resistance=20, inductance=0.05, capacitance=1e-4),
    )
    voltages, currents = [], []
    for order, emf in [(1, polar(230, 10)), (5, polar(23, 40)), (3.217, 4.6)]:
        s = 2j * np.pi * 49.97 * order
        parallel = 1 / (1 / impedance(s) + s * 3e-5 + 1 / (s * 2.0))
        current = emf / (0.5 + s * 1e-3 + parallel)
        currents.append((order, current))
        voltages.append((order, current * parallel))
    samples = record(scenario, 1)
    cycles = np.arange(10_007) * 49.97 / 10_007
    for found, lines in zip(samples, (voltages, currents), strict=True):
        assert_allclose(found, wave(lines, cycles), rtol=0, atol=1e-12 * abs(lines[0][1]))


def test_given_currents_drop_a_voltage_across_the_source():
    phasors = (Phasor(order=0, rms=0.5, angle=180), Phasor(order=3, rms=2, angle=45))
    supply = Supply(resistance=1, inductance=2e-3)
    voltage, current = spectrum(Scenario(supply=supply, load=Load(kind="phasors", phasors=phasors)))
    assert_allclose(current[:4], [-0.5, 0, 0, polar(2, 45)], atol=1e-12)
    assert_allclose(voltage[:4], [0.5, 230, 0, -polar(2, 45) * (1 + 3j * OMEGA * 2e-3)], atol=1e-11)


def test_sequences_unbalance_and_single_phases():
    harmonics = (
        Harmonic(order=3, ratio=0.1),
        Harmonic(order=5, ratio=0.1),
        Harmonic(order=11, ratio=0.1, sequence="positive"),
    )
    supply = Supply(unbalance=0.02, harmonics=harmonics, phasors=(Phasor(order=2, rms=7, angle=15, phase=2),))
    voltages = spectrum(Scenario(wiring="3p4w", supply=supply))[:3].T
    assert_allclose(voltages[1], 230 * POSITIVE + 4.6 * POSITIVE.conj(), atol=1e-11)
    assert_allclose(voltages[2], [0, polar(7, 15), 0], atol=1e-11)
    assert_allclose(voltages[[3, 5, 11]], 23 * np.array([np.ones(3), POSITIVE.conj(), POSITIVE]), atol=1e-11)


def test_the_legs_of_a_split_phase_mirror_each_other():
    supply = Supply(voltage=120, unbalance=0.05, harmonics=(Harmonic(order=2, ratio=0.1),))
    lines = spectrum(Scenario(wiring="1p3w", supply=supply, load=Load(resistance=10, unbalance=0.5)))
    assert_allclose(lines[:, 1], [126, -114, 126 * 0.15, -114 * 0.05], atol=1e-11)
    assert_allclose(lines[:2, 2], [12, -12], atol=1e-11)


@pytest.mark.parametrize("wiring", ["3p3w", "3p4w"])
def test_an_unbalanced_star_follows_millmans_theorem(wiring):
    load = Load(kind="rl", resistance=10, inductance=0.02, unbalance=0.4)
    lines = spectrum(Scenario(wiring=wiring, supply=Supply(resistance=1), load=load))[:, 1]
    admittances = 1 / (1 + (10 + 0.02j * OMEGA) / np.array([1.4, 1, 0.6]))
    star = 230 * POSITIVE @ admittances / admittances.sum() if wiring == "3p3w" else 0
    currents = (230 * POSITIVE - star) * admittances
    assert_allclose(lines, [*(230 * POSITIVE - currents), *currents], atol=1e-11)


def test_one_resistor_between_two_lines():
    load = Load(kind="line-resistor", resistance=38)
    currents = spectrum(Scenario(wiring="3p3w", supply=Supply(resistance=1), load=load))[3:, 1]
    assert_allclose(currents, polar(230 * 3**0.5, 30) / 40 * np.array([1, -1, 0]), atol=1e-12)


def test_a_shunt_inductor_shorts_direct_voltage():
    direct = (Phasor(order=0, rms=3),)
    lines = spectrum(Scenario(shunt_inductance=1, supply=Supply(phasors=direct, resistance=2)))
    assert_allclose(lines[:, 0], [0, 1.5], atol=1e-11)
    with pytest.raises(SourceError, match="shorts the supply's DC"):
        record(Scenario(shunt_inductance=1, supply=Supply(phasors=direct)), 0.1)


def test_three_wires_refuse_a_neutral_current():
    load = Load(kind="phasors", phasors=(Phasor(order=3, rms=1),))
    with pytest.raises(SourceError, match="order 3 do not add up to zero"):
        record(Scenario(wiring="3p3w", load=load), 0.1)


def test_an_undamped_resonance_is_refused():
    scenario = Scenario(
        shunt_capacitance=1 / (5 * OMEGA) ** 2 / 1e-3,
        supply=Supply(inductance=1e-3),
        load=Load(kind="phasors"),
    )
    with pytest.raises(SourceError, match="resonates"):
        record(scenario, 0.1)
