from itertools import combinations, groupby

import numpy as np
import pytest
from msgspec.structs import replace
from numpy.linalg import norm

from acquisition import SourceError
from acquisition.simulator import preset, presets
from tests.acquisition.simulator.published import PUBLISHED
from tests.acquisition.simulator.signals import record, rms, spectrum


def figures(scenario):
    """Single-phase quantities from their definitions, over one second."""
    cycles = round(scenario.supply.frequency)
    v, i = spectrum(scenario, cycles)[:, ::cycles]
    n, power, present = np.arange(len(v)), v * i.conj(), np.abs(v) > 1e-3 * norm(v)
    V, I, P = norm(v), norm(i), power.real.sum()
    S, S_1 = V * I, abs(power[1])
    return {
        "V": V,
        "I": I,
        "P": P,
        "S": S,
        "PF": P / S,
        "N": np.sqrt(max(S**2 - P**2, 0)),
        "S_1": S_1,
        "P_1": power[1].real,
        "Q_1": power[1].imag,
        "S_N": np.sqrt(max(S**2 - S_1**2, 0)),
        "D_I": abs(v[1]) * norm(i[n != 1]),
        "D_V": abs(i[1]) * norm(v[n != 1]),
        "P_dq": power.real[n % 3 != 0].sum(),
        "P_A": power.real.clip(0).sum(),
        "Q_B": power.imag.sum(),
        "S_x": V * norm(power.imag[present] / v[present]),
        "Q_c": V * (n * power.imag)[present].sum() / norm((n * v)[present]),
        "V_slope": norm(n * v),
    }


def three_phase(name):
    samples = record(preset(name).scenario, 0.02)
    return samples[:3], samples[3:]


@pytest.mark.parametrize("name", PUBLISHED)
def test_paper_presets_give_the_published_figures(name):
    scenario = preset(name).scenario
    assert scenario.supply.voltage_noise == scenario.supply.current_noise == 0
    tolerance, published = PUBLISHED[name]
    found = figures(scenario)
    for key, value in published.items():
        scale = {"V": found["V"], "I": found["I"], "PF": 1}.get(key, found["S"])
        assert found[key] == pytest.approx(value, abs=tolerance * scale), key


def test_the_menu_starts_with_the_demo_and_keeps_its_groups_together():
    menu = presets()
    assert next(iter(menu)) == "demo"
    groups = [group for group, _ in groupby(found.group for found in menu.values())]
    assert len(groups) == len(set(groups))
    assert len({found.title for found in menu.values()}) == len(menu)


@pytest.mark.parametrize("name", presets())
def test_every_preset_runs(name):
    found = preset(name)
    assert found.name == name and found.description
    assert rms(record(found.scenario, 0.05))[:-1].min() > 0.1


@pytest.mark.parametrize(
    ("name", "cure"),
    [("dimer", "Did you mean dimmer"), ("Janik", "janik-51hz or janik-table-1"), ("../x", "demo")],
)
def test_an_unknown_name_gets_suggestions(name, cure):
    with pytest.raises(SourceError, match=cure):
        preset(name)


def test_the_theories_disagree_on_the_demo():
    demo = preset("demo").scenario
    found = figures(replace(demo, supply=replace(demo.supply, frequency=50)))
    for one, other in combinations(["N", "Q_1", "Q_B", "S_x", "Q_c"], 2):
        assert abs(found[one] - found[other]) > 0.01 * found["S"], (one, other)


def test_budeanu_sees_nothing_to_compensate():
    found = figures(preset("budeanu-zero").scenario)
    assert abs(found["Q_B"]) < 1e-12 * found["S"]
    assert found["PF"] == pytest.approx(0.32, abs=0.005)


def test_harmonic_power_flows_back():
    found = figures(preset("harmonic-backflow").scenario)
    assert found["P"] < 0.97 * found["P_1"]


def test_the_other_capacitors_do_worse_than_kusters_moores():
    scenario = preset("wrong-capacitor").scenario
    found = figures(scenario)

    def power_factor(susceptance):
        return figures(replace(scenario, shunt_capacitance=susceptance / (100 * np.pi)))["PF"]

    best = power_factor(found["Q_c"] / found["V"] / found["V_slope"])
    assert best == pytest.approx(found["P"] / np.sqrt(found["S"] ** 2 - found["Q_c"] ** 2), rel=1e-12)
    for key in ("Q_B", "N", "Q_1"):
        assert power_factor(found[key] / found["V"] ** 2) < best - 0.08


def test_the_rectifiers_pulses_add_up_in_the_neutral():
    _, currents = three_phase("3p-rectifiers-neutral")
    assert rms(currents.sum(axis=0)) == pytest.approx(3**0.5 * rms(currents[0]), rel=1e-3)


def test_one_resistor_has_a_power_factor_of_root_one_half():
    v, i = three_phase("3p-one-resistor")
    assert np.sum(v * i) / (norm(v) * norm(i)) == pytest.approx(0.5**0.5, rel=1e-12)


@pytest.mark.parametrize("case", range(1, 7))
def test_magnagos_cases(case):
    v, i = three_phase(f"magnago-{case}")
    assert np.abs(v.sum(axis=0)).max() < 1e-10 and np.abs(i.sum(axis=0)).max() < 1e-11
    # With no zero sequence, p² + q² is |v|²·|i|² at every instant.
    excess = np.mean(np.sum(v**2, axis=0) * np.sum(i**2, axis=0)) - np.sum(rms(v) ** 2) * np.sum(rms(i) ** 2)
    if case <= 2:
        assert excess == pytest.approx(0, abs=1e-12 * 6900**2)
    elif case == 3:
        assert excess == pytest.approx(18 * 230 * 11.5 * 10 * 3 * np.cos(np.radians(60)), rel=1e-10)
    else:
        assert abs(excess) > 0.01 * 6900**2
