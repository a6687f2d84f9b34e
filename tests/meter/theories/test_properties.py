import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from meter import Meter, Settings, catalogue
from tests.closed_forms import single_phase
from tests.meter.checks import assert_matches
from tests.signals import random_phase, random_three_phase, read, read_all, sample

RATE = 10_240
seeds = st.integers(0, 2**32)
frequencies = st.floats(42.5, 69)
noises = st.sampled_from([0, 1e-4, 0.01, 0.2])


def noisy(seed, frequency, noise, wiring="1p2w", seconds=0.3):
    rng = np.random.default_rng(seed)
    V, I = random_phase(rng) if wiring == "1p2w" else random_three_phase(rng)
    v, i = sample(V, frequency, RATE, seconds), sample(I, frequency, RATE, seconds)
    return v + rng.normal(0, 230 * noise, v.shape), i + rng.normal(0, 10 * noise, i.shape)


@given(seeds, frequencies, noises, st.sampled_from(["1p2w", "3p3w", "3p4w"]), st.sampled_from([0.09, 0.3]))
def test_each_resolution_adds_up(seed, frequency, noise, wiring, seconds):
    (reading,) = read(*noisy(seed, frequency, noise, wiring, seconds), RATE, wiring)[:1]
    for prefix, theory in catalogue.groups(wiring):
        if theory.resolution:
            total = math.hypot(*(reading[prefix + key] for key in theory.resolution))
            assert total == pytest.approx(reading[prefix + theory.whole], rel=1e-9), theory.name


@given(seeds, frequencies, noises, st.lists(st.integers(0, 6000), max_size=30))
def test_readings_do_not_depend_on_the_blocks(seed, frequency, noise, cuts):
    v, i = noisy(seed, frequency, noise, seconds=1.3)
    v[3000:6000] = 0
    i[9000:9010] = np.nan
    meter, edges = Meter(RATE, settings=Settings(cycles=5)), np.cumsum(cuts, dtype=int)
    in_blocks = [
        r for a, b in zip(np.split(v, edges), np.split(i, edges), strict=True) for r in meter.feed(a, b)
    ]
    whole = read_all(v, i, RATE, cycles=5)
    assert [r.record() for r in in_blocks + meter.finish()] == [r.record() for r in whole]


@given(seeds, frequencies, st.floats(0, 2 * math.pi))
def test_readings_do_not_depend_on_where_the_signal_starts(seed, frequency, start):
    V, I = random_phase(np.random.default_rng(seed))
    v, i = (sample(x, frequency, RATE, 0.3, start) for x in (V, I))
    assert_matches(read(v, i, RATE), single_phase(V, I, frequency))


SPLITS = {
    "fryze": ["fryze.I_a", "fryze.I_r"],
    "kusters_moore": ["P", "kusters_moore.Q_c", "kusters_moore.Q_cr"],
    "czarnecki": ["P", "czarnecki.Q_r", "czarnecki.D_s", "czarnecki.D_h"],
    "balci_hocaoglu": [f"balci_hocaoglu.I_{name}" for name in ("a", "qc", "s", "ss", "h")],
    "bidirectional": [f"bidirectional.I_{name}{side}" for side in "AB" for name in "asr"],
    "total.czarnecki": ["total.P", *(f"total.czarnecki.{name}" for name in ("Q_r", "D_s", "D_u", "D_h"))],
}


@given(seeds, frequencies, noises)
def test_currents_sum_to_i_are_orthogonal_and_have_the_listed_sizes(seed, frequency, noise):
    v, i = noisy(seed, frequency, noise, "3p4w")
    reading = read(v, i, RATE, "3p4w")[0]
    for theory, keys in SPLITS.items():
        split = reading.currents(theory, phase=2)
        measured = (i if theory.startswith("total") else i[1])[..., : len(split.time)]
        assert np.abs(sum(part.samples for part in split.parts) - measured).max() < 1e-9
        products = np.array(
            [[np.sum((a.samples * b.samples) @ split.weights) for a in split.parts] for b in split.parts]
        )
        crossed = products - np.diag(np.square(split.rms))
        symbols = [part.symbol for part in split.parts]
        if noise and "i_h" in symbols:
            # With voltage on absent lines, i_a is orthogonal to the sum of i_s and i_h, but not to each.
            pair = [symbols.index("i_s"), symbols.index("i_h")]
            crossed[0, pair] = crossed[pair, 0] = crossed[0, pair].sum()
        # Noise near half the rate aliases a little into the top lines; the meter's promise is 1 ppm.
        tolerance = 1e-6 if noise else 1e-9
        assert np.abs(crossed).max() < tolerance * products.trace()
        listed = np.abs([reading[key if key.startswith("total") else f"L2.{key}"] for key in keys])
        I = math.hypot(*split.rms)
        assert list(split.rms) == pytest.approx(list(listed * I / math.hypot(*listed)), abs=tolerance * I)
