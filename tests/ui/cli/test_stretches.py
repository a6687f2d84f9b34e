import numpy as np
import pytest
from pytest import approx

from acquisition.files import Capture

RATE = 10_000


@pytest.fixture(scope="module")
def long_text(tmp_path_factory):
    """70 s. Its later rows are shorter, so its size makes it seem to last less."""
    path = tmp_path_factory.mktemp("long") / "long.csv"
    wave = 2**0.5 * np.sin(np.arange(200) * np.pi / 100)
    wide, narrow = ("".join(f"{230 * x:.{n}f},{5 * x:.{n}f}\n" for x in wave) for n in (20, 4))
    path.write_text("V [V],I [A]\n" + wide * 2500 + narrow * 1000, encoding="ascii")
    return path


def test_an_estimated_duration_is_not_stated_as_exact(nonsine, long_text):
    assert "Duration:  about " in (listed := nonsine("info", long_text, "--rate", RATE).stdout)
    assert "samples)" not in listed


def test_a_stretch_beyond_the_estimated_end_is_read(analyze, nonsine, long_text):
    with Capture(long_text, rate=RATE) as capture:
        assert capture.info.duration < 68
    rows, told = analyze(long_text, "--rate", RATE, "--start", 68)
    assert [row["P"] for row in rows] == approx([1150] * 10, rel=1e-4)
    assert "Of the record's about " in told
    assert (
        "that stretch is empty"
        in nonsine("analyze", long_text, "--rate", RATE, "--start", 71, status=2).stderr
    )


def test_a_short_file_has_its_exact_duration(nonsine):
    nonsine("simulate", "motor", "--seconds", 0.5, "-o", "short.csv")
    assert "Duration:  0.5 s (10000 samples)" in nonsine("info", "short.csv").stdout


def test_a_short_stretch_of_a_long_record_casts_no_doubt_on_the_rate(nonsine):
    nonsine("simulate", "motor", "--seconds", 1, "-o", "long.csv")
    told = nonsine("analyze", "long.csv", "--start", 0.5, "--end", 0.51).stderr
    assert "The stretch that is read lasts" in told and "--rate" not in told
    nonsine("simulate", "motor", "--seconds", 0.01, "-o", "short.csv")
    assert "The record lasts" in nonsine("analyze", "short.csv").stderr
