import math
from itertools import pairwise

import numpy as np
import pytest

from meter import Meter
from tests.closed_forms import single_phase
from tests.meter.checks import assert_matches
from tests.signals import LOAD, SUPPLY, lines, random_phase, read, read_phasors, sample, waveform

RATE = 10_000
TRUE = single_phase(SUPPLY, LOAD)


def clean(seconds=2.0, frequency=50.2):
    return sample(SUPPLY, frequency, RATE, seconds), sample(LOAD, frequency, RATE, seconds)


def assert_gapless(readings):
    assert all(b.t == pytest.approx(a.t + a.duration, abs=1e-12) for a, b in pairwise(readings))


@pytest.mark.parametrize("frequency", [15, 16.7, 33, 100, 400, 500])
def test_it_finds_any_fundamental(frequency):
    readings = read_phasors(SUPPLY, LOAD, frequency, rate=20_000, seconds=25 / frequency)
    assert len(readings) == 2
    assert_matches(readings, single_phase(SUPPLY, LOAD, frequency))


@pytest.mark.parametrize("frequency", [9.6, 700])
def test_a_fundamental_out_of_range_is_unlocked(frequency):
    assert {r.flags for r in read_phasors(SUPPLY, LOAD, frequency, 20_000, seconds=1)} == {("unlocked",)}


def test_a_harmonic_stronger_than_the_fundamental():
    assert read_phasors(lines((1, 60, 0), (3, 80, 0)), LOAD)[0]["f"] == pytest.approx(50.03)


@pytest.mark.parametrize(
    ("cycles", "frequency", "expected"),
    [("iec", 50, 10), ("iec", 60, 12), (1, 50.1, 1), (2, 59, 2), (50, 60, 50)],
)
def test_cycles(cycles, frequency, expected):
    readings = read_phasors(SUPPLY, LOAD, frequency, seconds=1, cycles=cycles)
    assert {r.cycles for r in readings} == {expected}
    assert_matches(readings, single_phase(SUPPLY, LOAD, frequency))
    assert_gapless(readings)


def spikes(v, rng):
    v[rng.choice(len(v), 60)] += rng.choice([-900, 900], 60)
    return v


DISTURBANCES = {
    "spikes": spikes,
    "notches": lambda v, rng: np.where(np.arange(len(v)) * 6 * 50.2 / RATE % 1 < 0.12, 0, v),
    "extra zero crossings": lambda v, rng: v + sample(lines((25, 70, 0)), 50.2, RATE, 2),
    "dc beyond the peak": lambda v, rng: v + 500,
    "8 bits": lambda v, rng: np.round((v + rng.normal(0, 4, len(v))) / 4) * 4,
}


@pytest.mark.parametrize("name", DISTURBANCES)
def test_it_stays_locked(name):
    v, i = clean()
    readings = read(DISTURBANCES[name](v, np.random.default_rng(1)), i, RATE)
    assert [r.flags for r in readings] == [()] * 10
    assert [r["f"] for r in readings] == pytest.approx([50.2] * 10, abs=0.05)


def test_a_ramp_of_one_hertz_a_second():
    t = np.arange(5 * RATE) / RATE
    angle = 2 * math.pi * (47 * t + t**2 / 2)
    readings = read(waveform(SUPPLY, angle), waveform(LOAD, angle), RATE)
    assert len(readings) == 24
    for r in readings:
        assert r["f"] == pytest.approx(47 + r.t + r.duration / 2, abs=1e-3)
        assert r["P"] == pytest.approx(TRUE["P"], abs=1e-4 * TRUE["S"])


def test_eight_samples_a_cycle():
    V, I = lines((1, 230, 0), (3, 9, 20)), lines((1, 10, -35), (3, 4, 170))
    readings = read_phasors(V, I, 50.04, rate=400, seconds=3)
    assert len(readings) == 14
    assert_matches(readings, single_phase(V, I, 50.04), 1e-3)


