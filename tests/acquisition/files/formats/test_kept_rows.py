"""The first rows of a text file are parsed once, however often it is opened."""

import os

import numpy as np
import pytest

from acquisition.files.formats.text import body, regular
from tests.acquisition.files.samples import load, mains, table

T = np.arange(1000) / 2000
PLAIN = table("Time (s),U (V),I (A)", T)


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(regular, "_kept", {})
    monkeypatch.setattr(body, "_PIECE_BYTES", 4096)


def test_a_second_opening_parses_nothing(saved, monkeypatch):
    path = saved(PLAIN)
    first = load(path)
    monkeypatch.delattr(np, "loadtxt")
    second = load(path)
    assert second.info == first.info and np.array_equal(second.samples, mains(T))


def test_a_change_that_keeps_size_and_date_is_seen(saved):
    path = saved(PLAIN)
    load(path)
    before, expected = path.stat(), mains(T)
    old = repr(float(expected[0, 503]))
    new = old[0] + "1" + old[2:]
    row = f"{T[503]:.6f},"
    saved(PLAIN.replace(row + old, row + new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    expected[0, 503] = float(new)
    assert new != old and path.stat().st_size == before.st_size
    assert np.array_equal(load(path).samples, expected)


def test_the_same_rows_under_another_header(saved):
    rows = table("", T, "{v!r},{t:.6f},{i!r}")
    assert np.array_equal(load(saved("U,Time,I\n" + rows)).samples, mains(T))
    assert np.array_equal(load(saved("U (kV),Time,I\n" + rows)).samples, mains(T) * [[1e3], [1]])
    assert np.array_equal(load(saved("U,Ux,I\n" + rows), 2000).samples[[0, 2]], mains(T))


@pytest.mark.parametrize(("limit", "value"), [("_MOST_KEPT_VALUES", 1000), ("_MOST_KEPT_PIECES", 3)])
def test_what_is_kept_is_bounded(saved, monkeypatch, limit, value):
    monkeypatch.setattr(regular, limit, value)
    assert np.array_equal(load(saved(PLAIN)).samples, mains(T))
    assert 0 < sum(rows.size for rows in regular._kept.values()) <= 1000
