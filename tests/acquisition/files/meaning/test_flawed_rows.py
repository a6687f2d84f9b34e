"""Stray time stamps, odd rows and midnight: the rest is read, and one note says where."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from acquisition.files import open_capture
from tests.acquisition.files.samples import drain, first_block_after_seek, load, mains, refusal, spice

COUNT = 600


def rows(stamps, form="{:.6f}"):
    """Each row's value is its number."""
    return "Time (s),U\n" + "".join(f"{form.format(t)},{k}\n" for k, t in enumerate(stamps))


def assert_whole(loaded, rate, count=COUNT):
    assert loaded.info.rate == rate
    assert np.array_equal(loaded.indices, np.arange(count))
    assert np.array_equal(loaded.samples[0], np.arange(count))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr("acquisition.files.formats.text.body._PIECE_BYTES", 512)
    monkeypatch.setattr("acquisition.files.meaning.timeline._HEAD_ROWS", 200)


@pytest.mark.parametrize(
    ("rate", "form"), [(1000, "{:.3f}"), (960, "{:.6f}"), (2500, "{:.3f}"), (800, "{:.3f}")]
)
@pytest.mark.parametrize("row", [0, 1, 2, 300, COUNT - 2, COUNT - 1])
@pytest.mark.parametrize("wrong", [0, -5, 19, 21, 1e9])
def test_one_stray_stamp_is_repaired(saved, rate, form, row, wrong):
    times = 20 + np.arange(COUNT) / rate
    times[row] = wrong
    loaded = load(saved(rows(times, form)))
    assert_whole(loaded, rate)
    assert f"in line {row + 2}. Such a stamp is repaired" in loaded.said
    assert "gap" not in loaded.said


@pytest.mark.parametrize("steps", [-30, -2, -1, -0.5, 0.4, 1, 1.5, 2, 30])
def test_stamp_that_is_a_little_off(saved, steps):
    times = np.arange(COUNT) / 1000
    times[300] += steps / 1000
    loaded = load(saved(rows(times)))
    assert_whole(loaded, 1000)
    assert (
        loaded.said == "The time is out of place in line 302. Such a stamp is repaired from its neighbours."
    )


@pytest.mark.parametrize(
    "bad", [[0, 1, 2], [100, 101, 102, 103], [100, 102], [597, 598, 599], range(10, 590, 29)], ids=str
)
@pytest.mark.parametrize("wrong", [0, 99])
def test_several_stray_stamps_are_one_note(saved, bad, wrong):
    times = 20 + np.arange(COUNT) / 1000
    times[list(bad)] = wrong
    loaded = load(saved(rows(times)))
    assert_whole(loaded, 1000)
    assert len(loaded.info.notes) == 1
    assert f"line {bad[0] + 2}," in loaded.said


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("wrong", [0, 99])
def test_stray_stamp_anywhere_in_a_piece_of_a_long_file(saved, small_pieces, wrong, encoding):
    for row in range(400, 440):
        times = np.arange(COUNT) / 1000
        times[row] = wrong
        path = saved(rows(times).replace("\n0.390000", "\n\n0.390000"), encoding=encoding)
        loaded = load(path)
        assert_whole(loaded, 1000)
        assert f"line {row + 3}." in loaded.said
        with open_capture(path) as capture:
            for index in (550, row + 1, row):
                assert first_block_after_seek(capture, index).samples[0, 0] == index


@pytest.mark.parametrize(
    ("row", "wrong"), [(0, 9), (0, 0), (300, 0), (300, 9), (COUNT - 1, 0), (COUNT - 1, 9)]
)
def test_stray_stamp_among_uneven_ones_is_left_out(saved, row, wrong):
    times = 2 + np.cumsum(np.random.default_rng(1).uniform(1e-4, 4e-4, COUNT))
    stamps = np.where(np.arange(COUNT) == row, wrong, times)
    lines = [f"{t:.9f},{v:.6f}\n" for t, v in zip(stamps, mains(times)[0], strict=True)]
    loaded = load(saved("Time (s),U\n" + "".join(lines)))
    instants = times[int(row == 0)] + loaded.indices / loaded.info.rate
    assert np.abs(loaded.samples[0] - mains(instants)[0]).max() < 0.2
    assert f"line {row + 2}. Such a stamp is left out" in loaded.said


def test_stray_stamp_in_a_binary_file_names_its_row(saved):
    times = np.arange(40000) / 10000
    times[32768] = 0
    loaded = load(saved(spice(times, "ngspice"), "run.raw"))
    assert (loaded.info.rate, loaded.info.length, "in row 32769." in loaded.said) == (10000, 40000, True)


def test_stray_stamp_at_a_gap_leaves_the_gap(saved):
    times = np.r_[0:300, 500:800] / 1000
    times[300] = 0
    loaded = load(saved(rows(times)))
    assert np.array_equal(loaded.indices, np.r_[0:300, 501:800])


