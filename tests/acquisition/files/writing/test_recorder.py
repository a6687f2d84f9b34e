import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np
import pytest
from nptdms import RootObject, TdmsFile, TdmsWriter

from acquisition import Block, Channel, SourceError, StreamInfo
from acquisition.files import Recorder, RecordingError, open_capture, write_capture
from tests.acquisition.files.samples import Playback, first_block_after_seek, load, mains, refusal

ROOT = Path(__file__).parents[4]
SETUP = 'wiring = "1p2w" # µ\n'
INFO = StreamInfo(
    "Bench",
    1e8 / 9765,
    (Channel("Dev1/ai0 'U'", "V", 0.0, (-400.0, 399.5)), Channel("Time", "A", 1.25e-6)),
    start_time=datetime(2024, 2, 29, 12, 0, 0, 123456, timezone(timedelta(hours=2))),
)
FAR = 5_000_000_000
KEPT = np.r_[0:9000, 9001:9100, 20000:26000]


def blocks_of(indices, size=205):
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    parts = [run[k : k + size] for run in runs for k in range(0, len(run), size)]
    return [Block(int(part[0]), mains(part / INFO.rate)) for part in parts]


def record(path, blocks, info=INFO, **options):
    with closing(Recorder(path, info, setup=SETUP, **options)) as recorder:
        for block in blocks:
            recorder.write(block)
    return recorder


@pytest.mark.parametrize("size", [205, 7000])
def test_replay_is_the_live_stream_bit_for_bit(tmp_path, size):
    blocks = blocks_of(FAR + KEPT, size)
    blocks[1].samples[:, :2] = [[np.nan, -0.0], [np.inf, 5e-324]]
    recorder = record(tmp_path / "a.tdms", [Block(0, np.empty((2, 0))), *blocks])
    loaded = load(tmp_path / "a.tdms")
    assert loaded.info == replace(INFO, name="a.tdms", length=FAR + 26000, setup=SETUP, first_index=FAR)
    assert np.array_equal(loaded.indices, FAR + KEPT)
    assert loaded.samples.tobytes() == np.hstack([block.samples for block in blocks]).tobytes()
    assert recorder.samples_written == len(KEPT)


def test_seek(tmp_path):
    record(tmp_path / "a.tdms", blocks_of(FAR + KEPT))
    with open_capture(tmp_path / "a.tdms") as capture:
        for wanted, found in [(25999, 25999), (-FAR, 0), (9000, 9001), (15000, 20000), (5120, 5120)]:
            block = first_block_after_seek(capture, FAR + wanted)
            assert block.index == FAR + found
            assert np.array_equal(block.samples, mains(np.arange(block.index, block.end) / INFO.rate))
        assert first_block_after_seek(capture, FAR + 26000) is None


def test_other_programs_find_waveforms(tmp_path):
    record(tmp_path / "a.tdms", blocks_of(np.arange(1000, 31000)))
    voltage = TdmsFile.read(tmp_path / "a.tdms")["Samples"].channels()[0]
    assert voltage.properties["unit_string"] == "V"
    assert voltage.time_track() == pytest.approx(np.arange(1000, 31000) / INFO.rate, rel=1e-12)
    late = voltage.properties["wf_start_time"] - np.datetime64("2024-02-29T10:00:00.123456")
    assert abs(late) <= np.timedelta64(1, "us")
    assert np.array_equal(voltage[:], mains(np.arange(1000, 31000) / INFO.rate)[0])


def test_segments_do_not_multiply(tmp_path):
    record(tmp_path / "a.tdms", blocks_of(np.arange(200_000)))
    assert (tmp_path / "a.tdms").read_bytes().count(b"TDSm") == 4


