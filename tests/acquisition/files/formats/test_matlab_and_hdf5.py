"""Structures, labels, objects and stated rates, in MATLAB 7, MATLAB 7.3 and plain HDF5."""

import io
import struct
import tracemalloc
import zlib

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from acquisition.files import open_capture
from acquisition.files.capture import RateNeeded
from tests.acquisition.files.hdf5_samples import hdf5, hdf5_built_by, matlab_73, simulink
from tests.acquisition.files.samples import first_block_after_seek, load, mains, refusal

T = np.arange(600) / 2400
X = mains(T)


def element(kind, data):
    return struct.pack("<II", kind, len(data)) + data + bytes(-len(data) % 8)


def opaque(name, kind):
    """An object of a newer class, which SciPy cannot write."""
    numbers = element(6, struct.pack("<II", 13, 0)) + element(5, struct.pack("<ii", 6, 1)) + element(1, b"")
    numbers += element(6, struct.pack("<6I", 0xDD000000, 2, 1, 1, 1, 1))
    texts = b"".join(element(1, text) for text in (name.encode(), b"MCOS", kind))
    return element(14, element(6, struct.pack("<II", 17, 0)) + texts + element(14, numbers))


def for_scipy(value):
    if isinstance(value, dict):
        return {key: for_scipy(field) for key, field in value.items()}
    if isinstance(value, list):
        return np.array([tuple(item.values()) for item in value], [(key, object) for key in value[0]])
    return np.fromiter(value, object) if isinstance(value, tuple) else value


def matlab_7(variables):
    stream = io.BytesIO()
    objects = {name: value for name, value in variables.items() if isinstance(value, bytes)}
    savemat(stream, for_scipy({n: v for n, v in variables.items() if n not in objects}), do_compression=True)
    return stream.getvalue() + b"".join(opaque(name, kind) for name, kind in objects.items())


@pytest.fixture(params=[matlab_7, matlab_73])
def mat(request, saved):
    return lambda **variables: saved(request.param(variables), "a.mat")


@pytest.fixture
def plain(saved):
    return lambda build: saved(hdf5_built_by(build), "a.h5")


def by_name(loaded):
    return dict(zip(loaded.names, loaded.samples.tolist(), strict=True))


def test_text_and_truth_values_are_no_channels(mat):
    loaded = load(mat(t=T, v=X[0], i=X[1], note=b"string", words="x" * 600, on=T > 0, nothing=np.empty(0)))
    assert (by_name(loaded), loaded.info.rate) == ({"v": X[0].tolist(), "i": X[1].tolist()}, 2400)
    assert "Left out" not in loaded.said


def test_objects_are_named(mat):
    assert "not read: log, sheet." in load(mat(t=T, v=X[0], log=b"timeseries", sheet=b"table")).said
    assert "timeseries and tables are not read: log." in refusal(mat(log=b"timeseries"))


def test_size_of_a_compressed_structure_is_checked_first(saved):
    packed = zlib.compress(struct.pack("<II", 14, 2**31) + bytes(99))
    claim = struct.pack("<II", 15, len(packed)) + packed
    assert "limit" in refusal(saved(matlab_7({"note": b"string"}) + claim, "a.mat"))


def test_cut_off_file_is_damaged(mat, saved):
    assert "damaged" in refusal(saved(mat(t=T, v=X[0]).read_bytes()[:-900], "a.mat"))


def test_simulink_labels_and_units(mat):
    variables = simulink(T)
    variables["ScopeData"]["signals"][0] |= {"label": "<Grid>", "unit": "kV"}
    loaded = load(mat(**variables))
    assert (loaded.names, loaded.units, loaded.info.rate) == (["Grid", "I"], ["V", "A"], 2400)
    assert np.array_equal(loaded.samples, X * [[1e3], [1]])


@pytest.mark.parametrize(
    ("fields", "names"),
    [
        ({"label": "Vab"}, ["Vab 1", "Vab 2"]),
        ({"label": "U, I"}, ["U", "I"]),
        ({"label": ("U", "I")}, ["U", "I"]),
        ({"label": "", "title": "Out"}, ["Out 1", "Out 2"]),
        ({"label": ""}, ["out.signals.values 1", "out.signals.values 2"]),
    ],
)
def test_labels_of_a_matrix(mat, fields, names):
    loaded = load(mat(out={"time": T, "signals": {"values": X.T} | fields}))
    assert (loaded.names, loaded.samples.tolist()) == (names, X.tolist())


def test_cells_of_vectors(mat):
    assert by_name(load(mat(c=(X[0], X[1]), fs=2400.0))) == {"c1": X[0].tolist(), "c2": X[1].tolist()}


@pytest.mark.parametrize(
    "scalars",
    [{"fs": 2400.0, "Ts": step} for step in (5e-4, 4e-4, 4.18e-4)]
    + [{"fs": 2005.0, "Ts": 5e-4}, {"fs": 2400.0, "rate": 50.0}],
)
def test_rates_that_disagree(mat, scalars):
    with pytest.raises(RateNeeded, match=r"fs = \d+ means .*; (Ts|rate) = "):
        load(mat(v=X[0], **scalars))
    assert load(mat(v=X[0], **scalars), 2400).said == ""
    loaded = load(mat(t=T, v=X[0], **scalars))
    assert (loaded.info.rate, "time vector gives the rate" in loaded.said) == (2400, True)