@pytest.mark.parametrize(
    "kept", [np.r_[0:3, 9000:9300], np.r_[0:300, 9000:9003], np.r_[0:300, 5000, 9000:9300]]
)
def test_true_gaps_are_not_mended(saved, kept):
    loaded = load(saved(rows(kept / 1000)))
    assert np.array_equal(loaded.indices, kept)
    assert "out of place" not in loaded.said
    assert f"in line {np.argmax(np.diff(kept) > 1) + 3}." in loaded.said


@pytest.mark.parametrize("again", [2, 5, 9, 300])
def test_true_restart_is_not_mended(saved, small_pieces, again):
    loaded = load(saved(rows(np.r_[0:COUNT, 0:again] / 1000)))
    assert_whole(loaded, 1000)
    assert ("first run" in loaded.said, "out of place" in loaded.said) == (True, False)


@pytest.mark.parametrize("jitter", [0.01, 0.03, 0.05, 0.1])
def test_jitter_is_not_mended(saved, jitter):
    times = (np.arange(20000) + np.random.default_rng(2).normal(0, jitter, 20000)) / 1000
    assert "out of place" not in load(saved(rows(times))).said


def test_times_in_disorder_are_still_refused(saved):
    times = np.arange(COUNT).reshape(-1, 2)[:, ::-1].ravel() / 1000
    assert "backwards" in refusal(saved(rows(times)))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("flaw", "told"),
    [
        ("{t},1.2.3,1", "is not a number"),
        ("{t},1", "too few"),
        ("{t},1,2,3", "too many"),
        (",1,2", "no time"),
        ("0.4.5,1,2", "no time"),
        ("End of data", "table ends"),
    ],
)
def test_odd_rows_are_one_note_that_names_the_first_line(saved, small_pieces, flaw, told, newline):
    lines = ["Time (s),U,I", "", *(f"{k / 1000},1,2" for k in range(COUNT))]
    for k in range(450, 550, 5):
        lines[k + 2] = flaw.format(t=k / 1000)
    said = load(saved(newline.join([*lines, ""]))).said
    assert (said.count("In line"), said.count(told), "In line 453," in said) == (1, 1, True)


def of_day(form, before, count=COUNT):
    start = datetime(2024, 1, 2) - timedelta(milliseconds=before)
    return [f"{start + timedelta(milliseconds=k):{form}}" for k in range(count)]


@pytest.mark.parametrize("form", ["%H:%M:%S.%f", "%I:%M:%S.%f %p"])
@pytest.mark.parametrize("before", [1, 100, *range(420, 445, 3), COUNT - 1, 12 * 3600_000 + 300])
def test_time_of_day_passes_midnight_and_noon(saved, small_pieces, form, before):
    path = saved(rows(of_day(form, before), "{}"))
    loaded = load(path)
    assert_whole(loaded, 1000)
    assert not loaded.said
    with open_capture(path) as capture:
        assert first_block_after_seek(capture, 590).samples[0, 0] == 590


@pytest.mark.parametrize("before", [1, 100, 431, COUNT - 1])
def test_seconds_of_the_day_pass_midnight(saved, small_pieces, before):
    path = saved(rows((np.arange(COUNT) - before) % 86_400_000 / 1000))
    assert_whole(load(path), 1000)
    with open_capture(path) as capture:
        assert first_block_after_seek(capture, 590).samples[0, 0] == 590


def test_bursts_over_several_days_keep_their_distance(saved, small_pieces):
    kept = (np.arange(12)[:, None] * 7 * 3600_000 + np.arange(250)).ravel()
    stamps = [f"{datetime(2024, 1, 1, 15) + timedelta(milliseconds=int(k)):%H:%M:%S.%f}" for k in kept]
    with open_capture(saved(rows(stamps, "{}"))) as capture:
        assert first_block_after_seek(capture, kept[-5]).samples[0, 0] == len(kept) - 5
        capture.seek(0)
        assert np.array_equal(drain(capture)[0], kept)


@pytest.mark.parametrize("row", [0, 100, 298, 300, 500, COUNT - 1])
@pytest.mark.parametrize("wrong", ["00:00:09.000", "12:00:00.000", "22:58:00.000", "23:59:00.000"])
def test_stray_time_of_day_is_no_midnight(saved, row, wrong):
    stamps = of_day("%H:%M:%S.%f", 300)
    stamps[row] = wrong
    loaded = load(saved(rows(stamps, "{}")))
    assert_whole(loaded, 1000)
    assert f"line {row + 2}." in loaded.said


@pytest.mark.parametrize("row", [300, COUNT - 1])
def test_zero_among_times_since_1970_is_no_midnight(saved, row):
    times = 1.7e9 + np.arange(COUNT) / 5000
    times[row] = 0
    assert_whole(load(saved(rows(times, "{:.4f}"))), 5000)
