import numpy as np
import pytest
from msgspec.structs import replace
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from acquisition import SourceError
from acquisition.simulator import Harmonic, Load, Phasor, Scenario, Supply
from tests.acquisition.simulator.signals import polar, record, spectrum
from tests.acquisition.simulator.stepping import stepped_lines

OMEGA = 100 * np.pi
PEAK = 230 * 2**0.5
SINE = Supply(angle=-90)
ORDERS = np.arange(180)
DISTORTED = (Harmonic(order=2, ratio=0.02, angle=30), Harmonic(order=5, ratio=0.06, angle=100))
SWITCHING = ["bridge-rectifier", "capacitor-rectifier", "dimmer", "six-pulse"]


def half_wave_lines(*pulses):
    """Rms phasors of a current that is `shape` from `start` to `end`, and its negative half a cycle later."""
    nodes, weights = np.polynomial.legendre.leggauss(300)
    total = 0
    for shape, start, end in pulses:
        angles = start + (nodes + 1) * (end - start) / 2
        total += (end - start) / 2 * weights * shape(angles) @ np.exp(-1j * np.outer(angles, ORDERS))
    return total * 2**0.5 / np.pi * (ORDERS % 2)


def assert_same_lines(found, expected, share=1e-8):
    assert_allclose(found[: len(expected)], expected, rtol=0, atol=share * np.abs(expected).max())


@pytest.mark.parametrize("degrees", [0, 30, 90, 175])
def test_dimmer_on_a_resistor(degrees):
    load = Load(kind="dimmer", resistance=40, inductance=0, firing_angle=degrees)
    expected = half_wave_lines((lambda x: PEAK / 40 * np.sin(x), np.radians(degrees), np.pi))
    assert_same_lines(spectrum(Scenario(supply=SINE, load=load))[1], expected)


@pytest.mark.parametrize("degrees", [50, 120])
def test_dimmer_on_rl_behind_a_source_impedance(degrees):
    supply = replace(SINE, resistance=2, inductance=0.01)
    load = Load(kind="dimmer", resistance=18, inductance=0.04, firing_angle=degrees)
    impedance, firing = 20 + 0.05j * OMEGA, np.radians(degrees)
    lag = np.angle(impedance)

    def pulse(x):
        decay = np.sin(firing - lag) * np.exp((firing - x) / np.tan(lag))
        return PEAK / abs(impedance) * (np.sin(x - lag) - decay)

    expected = half_wave_lines((pulse, firing, brentq(pulse, np.pi, np.pi + lag)))
    voltage, current = spectrum(Scenario(supply=supply, load=load))
    assert_same_lines(current, expected)
    assert_same_lines(voltage, -230j * (ORDERS == 1) - (2 + 0.01j * OMEGA * ORDERS) * expected)


def test_a_dimmer_fired_before_the_current_ends_conducts_all_the_time():
    load = Load(kind="dimmer", resistance=10, inductance=0.1, firing_angle=40)
    assert_same_lines(spectrum(Scenario(load=load))[1], 230 / (10 + 0.1j * OMEGA) * (ORDERS == 1))


@pytest.mark.parametrize("inductance", [1e-3, 0.5, 100])
def test_bridge_with_rl(inductance):
    impedance = 50 + 1j * OMEGA * inductance
    lag = np.angle(impedance)

    def direct(x):
        decay = 2 * np.sin(lag) * np.exp(-x / np.tan(lag)) / (1 - np.exp(-np.pi / np.tan(lag)))
        return PEAK / abs(impedance) * (np.sin(x - lag) + decay)

    load = Load(kind="bridge-rectifier", resistance=50, inductance=inductance)
    assert_same_lines(spectrum(Scenario(supply=SINE, load=load))[1], half_wave_lines((direct, 0, np.pi)))


