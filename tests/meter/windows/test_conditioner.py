"""Removing DC, deriving voltages, and integrating."""

import numpy as np
import pytest
from pytest import approx

from meter import Correction, Wiring
from tests.closed_forms import single_phase, three_phase
from tests.meter.checks import assert_matches
from tests.signals import LOAD, SUPPLY, balanced, read, read_all, sample, without_zero_sequence

F, RATE = 50.3, 10_000


def sampled(signals):
    return sample(signals, F, RATE, 0.5)


@pytest.mark.parametrize(("which", "V_dc", "I_dc"), [("both", 0, 0), ("voltage", 0, 25), ("current", 400, 0)])
def test_dc_is_removed_where_it_is_asked(which, V_dc, I_dc):
    readings = read_all(sampled(SUPPLY) + 400, sampled(LOAD) + 25, RATE, remove_dc=which)
    assert_matches(readings, single_phase(SUPPLY | {0: V_dc}, LOAD | {0: I_dc}, F))


@pytest.mark.parametrize("line", [1, 2, 3])
def test_three_voltages_from_one(line):
    V, I = balanced(SUPPLY), balanced(LOAD)
    readings = read_all(sampled(V[line - 1]), sampled(I), RATE, Wiring("3p4w", derived_from=str(line)))
    assert_matches(readings, three_phase(V, I, 4, F))
    assert all("derived" in reading.flags for reading in readings)


@pytest.mark.parametrize("pair", ["12", "32", "31"])
def test_three_wires_from_one_voltage_between_lines(pair):
    V, I = balanced(SUPPLY), without_zero_sequence(balanced(LOAD))
    v = sampled(V)[int(pair[0]) - 1] - sampled(V)[int(pair[1]) - 1]
    assert_matches(read(v, sampled(I)[:2], RATE, Wiring("3p3w", derived_from=pair)), three_phase(V, I, 3, F))


def test_the_other_leg_of_a_split_phase_is_the_mirror_image():
    reading = read(
        sampled(SUPPLY), [sampled(LOAD), -0.5 * sampled(LOAD)], RATE, Wiring("1p3w", derived_from="1")
    )[0]
    true = single_phase(SUPPLY, LOAD)
    assert (reading["total.P"], reading["total.V_12"]) == approx((1.5 * true["P"], 2 * true["V"]))


def test_with_no_period_there_is_no_derived_power():
    reading = read(np.full(3000, 5.0), np.ones((3, 3000)), RATE, Wiring("3p4w", derived_from="1"))[0]
    assert (reading["total.P"], reading["L2.V"], reading["L2.I"]) == (None, None, approx(1))


def test_a_rogowski_coil():
    M = 0.3e-6
    coil = sampled({n: 2j * np.pi * F * n * M * x for n, x in LOAD.items()}) + 0.002
    corrections = [Correction(), Correction(scale=1 / M, integrate=True)]
    assert_matches(
        read_all(sampled(SUPPLY), coil, RATE, corrections=corrections), single_phase(SUPPLY, LOAD, F)
    )
