from datetime import datetime

import numpy as np
import pytest

from tests.acquisition.files.samples import cev, load, refusal

ROOT_TWO = np.sqrt(2)


def fault(per_cycle, offset=0.0):
    """7.2 kV and 100 A, and from cycle 4 to 9 a fault of 5 kV and 2 kA."""
    cycles = np.arange(12 * per_cycle) / per_cycle
    during = (cycles >= 4) & (cycles < 9)
    angle = 2 * np.pi * cycles
    volts = ROOT_TWO * np.where(during, 5000, 7200) * np.sin(angle)
    amperes = ROOT_TWO * np.where(during, 2000, 100) * np.sin(angle - 1)
    return np.array([amperes + during * offset * np.exp(4 - cycles), volts])


def report(true, divisor, summary, per_cycle, **more):
    steady = np.ones(true.shape[1])
    columns = {
        "IA": true[0] / divisor,
        "VA(kV)": true[1] / 1000 / divisor,
        "*": 0 * steady,
        "VDC": 125 * steady,
    }
    return cev(columns, summary, per_cycle, **more)


@pytest.mark.parametrize("divisor", [1, ROOT_TWO])
@pytest.mark.parametrize(("per_cycle", "offset"), [(4, 0), (16, 0), (32, 2500)])
@pytest.mark.parametrize("marked", [False, True])
@pytest.mark.parametrize("summary", [{"IA": 2000}, {"IA(A)": 2000, "VA(V)": 5000}])
def test_the_summary_decides_the_scale(saved, divisor, per_cycle, offset, marked, summary):
    true = fault(per_cycle, offset)
    marks = {4 * per_cycle + per_cycle // 2: ">"} | ({8 * per_cycle: "*"} if marked else {})
    loaded = load(saved(report(true, divisor, summary, per_cycle, marks=marks), "a.cev"))
    assert (loaded.names, loaded.units[:2], loaded.info.rate) == (
        ["IA", "VA", "VDC"],
        ["A", "V"],
        50 * per_cycle,
    )
    assert np.abs(loaded.samples[:2] - true).max() <= 0.5 * divisor  # the last digit of a kV
    assert (loaded.samples[2] == 125).all()
    assert ("not scaled" if divisor == 1 else "rms values show") in loaded.said
    assert loaded.info.start_time == datetime(2021, 3, 2, 4, 5, 6, 160000)


@pytest.mark.parametrize("summary", [{}, {"IA": 30}, {"IA": 2000, "VA(kV)": 5 / ROOT_TWO}])
def test_without_evidence_only_a_standard_report_is_scaled(saved, summary):
    loaded = load(saved(report(fault(4), ROOT_TWO, summary, 4, marks={32: "*"}), "a.cev"))
    assert np.abs(loaded.samples[:2] - fault(4)).max() <= 0.5 * ROOT_TWO
    assert "does not confirm" in loaded.said
    loaded = load(saved(report(fault(32), ROOT_TWO, summary, 32, marks={256: "*"}), "a.cev"))
    assert np.abs(loaded.samples[:2] - fault(32) / ROOT_TWO).max() <= 0.5
    assert (loaded.units[:2], "half of the truth" in loaded.said) == (["A or A/√2", "V or V/√2"], True)


def test_rate_follows_the_relay_and_the_signature_goes_before_the_ending(saved):
    assert load(saved(report(fault(16), 1, {}, 16, frequency=59.5), "C4_10001.TXT")).info.rate == 952
    assert load(saved(report(fault(16), 1, {"NFREQ": 60}, 16, frequency=0), "a.cev")).info.rate == 960
    assert "rate" in refusal(saved(report(fault(16), 1, {}, 16, frequency=0), "a.cev"))


def test_a_wrong_checksum_is_a_gap(saved):
    lines = report(fault(16), 1, {"IA": 2000}, 16).split(b"\r\n")
    lines[17], lines[19] = b"9" + lines[17], b"xx" + lines[19]
    loaded = load(saved(b"\r".join(lines), "a.cev"))
    assert (np.flatnonzero(np.isnan(loaded.samples[0])).tolist(), loaded.info.length) == ([10, 12], 192)
    assert "Line 18 and 1 more" in loaded.said


def test_faults(saved):
    whole = report(fault(16), 1, {"IA": 2000}, 16)
    assert "cut off" in load(saved(whole[: len(whole) // 2], "a.cev")).said
    assert "damaged" in refusal(saved(whole.replace(b"\n50,16,", b"\n60,16,"), "a.cev"))
    assert "CEV command" in refusal(saved("IA IB IC\n1 2 3\n", "a.cev"))
    assert np.isnan(load(saved(cev({"IAX": [-99999] * 32}, {}), "a.cev")).samples).all()
    assert "secondary" in load(saved(report(fault(4), 1, {"PRIM_VAL": "NO"}, 4), "a.cev")).said
