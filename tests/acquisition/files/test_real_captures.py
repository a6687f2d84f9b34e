"""Every file of the manifest of real captures, against the manifest's figures."""

import csv

import numpy as np
import pytest

from acquisition.files import CAPTURE_SUFFIXES, RateNeeded, open_capture
from tests.acquisition.files.samples import load, refusal

# The rate, the duration, and the units of the first channels.
LISTINGS = {
    "comtrade/atp_simulated_1999_ascii.cfg": (10000, 0.5, "V V V A A A A A A"),
    "comtrade/dfr220kv_1999_multirate_gbk.cfg": (3200, 1.58, "V V V"),
    "comtrade/ge850_1999_binary.cfg": (1601.3, 4.995, "A A A A A V V V V A °"),
    "comtrade/line275kv_2001_binary.cfg": (1000, 11.0, "A A A A A A A A V V V V one"),
    "comtrade/pqmonitor_1999_ascii.cfg": (7678.4834, 0.467, "A A A V V V"),
    "comtrade/ritm_2013_binary32.cfg": (2000, 0.1, "A A A A A A V V V"),
    "comtrade/sample_2013_ascii.cff": (1200, 0.033, "A A A A"),
    "comtrade/sample_2013_float32.cff": (100, 3.0, "none"),
    "comtrade/sel311l_1991_ascii.cfg": (960, 0.5, "A A A A A V V V"),
    "daq_csv/mitdev_generator_3ph_with_pq.csv": (960, 0.267, "- - -"),
    "daq_csv/modaq_3ph_60hz.csv": (50000, 0.16, "V V V - - -"),
    "daq_csv/pqopen_rms_trend_not_waveform.csv": (50, 5.4, "-"),
    "daq_csv/systec_1ph_rectifier_wrong_time.csv": (4800, 2500 / 4800, "- - -"),
    "lvm/multi_time_column.lvm": (51200, 3 / 51200, "V g"),
    "lvm/multichannel.lvm": (1024, 16.0, "g m/s^2 m/s^2"),
    "lvm/short_decimal_comma.lvm": (25600, 10 / 25600, "Newtons m/s^2"),
    "mat/picoscope_4ch_v4.mat": (39992, 200 / 39992, "- - - -"),
    "scope_csv/keysight_laptop.csv": (20000, 0.1, "A V"),
    "scope_csv/owon_hds242_layout.CSV": (50000, 0.16, "V"),
    "scope_csv/picoscope_english_layout.csv": (39992, 0.0051, "V V V V"),
    "scope_csv/picoscope_german_layout.csv": (90000, 15 / 90000, "V V V V V V V V"),
    "scope_csv/rigol_ds1102e_layout.csv": (500000, 0.0012, "V V"),
    "scope_csv/rigol_transformer_60hz.csv": (10000, 0.12, "V V"),
    "scope_csv/siglent_akurli_laptop.CSV": (250000, 0.04, "V V"),
    "scope_csv/tek_mso2024_layout.CSV": (31.25e6, 0.004, "V - V -"),
    "scope_csv/tek_phasecontrol_F0003CH1.CSV": (25000, 0.1, "V"),
    "scope_csv/tek_phasecontrol_F0003CH2.CSV": (25000, 0.1, "A"),
    "simulator/ltspice_export_layout.csv": (None, 35e-6, "V V V A A A"),
    "simulator/ltspice_stepped_layout.raw": (None, 0.001, "V V V V A A A A A A A"),
    "tdms/big_endian.tdms": (1000, 3.5, "- -"),
    "tdms/daqmx_raw.tdms": (50000, 0.04, "V V V V V V V"),
    "wav/enf_whu_mains_400sps.wav": (400, 482, "-"),
}
# The rate, the length, and each channel's volts from peak to peak.
SCOPES = {
    "scope_binary/DS1052E.wfm": (500e6, 8192, [3.92, 5.36]),
    "scope_binary/DS1054Z-A.wfm": (250e6, 278, [2.1, 0.9, 4.0, 3.75]),
    "scope_binary/DHO824-ch12.bin": (2.5e6, 10000, [0.304, 0.0024]),
    "scope_binary/agilent_3.bin": (2e9, 4000, [5.628, 3.216]),
    "scope_binary/lecroy_4.trc": (1e9, 502, [3.840]),
    "scope_binary/rs_rtp_02.bin": (800e3, 4000, [1.138, 0.522]),
    "scope_binary/rs_rtp_02.Wfm.bin": (800e3, 4000, [1.138, 0.522]),
    "scope_binary/analog_waveform.wfm": (25e9, 50000, [0.296]),
}
ROUNDED_IN_THE_MANIFEST = {1601.3, 7678.4834, 39992, 90000}
UKDALE = "npy/ukdale_house2_baseline.npy"


def rms(samples):
    return np.sqrt(np.mean(samples**2, axis=-1))


