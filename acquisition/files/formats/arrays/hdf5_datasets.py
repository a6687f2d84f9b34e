"""The samples of an HDF5 dataset, as far as they are in this file and were ever written."""

from math import prod
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.arrays.variables import Unread, Variable
from acquisition.files.reader import CaptureFile, check_loadable, damage_reported, quoted

ELSEWHERE = Unread("they lie in other files, which are never opened")


def obstacle(dataset: Any) -> Unread | None:
    """To be asked first: even the shape of a virtual dataset may be looked up in other files."""
    creation = dataset.id.get_create_plist()
    if creation.get_layout() == h5py.h5d.VIRTUAL or creation.get_external_count():
        return ELSEWHERE
    filters = [creation.get_filter(k)[0] for k in range(creation.get_nfilters())]
    if not all(map(h5py.h5z.filter_avail, filters)):
        return Unread("they are compressed in a way that needs a plug-in")
    if dataset.chunks:
        check_loadable(prod(dataset.chunks) * dataset.dtype.itemsize)
    return None


def stored_variable(file: CaptureFile, dataset: Any, field: str | None = None) -> Variable | Unread:
    shape = _written_shape(dataset)
    if shape is None:
        return Unread("they were not written in full")
    if shape != dataset.shape:
        file.note(
            f"Only the start of {quoted(str(dataset.name))} was written, and the rest is not read. "
            "Its last samples may be padding.",
            topic="unwritten",
        )

    def read(where: tuple[slice, ...]) -> NDArray[Any]:
        with damage_reported("HDF5"):
            return np.asarray((dataset.fields(field) if field else dataset)[where])

    return Variable(shape, read)


def _written_shape(dataset: Any) -> tuple[int, ...] | None:
    """HDF5 hands out zeros for room that was reserved and never filled."""
    shape: tuple[int, ...] = dataset.shape
    if 0 in shape:
        return shape
    if not dataset.chunks:
        return (
            shape if dataset.id.get_storage_size() >= prod(shape) * dataset.id.get_type().get_size() else None
        )
    counts = [-(-size // chunk) for size, chunk in zip(shape, dataset.chunks, strict=True)]
    written = dataset.id.get_num_chunks()
    if written >= prod(counts):
        return shape
    axis = shape.index(max(shape))
    along, rest = divmod(written, prod(counts) // counts[axis])
    length = along * dataset.chunks[axis]
    if rest or not along or dataset.id.chunk_iter(lambda chunk: chunk.chunk_offset[axis] >= length or None):
        return None
    return (*shape[:axis], length, *shape[axis + 1 :])
