"""TDMS files that other programs wrote."""

import struct
import tracemalloc
from datetime import UTC, datetime

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from acquisition.files import open_capture
from tests.acquisition.files.samples import first_block_after_seek, load, mains, refusal

T = np.arange(300_000) / 50000
X = mains(T)
TIMING = {"wf_increment": 2e-5, "wf_start_time": np.datetime64("2021-03-02T04:05:06")}
SCALE = {
    "NI_Scaling_Status": "unscaled",
    "NI_Number_Of_Scales": 1,
    "NI_Scale[0]_Scale_Type": "Linear",
    "NI_Scale[0]_Linear_Slope": 0.5,
    "NI_Scale[0]_Linear_Y_Intercept": 1.0,
}


def write(path, *segments):
    with TdmsWriter(path) as writer:
        for objects in segments:
            writer.write_segment([ChannelObject(*fields) for fields in objects])
    return path


@pytest.mark.parametrize(
    "cuts", [[], [100, 200_000], range(7000, 300_000, 7000)], ids=["one", "mixed", "many"]
)
def test_segments_of_any_size(tmp_path, cuts):
    segments = [
        [("G", "U", u, TIMING | {"unit_string": "kV"}), ("G", "I", i.astype("i2"), TIMING | SCALE)]
        for u, i in np.split(X, list(cuts), axis=1)
    ]
    loaded = load(write(tmp_path / "a.tdms", *segments))
    assert (loaded.info.rate, loaded.units) == (50000, ["V", ""])
    assert loaded.info.start_time == datetime(2021, 3, 2, 4, 5, 6, tzinfo=UTC)
    assert np.array_equal(loaded.samples, [X[0] * 1e3, X[1].astype("i2") * 0.5 + 1])


def test_one_large_interleaved_segment(tmp_path, saved):
    data = bytearray(
        write(tmp_path / "a.tdms", [("G", "U", X[0], TIMING), ("G", "I", X[1], TIMING)]).read_bytes()
    )
    struct.pack_into("<I", data, 4, struct.unpack_from("<I", data, 4)[0] | 1 << 5)
    data[-X.nbytes :] = X.T.tobytes()
    assert np.array_equal(load(saved(bytes(data), "a.tdms")).samples, X)


def test_one_large_segment_is_not_loaded_whole(tmp_path):
    ramp = -np.arange(3_000_000.0)
    with open_capture(write(tmp_path / "a.tdms", [("G", "U", ramp, TIMING)])) as capture:
        tracemalloc.start()
        block = first_block_after_seek(capture, 2_000_000)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert block.samples[0, 0] == -2_000_000
    assert peak < ramp.nbytes / 10


def test_cut_off_segment(tmp_path, saved):
    path = write(tmp_path / "a.tdms", [("G", "U", X[0], TIMING), ("G", "I", X[1], TIMING)])
    loaded = load(saved(path.read_bytes()[:-8004], "a.tdms"))
    assert np.array_equal(loaded.samples, X[:, :-1001])
    assert "cut off" in loaded.said


@pytest.mark.parametrize("interleaved", [False, True])
@pytest.mark.parametrize("left", [1, 8, 16, 2146, 24_000, 24_007, 24_008, 47_999])
def test_cut_off_in_the_last_of_many_chunks(tmp_path, saved, interleaved, left):
    chunks = [chunk.T if interleaved else chunk for chunk in np.split(X[:, :75_000], 25, axis=1)]
    path = write(tmp_path / "a.tdms", [("G", "U", X[0, :3000], TIMING), ("G", "I", X[1, :3000], TIMING)])
    data = bytearray(path.read_bytes()[:-48_000] + b"".join(chunk.tobytes() for chunk in chunks))
    flags = struct.unpack_from("<I", data, 4)[0] | interleaved << 5
    struct.pack_into("<I4sq", data, 4, flags, bytes(data[8:12]), -1)  # LabVIEW's size of an open segment
    loaded = load(saved(bytes(data[: left - 48_000]), "a.tdms"))
    whole_pairs = left // 16 if interleaved else max(left - 24_000, 0) // 8
    assert np.array_equal(loaded.samples, X[:, : 72_000 + whole_pairs])
    assert "cut off" in loaded.said


def test_only_channels_sampled_together(tmp_path):
    channels = [
        ("Slow", "Heat", X[0, :50], {"wf_increment": 0.1}),
        ("Volts", "a", X[0, :900], TIMING),
        ("Amps", "a", X[1, :900], TIMING | {"wf_start_offset": 5e-6}),
        ("Later", "a", X[1, :900], TIMING | {"wf_start_offset": 60.0}),
    ]
    loaded = load(write(tmp_path / "a.tdms", channels))
    skews = {channel.name: channel.skew for channel in loaded.info.channels}
    assert (len(skews), skews["Amps/a"] - skews["Volts/a"]) == (2, 5e-6)
    assert "Slow/Heat" in loaded.said
    assert "Later/a" in loaded.said


@pytest.mark.parametrize(
    "time", [T[:900], np.datetime64("2021-03-02", "us") + 20 * np.arange(900)], ids=["s", "date"]
)
def test_time_channel(tmp_path, time):
    loaded = load(write(tmp_path / "a.tdms", [("G", "Time", time), ("G", "U", X[0, :900])]))
    assert (loaded.names, loaded.info.rate, loaded.info.length) == (["U"], 50000, 900)


@pytest.mark.parametrize(
    ("channel", "cause"),
    [
        (("G", "U", X[0, :99], {"wf_increment": 1.0}), "Set rate"),
        (("G", "U", ["a", "b"]), "no channel holds numbers"),
        (("G", "U", X[0, :99], TIMING | SCALE | {"NI_Scale[0]_Scale_Type": "Novel"}), "unknown kind"),
    ],
)
def test_refusals(tmp_path, channel, cause):
    assert cause in refusal(write(tmp_path / "a.tdms", [channel]))
