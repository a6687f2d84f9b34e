"""Damaged files end in samples or a SourceError. Set NONSINE_MUTATIONS for a longer run."""

import gzip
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
from tests.acquisition.files import hdf5_samples, samples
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


PSCAD = samples.pscad(T, [(f"V{k}", "Main", "kV", mains(T)[0]) for k in range(11)])
SCOPE_HEADER, SCOPE_SAMPLES = samples.rohde_schwarz(mains(T), 1e-3)
COMPANIONS = {
    "a.dat": comtrade(COUNTS)[1],
    **PSCAD,
    "rs.bin": SCOPE_HEADER,
    "rs.Wfm.bin": SCOPE_SAMPLES,
}
SHEETS = {"a": samples.sheet_rows(T)}
OPERATING_POINT = ("Operating Point", [("V(a)", "voltage")], [[1.0]])
TRANSIENT = ("Transient Analysis", [("Time", "time"), ("V(a)", "voltage")], np.c_[T, mains(T)[0]])
# A change to packed bytes only fails a checksum, so these are changed before they are packed.
PACKED = {
    "inside.xlsx": (samples.xlsx_members(SHEETS), "xl/worksheets/sheet1.xml"),
    "inside.ods": (samples.ods_members(SHEETS), "content.xml"),
}
SEEDS = {
    "a.h5": hdf5_samples.hdf5(T),
    "h.mat": hdf5_samples.matlab_73(hdf5_samples.simulink(T)),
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
    "plots.raw": samples.spice_plot(*OPERATING_POINT) + samples.spice_plot(*TRANSIENT),
    "a.qraw": samples.spice_plot(*OPERATING_POINT, binary=False)
    + samples.spice_plot(*TRANSIENT, binary=False, extra=".alias I(R1) (0.5mho*V(a,0))\n"),
    "a.csv.gz": gzip.compress(table("Time,U,I", T).encode(), mtime=0),
    "a.zip": samples.zipped({"a.csv": table("Time,U,I", T), "README.txt": "Words"}),
    "a.xlsx": samples.xlsx(SHEETS),
    "a.ods": samples.ods(SHEETS),
    **{name: members[inner].encode() for name, (members, inner) in PACKED.items()},
    "a.cev": samples.cev({"VA(kV)": mains(T)[0], "IA": mains(T)[1]}, {"IA": 2.5}, 20, marks={25: ">"}),
    "edited.cev": re.sub(
        rb'"[0-9A-F]{4}"\r', b"\r", samples.cev({"IA": mains(T)[1]}, {"IA": 2}, 4, marks={9: "*"})
    ),
    "run.inf": PSCAD["run.inf"].encode(),
    "run_02.out": PSCAD["run_02.out"].encode(),
    "unfinished.wav": samples.wav(COUNTS, size=0, riff_size=36),
    "keysight.bin": samples.keysight({"1": (1, COUNTS[0]), "2": (4, COUNTS[1])}, 1e-3),
    "a.trc": samples.lecroy(COUNTS[0], 0.5, 1e-3),
    "a.isf": samples.isf(COUNTS[0], 0.5, 1e-3),
    "rs.bin": SCOPE_HEADER,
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
    for companion, content in COMPANIONS.items():
        saved(content, companion)
    opened = 0
    for seed in range(ROUNDS):
        rng = random.Random(f"{name} {seed}")
        content = mutated(SEEDS[name], rng)
        if name in PACKED:
            members, inner = PACKED[name]
            content = samples.zipped(members | {inner: content})
        path = saved(content, name)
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
