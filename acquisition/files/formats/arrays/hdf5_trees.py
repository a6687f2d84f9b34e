"""What an HDF5 file holds, by MATLAB's conventions or by the usual attributes."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import replace
from math import prod
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.arrays.hdf5_datasets import ELSEWHERE, obstacle, stored_variable
from acquisition.files.formats.arrays.stated_rate import tells_rate
from acquisition.files.formats.arrays.structures import OBJECT, Node, flattened
from acquisition.files.formats.arrays.variables import NOT_REAL, SPARSE, Unread, Variable
from acquisition.files.reader import CaptureFile, quoted
from acquisition.source import SourceError

_MOST_OBJECTS, _DEEPEST, _LONGEST_TEXT = 20_000, 32, 1024
_MATLAB_NUMBERS = re.compile(r"double|single|u?int\d+|")
_PLAIN_CLASSES = (h5py.h5t.INTEGER, h5py.h5t.FLOAT, h5py.h5t.STRING)
_HEAP_ADDRESS_BYTES = 12  # at least
_UNITS = ("unit", "units", "unit_string")
_LABELS = ("channel_names", "column_names", "channels", "columns", "labels", "label")
_UNKNOWN_SCALING = re.compile(r"(?:y_?)?(?:(gain|scale|scaling|slope|inc|conversion)|offset|intercept|org)")
_QUANTITY = re.compile(r"\s*([0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)?)\s*(\D*|1/s)")


class _Tree(ABC):
    def __init__(self, file: CaptureFile) -> None:
        self._file = file
        self._seen: set[Any] = set()

    def top(self, root: Any) -> Node:
        return self._node(root, 0)

    @abstractmethod
    def _group(self, group: Any, depth: int) -> Node: ...

    @abstractmethod
    def _dataset(self, dataset: Any, depth: int) -> Node: ...

    def _node(self, item: Any, depth: int) -> Node:
        if item.id in self._seen:  # under a second name, or by a cycle of links
            return None
        self._seen.add(item.id)
        if len(self._seen) > _MOST_OBJECTS:
            raise SourceError(
                f"it has over {_MOST_OBJECTS} arrays and groups. Save only the channels you need."
            )
        if depth > _DEEPEST:
            return Unread("they are nested too deeply")
        if isinstance(item, h5py.Group):
            return self._group(item, depth)
        return obstacle(item) or self._dataset(item, depth) if isinstance(item, h5py.Dataset) else None

    def _members(self, group: Any, depth: int) -> dict[str, Node]:
        """Soft links are passed over: one may lead through another file, and its target has a name of its own."""
        members: dict[str, Node] = {}
        for key in group:
            name, link = (
                _text(key),
                group.id.links.get_info(key.encode() if isinstance(key, str) else key).type,
            )
            if link == h5py.h5l.TYPE_HARD and name not in ("#refs#", "#subsystem#"):
                members[name] = self._node(group[key], depth + 1)
            elif link not in (h5py.h5l.TYPE_HARD, h5py.h5l.TYPE_SOFT):
                members[name] = ELSEWHERE
        return members


class MatlabTree(_Tree):
    def _group(self, group: Any, depth: int) -> Node:
        if "MATLAB_sparse" in group.attrs:
            return SPARSE
        if _matlab_class(group) not in ("struct", ""):
            return OBJECT
        fields = self._members(group, depth)
        # In an array of structures, each field is a list with no class of its own.
        lists = [f for key, f in fields.items() if isinstance(f, list) and not _matlab_class(group[key])]
        if depth and lists and len(lists) == len(fields):
            return _single([dict(zip(fields, values, strict=True)) for values in zip(*lists, strict=True)])
        return fields

    def _dataset(self, dataset: Any, depth: int) -> Node:
        kind = _matlab_class(dataset)
        if "MATLAB_empty" in dataset.attrs or kind in ("logical", "string") or dataset.shape is None:
            return None
        if kind == "char":
            if dataset.size > _LONGEST_TEXT:
                return None
            lines = np.atleast_2d(dataset[()].T).astype("<u2")
            return _single([line.tobytes().decode("utf-16-le", "replace") for line in lines])
        if h5py.check_ref_dtype(dataset.dtype) is h5py.Reference:
            if dataset.size > _MOST_OBJECTS:
                return Unread("they have too many cells")
            items = [self._node(dataset.file[ref], depth + 1) for ref in np.ravel(dataset[()])]
            return _single(items) if kind else items
        if not _MATLAB_NUMBERS.fullmatch(kind):
            return OBJECT
        return stored_variable(self._file, dataset) if dataset.dtype.kind in "iuf" else NOT_REAL


class PlainTree(_Tree):
    def top(self, root: Any) -> Node:
        """Channels go by their own names where these differ, and else by their paths."""
        variables = dict(flattened(super().top(root)))
        leaves = Counter(path.rpartition(".")[2] for path in variables)
        return {
            path: replace(v, labels=[path.rpartition(".")[2]])
            if isinstance(v, Variable) and not v.labels and leaves[path.rpartition(".")[2]] == 1
            else v
            for path, v in variables.items()
        }

    def _group(self, group: Any, depth: int) -> Node:
        return self._rates(group) | self._members(group, depth)

    def _dataset(self, dataset: Any, depth: int) -> Node:
        if dataset.shape is None or dataset.dtype.kind in "SUb" or h5py.check_string_dtype(dataset.dtype):
            return None
        rates, units = self._rates(dataset), _texts(_attribute(dataset, *_UNITS))
        if fields := dataset.dtype.names:
            units = units if len(units) == len(fields) else [""] * len(fields)
            return rates | {
                field: self._variable(dataset, field, [unit], [])
                if dataset.dtype[field].kind in "iuf"
                else NOT_REAL
                for field, unit in zip(fields, units, strict=True)
            }
        if dataset.dtype.kind not in "iuf":
            return NOT_REAL
        return rates | {"": self._variable(dataset, None, units, _texts(_attribute(dataset, *_LABELS)))}

    def _variable(self, dataset: Any, field: str | None, units: list[str], labels: list[str]) -> Node:
        stored = stored_variable(self._file, dataset, field)
        if isinstance(stored, Unread):
            return stored
        if scaling := _unknown_scaling(dataset):
            self._file.note(
                f"The attribute {quoted(scaling)} may be meant to scale the samples, and is not applied. "
                "Give scales if they are raw counts.",
                topic="scaling",
            )
            units = []
        # As the CF conventions define them for netCDF.
        factor, offset, fill = (
            _number(_attribute(dataset, name)) for name in ("scale_factor", "add_offset", "_fillvalue")
        )

        def unpacked(where: tuple[slice, ...]) -> NDArray[Any]:
            raw = stored.read(where)
            values = raw.astype(np.float64) * (1 if factor is None else factor) + (offset or 0)
            return values if fill is None else np.where(raw == fill, np.nan, values)

        packed = any(number is not None for number in (factor, offset, fill))
        return Variable(stored.shape, unpacked if packed else stored.read, labels, units)

    def _rates(self, item: Any) -> dict[str, Node]:
        rates: dict[str, Node] = {}
        for name in filter(tells_rate, map(_text, item.attrs)):
            value = _attribute(item, name.lower())
            units = _texts(_attribute(item, f"{name.lower()}_unit", f"{name.lower()}_units"))
            if written := _QUANTITY.fullmatch("".join(_texts(value))):
                value, units = np.array(float(written[1])), [written[2].strip()] if written[2] else units
            if _number(value) is not None:
                rates[name] = Variable((), value.reshape(1).__getitem__, units=units)
        return rates


def _unknown_scaling(dataset: Any) -> str | None:
    for name in map(_text, dataset.attrs):
        if match := _UNKNOWN_SCALING.fullmatch(name.lower()):
            value = _attribute(dataset, name.lower())
            if value.dtype.kind in "iuf" and np.any(value != (1 if match[1] else 0)):
                return name
    return None


def _attribute(item: Any, *names: str) -> NDArray[Any]:
    """The first of these that is there, in any case; or an empty array."""
    keys = {_text(key).lower(): key for key in item.attrs}
    for key in filter(None, map(keys.get, names)):
        if _is_plain(item.attrs.get_id(key)):
            return np.asarray(item.attrs[key])
    return np.empty(0)


def _is_plain(attribute: Any) -> bool:
    """Numbers or text. HDF5 can crash on converting a damaged type of another class, or of too small a size."""
    kind = attribute.get_type()
    count = 0 if attribute.shape is None else prod(attribute.shape)
    on_heap = count and kind.get_class() == h5py.h5t.STRING and kind.is_variable_str()
    if on_heap and attribute.get_storage_size() < _HEAP_ADDRESS_BYTES * count:
        raise ValueError("an attribute is too short")
    return kind.get_class() in _PLAIN_CLASSES


def _number(value: NDArray[Any]) -> float | None:
    return float(value.item()) if value.size == 1 and value.dtype.kind in "iuf" else None


def _texts(value: NDArray[Any]) -> list[str]:
    return [_text(item).strip() for item in value.ravel().tolist() if isinstance(item, str | bytes)]


def _text(text: str | bytes) -> str:
    return (text if isinstance(text, bytes) else text.encode(errors="replace")).decode(errors="replace")


def _matlab_class(item: Any) -> str:
    return "".join(_texts(_attribute(item, "matlab_class")))


def _single(items: list[Node]) -> Node:
    return items[0] if len(items) == 1 else items
