import math

import numpy as np
import pytest
from pytest import approx

from meter.derived.compensation import Compensation
from tests.closed_forms import single_phase
from tests.signals import LOAD, SUPPLY, combine, lines, read_phasors

OMEGA = 2 * math.pi * 50


def compensation_of(V, I):
    return Compensation(read_phasors(V, I, frequency=50)[0])


def true_factor(V, I, each):
    admittance = (lambda n: 1j * n * OMEGA * each.C) if each.C else (lambda n: 1 / (1j * n * OMEGA * each.L))
    return single_phase(V, combine((1, I), (1, {n: x * admittance(n) for n, x in V.items()})))["PF"]


@pytest.mark.parametrize("angle", [-40, 40])
def test_with_sine_waves_every_theory_gives_the_textbook_element(angle):
    susceptance = 10 * math.sin(math.radians(40)) / 230
    for each in compensation_of(lines((1, 230, 0)), lines((1, 10, angle))).suggestions:
        expected = (
            (approx(susceptance / OMEGA), None) if angle < 0 else (None, approx(1 / (OMEGA * susceptance)))
        )
        assert expected == (each.C, each.L)
        assert approx(1) == each.PF


@pytest.mark.parametrize("load", [LOAD, {n: x.conjugate() for n, x in LOAD.items()}])
def test_each_forecast_is_the_power_factor_of_the_summed_currents(load):
    for each in compensation_of(SUPPLY, load).suggestions:
        assert approx(true_factor(SUPPLY, load, each), abs=1e-9) == each.PF


def test_the_kusters_moore_capacitor_is_the_maximum_of_the_curve():
    compensation = compensation_of(SUPPLY, LOAD)
    *others, best = compensation.suggestions
    capacitances = np.linspace(0, 200e-6, 2001)
    assert approx(capacitances[compensation.curve(capacitances).argmax()], abs=0.1e-6) == best.C
    assert max(each.PF for each in others) < best.PF < compensation.reactive_limit < compensation.active_limit


def test_the_limits_are_those_of_the_current_that_would_be_left():
    compensation = compensation_of(SUPPLY, LOAD)
    in_phase = {n: x * (LOAD.get(n, 0) / x).real for n, x in SUPPLY.items()}
    assert compensation.reactive_limit == approx(single_phase(SUPPLY, LOAD | in_phase)["PF"])
    assert compensation.active_limit == approx(1)


def test_a_resistor_needs_nothing():
    suggestions = compensation_of(SUPPLY, combine((0.02, SUPPLY))).suggestions
    assert [(each.C, each.L) for each in suggestions] == [(None, None)] * 4


@pytest.mark.parametrize(("angle", "sign"), [(0, 1), (1e-9, 1), (-1e-9, 1), (0.01, -1)])
def test_rounding_in_the_fundamentals_angle_does_not_turn_fryzes_capacitor_into_an_inductor(angle, sign):
    found = compensation_of(lines((1, 230, 0)), lines((1, 10, angle), (3, 4, 0)))
    assert next(each.Q for each in found.suggestions if each.theory == "fryze") == approx(sign * 230 * 4)
