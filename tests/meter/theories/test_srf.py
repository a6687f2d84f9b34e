import math

import numpy as np
import pytest

from meter import quantities
from tests.closed_forms import errors, single_phase
from tests.signals import LOAD, SUPPLY, lines, random_phase, read, read_phasors, waveform


def assert_agrees(reading, V, I):
    true = single_phase(V, I)
    by_srf = {key: reading[key.replace("ieee1459", "srf")] for key in true if "ieee1459" in key}
    assert max(errors(true | by_srf, true, quantities()).values()) < 1e-3
    assert reading["srf.P"] == pytest.approx(true["P"], abs=1e-3 * true["S"])


@pytest.mark.parametrize("frequency", [47, 50, 55.5, 60, 63])
@pytest.mark.parametrize("rate", [10_000, 50_000])
def test_it_agrees_with_the_spectrum_once_settled(frequency, rate):
    V, I = random_phase(np.random.default_rng(int(frequency)))
    readings = read_phasors(V, I, frequency, rate, seconds=1.4, srf=True)
    assert readings[0]["srf.P"] is None
    settled = [r for r in readings if r["srf.P"] is not None]
    assert len(settled) >= 2
    for reading in settled:
        assert_agrees(reading, V, I)


@pytest.mark.parametrize("V", [SUPPLY, lines((1, 230, 0))])
def test_a_sinusoidal_current_shows_no_distortion(V):
    I = lines((1, 10, 0))
    assert_agrees(read_phasors(V, I, seconds=1.2, srf=True)[-1], V, I)


@pytest.mark.parametrize("after", [47.5, 51, 53])
def test_the_pll_follows_a_frequency_step(after):
    frequency = np.where(np.arange(30_000) < 12_000, 50.0, after)
    angle = 2 * math.pi * np.cumsum(frequency) / 10_000
    readings = read(waveform(SUPPLY, angle), waveform(LOAD, angle), 10_000, srf=True)
    assert all(r.flags == () for r in readings)  # so the PLL was never restarted from the meter's f
    assert readings[-1]["srf.f"] == pytest.approx(after, abs=0.01)
    assert_agrees(readings[-1], SUPPLY, LOAD)


def test_the_published_method_loses_the_third_harmonic():
    V = lines((1, 110, 0), (3, 18.33, 0), (5, 9.16, 0))
    reading = read_phasors(V, {n: x / 37 for n, x in V.items()}, 60, seconds=1.2, srf=True)[-1]
    assert reading["srf.P"] == pytest.approx((110**2 + 18.33**2 + 9.16**2) / 37, rel=1e-4)
    assert reading["srf.P_dq"] == pytest.approx((110**2 + 9.16**2) / 37, rel=1e-4)
