"""Small captures of a load whose powers are known in closed form."""

import csv
import time

import numpy as np

from tests.closed_forms import single_phase
from tests.signals import LOAD, SUPPLY, sample

RATE = 10_000
TRUE = single_phase(SUPPLY, LOAD)


def load_samples(seconds=1.0):
    return sample([SUPPLY, LOAD], 50, RATE, seconds)


def write_table(path, samples=None, names=("Voltage (V)", "Current (A)")):
    samples = load_samples() if samples is None else samples
    table = np.column_stack([np.arange(samples.shape[1]) / RATE, *samples])
    np.savetxt(
        path, table, "%.12g", ",", header=",".join(["Time (s)", *names]), comments="", encoding="utf-8"
    )
    return path


def write_staircase(path, windows=12):
    """The current of the k-th window is k + 1 times the load's, but near its edges."""
    samples = load_samples(0.2 * windows + 0.01)
    samples[1] *= 1 + np.maximum(np.arange(samples.shape[1]) - 32, 0) // 2000
    return write_table(path, samples)


def read_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def wait_until(condition, patience=20):
    deadline = time.monotonic() + patience
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