def test_format_1_stays_readable():
    loaded = load(ROOT / "tests/fixtures/recording_v1.tdms")
    assert (loaded.info.rate, loaded.info.channels, loaded.info.setup) == (400.5, INFO.channels, SETUP)
    assert loaded.info.start_time == INFO.start_time
    assert np.array_equal(loaded.indices, FAR + np.r_[0:250, 300:320])
    assert np.array_equal(loaded.samples, [(loaded.indices - FAR) / 4, FAR - loaded.indices])


def test_newer_format_is_refused(tmp_path):
    with TdmsWriter(tmp_path / "a.tdms") as writer:
        writer.write_segment([RootObject({"nonsine_format": 2})])
    assert "Update nonsine" in refusal(tmp_path / "a.tdms")


def test_nothing_is_overwritten_without_consent(saved):
    path = saved("precious", "a.tdms")
    with pytest.raises(RecordingError, match="exists already"):
        record(path, [])
    assert path.read_text() == "precious"
    record(path, [], overwrite=True)
    assert "no samples" in refusal(path)


def test_missing_folder(tmp_path):
    with pytest.raises(RecordingError, match="cannot be written"):
        record(tmp_path / "absent" / "a.tdms", [])


def test_source_that_goes_back_ends_the_recording(tmp_path):
    with pytest.raises(RecordingError, match="went back"):
        record(tmp_path / "a.tdms", blocks_of(np.arange(500)) * 2)
    assert load(tmp_path / "a.tdms").info.length == 500


CHILD = """
import sys
import numpy as np
from acquisition import Block, Channel, StreamInfo
from acquisition.files import Recorder, RecordingError
{prepare}
recorder = Recorder(sys.argv[1], StreamInfo("ramp", 10000.0, (Channel("U"), Channel("I"))), setup="")
try:
    for index in range(0, 10**8, 200):
        ramp = np.arange(index, index + 200.0)
        recorder.write(Block(index, np.array([ramp, -ramp])))
        print(index + 200, flush=True)
except RecordingError as error:
    recorder.close()
    print(recorder.samples_written, error)
"""


def child(path, prepare=""):
    command = [sys.executable, "-c", CHILD.format(prepare=prepare), str(path)]
    return subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)


def test_kill_loses_under_a_second(tmp_path):
    with child(tmp_path / "a.tdms") as process:
        reports = [process.stdout.readline() for _ in range(300)]
        process.kill()
        given = max(map(int, reports + process.stdout.read().split()))
    loaded = load(tmp_path / "a.tdms")
    assert loaded.info.length > given - 10000
    assert np.array_equal(loaded.samples, [loaded.indices, -loaded.indices])


def test_full_disk_keeps_what_was_written(tmp_path):
    pytest.importorskip("resource", reason="this system cannot limit a file's size")
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (500_000, 500_000))"
    with child(tmp_path / "a.tdms", limit) as process:
        written, message = process.stdout.readlines()[-1].split(" ", 1)
    assert process.returncode == 0
    assert "recording stopped" in message
    assert "3.0 s are kept" in message
    loaded = load(tmp_path / "a.tdms")
    assert (int(written), loaded.info.length, loaded.said) == (30000, 30000, "")
    assert np.array_equal(loaded.samples, [loaded.indices, -loaded.indices])


def test_recording_cut_at_any_byte_gives_true_samples(tmp_path, saved):
    kept = np.r_[0:25, 40:62]
    record(tmp_path / "a.tdms", blocks_of(kept, 3), replace(INFO, rate=40.0))
    whole = (tmp_path / "a.tdms").read_bytes()
    first_chunk = mains(kept[:10] / INFO.rate).tobytes()
    count = 10
    for size in range(whole.index(first_chunk) + len(first_chunk), len(whole) + 1, 3):
        loaded = load(saved(whole[:size], "cut.tdms"))
        assert len(loaded.indices) >= count
        count = len(loaded.indices)
        assert np.array_equal(loaded.indices, kept[:count])
        assert np.array_equal(loaded.samples, mains(kept[:count] / INFO.rate))


