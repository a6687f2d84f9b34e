"""The rate, gaps and resampling that follow from a time column."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from acquisition.files import RateNeeded, open_capture
from tests.acquisition.files.samples import drain, first_block_after_seek, load, mains, refusal, table

HEADER = "Time (s),U,I"


def timed(times, form=".6f"):
    return table(HEADER, times, f"{{t:{form}}},{{v:.6f}},{{i:.6f}}")


@pytest.mark.parametrize("start", [0, -0.25, 7])
@pytest.mark.parametrize(
    ("rate", "form"),
    [
        *((rate, ".6f") for rate in (960, 10240, 30000, 44100, 250000)),
        *((rate, ".3f") for rate in (400, 960, 1000, 2500, 12800)),
        (1 / 3e-5, ".6f"),
        (15360, "g"),
        (6400, ".4e"),
    ],
)
def test_exact_rate_from_rounded_times(saved, rate, form, start):
    loaded = load(saved(timed(start + np.arange(4000) / rate, form)))
    assert loaded.info.rate == pytest.approx(rate, rel=1e-15)
    assert np.array_equal(loaded.indices, np.arange(4000))


@pytest.mark.parametrize(
    ("form", "within"), [(".17g", 1e-14), (".6f", 1e-6 / 5)]
)  # one unit of rounding in 5 s
def test_odd_rate_is_not_rounded_to_a_neat_one(saved, form, within):
    assert load(saved(timed(np.arange(50000) / 10000.0123, form))).info.rate == pytest.approx(
        10000.0123, rel=within
    )


def test_slow_timer(saved):
    times = np.floor(np.arange(20000) / 5000 * 64) / 64
    loaded = load(saved(timed(times)))
    assert (loaded.info.rate, loaded.info.length) == (5000, 20000)
    assert "coarsely" in loaded.said


@pytest.mark.parametrize(("rate", "form"), [(1000, ".3f"), (960, ".6f"), (10000, "g")])
@pytest.mark.parametrize("lost", [[500], [1, 700], range(300, 420), [100, 130, 610, 611, 900]], ids=str)
def test_jump_in_time_is_a_jump_in_index(saved, rate, form, lost):
    kept = np.delete(np.arange(1000), list(lost))
    loaded = load(saved(timed(kept / rate, form)))
    assert (loaded.info.rate, loaded.info.length) == (rate, 1000)
    assert np.array_equal(loaded.indices, kept)
    assert "gap" in loaded.said


def test_gap_in_times_rounded_into_duplicates(saved):
    kept = np.r_[0:3000, 5000:8000]
    loaded = load(saved(timed(kept / 10000, ".3f")))
    assert loaded.info.rate == 10000
    assert np.array_equal(np.flatnonzero(np.diff(loaded.indices) > 1), [2999])
    assert abs(loaded.info.length - 8000) <= 10  # one unit of rounding


def test_given_rate_replaces_the_files_and_keeps_its_gaps(saved):
    kept = np.r_[0:50, 60:100]
    loaded = load(saved(timed(kept / 4800)), 25000)
    assert (loaded.info.rate, list(loaded.indices)) == (25000, list(kept))
    assert "replaces the file's 4800" in loaded.said


def test_backwards_time_is_refused_unless_a_rate_is_given(saved):
    times = np.arange(100) / 1000
    times[60:] -= 0.03
    path = saved(timed(times))
    assert "backwards, from 0.059 to 0.03 in line 62" in refusal(path)
    loaded = load(path, 1000)
    assert (loaded.info.length, "ignored" in loaded.said) == (100, True)


@pytest.mark.parametrize("header", [HEADER, ""])
def test_stepped_runs_give_the_first(saved, header):
    loaded = load(saved(table(header, np.tile(np.arange(200) / 1000, 3))))
    assert (loaded.info.length, len(loaded.names), "first run" in loaded.said) == (200, 2, True)


@pytest.mark.parametrize("rate", [None, 20000])
@pytest.mark.parametrize("names", ["time,V(in),I(R1)", "t,U,I"])
def test_variable_step_is_resampled(saved, names, rate):
    steps = np.random.default_rng(1).uniform(1e-6, 4e-5, 3000)
    loaded = load(saved(table(names, np.r_[0, np.cumsum(steps)], "{t!r},{v!r},{i!r}")), rate)
    chord_error = 325 * (2 * np.pi * 50 * 4e-5) ** 2 / 8
    assert np.abs(loaded.samples - mains(loaded.indices / loaded.info.rate)).max() <= chord_error
    assert np.array_equal(loaded.indices, np.arange(int(steps.sum() * loaded.info.rate) + 1))
    assert "resampled" in loaded.said


def test_resampling_does_not_bridge_a_loggers_pause(saved):
    times = np.cumsum(np.random.default_rng(2).uniform(1e-5, 4e-4, 1000))
    times[500:] += 0.05
    loaded = load(saved(timed(times, ".9f")))
    instants = times[0] + loaded.indices / loaded.info.rate
    assert not np.any((instants > times[499] + 1e-8) & (instants < times[500] - 1e-8))
    assert instants[-1] > times[-2]


@pytest.mark.parametrize(
    ("form", "start"),
    [
        ("%Y-%m-%d %H:%M:%S.%f", datetime(2024, 2, 29, 23, 59, 59, 950000)),
        ("%Y-%m-%dT%H:%M:%S.%fZ", datetime(2024, 2, 29, 23, 59, 59, 950000, UTC)),
        (
            "%Y-%m-%dT%H:%M:%S.%f-05:30",
            datetime(2024, 2, 29, 23, 59, 59, 950000, timezone(-timedelta(hours=5.5))),
        ),
        ("%d.%m.%Y %H:%M:%S.%f", datetime(2024, 2, 29, 23, 59, 59, 950000)),
        ("%m/%d/%Y,%H:%M:%S.%f", datetime(2024, 2, 29, 23, 59, 59, 950000)),
        ("%d-%b-%Y %H:%M:%S.%f", datetime(2024, 2, 29, 23, 59, 59, 950000)),
    ],
)
def test_date_strings_across_midnight(saved, form, start):
    rows = [f"{start + timedelta(milliseconds=k):{form}},{k % 7}.5\n" for k in range(100)]
    loaded = load(saved(("Date,Time,U\n" if "," in form else "Time,U\n") + "".join(rows)))
    assert (loaded.info.rate, loaded.info.length, loaded.info.start_time) == (1000, 100, start)
    assert np.array_equal(loaded.samples, [np.arange(100) % 7 + 0.5])


@pytest.mark.parametrize("day", ["01/02/2024 ", ""])
def test_unclear_or_absent_date_gives_no_start_time(saved, day):
    loaded = load(saved("Time,U\n" + "".join(f"{day}10:00:00.{k:03},{k % 7}\n" for k in range(100))))
    assert (loaded.info.rate, loaded.info.start_time, "not clear" in loaded.said) == (1000, None, bool(day))


@pytest.mark.parametrize("per_second", [1, 1000, 10**6, 10**9])
def test_times_since_1970(saved, per_second):
    rows = [f"{(1_700_000_000 + k / 500) * per_second:.4f},{k % 7}\n" for k in range(500)]
    info = load(saved("timestamp,U\n" + "".join(rows))).info
    assert (info.rate, info.length, info.start_time) == (
        500,
        500,
        datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC),
    )


def test_unknown_time_unit_is_not_guessed(saved):
    with pytest.raises(RateNeeded):
        open_capture(saved(table("Time (ticks),U,I", np.arange(50.0)))).open()


@pytest.fixture
def small_pieces(monkeypatch):
    """Makes a short file take the paths of a long one."""
    monkeypatch.setattr("acquisition.files.formats.text.body._PIECE_BYTES", 4096)
    monkeypatch.setattr("acquisition.files.meaning.timeline._HEAD_ROWS", 1000)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("row", ["{t:.6f},{v:.6f},{i:.6f}", "{v:.6f},{i:.6f}", "{v:.6f}"])
def test_seek_in_a_long_file(saved, small_pieces, row, encoding):
    has_time = row.startswith("{t")
    kept = np.delete(np.arange(6000), np.r_[2000, 3000:3100]) if has_time else np.arange(6000)
    lines = table("", kept / 10240, row).splitlines()
    lines[1500:1500] = ["", "# a remark"]
    lines[2500:2500] = [""]
    path = saved("\n".join([*lines, ""]), encoding=encoding)
    with open_capture(path, rate=None if has_time else 10240) as capture:
        assert capture.info.length == pytest.approx(6000, rel=0.05)
        for index in (5500, 0, 3050, 2000, 1999, 5999):
            block = first_block_after_seek(capture, index)
            assert block.index == kept[kept >= index][0]
            assert block.samples[0, 0] == round(mains(block.index / 10240)[0], 6)
        assert first_block_after_seek(capture, 6000) is None
        capture.seek(0)
        assert np.array_equal(drain(capture)[0], kept)


def test_empty_cells_and_late_gaps_in_a_long_file(saved, small_pieces):
    kept = np.delete(np.arange(4000), 3000)
    with open_capture(saved(table(HEADER + ",Spare", kept / 1000, "{t:.3f},{v!r},{i!r},"))) as capture:
        indices, samples = drain(capture)
        assert "2.999 to 3.001" in capture.take_messages()[0]
    assert np.array_equal(indices, kept)
    assert np.array_equal(samples[:2], mains(kept / 1000))
    assert np.isnan(samples[2]).all()


def test_digits_that_run_out_late_in_a_long_file(saved, small_pieces):
    assert np.array_equal(load(saved(timed(99.8 + np.arange(6000) / 10000, "g"))).indices, np.arange(6000))


@pytest.mark.parametrize("later_rate", [2000, 1100, 900])
def test_rate_that_changes_late_is_refused(saved, small_pieces, later_rate):
    times = np.r_[np.arange(3000) / 1000, 3 + np.arange(2000) / later_rate]
    assert "time step changes" in refusal(saved(timed(times)))


def test_resampling_is_the_same_in_pieces_and_after_a_seek(saved, small_pieces):
    times = np.r_[0, np.cumsum(np.random.default_rng(3).uniform(1e-6, 4e-5, 3000))]
    with open_capture(saved(table("time,V(in),I(R1)", times, "{t!r},{v!r},{i!r}"))) as capture:
        late = first_block_after_seek(capture, 5000)
        capture.seek(0)
        indices, samples = drain(capture)
    assert np.array_equal(indices, np.arange(len(indices)))
    chord_error = 325 * (2 * np.pi * 50 * 4e-5) ** 2 / 8
    assert np.abs(samples - mains(indices / capture.info.rate)).max() <= chord_error
    assert np.array_equal(late.samples, samples[:, 5000 : late.end])
