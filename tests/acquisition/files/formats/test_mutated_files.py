"""Damaged files end in samples or a SourceError. Set NONSINE_MUTATIONS for a longer run."""

import io
import os
import random
import re
from itertools import islice
from pathlib import Path

import numpy as np
import pytest

from acquisition import SourceError
from acquisition.files import open_capture
from tests.acquisition.files.samples import cff, comtrade, lvm, mains, spice, table

ROUNDS = int(os.environ.get("NONSINE_MUTATIONS", 100))
T = np.arange(30) / 1000
COUNTS = mains(T).astype(int)
WORDS = [
    b"",
    b"0",
    b"-1",
    b"nan",
    b"inf",
    b"1e308",
    b"1e-320",
    b"9" * 30,
    b'"',
    b"\n",
    b"\r",
    b",",
    b"(",
    b"\xff",
    b"x",
]


def npy(array):
    stream = io.BytesIO()
    np.save(stream, array)
    return stream.getvalue()


SEEDS = {
    "units.csv": table("Model,X\nTime,U,I\nms,kV,A", T, "{ms:.1f},{v:.2f},{i:.3f}").encode(),
    "german.csv": table("Zeit;U (V);I (A)", T, "{t:.3f};{v:.2f};{i:.3f}").replace(".", ",").encode("utf-16"),
    "index.csv": table(
        "X,CH1,CH2,Start,Increment\nSequence,V,A,0,9.77e-4", T, "{k},{v:.2f},{i:.3f},"
    ).encode(),
    "dated.txt": table("Date Time U I", T, "2024-02-28 23:59:{t:06.3f} {v:.2f} {i:.3f}").encode(),
    "beside.csv": table(
        "Record Length,30,,-0.001,1.0,\nSource,CH1,,-0.0005,1.0,", T, ",,,{t},{v:.2f},"
    ).encode(),
    "bare.csv": table("", T, "{v:.2f},{i:.3f}").encode(),
    "a.lvm": lvm([T[:10], T[10:20]]).encode(),
    "timed.lvm": lvm([T[:10]], x_columns="One", comma=True).encode(),
    "text.cff": cff(*comtrade(COUNTS, "ASCII", year=2013), "ASCII"),
    "stamps.cff": cff(*comtrade(COUNTS, rates=[(0, None)], stamps=np.arange(30) * 500), "BINARY"),
    "rates.cff": cff(*comtrade(COUNTS, "FLOAT32", [(2000, 10), (1000, 25), (50, 30)]), "FLOAT32"),
    "a.cfg": comtrade(COUNTS)[0].encode(),
    "binary.raw": spice(T**2),
    "text.raw": spice(T, "text"),
    "a.npy": npy(np.vstack([T, mains(T)])),
    "a.tdms": (Path(__file__).parents[3] / "fixtures/recording_v1.tdms").read_bytes(),
}


def mutated(data, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at = rng.randrange(len(data) + 1)
        match rng.randrange(6):
            case 0:
                data = data[:at]
            case 1:
                data = data[:at] + rng.randbytes(1) + data[at + 1 :]
            case 2:
                data = data[:at] + rng.choice(WORDS) + data[at + rng.randrange(20) :]
            case 3:
                lines = data.split(b"\n")
                lines[rng.randrange(len(lines))] = rng.choice(lines)
                data = b"\n".join(lines)
            case _:
                if words := list(re.finditer(rb"[\w.+-]+", data)):
                    word = rng.choice(words)
                    data = data[: word.start()] + rng.choice(WORDS) + data[word.end() :]
    return data


@pytest.mark.parametrize("name", SEEDS)
def test_result_or_refusal(saved, name):
    saved(comtrade(COUNTS)[1], "a.dat")
    opened = 0
    for seed in range(ROUNDS):
        rng = random.Random(f"{name} {seed}")
        path = saved(mutated(SEEDS[name], rng), name)
        try:
            with open_capture(path, rate=rng.choice([None, None, 1000])) as capture:
                info, end = capture.info, 0
                assert 0 < info.rate < np.inf
                # A wrong time can stretch a resampled file at will, so the blocks are counted.
                for block in islice(iter(capture.read, None), 50):
                    assert block.samples.shape[0] == len(info.channels), seed
                    assert end <= block.index <= block.end <= info.length, seed
                    end = block.end
            opened += 1
        except SourceError as error:
            assert "\n" not in str(error), seed
    assert opened
