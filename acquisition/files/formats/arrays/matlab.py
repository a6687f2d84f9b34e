"""MATLAB files of versions 4 to 7, read whole through SciPy."""

import warnings
from collections.abc import Iterator, Mapping
from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, whosmat

from acquisition.files.formats.arrays.variables import variables_contents
from acquisition.files.reader import CaptureFile, Contents, check_loadable, damage_reported
from acquisition.source import SourceError


def read(file: CaptureFile) -> Contents:
    if file.read_at(0, 10) == b"MATLAB 7.3":
        raise SourceError("version 7.3 of MATLAB's format is not read. Save it again with the option -v7.")
    with damage_reported("MATLAB"), warnings.catch_warnings(action="ignore"):
        listed = whosmat(str(file.path), appendmat=False)
        check_loadable(max(file.size, sum(8 * prod(map(int, shape)) for _, shape, _ in listed)))
        if objects := [
            name for name, _, kind in listed if kind in ("object", "opaque", "function", "unknown")
        ]:
            file.note(f"MATLAB objects such as timeseries and tables are not read: {', '.join(objects[:8])}.")
        loaded = loadmat(str(file.path), appendmat=False, simplify_cells=True)
        variables = dict(_flattened("", {k: v for k, v in loaded.items() if not k.startswith("__")}))
    return variables_contents(file, variables)


def _flattened(name: str, value: object) -> Iterator[tuple[str, NDArray[Any]]]:
    """A structure's fields become variables, as in Simulink's `out.signals.values`."""
    if isinstance(value, Mapping):
        for key, field in value.items():
            yield from _flattened(f"{name}.{key}" if name else key, field)
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _flattened(f"{name}{number}", item)
    elif isinstance(value, np.ndarray | np.number | int | float):
        yield name, np.asarray(value)
