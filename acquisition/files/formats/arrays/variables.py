"""A capture among named arrays, as in .npz, .mat and HDF5 files."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.arrays.stated_rate import Scalar, stated_rate, tells_rate
from acquisition.files.meaning.columns import array_contents
from acquisition.files.reader import CaptureFile, Contents, check_channel_count, left_out
from acquisition.source import Samples, SourceError
from acquisition.vocabulary.names import time_unit_in


@dataclass(frozen=True)
class Variable:
    """Real numbers, in memory or still in the file, with what the file says about them."""

    shape: tuple[int, ...]
    read: Callable[[tuple[slice, ...]], NDArray[Any]]
    labels: Sequence[str] = ()
    """One for the whole, or one for each channel. The same goes for `units`."""
    units: Sequence[str] = ()

    @property
    def sizes(self) -> list[int]:
        return [size for size in self.shape if size != 1]


@dataclass(frozen=True)
class Unread:
    """Something that may hold samples, and why it is left out."""

    reason: str


NOT_REAL = Unread("they are not real numbers")
SPARSE = Unread("they are sparse")


def variable_of(array: NDArray[Any]) -> Variable | Unread | None:
    """None for text and truth values, which are no samples."""
    if array.dtype.kind in "iuf":
        return Variable(array.shape, lambda where: np.asarray(array[where]))
    return None if array.dtype.kind in "USb" or array.size <= 1 else NOT_REAL


def variables_contents(file: CaptureFile, found: Mapping[str, Variable | Unread | None]) -> Contents:
    """The longest vectors and matrices are the channels; a scalar with a telling name is the rate.

    A dot in a name parts a structure from its field.
    """
    real = {name: v for name, v in found.items() if isinstance(v, Variable) and 0 not in v.shape}
    reasons = {name: v.reason for name, v in found.items() if isinstance(v, Unread)}
    tables = {name: v for name, v in real.items() if len(v.sizes) in (1, 2)}
    if not tables:
        causes = "".join(f" {sentence}" for sentence in _left_out_sentences(reasons))
        raise SourceError(
            f"it holds no vector or matrix of real numbers.{causes} Save a vector for each channel."
        )
    length = max(max(v.sizes) for v in tables.values())
    chosen = {name: v for name, v in tables.items() if length in v.sizes}
    widths = [min(v.sizes) if len(v.sizes) == 2 else 1 for v in chosen.values()]
    check_channel_count(sum(widths))
    others = [name for name, v in real.items() if v.sizes and name not in chosen]
    reasons |= dict.fromkeys(others, f"they are not {length} real samples long")
    for sentence in _left_out_sentences(reasons):
        file.note(sentence)

    names: list[str] = []
    units: list[str] = []
    for (name, variable), width in zip(chosen.items(), widths, strict=True):
        names += _names(name, variable.labels, width)
        units += variable.units if len(variable.units) == width else [_only(variable.units)] * width

    def read(first: int, stop: int) -> Samples:
        return np.vstack([_rows(v, length, first, stop) for v in chosen.values()], dtype=np.float64)

    # A structure whose arrays are all left out keeps its rate to itself.
    foreign = {_owner(name) for name in others}
    foreign = {owner for owner in foreign if owner and not any(n.startswith(f"{owner}.") for n in chosen)}
    scalars = [
        Scalar(name, variable.read(tuple(slice(0, 1) for _ in variable.shape)), _only(variable.units))
        for name, variable in real.items()
        if not variable.sizes
        and tells_rate(name)
        and not any(name.startswith(f"{owner}.") for owner in foreign)
    ]
    stated = stated_rate(scalars)
    contents = array_contents(file, names, read, length, units=units, rate=stated.rate)
    stated.tell(file, timed=contents.first_time is not None and contents.rate is not None)
    return contents


def _rows(variable: Variable, length: int, first: int, stop: int) -> NDArray[Any]:
    axis = variable.shape.index(length)
    where = tuple(slice(first, stop) if k == axis else slice(0, n) for k, n in enumerate(variable.shape))
    return np.moveaxis(variable.read(where), axis, -1).reshape(-1, stop - first)


def _names(path: str, labels: Sequence[str], width: int) -> list[str]:
    if len(labels) == 1 and labels[0].count(",") == width - 1:
        labels = [label.strip() for label in labels[0].split(",")]
    if len(labels) == width and all(labels):
        return list(labels)
    leaf = path.rpartition(".")[2]
    name = _only(labels) or (leaf if time_unit_in(leaf) is not None else path)
    return [name] if width == 1 else [f"{name} {k + 1}" for k in range(width)]


def _only(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else ""


def _owner(name: str) -> str:
    return name.rpartition(".")[0]


def _left_out_sentences(reasons: Mapping[str, str]) -> list[str]:
    return [
        left_out((name for name in reasons if reasons[name] == reason), reason)
        for reason in dict.fromkeys(reasons.values())
    ]
