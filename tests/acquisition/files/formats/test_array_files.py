"""NPY, NPZ, MATLAB, WAV and FLAC."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy.io import savemat

from acquisition.files import open_capture
from tests.acquisition.files.samples import first_block_after_seek, load, mains, refusal

T = np.arange(40000) / 10240
X = mains(T)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f4", "<f2", "<i2"])
@pytest.mark.parametrize("channels_in_rows", [True, False])
def test_npy_in_either_orientation(tmp_path, channels_in_rows, dtype, order):
    np.save(tmp_path / "a.npy", (X if channels_in_rows else X.T).astype(dtype, order=order))
    assert np.array_equal(load(tmp_path / "a.npy", 10240).samples, X.astype(dtype))


@pytest.mark.parametrize("shape", [(-1,), (1, -1), (-1, 1)])
def test_npy_of_one_channel(tmp_path, shape):
    np.save(tmp_path / "a.npy", X[0].reshape(shape))
    assert np.array_equal(load(tmp_path / "a.npy", 10240).samples, X[:1])


@pytest.mark.parametrize("dtype", ["f8", "f4"])
def test_npy_with_a_time_column(tmp_path, dtype):
    kept = np.r_[0:35000, 36000:40000]
    np.save(tmp_path / "a.npy", np.vstack([T, X]).T[kept].astype(dtype))
    loaded = load(tmp_path / "a.npy")
    assert (loaded.info.rate, loaded.info.length) == (10240, 40000)
    assert np.array_equal(loaded.indices, kept)
    assert np.array_equal(loaded.samples, X[:, kept].astype(dtype))


def test_npy_with_named_fields(tmp_path):
    np.save(tmp_path / "a.npy", np.rec.fromarrays([T * 1e3, *X], names=["t_ms", "U (kV)", "I (kA)"]))
    loaded = load(tmp_path / "a.npy")
    assert (loaded.info.rate, loaded.units) == (10240, ["V", "A"])
    assert np.array_equal(loaded.samples, X * 1e3)


class LeavesATrace:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


def test_nothing_is_unpickled(tmp_path):
    objects = np.array([LeavesATrace(tmp_path / "trace")])
    np.save(tmp_path / "a.npy", objects)
    np.savez(tmp_path / "a.npz", v=X[0], extra=objects)
    assert "pickled" in refusal(tmp_path / "a.npy", 1000)
    assert "pickled" in refusal(tmp_path / "a.npz", 1000)
    assert not (tmp_path / "trace").exists()


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros((3, 4, 5)), "shape"),
        (np.zeros(9, complex), "complex"),
        (np.zeros((0, 2)), "empty"),
        (np.zeros((600, 600), "i1"), "limit is 512"),
    ],
)
def test_npy_refusals(tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    assert cause in refusal(tmp_path / "a.npy", 1000)


def test_sizes_that_a_header_only_claims(saved, tmp_path):
    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<f8", "fortran_order": False, "shape": (2, 10**12)}
    )
    assert "cut off" in refusal(saved(header.getvalue(), "a.npy"), 1000)
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("v.npy", header.getvalue())
    assert "limit" in refusal(tmp_path / "a.npz", 1000)
    assert "limit" in refusal(
        saved(np.array([0, 2 * 10**9, 1, 0, 2], "<i4").tobytes() + b"v\0" * 99, "a.mat"), 1000
    )


@pytest.mark.parametrize("kind", ["npz", "mat 4", "mat 5"])
@pytest.mark.parametrize(
    ("variables", "names"),
    [
        ({"v": X[0], "i": X[1], "fs": 10240}, ["v", "i"]),
        ({"v": X[0], "i": X[1], "t": T, "gains": np.ones(3)}, ["v", "i"]),
        ({"data": X.T, "Tinterval": 1 / 10240}, ["data 1", "data 2"]),
        ({"data": np.vstack([T, X])}, ["data 2", "data 3"]),
    ],
)
def test_named_arrays(tmp_path, kind, variables, names):
    path = tmp_path / f"a.{kind[:3]}"
    if kind == "npz":
        np.savez(path, **variables)
    else:
        savemat(path, variables, format=kind[-1])
    loaded = load(path)
    assert (loaded.names, loaded.info.rate, "gains" in loaded.said) == (names, 10240, "gains" in variables)
    assert np.array_equal(loaded.samples, X)


def test_matlab_structure(tmp_path):
    savemat(
        tmp_path / "a.mat",
        {"out": {"time": T, "signals": {"values": X.T, "label": "x"}}},
        do_compression=True,
    )
    loaded = load(tmp_path / "a.mat")
    assert loaded.info.rate == 10240
    assert np.array_equal(loaded.samples, X)


def test_matlab_refusals(saved):
    assert "damaged" in refusal(saved(b"MATLAB 7.3 MAT-file" + bytes(600), "a.mat"))
    assert "damaged" in refusal(saved("not MATLAB at all" * 20, "a.mat"))


@pytest.mark.parametrize(
    ("name", "bits"), [("a.wav", 16), ("a.wav", 24), ("a.wav", 32), ("a.flac", 16), ("a.flac", 24)]
)
def test_sound_is_in_fractions_of_full_scale(tmp_path, name, bits):
    full = 2 ** (bits - 1)
    counts = np.clip(np.rint(X / [[300], [5]] * full), -full, full - 1)
    soundfile.write(tmp_path / name, (counts.T * 2 ** (32 - bits)).astype("i4"), 10240, f"PCM_{bits}")
    loaded = load(tmp_path / name)
    assert (loaded.info.rate, loaded.units) == (10240, ["", ""])
    assert np.array_equal(loaded.samples, counts / full)
    assert loaded.info.channels[0].limits == (loaded.samples[0].min(), loaded.samples[0].max())
    with open_capture(tmp_path / name) as capture:
        assert np.array_equal(first_block_after_seek(capture, 39000).samples, counts[:, 39000:] / full)


def test_cut_off_sound(tmp_path, saved):
    for name in ("a.wav", "a.flac"):
        soundfile.write(tmp_path / name, X.T / 400, 10240)
        saved((tmp_path / name).read_bytes()[:9000], name)
    assert "cut off" in load(tmp_path / "a.wav").said
    assert "cut off" in refusal(tmp_path / "a.flac")
    assert "damaged" in refusal(saved("no sound", "b.wav"))