@pytest.mark.parametrize("left", [0, 5, 9346, 20_000, 20_007, 20_008, 39_999])
def test_long_recording_cut_in_its_last_chunk_opens_whole(tmp_path, saved, left):
    record(tmp_path / "a.tdms", blocks_of(np.arange(75_000)), replace(INFO, rate=10_000.0))
    # A chunk is 2500 values of each channel, 20,000 bytes after 20,000.
    path = saved((tmp_path / "a.tdms").read_bytes()[: left - 40_000], "cut.tdms")
    expected = mains(np.arange(72_500 + max(left - 20_000, 0) // 8) / INFO.rate)
    loaded = load(path)
    assert np.array_equal(loaded.samples, expected)
    assert "cut off" in loaded.said
    with open_capture(path) as capture:
        block = first_block_after_seek(capture, 39_000)
    assert np.array_equal(block.samples, expected[:, 39_000 : block.end])


PLAIN_INFO = replace(INFO, channels=(Channel("U, line", "V"), Channel("I", "A")), length=26000)


@pytest.mark.parametrize("suffix", [".csv", ".npy", ".wav", ".tdms"])
def test_written_capture_reads_back(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    write_capture(path, Playback(PLAIN_INFO, blocks_of(KEPT, 4000)), setup=SETUP)
    loaded = load(path)
    present = np.isfinite(loaded.samples[0])
    assert loaded.info.rate == pytest.approx(INFO.rate, rel=1e-14)
    assert (loaded.info.channels, loaded.info.length) == (PLAIN_INFO.channels, 26000)
    assert np.array_equal(loaded.indices[present], KEPT)
    assert np.array_equal(
        loaded.samples[:, present], mains(KEPT / INFO.rate).astype("f4" if suffix == ".wav" else "f8")
    )
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", [".tdms", ".npy", ".wav"])
def test_a_stated_phase_and_an_unknown_lag_are_kept(tmp_path, suffix):
    channels = (Channel("U1", "V", phase="1"), Channel("I1", "A", phase="3", skew_is_known=False))
    path = tmp_path / f"a{suffix}"
    write_capture(path, Playback(replace(INFO, channels=channels), blocks_of(np.arange(500))))
    assert load(path).info.channels == channels


def test_written_npy_is_a_plain_array(tmp_path):
    write_capture(tmp_path / "a.npy", Playback(INFO, blocks_of(np.arange(500))))
    assert np.array_equal(np.load(tmp_path / "a.npy"), mains(np.arange(500) / INFO.rate).T)


def test_written_names_are_no_formulas(tmp_path):
    info = replace(INFO, channels=(Channel("=1+1"), Channel("@x")))
    write_capture(tmp_path / "a.csv", Playback(info, blocks_of(np.arange(50))))
    assert (tmp_path / "a.csv").read_text().startswith("Time,'=1+1,'@x\n")
    assert load(tmp_path / "a.csv").info.length == 50


def test_failed_writing_leaves_the_old_file(tmp_path, saved):
    path = saved("precious")
    source = Playback(PLAIN_INFO, [*blocks_of(np.arange(500)), SourceError("gone")])
    with pytest.raises(RecordingError, match="exists already"):
        write_capture(path, source)
    with pytest.raises(SourceError, match="gone"):
        write_capture(path, source, overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "precious")


@pytest.mark.parametrize(
    ("name", "info", "cause"),
    [
        ("a.xlsx", INFO, ".csv"),
        ("a.csv", INFO, "delays"),
        ("a.csv", replace(INFO, channels=(Channel("I1", "A", phase="3"),)), "phases"),
        ("a.npy", replace(INFO, live=True), "never ends"),
    ],
)
def test_what_cannot_be_written(tmp_path, name, info, cause):
    with pytest.raises(RecordingError, match=cause):
        write_capture(tmp_path / name, Playback(info, []))
    assert not list(tmp_path.iterdir())