def test_no_file_of_the_manifest_is_forgotten(captures):
    with (captures / "MANIFEST.tsv").open(encoding="utf-8") as manifest:
        files = {row["file"] for row in csv.DictReader(manifest, delimiter="\t", quoting=csv.QUOTE_NONE)}
    assert {name.replace(".dat", ".cfg") for name in files} == {*LISTINGS, *SCOPES, UKDALE}
    assert all(name.lower().endswith(CAPTURE_SUFFIXES) for name in files)


@pytest.mark.parametrize("name", LISTINGS)
def test_listing(captures, name):
    rate, duration, units = LISTINGS[name]
    with open_capture(captures / name) as capture:
        info = capture.info
    if rate:
        # These two loggers' own clocks are a few ppm off the nominal rate, and the trend follows the mains.
        measured = {"modaq": 1e-5, "atp_s": 1e-7, "pqope": 5e-3}.get(name.split("/")[1][:5], 0)
        assert info.rate == pytest.approx(
            rate, rel=2e-4 if rate in ROUNDED_IN_THE_MANIFEST else measured, abs=0
        )
    assert info.length / info.rate == pytest.approx(duration, rel=0.015)
    assert [channel.unit or "-" for channel in info.channels][: len(units.split())] == units.split()
    if "trend" not in name:
        assert load(captures / name).indices[-1] + 1 == info.length


@pytest.mark.parametrize(
    ("pattern", "rate", "rows", "scales", "volts", "amperes", "watts"),
    [
        ("scope_csv/keysight*", None, [1, 0], (1, 1), 229.6, 0.298, 61.2),
        ("scope_csv/siglent*", None, [0, 1], (200, 10), 222.3, 0.366, 34.9),
        ("scope_csv/tek_phasecontrol*", None, [0, 1], (1, 1), 221.4, 0.499, 57.5),
        ("daq_csv/systec*", 25000, [0, 1], (1, 1), 230.8, 4.531, 937.8),
    ],
)
def test_whole_file_figures(captures, pattern, rate, rows, scales, volts, amperes, watts):
    v, i = load(sorted(captures.glob(pattern)), rate).samples[rows] * np.array(scales)[:, np.newaxis]
    assert (round(rms(v), 1), round(rms(i), 3), round(np.mean(v * i), 1)) == (volts, amperes, watts)


@pytest.mark.parametrize("name", SCOPES)
def test_scope_binary(captures, capfd, name):
    rate, length, spans = SCOPES[name]
    loaded = load(captures / name)
    assert (loaded.info.rate, loaded.info.length, loaded.units) == (rate, length, ["V"] * len(spans))
    assert np.ptp(loaded.samples, axis=1) == pytest.approx(spans, abs=5e-4)
    assert (loaded.said, capfd.readouterr().out) == ("", "")


def test_array_with_channels_in_rows_and_no_rate(captures):
    with pytest.raises(RateNeeded) as caught:
        open_capture(captures / UKDALE).open()
    assert len(caught.value.channels) == 2
    v, i = load(captures / UKDALE, 16000).samples
    assert (len(v), round(np.mean(404.364 * v * 102.546 * i), 1)) == (96000, -301.6)


@pytest.mark.parametrize(
    ("name", "voltages", "currents", "count", "watts", "within"),
    [
        ("daq_csv/modaq_3ph_60hz.csv", 0, 3, 7500, -421.9e3, 50),
        ("daq_csv/mitdev_generator_3ph_with_pq.csv", 0, 7, 112, 1009.19, 0.005),
        ("comtrade/line275kv_2001_binary.dat", 8, 0, 800, 96.43e6, 5e3),
    ],
)
def test_three_phase_power(captures, name, voltages, currents, count, watts, within):
    samples = load(captures / name).samples[:, :count]
    power = np.sum(samples[voltages : voltages + 3] * samples[currents : currents + 3]) / count
    assert power == pytest.approx(watts, abs=within)


def test_primary_currents_match_the_relay(captures):
    currents = load(captures / "comtrade/ge850_1999_binary.cfg").samples[:3]
    fundamentals = np.abs(np.fft.rfft(currents.reshape(3, 250, 32))[..., 1]).mean(axis=1) * np.sqrt(2) / 32
    assert currents.shape == (3, 8000)
    assert fundamentals == pytest.approx([38.610, 38.883, 42.696], rel=2e-4)


def test_envelope_segments_are_gaps(captures):
    loaded = load(captures / "comtrade/dfr220kv_1999_multirate_gbk.cfg")
    assert np.array_equal(loaded.indices, np.r_[0:1280, 1280 + 36 * 64 : 1280 + 36 * 64 + 1472])
    assert "too slow" in loaded.said
    assert loaded.names[0] == "220kV母线I_Ua"
    assert loaded.info.channels[2].skew == pytest.approx(-0.868667694e-6, rel=1e-12)


def test_name_with_the_separator_in_it(captures):
    names = load(captures / "simulator/ltspice_export_layout.csv").names
    assert names == ["V(N009,d)", "V(n016)", "V(n017)", "I(L1)", "I(L3)", "I(L4)"]


def test_trend_is_refused_with_its_cause(captures):
    assert "not a waveform" in refusal(captures / "daq_csv/pqopen_rms_trend_not_waveform.csv")
