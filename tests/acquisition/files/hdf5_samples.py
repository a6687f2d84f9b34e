"""HDF5 files, plain and as MATLAB 7.3 writes them."""

import io

import h5py
import numpy as np

from tests.acquisition.files.samples import mains


def hdf5_built_by(build, **options):
    stream = io.BytesIO()
    with h5py.File(stream, "w", **options) as root:
        build(root)
    return stream.getvalue()


def hdf5(times, **storage):
    """U in V and I in A, with the rate in an attribute of their group."""

    def build(root):
        group = root.create_group("capture")
        group.attrs["sample_rate"] = round(1 / (times[1] - times[0]), 6)
        for name, unit, values in zip("UI", "VA", mains(times), strict=True):
            group.create_dataset(name, data=values, **storage).attrs["units"] = unit

    return hdf5_built_by(build, track_order=True)


def simulink(times):
    """A scope's structure with time. A list of dictionaries stands for an array of structures."""
    signals = [
        {"values": values, "dimensions": 1.0, "label": label, "unit": unit}
        for label, unit, values in zip("UI", "VA", mains(times), strict=True)
    ]
    return {"ScopeData": {"time": times, "signals": signals, "blockName": "model/Scope"}}


def matlab_73(variables):
    """A tuple stands for a cell array, and bytes for an object of that class."""

    def build(root):
        for name, value in variables.items():
            _write(root, name, value)

    header = b"MATLAB 7.3 MAT-file, HDF5 schema 1.00 .".ljust(116) + bytes(8) + b"\x00\x02IM"
    return header + hdf5_built_by(build, userblock_size=512)[len(header) :]


def write_hdf5(path, t, v, i):
    path.write_bytes(hdf5_built_by(lambda root: root.update(time=t, v=v, i=i), track_order=True))


def write_matlab_73(path, t, v, i):
    path.write_bytes(matlab_73({"t": t, "data": np.column_stack([v, i])}))


def _write(group, name, value):
    if isinstance(value, dict | list):
        item, kind = group.create_group(name), "struct"
        for key in value if isinstance(value, dict) else value[0]:
            if isinstance(value, dict):
                _write(item, key, value[key])
            else:
                _references(item, key, [element[key] for element in value])
    elif isinstance(value, tuple):
        item, kind = _references(group, name, value), "cell"
    elif isinstance(value, bytes):
        item = group.create_dataset(name, data=np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4"))
        item.attrs["MATLAB_object_decode"], kind = 3, value.decode()
    else:
        text = isinstance(value, str)
        array = np.frombuffer(value.encode("utf-16-le"), "<u2") if text else np.asarray(value)
        kind = (
            "char"
            if text
            else {"float64": "double", "bool": "logical"}.get(array.dtype.name, array.dtype.name)
        )
        if array.size:
            # MATLAB's rows are HDF5's columns.
            item = group.create_dataset(
                name, data=np.atleast_2d(array).T.astype("u1" if kind == "logical" else array.dtype)
            )
        else:
            item = group.create_dataset(name, data=np.zeros(2, "u8"))
            item.attrs["MATLAB_empty"] = np.uint8(1)
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item


def _references(group, name, values):
    store = group.file.require_group("#refs#")
    references = [[_write(store, f"r{len(store)}", value).ref] for value in values]
    return group.create_dataset(name, data=references, dtype=h5py.ref_dtype)
