"""NumPy's .npz archives, read whole. Nothing is unpickled."""

from math import prod
from zipfile import ZipFile

import numpy as np

from acquisition.files.formats.arrays.npy import read_header
from acquisition.files.formats.arrays.variables import variable_of, variables_contents
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    check_channel_count,
    check_loadable,
    damage_reported,
)


def read(file: CaptureFile) -> Contents:
    variables, claimed = {}, 0
    with damage_reported("NumPy"), ZipFile(file.handle) as archive:
        members = [name for name in archive.namelist() if name.endswith(".npy")]
        check_channel_count(len(members))
        for name in members:
            with archive.open(name) as member:
                shape, _, dtype = read_header(member)
            claimed += prod(shape) * dtype.itemsize
            check_loadable(claimed)
        for name in members:
            with archive.open(name) as member:
                array = np.lib.format.read_array(member, allow_pickle=False)
            variables[name.removesuffix(".npy")] = variable_of(array)
    return variables_contents(file, variables)
