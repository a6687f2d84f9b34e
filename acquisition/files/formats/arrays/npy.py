"""NumPy's .npy, read a block at a time. Nothing is unpickled, and nothing mapped: a map counts as memory."""

import warnings
from math import prod
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy_format

from acquisition.files.formats import own_note
from acquisition.files.meaning.columns import array_contents
from acquisition.files.meaning.labels import make_channels
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    RowReader,
    as_samples,
    check_channel_count,
    damage_reported,
    even_blocks,
    left_out,
)
from acquisition.source import Samples, SourceError


def read(file: CaptureFile) -> Contents:
    file.handle.seek(0)
    shape, fortran_order, dtype = read_header(file.handle)
    start = file.handle.tell()
    end = start + prod(shape) * dtype.itemsize
    if end > file.size:
        raise SourceError(
            f"it is cut off: its header claims {end} bytes and it has {file.size}. Copy or save it again."
        )
    if prod(shape) == 0:
        raise SourceError("the array is empty. Save the capture again.")
    trailer = file.read_at(end, 1 << 18).decode("ascii", "replace")
    if trailer.startswith(own_note.MARK) and len(shape) == 2 and not fortran_order and dtype.kind == "f":
        length, width = shape
        rows = _interleaved(file, start, dtype, width)
        channels, _ = make_channels(file, [""] * min(width, 1 << 16))
        blocks = even_blocks(lambda a, b: as_samples(rows(a, b)), length, width)
        return own_note.described(Contents(channels, None, length, blocks), trailer)

    sizes = [size for size in shape if size != 1] or [1]
    if dtype.names and len(sizes) == 1:
        return _read_records(file, start, dtype, sizes[0])
    if dtype.kind not in "iuf" or len(sizes) > 2:
        raise SourceError(
            f"it holds {dtype.name} values in the shape {shape}. Save real numbers, a row or column for each channel."
        )
    slow, fast = [*sizes, 1][:2]
    if fortran_order:
        slow, fast = fast, slow
    width, length = sorted((slow, fast))
    check_channel_count(width)
    if width > 1 and length < 4 * width:
        file.note(f"The array has the shape {shape}, and is taken as {width} channels of {length} samples.")
    if fast < slow or (fast == slow and not fortran_order):
        return array_contents(file, [""] * width, _interleaved(file, start, dtype, width), length)

    def one_after_another(first: int, stop: int) -> Samples:
        offsets = [start + (k * length + first) * dtype.itemsize for k in range(width)]
        return np.array([file.array_at(offset, dtype, stop - first) for offset in offsets], dtype=np.float64)

    return array_contents(file, [""] * width, one_after_another, length)


def read_header(stream: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    with damage_reported("NumPy"), warnings.catch_warnings(action="ignore"):
        if npy_format.read_magic(stream) == (1, 0):
            shape, fortran_order, dtype = npy_format.read_array_header_1_0(stream)
        else:
            shape, fortran_order, dtype = npy_format.read_array_header_2_0(stream)
        if any(size < 0 for size in shape):
            raise ValueError("negative size")
    if dtype.hasobject:
        raise SourceError(
            "it holds pickled Python objects, which could run code and are never loaded. Save plain arrays of numbers."
        )
    return shape, fortran_order, dtype


def _interleaved(file: CaptureFile, start: int, dtype: np.dtype[Any], width: int) -> RowReader:
    def rows(first: int, stop: int) -> Samples:
        values = file.array_at(start + first * width * dtype.itemsize, dtype, (stop - first) * width)
        return np.asarray(values.reshape(-1, width).T, dtype=np.float64)

    return rows


def _read_records(file: CaptureFile, start: int, dtype: np.dtype[Any], length: int) -> Contents:
    names = [name for name in dtype.names or () if dtype[name].kind in "iuf"]
    if not names:
        raise SourceError("none of its fields holds plain numbers. Save a row or column for each channel.")
    if others := [name for name in dtype.names or () if name not in names]:
        file.note(left_out(others, "they are not plain numbers"))

    def rows(first: int, stop: int) -> Samples:
        records = file.array_at(start + first * dtype.itemsize, dtype, stop - first)
        return np.array([records[name] for name in names], dtype=np.float64)

    return array_contents(file, names, rows, length)
