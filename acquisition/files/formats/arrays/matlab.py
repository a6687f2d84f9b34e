"""MATLAB files. Versions 4 to 7 are read whole through SciPy; version 7.3 is HDF5."""

import warnings
import zlib
from collections.abc import Mapping
from io import BytesIO
from math import prod
from typing import Any, Literal

import numpy as np
from scipy.io import loadmat, whosmat
from scipy.io.matlab import MatlabFunction, MatlabObject, MatlabOpaque, mat_struct, matfile_version
from scipy.sparse import issparse

from acquisition.files.formats.arrays.structures import OBJECT, Node, flattened
from acquisition.files.formats.arrays.variables import SPARSE, variable_of, variables_contents
from acquisition.files.reader import CaptureFile, Contents, check_loadable, damage_reported

_HEADER_BYTES, _TAG_BYTES = 128, 8
_COMPRESSED = 15
_OPAQUE_CLASS = 17  # a string, a table, a timeseries or any other object of a newer kind


def read(file: CaptureFile) -> Contents:
    # The first releases to write HDF5 still called the format 7.0.
    if file.read_at(0, 9) == b"MATLAB 7.":
        from acquisition.files.formats.arrays import hdf5

        return hdf5.read(file)
    check_loadable(file.size)
    with damage_reported("MATLAB"), warnings.catch_warnings(action="ignore"):
        whole = matfile_version(_stream(file.read_at(0, _HEADER_BYTES)))[0] == 0
        parts = [(file.read_at(0, file.size), False)] if whole else _single_variables(file)
        listed = [entry for data, opaque in parts if not opaque for entry in whosmat(_stream(data))]
        check_loadable(sum(8 * prod(map(int, shape)) for _, shape, kind in listed if kind != "sparse"))
        logical = {name for name, _, kind in listed if kind == "logical"}
        tree: dict[str, Node] = {}
        for data, _ in parts:
            for name, value in loadmat(_stream(data), squeeze_me=True, struct_as_record=False).items():
                if not name.startswith("__") and name not in logical:
                    tree[_own_name(name, value)] = _node(value)
        variables = dict(flattened(tree))
    return variables_contents(file, variables)


def _single_variables(file: CaptureFile) -> list[tuple[bytes, bool]]:
    """Each variable as a file of its own, and whether it is opaque. SciPy cannot list those, nor tell them apart."""
    header = file.read_at(0, _HEADER_BYTES)
    order: Literal["little", "big"] = "little" if header.endswith(b"IM") else "big"
    parts, position, unpacked = [], _HEADER_BYTES, 0
    while position < file.size:
        tag = file.read_at(position, _TAG_BYTES)
        size = _TAG_BYTES + int.from_bytes(tag[4:], order)
        if position + size > file.size or size == _TAG_BYTES:
            raise ValueError("a variable is incomplete")
        element = start = file.read_at(position, size)
        if int.from_bytes(tag[:4], order) == _COMPRESSED:
            start = zlib.decompressobj().decompress(element[_TAG_BYTES:], 3 * _TAG_BYTES)
        unpacked += int.from_bytes(start[4:8], order)
        check_loadable(unpacked)
        parts.append((header + element, int.from_bytes(start[16:20], order) & 0xFF == _OPAQUE_CLASS))
        position += size
    return parts


def _stream(data: bytes) -> Any:
    """SciPy takes an open file, although its type stubs say otherwise."""
    return BytesIO(data)


def _own_name(name: str, value: object) -> str:
    """SciPy calls every opaque variable None, and puts its name in the first field."""
    return _opaque_texts(value)[0] if name == "None" and isinstance(value, MatlabOpaque) else name


def _opaque_texts(value: MatlabOpaque) -> list[str]:
    fields = np.asarray(value).ravel()[0].tolist()
    return [f.decode("latin-1") if isinstance(f, bytes) else f for f in fields if isinstance(f, bytes | str)]


def _node(value: Any) -> Node:
    if isinstance(value, MatlabOpaque):
        return None if _opaque_texts(value)[-1] == "string" else OBJECT
    if isinstance(value, MatlabObject | MatlabFunction):
        return OBJECT
    if isinstance(value, mat_struct):
        fields: Mapping[str, Any] = vars(value)
        return {key: _node(field) for key, field in fields.items() if key != "_fieldnames"}
    if isinstance(value, str):
        return value
    if issparse(value):
        return SPARSE
    array = np.asarray(value)
    if array.dtype.kind in "OU" and value is not None:
        return [_node(item) for item in array.ravel(order="F")]
    return variable_of(array)
