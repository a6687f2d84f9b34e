"""Pauses between a TDMS file's segments, and tasks that start apart."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from acquisition.files import open_capture
from tests.acquisition.files.samples import first_block_after_seek, load, mains, refusal

RATE, SIZE = 2000, 200
START = datetime(2021, 3, 2, 4, 5, 6, tzinfo=UTC)
STEADY = np.arange(40) * SIZE / RATE
RNG = np.random.default_rng(3)


def stamp(seconds, rate=RATE):
    start = np.datetime64("2021-03-02T04:05:06") + np.timedelta64(round(seconds * 1e6), "us")
    return {"wf_increment": 1 / rate, "wf_start_time": start}


def wave(start, size=SIZE):
    return mains(start + np.arange(size) / RATE)


def shot(start, properties):
    return [("G", name, row, properties) for name, row in zip("UI", wave(start), strict=True)]


@pytest.fixture
def tdms(tmp_path):
    def write(*segments):
        with TdmsWriter(tmp_path / "a.tdms") as writer:
            for objects in segments:
                writer.write_segment([ChannelObject(*fields) for fields in objects])
        return tmp_path / "a.tdms"

    return write


def indices_of(starts):
    return np.concatenate([round(start * RATE) + np.arange(SIZE) for start in starts])


@pytest.mark.parametrize(
    "starts",
    [[0, 5.007], [0, 1, 2], [0, 0.1, 60, 60.1], np.arange(12) * 0.11, STEADY + 0.0015 * (STEADY > 2)],
    ids=["two shots", "each second", "two runs", "short dead times", "three samples lost"],
)
def test_segments_taken_apart_have_gaps(tdms, starts):
    loaded = load(tdms(*(shot(start, stamp(start)) for start in starts)))
    assert np.array_equal(loaded.indices, indices_of(starts))
    assert loaded.samples == pytest.approx(mains(loaded.indices / RATE), abs=1e-8)
    assert (loaded.info.start_time, loaded.info.length) == (START, loaded.indices[-1] + 1)
    assert loaded.said.count("gap") == 1


def test_pause_in_the_offsets(tdms):
    segments = [shot(start, stamp(0) | {"wf_start_offset": start}) for start in (0.0, 0.105)]
    assert np.array_equal(load(tdms(*segments)).indices, indices_of([0, 0.105]))


def test_stamps_of_one_channel_hold_for_its_task(tdms):
    later = [("G", "U", wave(5)[0], stamp(5)), ("G", "I", wave(5)[1])]
    loaded = load(tdms(shot(0, stamp(0)), later))
    assert (loaded.names, list(loaded.indices)) == (["U", "I"], list(indices_of([0, 5])))


def test_seek_across_a_gap(tdms):
    with open_capture(tdms(shot(0, stamp(0)), shot(5, stamp(5)))) as capture:
        for wanted, found in [(10050, 10050), (3000, 10000), (150, 150)]:
            block = first_block_after_seek(capture, wanted)
            assert block.index == found
            assert block.samples[:, 0] == pytest.approx(mains(found / RATE))
        assert first_block_after_seek(capture, 10200) is None


@pytest.mark.parametrize(
    "stamps",
    [
        STEADY,
        STEADY * 0,
        [0, *[None] * 39],
        [*[None] * 39, 0],
        STEADY + RNG.uniform(-0.008, 0.008, 40),
        STEADY + RNG.exponential(0.02, 40),
        np.floor(STEADY * 64) / 64,
        np.floor(STEADY + 0.75),
        STEADY * 1.0001,
        np.maximum(STEADY, np.where(STEADY > 1, 2 + STEADY / 100, 0)),
    ],
    ids=[
        "exact",
        "repeated",
        "once",
        "at the end",
        "jitter",
        "delays",
        "ticks",
        "seconds",
        "drift",
        "held up",
    ],
)
def test_continuous_logging_has_no_gap(tdms, stamps):
    pairs = zip(STEADY, stamps, strict=True)
    loaded = load(tdms(*(shot(start, {} if told is None else stamp(told)) for start, told in pairs)))
    assert (list(loaded.indices), loaded.said) == (list(range(40 * SIZE)), "")


def test_pause_among_jittering_stamps(tdms):
    starts = STEADY + 3 * (STEADY > 1.95)
    loaded = load(tdms(*(shot(start, stamp(start + RNG.uniform(0, 0.01))) for start in starts)))
    assert list(np.flatnonzero(np.diff(loaded.indices) > 1)) == [20 * SIZE - 1]
    assert loaded.indices[20 * SIZE] / RATE == pytest.approx(5, abs=0.01)


def test_delay_that_may_be_jitter_is_joined_and_told(tdms):
    loaded = load(tdms(shot(0, stamp(0)), shot(0.1, stamp(0.104))))
    assert (loaded.info.length, "4 ms late" in loaded.said) == (2 * SIZE, True)


def test_stamp_that_goes_back_is_a_gap(tdms):
    loaded = load(tdms(shot(0, stamp(0)), shot(-60, stamp(-60))))
    assert np.array_equal(loaded.indices, np.r_[0:SIZE, SIZE + 1 : 2 * SIZE + 1])


def test_change_of_rate_ends_the_capture(tdms):
    loaded = load(tdms(shot(0, stamp(0)), shot(5, stamp(5, rate=500))))
    assert (loaded.info.rate, loaded.info.length, "rate changes" in loaded.said) == (RATE, SIZE, True)


@pytest.mark.parametrize("starts", [[0], [0, 5.00025, 9.0001]], ids=["one shot", "three"])
@pytest.mark.parametrize("delay", [0.002, 0.00212, -0.00337, 0.0004])
def test_tasks_that_start_apart_are_aligned(tdms, delay, starts):
    segments = [
        [("Volts", "U", wave(t)[0], stamp(t)), ("Amps", "I", wave(t + delay, 190)[1], stamp(t + delay))]
        for t in starts
    ]
    loaded = load(tdms(*segments))
    shift = round(delay * RATE)
    skews = {channel.name: channel.skew for channel in loaded.info.channels}
    assert skews == pytest.approx({"U": 0, "I": delay - shift / RATE}, abs=1e-6)
    kept = np.arange(max(shift, 0), min(SIZE, 190 + shift)) / RATE
    times = np.concatenate([start + kept for start in starts])
    samples = dict(zip(loaded.names, loaded.samples, strict=True))
    assert samples["U"] == pytest.approx(mains(times)[0], abs=1e-8)
    assert samples["I"] == pytest.approx(mains(times + delay - shift / RATE)[1], abs=1e-8)
    assert loaded.info.start_time == START + timedelta(seconds=kept[0])
    assert ("aligned" in loaded.said, "out of step" in loaded.said) == (True, False)


def test_delay_that_changes_after_a_gap_is_told(tdms):
    segments = [
        [("Volts", "U", wave(t)[0], stamp(t)), ("Amps", "I", wave(t + late)[1], stamp(t + late))]
        for t, late in [(0, 0), (5, 0.0002)]
    ]
    assert "out of step by up to 0.0002 s" in load(tdms(*segments)).said


def test_tasks_that_start_together_need_no_note(tdms):
    loaded = load(tdms([("Volts", "U", wave(0)[0], stamp(0)), ("Amps", "I", wave(0)[1], stamp(0))]))
    assert (sorted(loaded.names), loaded.said) == (["I", "U"], "")


@pytest.mark.parametrize(
    "spectra",
    [
        [("FFT", "S", np.ones(900), {"wf_increment": 2.0, "wf_xunit_string": "Hz"})],
        [("G", "S", np.ones(900), {"wf_increment": 1 / RATE, "wf_xunit_string": "kHz"})],
        [("FFT", "S", np.ones(900), {"wf_increment": 2.0, "wf_xname": "Frequency"})],
        [("FFT", "Frequency", np.arange(900.0)), ("FFT", "S", np.ones(900))],
    ],
)
def test_spectra_are_left_out(tdms, spectra):
    loaded = load(tdms(spectra + shot(0, stamp(0))))
    assert (loaded.names, loaded.info.rate) == (["U", "I"], RATE)
    assert "spectra" in loaded.said
    assert "/S." in loaded.said
    assert "spectrum" in refusal(tdms(spectra))


def test_measured_frequency_is_no_spectrum(tdms):
    loaded = load(tdms([("G", "Frequency", 50 + wave(0)[1] / 100), *shot(0, {})]), RATE)
    assert loaded.names == ["Frequency", "U", "I"]
