"""The simulator and the meter know nothing of each other, so each checks the other."""

import pytest
from msgspec.structs import replace
from pytest import approx

from acquisition.simulator import preset
from meter.derived.compensation import Compensation
from tests.app.simulated import settled_reading
from tests.meter.checks import assert_published
from tests.paper_cases import CIRCUIT_CASES, PHASOR_CASES

CASES = PHASOR_CASES | CIRCUIT_CASES


@pytest.mark.parametrize("name", CASES)
def test_each_papers_preset_reads_as_published(name):
    srf = "srf.P_dq" in CASES[name]["published"]
    assert_published(settled_reading(preset(name).scenario, srf), CASES[name])


@pytest.mark.parametrize("name", ["wrong-capacitor", "bridge-rectifier", "dimmer"])
def test_adding_the_suggested_capacitor_gives_the_predicted_power_factor(name):
    scenario = preset(name).scenario
    stiff = replace(scenario, supply=replace(scenario.supply, resistance=0, inductance=0))
    for each in Compensation(settled_reading(stiff)).suggestions:
        assert settled_reading(replace(stiff, shunt_capacitance=each.C))["PF"] == approx(each.PF, abs=1e-8)
