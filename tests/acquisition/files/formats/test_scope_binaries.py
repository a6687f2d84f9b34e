import socket
import sys

import numpy as np
import pytest

from acquisition.files.formats.registry import main_file, names_taken
from tests.acquisition.files.samples import (
    isf,
    keysight,
    lecroy,
    load,
    mains,
    refusal,
    rohde_schwarz,
    table,
    zipped,
)

T = np.arange(200) / 10_000
VALUES = mains(T).astype(np.float32)
COUNTS = np.rint(mains(T)[0] * 64)


@pytest.fixture(autouse=True)
def offline_and_quiet(monkeypatch, capfd):
    import RigolWFM.wfm  # noqa: F401  (its own imports look at the network's abilities)

    monkeypatch.setattr(socket, "socket", lambda *_, **__: pytest.fail("a socket was opened"))
    yield
    assert capfd.readouterr().out == ""


def test_keysight(saved):
    loaded = load(saved(keysight({"1": (1, VALUES[0]), "3": (4, VALUES[1]), "5": (1, T)}, 1e-4), "a.bin"))
    assert (loaded.names, loaded.units, loaded.info.rate) == (["CH1", "CH3"], ["V", "A"], 10_000)
    assert np.array_equal(loaded.samples, VALUES)
    assert "3 traces, only 2" in loaded.said


def test_lecroy_files_of_one_acquisition(saved):
    voltage = saved(lecroy(COUNTS, 2**-6, 1e-4), "C1.trc")
    current = saved(b"#9000000746" + lecroy(COUNTS, 2**-10, 1e-4, "A", source=1), "C2.trc")
    loaded = load([voltage, current])
    assert (loaded.names, loaded.units, loaded.info.rate) == (["CH1", "CH2"], ["V", "A"], 10_000)
    assert np.array_equal(loaded.samples, [COUNTS / 64 - 0.5, COUNTS / 1024 - 0.5])


@pytest.mark.parametrize("last", [7, 0x0A, 0x0D0A])
@pytest.mark.parametrize("ending", [b"", b"\n"])
def test_tektronix_samples_that_end_like_a_line(saved, last, ending):
    counts = np.r_[COUNTS, last]
    loaded = load(saved(isf(counts, 0.25, 1e-4, "A") + ending, "a.isf"))
    assert (loaded.units, loaded.info.rate) == (["A"], 10_000)
    assert np.array_equal(loaded.samples, [(counts - 10) / 4])


@pytest.mark.parametrize("ending", [".Wfm.bin", ".wfm.bin"])
def test_rohde_schwarz_pair(saved, ending):
    header, samples = rohde_schwarz(VALUES, 1e-4)
    pair = [saved(header, "a.bin"), saved(samples, f"a{ending}")]
    for paths in (*pair, pair, saved(zipped({path.name: path.read_bytes() for path in pair}), "a.zip")):
        loaded = load(paths)
        assert (loaded.names, loaded.units, loaded.info.rate) == (["CH1", "CH3"], ["V", "A"], 10_000)
        assert np.array_equal(loaded.samples, VALUES)
    assert (main_file(pair[1]), pair[1] in names_taken(pair[0])) == (pair[0], True)
    assert "needs its samples" in refusal(saved(header, "b.bin"))
    assert "need their header" in refusal(saved(samples, f"c{ending}"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.bin", keysight({"1": (1, T)}, 10, x_unit=6), "not a waveform"),
        ("a.trc", lecroy(COUNTS, 1, 10, x_unit="Hz"), "not a waveform"),
        ("a.isf", isf(COUNTS, 1, 10, x_unit="Hz"), "not a waveform"),
        ("a.trc", lecroy(COUNTS, 1, 1e-4, segments=4), "4 separate segments"),
        ("a.isf", isf(COUNTS, 1, 1e-4, kind="RP"), "not signed"),
        ("a.isf", isf(COUNTS, 1, 1e-4)[:-20], "cut off"),
        ("a.trc", lecroy(COUNTS, 1, 1e-4)[:-20], "cut off"),
        ("a.wfm", bytes(range(256)), "no file of a Rigol"),
        ("a.bin", bytes(range(256)), "nor a format"),
    ],
    ids=range(9),
)
def test_refusals(saved, name, content, cause):
    assert cause in refusal(saved(content, name))


def test_without_the_extra(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "RigolWFM.wfm", None)
    assert 'extra "scopes", or run: pip install RigolWFM' in refusal(saved(lecroy(COUNTS, 1, 1e-4), "a.trc"))
    assert load(saved(table("Time,U,I", T), "a.bin")).info.rate == 10_000
