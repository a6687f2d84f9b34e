"""Real captures against the figures that were published or computed with plain NumPy beside them."""

from statistics import fmean

import pytest
from pytest import approx


def test_a_laptop_on_a_keysight_scope(analyze, captures):
    (record,), _ = analyze(captures / "scope_csv/keysight_laptop.csv")
    assert [record[key] for key in ("V", "P", "PF")] == approx([229.6, 61.2, 0.895], rel=1e-3)
    assert record["flags"] == ["short"]


def test_a_house_with_a_reversed_probe(analyze, captures):
    scales = ("--voltage-scale", 404.364, "--current-scale", 102.546)
    records, told = analyze(captures / "npy/ukdale_house2_baseline.npy", "--rate", 16000, *scales)
    assert not any(record["flags"] for record in records)
    assert fmean(record["P"] for record in records) == approx(-302, abs=0.5)
    assert "may be reversed" in told


def test_a_generator_against_the_benchs_own_meter(analyze, captures):
    channels = ("--voltage", "1,2,3", "--current", "8,9,10")
    first = analyze(captures / "daq_csv/mitdev_generator_3ph_with_pq.csv", *channels, "--cycles", 5)[0][0]
    assert [first["total.P"], first["total.ieee1459.Q_1_pos"]] == approx([1009.52, -1319.16], rel=2e-3)


def test_a_wave_energy_converter(analyze, captures):
    records, _ = analyze(captures / "daq_csv/modaq_3ph_60hz.csv")
    assert records[0]["total.P"] == approx(-422e3, rel=2e-3)


def test_a_wrong_time_column_prompts_a_hint(analyze, captures):
    capture = captures / "daq_csv/systec_1ph_rectifier_wrong_time.csv"
    assert "--rate" in analyze(capture, "--current", 2)[1]
    assert analyze(capture, "--current", 2, "--rate", 25000)[0][0]["V"] == approx(230.79, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "figures"),
    [
        ("siglent_akurli_laptop.CSV --voltage-scale 200 --current-scale 10", [222.3, 0.366, 34.9, 0.429]),
        ("tek_phasecontrol_F0003CH1.CSV tek_phasecontrol_F0003CH2.CSV", [221.4, 0.499, 57.5, 0.521]),
    ],
)
def test_scope_captures_of_a_few_cycles(analyze, captures, arguments, figures):
    words = (captures / "scope_csv" / word if word.endswith(".CSV") else word for word in arguments.split())
    (record,), _ = analyze(*words)
    assert [record[key] for key in ("V", "I", "P", "PF")] == approx(figures, rel=2e-3)


def test_a_transmission_line_before_its_fault(analyze, captures):
    channels = ("--voltage", "9,10,11", "--current", "1,2,3")
    records, _ = analyze(captures / "comtrade/line275kv_2001_binary.cfg", *channels)
    assert fmean(record["total.P"] for record in records[:4]) == approx(96.43e6, rel=2e-4)


def test_a_miswired_relay_against_its_own_currents(analyze, captures):
    records, told = analyze(
        captures / "comtrade/ge850_1999_binary.cfg", "--voltage", "6,7,8", "--current", "1,2,3"
    )
    means = [fmean(record[f"L{k}.ieee1459.I_1"] for record in records) for k in (1, 2, 3)]
    assert means == approx([38.610, 38.883, 42.696], rel=1e-3)
    assert "L2 is upside down" in told
