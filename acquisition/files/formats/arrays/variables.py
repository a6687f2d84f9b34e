"""A capture among named arrays, as in .npz and .mat files."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.meaning.clock import rate_from_step
from acquisition.files.meaning.columns import array_contents
from acquisition.files.meaning.labels import time_unit_in
from acquisition.files.reader import CaptureFile, Contents, check_channel_count
from acquisition.source import Samples, SourceError

_RATE_NAME = re.compile(r"f_?s|sr|rate|sampl(e|ing)_?(rate|freq|frequency)", re.IGNORECASE)
_STEP_NAME = re.compile(r"dt|t_?s|tinterval|xinc|(time|sample)_?(step|interval|period)", re.IGNORECASE)


def variables_contents(file: CaptureFile, variables: Mapping[str, NDArray[Any]]) -> Contents:
    """The longest real vectors and matrices are the channels; a scalar with a telling name is the rate."""
    real = {
        name: array.squeeze() for name, array in variables.items() if array.dtype.kind in "iuf" and array.size
    }
    tables = {name: array for name, array in real.items() if array.ndim in (1, 2)}
    if not tables:
        raise SourceError("it holds no vector or matrix of real numbers. Save a vector for each channel.")
    length = max(max(array.shape) for array in tables.values())
    chosen = {name: array for name, array in tables.items() if length in array.shape}
    check_channel_count(sum(array.size // length for array in chosen.values()))
    others = [
        n
        for n, array in variables.items()
        if n not in chosen and array.size > 1 and array.dtype.kind in "iufc"
    ]
    if others:
        file.note(f"Left out, as they are not {length} real samples long: {', '.join(others[:8])}.")

    names: list[str] = []
    columns: list[NDArray[Any]] = []
    for name, array in chosen.items():
        rows = np.atleast_2d(array.T if len(array) == length else array)
        leaf = name.rpartition(".")[2]
        name = leaf if time_unit_in(leaf) is not None else name
        names += [name] if len(rows) == 1 else [f"{name} {k + 1}" for k in range(len(rows))]
        columns += list(rows)

    def read(first: int, stop: int) -> Samples:
        return np.array([column[first:stop] for column in columns], dtype=np.float64)

    scalars = {name.rpartition(".")[2]: array for name, array in real.items() if array.ndim == 0}
    return array_contents(file, names, read, length, rate=_stated_rate(file, scalars))


def _stated_rate(file: CaptureFile, scalars: Mapping[str, NDArray[Any]]) -> float | None:
    for pattern, meaning in (
        (_RATE_NAME, "the rate in samples a second"),
        (_STEP_NAME, "the time step in seconds"),
    ):
        for name, value in scalars.items():
            if pattern.fullmatch(name) and value > 0:
                file.note(f"The variable {name} is taken as {meaning}.")
                doubt = 4 * float(np.finfo(value.dtype).eps) if value.dtype.kind == "f" else 0
                return float(value) if pattern is _RATE_NAME else rate_from_step(float(value), doubt)
    return None
