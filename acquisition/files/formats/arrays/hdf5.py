"""HDF5 files, plain or from MATLAB 7.3, read a block at a time through h5py."""

import io
from typing import Any

import h5py

from acquisition.files.formats.arrays.hdf5_trees import MatlabTree, PlainTree
from acquisition.files.formats.arrays.structures import flattened
from acquisition.files.formats.arrays.variables import variables_contents
from acquisition.files.reader import CaptureFile, Contents, damage_reported

_CHUNK_CACHE = 1 << 24  # bytes a dataset, so that a compressed chunk is not unpacked again for each block
_HEAP_MARK = b"GCOL\x01"


def read(file: CaptureFile) -> Contents:
    from_matlab = file.read_at(0, 6) == b"MATLAB"
    stream = file.resources.enter_context(_HeapChecked(file.path))
    with damage_reported("MATLAB" if from_matlab else "HDF5"):
        root = file.resources.enter_context(h5py.File(stream, "r", rdcc_nbytes=_CHUNK_CACHE))
        stream.length_bytes = root.id.get_create_plist().get_sizes()[1]
        tree = MatlabTree(file) if from_matlab else PlainTree(file)
        variables = dict(flattened(tree.top(root)))
    return variables_contents(file, variables)


class _HeapChecked(io.FileIO):
    """HDF5 loops for ever on a heap of strings in which a size is wrong, so each is checked on its way there."""

    length_bytes = 8

    def readinto(self, buffer: Any, /) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        if bytes(memoryview(buffer)[: min(count, len(_HEAP_MARK))]) == _HEAP_MARK:
            self._check_heap(start)
            self.seek(start + count)
        return count

    def _check_heap(self, start: int) -> None:
        # The heap and each entry open alike: eight bytes, then a size. Entry 0 is the free space.
        opening = _padded(8 + self.length_bytes)
        position, end = start + opening, start + self._number_and_size(start)[1]
        while position + opening <= end:
            number, size = self._number_and_size(position)
            taken = opening + _padded(size) if number else size
            if not opening <= taken <= end - position:
                raise ValueError("a heap of strings is broken")
            position += taken

    def _number_and_size(self, position: int) -> tuple[int, int]:
        self.seek(position)
        data = self.read(8 + self.length_bytes)
        return int.from_bytes(data[:2], "little"), int.from_bytes(data[8:], "little")


def _padded(size: int) -> int:
    return size + -size % 8
