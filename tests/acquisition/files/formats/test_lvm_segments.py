"""LVM files whose segments restart their time, and files with no header."""

from datetime import datetime, timedelta

import numpy as np
import pytest

from acquisition.files import open_capture
from tests.acquisition.files.samples import first_block_after_seek, load, mains, refusal, table

RATE, SIZE = 2000, 200
START = datetime(2021, 3, 2, 23, 59, 59, 750000)
STEADY = np.arange(12) * SIZE / RATE
OPENING = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t.\n***End_of_Header***\t\n"


def rows(start, x0=0.0, timed=True, size=SIZE, rate=RATE):
    steps = np.arange(size) / rate
    cells = zip(x0 + steps, *mains(start + steps).tolist(), strict=True)
    return "".join(f"{f'{x:.6f}' if timed else ''}\t{v!r}\t{i!r}\n" for x, v, i in cells)


def segment(start, clock, x0=0.0, timed=True, size=SIZE, rate=RATE):
    when = START + timedelta(seconds=clock)
    tags = {"Samples": size, "Date": f"{when:%Y/%m/%d}", "Time": f"{when:%H:%M:%S.%f}"}
    tags |= {"X_Dimension": "Time", "X0": f"{x0:.16E}", "Delta_X": f"{1 / rate:.6f}"}
    header = "".join(f"{tag}\t{value}\t{value}\t\n" for tag, value in tags.items())
    title = "***End_of_Header***\t\t\t\nX_Value\tU\tI\tComment\n"
    return f"\t\nChannels\t2\t\t\n{header}{title}{rows(start, x0, timed, size, rate)}"


@pytest.fixture
def lvm(saved):
    return lambda *segments: saved(OPENING + "".join(segments), "a.lvm")


def assert_true_times(loaded, starts, size=SIZE, rate=RATE):
    assert np.array_equal(loaded.indices, np.concatenate([round(s * rate) + np.arange(size) for s in starts]))
    assert np.abs(loaded.samples - mains(loaded.indices / rate)).max() < 1e-7
    assert (loaded.info.rate, loaded.info.length) == (rate, loaded.indices[-1] + 1)


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(
    "clocks",
    [STEADY, STEADY + np.r_[0, np.random.default_rng(0).uniform(-0.008, 0.008, 11)], np.floor(STEADY + 0.5)],
    ids=["exact", "jitter", "seconds"],
)
def test_segments_that_follow_by_their_clock_are_joined(lvm, clocks, timed):
    loaded = load(lvm(*(segment(s, c, timed=timed) for s, c in zip(STEADY, clocks, strict=True))))
    assert_true_times(loaded, STEADY)
    assert (loaded.info.start_time, "joined" in loaded.said, "gap" in loaded.said) == (START, True, False)


@pytest.mark.parametrize(
    ("change", "encoding"),
    [((".", ","), "utf-8"), (("\t", ","), "utf-8"), (("\n", "\r\n"), "utf-16"), (("\n", "\r"), "utf-8-sig")],
)
def test_dialects(saved, change, encoding):
    text = OPENING + "".join(segment(start, start) for start in STEADY[:3])
    text = text.replace(*change).replace(",Tab", ",Comma")
    assert_true_times(load(saved(text, "a.lvm", encoding)), STEADY[:3])


@pytest.mark.parametrize("timed", [True, False])
def test_pause_late_in_a_long_file(lvm, timed):
    starts, size, rate = [0, 20, 40, 63], 20480, 1024
    path = lvm(*(segment(start, start, 0, timed, size, rate) for start in starts))
    loaded = load(path)
    assert_true_times(loaded, starts, size, rate)
    assert "break in one place" in loaded.said
    with open_capture(path) as capture:
        assert first_block_after_seek(capture, 61 * rate).index == 63 * rate
        assert first_block_after_seek(capture, 30000).samples[:, 0] == pytest.approx(mains(30000 / rate))


@pytest.mark.parametrize("timed", [True, False])
def test_run_appended_to_another(lvm, timed):
    segments = [segment(run + x0, run, x0, timed) for run in (0, 7) for x0 in (0, 0.1, 0.2)]
    assert_true_times(load(lvm(*segments)), [0, 0.1, 0.2, 7, 7.1, 7.2])


@pytest.mark.parametrize(
    "text",
    [OPENING + segment(0, 0) + segment(0.1, 0), OPENING + segment(0, 0) + rows(0.1), rows(0) + rows(0.1)],
    ids=["same clock", "one header", "no header"],
)
def test_restart_with_no_evidence_is_a_gap(saved, text):
    loaded = load(saved(text, "a.lvm"))
    assert (loaded.info.rate, list(loaded.indices)) == (RATE, list(np.r_[0:SIZE, SIZE + 1 : 2 * SIZE + 1]))
    assert loaded.samples == pytest.approx(mains(np.arange(2 * SIZE) / RATE), abs=1e-9)
    assert "not known to follow" in loaded.said


def test_time_that_runs_on_needs_no_note(lvm):
    loaded = load(lvm(*(segment(start, 0, start) for start in STEADY)))
    assert_true_times(loaded, STEADY)
    assert loaded.said == ""


def test_segment_of_another_kind_is_left_out(lvm):
    others = segment(0.1, 0.1, rate=500), segment(0.1, 0.1).replace("\tU\tI", "\tI\tU")
    loaded = load(lvm(segment(0, 0), *others, segment(3, 3)))
    assert_true_times(loaded, [0, 3])
    assert "left out: 2 of 4" in loaded.said


def test_row_lost_inside_a_segment(lvm):
    second = "".join(line for line in segment(0.1, 0.1).splitlines(True) if not line.startswith("0.050000"))
    loaded = load(lvm(segment(0, 0), second))
    assert (list(np.flatnonzero(np.isnan(loaded.samples[0]))), "jumps" in loaded.said) == ([SIZE + 100], True)


@pytest.mark.parametrize("comma", [False, True])
@pytest.mark.parametrize("title", ["", "X_Value\tU\tI\tComment"])
@pytest.mark.parametrize("x", ["{t:.6f}", ""])
def test_file_with_no_header_is_a_table(saved, x, title, comma):
    times = np.arange(SIZE) / RATE
    text = table(title, times, x + "\t{v!r}\t{i!r}")
    path = saved(text.replace(".", ",") if comma else text, "a.lvm")
    if not x:
        assert "Set rate" in refusal(path)
    loaded = load(path, None if x else RATE)
    assert (loaded.info.rate, loaded.samples.tolist()) == (RATE, mains(times).tolist())


def test_waveform_that_repeats_is_no_time_that_restarts(saved):
    loaded = load(saved(table("", np.arange(SIZE) / RATE, "{v:.3f}\t{i:.3f}"), "a.lvm"), RATE)
    assert (loaded.samples.shape, "gap" in loaded.said) == ((2, SIZE), False)