@pytest.mark.parametrize("capacitance", [1e-5, 1e-3, 1.0])
def test_capacitor_input_rectifier(capacitance):
    tau = OMEGA * 200 * capacitance
    off = np.pi - np.arctan(tau)
    on = brentq(lambda x: np.sin(x) - np.sin(off) * np.exp((off - np.pi - x) / tau), 0, np.pi / 2, xtol=1e-15)
    expected = half_wave_lines((lambda x: PEAK / 200 * (np.sin(x) + tau * np.cos(x)), on, off))
    load = Load(kind="capacitor-rectifier", resistance=200, capacitance=capacitance)
    # The switching instants are found to 1e-11 of the peak, and the ripple is about 1/tau of it.
    assert_same_lines(spectrum(Scenario(supply=SINE, load=load))[1], expected, 1e-8 + 1e-11 * tau)


def test_capacitor_input_rectifier_on_a_distorted_supply_holds_the_peaks():
    steps = 100_000
    angles = 2 * np.pi * np.arange(2 * steps) / steps
    emf = PEAK * (
        np.cos(angles) + sum(h.ratio * np.cos(h.order * angles + np.radians(h.angle)) for h in DISTORTED)
    )
    decay = np.exp(-angles / (OMEGA * 1000 * 1e-4))
    held = decay * np.maximum.accumulate(np.abs(emf) / decay)
    current = np.sign(emf) * (held / 1000 + 1e-4 * OMEGA * np.gradient(held, angles))
    expected = np.fft.rfft(current[steps // 2 : -steps // 2])[:50] * 2**0.5 / steps * (-1) ** ORDERS[:50]
    load = Load(kind="capacitor-rectifier", resistance=1000, capacitance=1e-4)
    found = spectrum(Scenario(supply=Supply(harmonics=DISTORTED), load=load))[1]
    assert_same_lines(found[1:], expected[1:], 1e-6)


def test_six_pulse_on_a_resistor():
    sixth = np.pi / 6
    expected = half_wave_lines(
        (lambda x: 3**0.5 * PEAK / 30 * np.sin(x + sixth), sixth, 3 * sixth),
        (lambda x: 3**0.5 * PEAK / 30 * np.sin(x - sixth), 3 * sixth, 5 * sixth),
    )
    load = Load(kind="six-pulse", resistance=30, inductance=0)
    currents = spectrum(Scenario(wiring="3p3w", supply=SINE, load=load))[3:]
    for phase, current in enumerate(currents):
        assert_same_lines(current, expected * polar(1, -120 * phase * ORDERS))


def test_six_pulse_loses_the_textbook_voltage_to_commutation():
    load = Load(kind="six-pulse", resistance=10, inductance=500)
    samples = record(Scenario(wiring="3p3w", supply=Supply(inductance=2e-3), load=load), 0.02)
    direct_current = 3 * 3**0.5 / np.pi * PEAK / (10 + 3 / np.pi * OMEGA * 2e-3)
    assert np.mean(samples[:3] * samples[3:]) * 3 == pytest.approx(10 * direct_current**2, rel=1e-5)


WEAK = Supply(harmonics=DISTORTED, resistance=1.5, inductance=3e-3, unbalance=0.05)
SMALL = Load(resistance=30, inductance=0.06, capacitance=3e-4, firing_angle=100)


@pytest.mark.parametrize("kind", SWITCHING)
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"supply": replace(WEAK, inductance=0), "shunt_capacitance": 5e-5},
        {"shunt_capacitance": 5e-5, "shunt_inductance": 0.015},
        {"supply": replace(WEAK, resistance=8, inductance=0.1), "load": replace(SMALL, resistance=8)},
    ],
    ids=["weak supply", "capacitor", "capacitor and inductor", "heavy overlap"],
)
def test_circuits_agree_with_time_stepping(kind, changes):
    scenario = Scenario(**{"supply": WEAK, "load": SMALL, **changes})
    wiring = "3p3w" if kind == "six-pulse" else "1p2w"
    scenario = replace(scenario, wiring=wiring, load=replace(scenario.load, kind=kind))
    lines = spectrum(scenario)
    expected = stepped_lines(scenario, ORDERS[1:26], steps=3600)
    for found, stepped in zip(lines[:: len(lines) // 2, 1:], expected, strict=True):
        assert_same_lines(found, stepped, 5e-4)


def test_an_interharmonic_is_mixed_into_new_orders():
    supply = replace(WEAK, harmonics=(Harmonic(order=3.4, ratio=0.05),))
    scenario = Scenario(supply=supply, load=replace(SMALL, kind="capacitor-rectifier"))
    expected = stepped_lines(scenario, np.arange(1, 100) / 5, cycles=10, repeat=5)[1]
    assert abs(expected[6]) > 0.01 * abs(expected[4])  # Order 1.4, which the supply does not have.
    assert_same_lines(spectrum(scenario, cycles=5)[1, 1:], expected, 5e-4)


def test_critical_damping_lies_between_its_neighbours():
    def current(resistance):
        load = Load(kind="capacitor-rectifier", resistance=resistance, capacitance=1e-4)
        return spectrum(Scenario(supply=Supply(inductance=0.04), load=load))[1]

    assert_same_lines(current(10), (current(9.999) + current(10.001)) / 2, 1e-7)


@pytest.mark.parametrize("kind", SWITCHING[:3])
def test_each_phase_of_a_star_is_a_single_phase_circuit(kind):
    supply, load = Supply(resistance=1, inductance=1e-3), replace(SMALL, kind=kind)
    lines = spectrum(Scenario(wiring="3p4w", supply=supply, load=replace(load, unbalance=1)))
    doubled = replace(load, resistance=15, inductance=0.03, capacitance=6e-4)
    assert_same_lines(lines[3], spectrum(Scenario(supply=supply, load=doubled))[1])
    assert_same_lines(lines[4], spectrum(Scenario(supply=replace(supply, angle=-120), load=load))[1])
    assert not lines[5].any()


@pytest.mark.parametrize("kind", SWITCHING)
def test_no_voltage_gives_no_current(kind):
    assert not record(Scenario(wiring="3p4w", supply=Supply(voltage=0), load=Load(kind=kind)), 0.02).any()


def test_a_dimmer_that_never_fires_draws_nothing():
    assert not record(Scenario(load=Load(kind="dimmer", firing_angle=180)), 0.02)[1].any()


def test_random_circuits_are_solved_and_take_power_at_the_fundamental_only():
    random = np.random.default_rng(1)

    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    for kind in SWITCHING * 15:
        supply = Supply(resistance=between(1e-3, 10), inductance=between(1e-6, 0.05))
        load = Load(
            kind=kind,
            resistance=between(1, 1e4),
            inductance=between(1e-5, 10),
            capacitance=between(1e-6, 0.02),
            firing_angle=random.uniform(0, 175),
        )
        lines = spectrum(Scenario(wiring="3p3w" if kind == "six-pulse" else "1p2w", supply=supply, load=load))
        power = (lines[0] * lines[len(lines) // 2].conj()).real
        assert power[2:].max() <= 1e-12 * power[1] < power.sum()


def test_nothing_lies_above_the_band():
    current = spectrum(Scenario(load=Load(kind="bridge-rectifier")))[1]
    assert abs(current[179]) > 1e-3
    assert np.abs(current[180:]).max() < 1e-13


@pytest.mark.parametrize(
    ("supply", "message"),
    [
        (Supply(harmonics=(Harmonic(order=3.217, ratio=0.01),)), "repeats only after 1000 cycles"),
        (Supply(inductance=1e-3, phasors=(Phasor(order=0, rms=5),)), "Give the supply some resistance"),
        (Supply(resistance=1e-12), "out of proportion"),
        (Supply(resistance=10, inductance=1e-13), "too small to solve"),
    ],
)
def test_what_cannot_be_solved_is_refused(supply, message):
    with pytest.raises(SourceError, match=message):
        record(Scenario(supply=supply, load=Load(kind="bridge-rectifier")), 0.02)


def test_a_time_constant_of_hours_is_refused():
    with pytest.raises(SourceError, match="time constant of 1e\\+04 s"):
        record(Scenario(load=Load(kind="capacitor-rectifier", resistance=1e4, capacitance=1)), 0.02)


def test_a_search_that_runs_out_of_work_is_refused(monkeypatch):
    monkeypatch.setattr("acquisition.simulator.switching.period._SEARCHES_PER_CYCLE", 5)
    with pytest.raises(SourceError, match="No steady state was found"):
        record(Scenario(supply=WEAK, load=Load(kind="capacitor-rectifier")), 0.02)
