import numpy as np
import pytest
from pytest import approx

from meter import Correction, Meter, Settings
from meter.input.thinning import thinning_for
from meter.windows import backlog
from tests.closed_forms import single_phase, three_phase
from tests.meter.checks import assert_matches
from tests.signals import LOAD, SUPPLY, balanced, sample

RATE = 2e6


def read(v, i, wiring="1p2w", thinning=7, corrections=(), step=33_331):
    meter = Meter(RATE, wiring, corrections=corrections, thinning=thinning)
    parts = (slice(first, first + step) for first in range(0, v.shape[-1], step))
    return [each for part in parts for each in meter.feed(v[..., part], i[..., part])] + meter.finish()


def test_a_thinned_window_keeps_every_theory():
    v, i = (sample(x, 50, RATE, 0.1) for x in (SUPPLY, LOAD))
    assert_matches(read(v, i, thinning=2), single_phase(SUPPLY, LOAD), 1e-5)
    v, i = (sample(balanced(x), 50, RATE, 0.1) for x in (SUPPLY, LOAD))
    assert_matches(read(v, i, "3p4w", thinning=2), three_phase(balanced(SUPPLY), balanced(LOAD)), 1e-4)


@pytest.mark.parametrize("wiring", ["3p3w", "3p4w"])
def test_it_keeps_the_full_bandwidth_and_a_lone_spike(wiring):
    v, i = (sample(balanced(x), 50, RATE, 0.205) for x in (SUPPLY, LOAD))
    noise = np.random.default_rng(0).normal(size=v.shape)
    v, i = v + 40 * noise, i + 3 * noise
    i[1, 123_457] = 90
    corrections = [Correction()] * 4 + [Correction(limits=(-80, 80)), Correction()]
    (thinned,), (whole,) = (read(v, i, wiring, thinning, corrections) for thinning in (7, 1))
    for key in (
        "L1.V",
        "L2.I",
        "total.P",
        "L3.fryze.Q",
        "L1.skopec_stec.Q",
        "total.fbd.S",
        "L1.czarnecki.D_h",
        "total.I_N",
    ):
        assert thinned[key] == (whole[key] and approx(whole[key], rel=2e-4)), key
    assert (thinned["L2.I_peak"], thinned.clipped) == (approx(90), (4,))


def test_only_windows_of_millions_are_thinned():
    assert thinning_for(250e3, None, 7, Settings()) == thinning_for(1e9, 100_000, 2, Settings()) == 1
    assert thinning_for(100e6, 10**7, 2, Settings()) == 50


def test_a_window_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(backlog, "MOST_VALUES", 100_000)
    v = sample(SUPPLY, 50, 10_000, 12)
    with pytest.raises(ValueError, match="million values, the limit"):
        Meter(10_000, settings=Settings(cycles=500)).feed(v, v)
