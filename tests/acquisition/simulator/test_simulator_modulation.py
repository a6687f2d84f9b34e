"""PWM and burst firing against waveforms that are switched sample by sample."""

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from acquisition import SourceError
from acquisition.simulator import preset
from tests.acquisition.simulator.signals import record


def lines_of(samples, count):
    return np.fft.rfft(samples)[..., :count] / samples.shape[-1]


@pytest.mark.parametrize("angle", [0, 37])
def test_pwm_is_a_sine_compared_with_a_triangle(angle):
    scenario = preset("pwm-drive").scenario
    scenario = replace(scenario, supply=replace(scenario.supply, frequency=50, angle=angle))
    turns = np.arange(2_000_000) / 2_000_000 + angle / 360
    triangle = 1 - 4 * np.abs(57 * turns % 1 - 0.5)
    legs = np.array([np.sign(0.7 * np.cos(2 * np.pi * (turns - k / 3)) - triangle) for k in range(3)])
    assert lines_of(record(scenario, 0.02)[:3], 440) == approx(
        lines_of(legs * 140 * 2**0.5 / 0.7, 440), abs=0.01
    )


@pytest.mark.parametrize(("duty", "resistance"), [(0.4, 0), (0.6, 2), (0, 0)])
def test_a_burst_is_whole_cycles_from_a_rising_zero_crossing(duty, resistance):
    scenario = preset("burst-heater").scenario
    scenario = replace(
        scenario,
        load=replace(scenario.load, duty=duty),
        supply=replace(scenario.supply, resistance=resistance),
    )
    cycles = np.arange(500_000) / 100_000
    emf = 230 * 2**0.5 * np.cos(2 * np.pi * cycles)
    i = emf / (26.45 + resistance) * ((cycles + 0.25) % 5 < 5 * duty)
    assert lines_of(record(scenario, 0.1), 800) == approx(
        lines_of(np.array([emf - resistance * i, i]), 800), abs=1e-6
    )


def test_what_is_not_solved_is_refused():
    scenario = preset("burst-heater").scenario
    with pytest.raises(SourceError, match="no source inductance"):
        record(replace(scenario, supply=replace(scenario.supply, inductance=1e-3)), 0.1)