@pytest.mark.parametrize("back", [1.3, 1.37, 1.45, 1.58])
@pytest.mark.parametrize("noise", [0, 0.5])
def test_an_outage(back, noise):
    v, i = clean(3)
    v[7000 : round(back * RATE)] = i[7000 : round(back * RATE)] = 0
    readings = read(v + np.random.default_rng(0).normal(0, noise, len(v)), i, RATE)
    assert_gapless(readings)
    for r in readings:
        if 0.7 < r.t + r.duration / 2 < back:
            assert r.flags == ("unlocked",)
        if r.t + r.duration < 0.7 or r.t > back:
            assert r.flags == ()
        assert r["f"] is None or r["f"] == pytest.approx(50.2, abs=0.05)


def test_a_jump_to_another_frequency():
    v, i = np.hstack([clean(1, 50), clean(1, 60)])
    assert all(r["f"] == pytest.approx(60) for r in read(v, i, RATE) if r.t > 1)


def test_dc_gives_unlocked_readings_of_what_has_meaning():
    reading = read(np.full(5000, 12.0), np.full(5000, 2.0), RATE)[0]
    assert (reading.flags, reading.cycles) == (("unlocked",), None)
    assert [reading[key] for key in ("V", "P", "PF", "fryze.Q")] == pytest.approx([12, 24, 1, 0], abs=1e-9)
    assert reading["f"] is reading["budeanu.Q"] is reading["ieee1459.THD_V"] is None
    with pytest.raises(ValueError, match="unlocked"):
        reading.harmonics()


@pytest.mark.parametrize("rate", [400, 10_000])
def test_noise_is_no_fundamental(rate):
    noise = np.random.default_rng(2).normal(size=20 * rate)
    assert {r.flags for r in read(noise, noise, rate)} == {("unlocked",)}


@pytest.mark.parametrize("cycles", [2, 5, 10])
@pytest.mark.parametrize(
    ("frequency", "rate"), [(50, 10_000), (60, 12_000), (50, 250_000), (49.9, 20_000), (60, 10_240)]
)
def test_a_record_of_exactly_whole_cycles(cycles, frequency, rate):
    V, I = random_phase(np.random.default_rng(cycles))
    (reading,) = read_phasors(V, I, frequency, rate, cycles / frequency)
    assert (reading.t, reading.cycles, reading.flags) == (0, cycles, ("short",) if cycles < 10 else ())
    assert_matches([reading], single_phase(V, I, frequency), 1e-4)


@pytest.mark.parametrize("held", [1, 1.05, 1.4, 2.6, 3.3, 4.7, 9.9])
@pytest.mark.parametrize("start", [0, 1, 2.2])
def test_a_short_record_is_read_over_its_whole_cycles(held, start):
    v, i = (sample(x, 50, RATE, held / 50, start) for x in (SUPPLY, LOAD))
    (reading,) = read(v, i, RATE)
    assert (reading.cycles, reading.flags) == (int(held), ("short",))
    assert_matches([reading], TRUE, 1e-4)


def test_less_than_a_cycle_is_short_and_unlocked():
    assert [r.flags for r in read(*clean(0.012), RATE)] == [("short", "unlocked")]


@pytest.mark.parametrize("as_nan", [False, True])
def test_no_window_spans_a_gap(as_nan):
    v, i = clean()
    meter = Meter(RATE)
    if as_nan:
        i[9000:9333] = np.nan
        readings = meter.feed(v, i)
    else:
        readings = meter.feed(v[:9000], i[:9000]) + meter.feed(v[9333:], i[9333:], index=9333)
    assert [r.flags for r in readings] == [()] * 4 + [("gap",)] + [()] * 4
    assert all(r.t + r.duration < 0.9 or r.t > 0.9333 for r in readings)
    assert_matches(readings, single_phase(SUPPLY, LOAD, 50.2))
