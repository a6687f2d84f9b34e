import random
from itertools import islice

import numpy as np
import pytest

from app import read_capture
from app.errors import USER_ERRORS
from tests.acquisition import test_source_contract as writers
from tests.acquisition.files.formats.test_mutated_files import mutated
from tests.signals import LOAD, SUPPLY, sample

ROUNDS = 40
WRITERS = {
    "csv": writers.write_csv,
    "lvm": writers.write_lvm,
    "cfg": writers.write_comtrade,
    "raw": writers.write_spice,
    "npz": writers.write_npz,
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_damaged_capture_gives_readings_or_a_refusal(tmp_path, suffix):
    path, samples = tmp_path / f"capture.{suffix}", sample([SUPPLY, LOAD], 50, 1000, 0.06) / 400
    WRITERS[suffix](path, np.arange(60) / 1000, *samples)
    whole, measured = path.read_bytes(), 0
    for seed in range(ROUNDS):
        path.write_bytes(mutated(whole, random.Random(seed)) if seed else whole)
        try:
            readings = list(islice(read_capture(path, voltage=1, current=2), 20))
        except USER_ERRORS:
            continue
        measured += 1
        assert (
            readings
            and np.isfinite([x for each in readings for x in each.values.values() if x is not None]).all()
        ), seed
    assert measured
