"""A capture as a Source, in one file or several."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest
import soundfile

from acquisition import SourceError
from acquisition.files import open_capture
from tests.acquisition.files.samples import drain, first_block_after_seek, load, mains, refusal, table

T = np.arange(100) / 2000


def one_channel(saved, name, times=T):
    return saved(
        table(f"Time,{name}", times, "{t:.6f},{v!r}" if name == "U" else "{t:.6f},{i!r}"), f"{name}.csv"
    )


def test_importing_loads_no_formats_library():
    code = "import sys, acquisition.files; sys.exit(len({'scipy', 'nptdms', 'soundfile'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[3]).returncode == 0


def test_nothing_is_touched_before_open(tmp_path):
    capture = open_capture(tmp_path / "late.csv")
    with pytest.raises(SourceError, match="no such file"):
        capture.open()
    (tmp_path / "late.csv").write_text(table("", T))
    for _ in range(2):
        with capture:
            assert not capture.info.live
            block = capture.read()
            assert np.array_equal(block.samples, mains(T))
            block.samples[:] = 0
            assert np.array_equal(first_block_after_seek(capture, 0).samples, mains(T))
            assert capture.read() is None


def test_no_file_stays_open(saved, tmp_path):
    load(one_channel(saved, "U"))
    refusal([one_channel(saved, "U"), saved("words", "bad.csv")])
    assert not [file for file in psutil.Process().open_files() if tmp_path.name in file.path]


@pytest.mark.parametrize("rate", [0, -5, np.nan, np.inf])
def test_impossible_rate(saved, rate):
    assert "rate cannot be" in refusal(one_channel(saved, "U"), rate)


def test_folder_and_no_file(tmp_path):
    assert "folder" in refusal(tmp_path)
    assert "No file" in refusal([])


def test_a_sound_file_for_each_channel(tmp_path):
    samples = (mains(np.arange(70000) / 8000) / 512).astype("f4")
    paths = [tmp_path / "voltage.wav", tmp_path / "current.wav"]
    for path, row in zip(paths, samples, strict=True):
        soundfile.write(path, row, 8000, "FLOAT")
    with open_capture(paths) as capture:
        assert [channel.name for channel in capture.info.channels] == ["voltage", "current"]
        assert np.array_equal(drain(capture)[1], samples)
        assert np.array_equal(first_block_after_seek(capture, 69000).samples, samples[:, 69000:])


def test_gap_in_one_file_is_nan_and_in_both_a_jump(saved):
    times = np.delete(T, [20, 60]), np.delete(T, [60, 70])
    loaded = load([one_channel(saved, "U", times[0]), one_channel(saved, "I", times[1])])
    expected = mains(T)
    expected[0, 20] = expected[1, 70] = np.nan
    assert np.array_equal(loaded.indices, np.delete(np.arange(100), 60))
    assert np.array_equal(loaded.samples, np.delete(expected, 60, axis=1), equal_nan=True)


@pytest.mark.parametrize(
    ("times", "cause"), [(T * 2, "rates"), (T[:90], "100 and 90"), (T + 0.001, "0.001 s apart")]
)
def test_files_that_do_not_fit_together(saved, times, cause):
    assert cause in refusal([one_channel(saved, "U"), one_channel(saved, "I", times)])


def test_same_file_twice(saved):
    assert "twice" in refusal([one_channel(saved, "U")] * 2)