@pytest.mark.parametrize(
    ("scalars", "rate"),
    [({"fs": 2400.0, "Ts": step}, 2400) for step in (1 / 2400, 4.17e-4, 4.1667e-4, np.float32(1 / 2400))]
    + [
        ({"fs": 3333.0, "dt": 3e-4}, 1 / 3e-4),
        ({"fs": 2400.0, "ts": 1.7e9}, 2400),
        ({"fs": 2400.0, "slow": {"heat": X[0, :9], "fs": 1.0}}, 2400),
    ],
)
def test_rates_that_agree(mat, scalars, rate):
    assert load(mat(v=X[0], **scalars)).info.rate == pytest.approx(rate, rel=1e-15)


@pytest.mark.parametrize("storage", [{}, {"chunks": (70,), "compression": "gzip"}, {"dtype": ">f8"}])
def test_plain_file(saved, storage):
    loaded = load(saved(hdf5(T, **storage), "a.h5"))
    assert by_name(loaded) == {"U": X[0].tolist(), "I": X[1].tolist()}
    assert (dict(zip(loaded.names, loaded.units, strict=True)), loaded.info.rate) == (
        {"U": "V", "I": "A"},
        2400,
    )


@pytest.mark.parametrize(
    "attributes",
    [
        {"fs": [2400]},
        {"Sampling Rate": "2.4 kHz"},
        {"sample_rate": 2.4, "sample_rate_units": "kS/s"},
        {"dt_ms": 1 / 2.4},
    ],
)
@pytest.mark.parametrize("matrix", [X, X.T], ids=["rows", "columns"])
def test_attributes_of_a_matrix(plain, matrix, attributes):
    described = attributes | {"columns": ["U", "I"], "Units": np.array([b"V", b"mA"])}
    loaded = load(plain(lambda root: root.create_dataset("data", data=matrix).attrs.update(described)))
    assert (loaded.names, loaded.units, loaded.info.rate) == (["U", "I"], ["V", "A"], 2400)
    assert np.array_equal(loaded.samples, X * [[1], [1e-3]])


def test_rate_in_an_unknown_unit_is_asked_for(plain):
    path = plain(lambda root: root.create_dataset("U", data=X[0]).attrs.update(rate="48 per cycle"))
    assert "unknown unit" in refusal(path)


def test_table_of_records(plain):
    loaded = load(plain(lambda root: root.update(log=np.rec.fromarrays([T, *X], names="time,U,I"))))
    assert (loaded.names, loaded.info.rate, loaded.samples.tolist()) == (["U", "I"], 2400, X.tolist())


def test_packed_counts(plain):
    counts = np.array([4, -2, -32768, 6], "i2")

    def described(**attributes):
        attributes |= {"units": "V", "fs": 1000}
        return load(plain(lambda root: root.create_dataset("U", data=counts).attrs.update(attributes)))

    loaded = described(scale_factor=0.5, add_offset=1, _FillValue=-32768, gain=1)
    assert np.array_equal(loaded.samples, [[3, 0, np.nan, 4]], equal_nan=True)
    assert (loaded.units, "not applied" in loaded.said) == (["V"], False)
    loaded = described(gain=0.5)
    assert (loaded.units, "not applied" in loaded.said) == ([""], True)


def test_other_files_are_never_read(saved):
    other, raw = str(saved(hdf5(T), "other.h5")), str(saved(X[0].tobytes(), "other.bin"))

    def build(root):
        root.update(U=X[0], link=h5py.ExternalLink(other, "/capture"), soft=h5py.SoftLink("/link/I"))
        root.create_dataset("stored", (600,), "f8", external=[(raw, 0, X[0].nbytes)])
        layout = h5py.VirtualLayout((600,), "f8")
        layout[:] = h5py.VirtualSource(other, "capture/I", (600,))
        root.create_virtual_dataset("virtual", layout)

    path = saved(b"", "a.h5")
    with h5py.File(path, "w") as root:
        build(root)
    loaded = load(path, 2400)
    assert (loaded.names, "never opened: link, stored, virtual." in loaded.said) == (["U"], True)


def test_cycles_of_links(plain):
    def build(root):
        root["a/U"] = X[0]
        root["a"].update(up=root, loop=h5py.SoftLink("/a/loop"), again=root["a/U"])

    loaded = load(plain(build), 2400)
    assert (loaded.names, loaded.said) == (["U"], "")


def test_cell_that_holds_itself(saved):
    path = saved(matlab_73({"v": X[0], "c": (1.0,)}), "a.mat")
    with h5py.File(path, "r+") as root:
        root["c"][0, 0] = root["c"].ref
    assert load(path, 2400).names == ["v"]


def test_broken_heap_of_strings_does_not_hang(saved):
    data = bytearray(hdf5(T))
    free_space = data.index(b"GCOL") + 16 + 2 * 24  # after the heap's opening and the two units
    data[free_space : free_space + 16] = bytes(16)
    assert "damaged" in refusal(saved(bytes(data), "a.h5"))


def test_room_that_was_never_written_is_no_samples(plain):
    def build(root):
        root.create_dataset("U", (10**12,), "f8", chunks=(100,))[:600] = X[0]
        root.create_dataset("holes", (900,), "f8", chunks=(100,))[500:] = 1
        root.create_dataset("blank", (900,), "f8")

    loaded = load(plain(build), 2400)
    assert by_name(loaded) == {"U": X[0].tolist()}
    assert "Only the start of '/U'" in loaded.said
    assert "not written in full: blank, holes." in loaded.said


def test_dataset_is_not_loaded_whole(plain):
    ramp = -np.arange(3_000_000.0)
    load(plain(lambda root: root.update(U=ramp[:9])), 1000)  # so that imports are not counted
    path = plain(lambda root: root.update(U=ramp))
    tracemalloc.start()
    with open_capture(path, rate=1000) as capture:
        block = first_block_after_seek(capture, 2_000_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (block.samples[0, 0], peak < ramp.nbytes / 10) == (-2_000_000, True)
