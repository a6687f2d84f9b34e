from datetime import datetime

import numpy as np
import pytest

from tests.acquisition.files.samples import load, lvm, mains, refusal, spice

T = np.arange(200) / 1000
UNEVEN = np.r_[0, np.cumsum(np.random.default_rng(1).uniform(1e-6, 4e-5, 1000))]


@pytest.mark.parametrize("comma", [False, True])
@pytest.mark.parametrize("x_columns", ["No", "One"])
@pytest.mark.parametrize("segments", [[T], [T[:80], T[80:]]], ids=["one segment", "two"])
def test_lvm(saved, segments, x_columns, comma):
    loaded = load(saved(lvm(segments, x_columns=x_columns, comma=comma), "a.lvm"))
    assert (loaded.names, loaded.units, loaded.info.rate) == (["U", "I"], ["V", "A"], 1000)
    assert loaded.info.start_time == datetime(2021, 3, 2, 4, 5, 6, 250000)
    assert np.array_equal(loaded.samples, mains(T))


def test_lvm_segments_with_a_pause_are_not_joined(saved):
    segments = [T[:80], T[100:]]
    assert np.array_equal(load(saved(lvm(segments, x_columns="One"), "a.lvm")).indices, np.r_[0:80, 100:200])
    loaded = load(saved(lvm(segments), "a.lvm"))
    assert (list(loaded.indices), "gap" in loaded.said) == (list(np.r_[0:80, 100:200]), True)


@pytest.mark.parametrize(
    ("step", "rate", "noted"),
    [
        ("0.000977", 1024, True),
        ("0.000167", 6000, True),
        ("0.000300", 1 / 3e-4, True),
        ("1.953125E-5", 51200, False),
    ],
)
def test_lvm_rounded_step(saved, step, rate, noted):
    loaded = load(saved(lvm([T], step), "a.lvm"))
    assert (loaded.info.rate, "rounded" in loaded.said) == (pytest.approx(rate, rel=1e-15), noted)


def test_lvm_refusals(saved):
    assert "Set rate" in refusal(saved(lvm([T], "1.000000"), "a.lvm"))
    assert "not a waveform" in refusal(saved(lvm([T]).replace("Time\tTime", "Frequency\tFrequency"), "a.lvm"))
    assert "cut off" in refusal(saved(lvm([T])[:200], "a.lvm"))


@pytest.mark.parametrize("kind", ["ltspice", "double", "fastaccess", "ngspice", "text"])
def test_spice(saved, kind):
    loaded = load(saved(spice(np.tile(UNEVEN, 2), kind), "a.raw"))
    assert (loaded.names, loaded.units) == (["V(in)", "I(R1)"], ["V", "A"])
    assert loaded.info.length == int(UNEVEN[-1] * loaded.info.rate) + 1
    chord_error = 325 * (2 * np.pi * 50 * 4e-5) ** 2 / 8
    assert np.abs(loaded.samples - mains(loaded.indices / loaded.info.rate)).max() <= chord_error
    assert "first run" in loaded.said


def test_simulators_long_step_is_no_gap(saved):
    loaded = load(saved(spice(np.delete(T, range(50, 60)), "ngspice"), "a.raw"))
    assert np.array_equal(loaded.indices, np.arange(loaded.info.length))


def test_spice_faults(saved):
    assert "cut off" in load(saved(spice(T)[:-100], "a.raw")).said
    assert ".tran" in refusal(saved(spice(T, plot="AC Analysis", axis="frequency"), "a.raw"))
    assert "not a SPICE" in refusal(saved(bytes(range(200)), "a.raw"))
