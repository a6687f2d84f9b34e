import cmath
import math

import numpy as np
import pytest

from meter import Correction
from tests.closed_forms import single_phase, three_phase
from tests.meter.checks import assert_matches
from tests.signals import LOAD, SUPPLY, random_three_phase, read, sample

F = 50.07


def high_pass(frequency):
    return 1j * frequency / (5 + 1j * frequency)


TABLE = tuple(
    (f, abs(high_pass(f)), math.degrees(cmath.phase(high_pass(f)))) for f in np.geomspace(10, 10_000, 31)
)


def through_chain(signal, delay, response=lambda f: 1):
    return {n: x * response(n * F) * cmath.rect(1, -2 * math.pi * n * F * delay) for n, x in signal.items()}


@pytest.mark.parametrize("delay", [15e-6, -15e-6, 803e-6, -803e-6])
def test_a_skew_and_a_high_pass_are_undone_in_every_quantity(delay):
    v = sample(SUPPLY, F, 50_000, 0.5) / 100 + 0.02
    i = -sample(through_chain(LOAD, delay, high_pass), F, 50_000, 0.5) / 10
    corrections = [Correction(scale=100, offset=0.02), Correction(scale=-10, delay=delay, response=TABLE)]
    readings = read(v, i, 50_000, corrections=corrections)
    assert_matches(readings, single_phase(SUPPLY, LOAD, F), 1e-5)
    assert readings[0]["I_peak"] == pytest.approx(np.abs(sample(LOAD, F, 1e6, 0.02)).max(), rel=1e-4)


def test_a_multiplexed_scan_of_three_phases():
    V, I = random_three_phase(np.random.default_rng(4))
    delays = [-15e-6 * k for k in range(6)]
    samples = sample([through_chain(x, d) for x, d in zip(V + I, delays, strict=True)], F, 10_000, 0.3)
    readings = read(samples[:3], samples[3:], 10_000, "3p4w", [Correction(delay=d) for d in delays])
    assert_matches(readings, three_phase(V, I, frequency=F))


def test_a_sparse_table_does_not_overshoot():
    correction = Correction(response=((50, 1.0, 3.0), (60, 1.1, 1.0), (2000, 1.1, 1.0), (5000, 0.8, -5.0)))
    assert 1 / np.abs(correction.factors(np.linspace(60, 2000, 50), 0)) == pytest.approx(1.1)


def test_clipping_is_flagged_per_channel():
    v, i = sample(SUPPLY, F, 10_000, 0.3) / 400, np.clip(sample(LOAD, F, 10_000, 0.3) / 10, -1, 1)
    corrections = [Correction(scale=400, limits=(-1, 1)), Correction(scale=-10, offset=0.01, limits=(-1, 1))]
    (reading,) = read(v, i, 10_000, corrections=corrections)
    assert (reading.flags, reading.clipped) == (("clipped",), (1,))
