"""HDF5 files, plain or from MATLAB 7.3, read a block at a time through h5py."""

import h5py

from acquisition.files.formats.arrays.hdf5_trees import MatlabTree, PlainTree
from acquisition.files.formats.arrays.structures import flattened
from acquisition.files.formats.arrays.variables import variables_contents
from acquisition.files.reader import CaptureFile, Contents, damage_reported

_CHUNK_CACHE = 1 << 24  # bytes a dataset, so that a compressed chunk is not unpacked again for each block


def read(file: CaptureFile) -> Contents:
    from_matlab = file.read_at(0, 10) == b"MATLAB 7.3"
    kind = "MATLAB" if from_matlab else "HDF5"
    with damage_reported(kind):
        root = file.resources.enter_context(h5py.File(file.handle, "r", rdcc_nbytes=_CHUNK_CACHE))
        tree = MatlabTree(file) if from_matlab else PlainTree(file)
        variables = dict(flattened(tree.top(root)))
    return variables_contents(file, variables)
