"""Waveforms with known values, files made of them, and a way to read a whole capture."""

from dataclasses import dataclass

import numpy as np
import pytest

from acquisition import Block, Source, SourceError, StreamInfo
from acquisition.files import open_capture


def mains(t):
    """Voltage and current at the times `t`."""
    angle = 2 * np.pi * 50 * np.asarray(t)
    return np.array([325 * np.sin(angle + 0.3), 2.5 * np.sin(angle - 0.4)])


def table(header, times, row="{t:.6f},{v!r},{i!r}", newline="\n"):
    rows = zip(np.asarray(times).tolist(), *mains(times).tolist(), strict=True)
    lines = [row.format(k=k, t=t, ms=t * 1e3, us=t * 1e6, v=v, i=i) for k, (t, v, i) in enumerate(rows)]
    return newline.join([*header.splitlines(), *lines, ""])


@dataclass
class Loaded:
    info: StreamInfo
    indices: np.ndarray
    samples: np.ndarray
    said: str

    @property
    def names(self):
        return [channel.name for channel in self.info.channels]

    @property
    def units(self):
        return [channel.unit for channel in self.info.channels]


def drain(capture):
    blocks = [block for block in iter(capture.read, None) if block.samples.size]
    assert all(block.samples.dtype == np.float64 and block.samples.shape[1] <= 65536 for block in blocks)
    indices = np.concatenate([np.arange(block.index, block.end) for block in blocks])
    return indices, np.hstack([block.samples for block in blocks])


def load(paths, rate=None):
    with open_capture(paths, rate=rate) as capture:
        indices, samples = drain(capture)
        return Loaded(
            capture.info, indices, samples, " ".join([*capture.info.notes, *capture.take_messages()])
        )


def refusal(paths, rate=None):
    with pytest.raises(SourceError) as caught:
        load(paths, rate)
    assert "\n" not in str(caught.value)
    return str(caught.value)


def first_block_after_seek(capture, index):
    capture.seek(index)
    return next((block for block in iter(capture.read, None) if block.samples.size), None)


class Playback(Source):
    def __init__(self, info, blocks):
        self._info, self._blocks = info, blocks

    def open(self):
        self._rest = iter(self._blocks)
        return self._info

    def read(self):
        block = next(self._rest, None)
        if isinstance(block, Exception):
            raise block
        return block and Block(block.index, block.samples.copy())

    def close(self):
        pass


def comtrade(counts, encoding="BINARY", rates=((1000, None),), year=1999, stamps=None, numbers=None):
    """The text of a .cfg and the bytes of a .dat: Va = (0.01 n + 1) kV × 100 and Ia = 0.5 n A."""
    length = counts.shape[1]
    old = year == 1991
    lines = [
        "Station,Relay" if old else f"Station,Relay,{year}",
        "19,2A,17D",
        "1,Va,A,,kV,0.01,1,0,-32767,32767" + ("" if old else ",11000,110,S"),
        "2,Ia,A,,A,0.5,0,12.5,-32767,32767" + ("" if old else ",400,1,P"),
        *(f"{k},D{k},0" if old else f"{k},D{k},,,0" for k in range(1, 18)),
        "50",
        str(len(rates) if rates[0][0] else 0),
        *(f"{rate},{last or length}" for rate, last in rates),
        *["03/02/21,04:05:06.250000" if old else "02/03/2021,04:05:06.250000"] * 2,
        encoding,
        *([] if old else ["2"]),
        *(["-5h30,-5h30", "0,0"] if year == 2013 else []),
    ]
    numbers = np.arange(1, length + 1) if numbers is None else numbers
    stamps = np.zeros(length, int) if stamps is None else stamps
    if encoding == "ASCII":
        rows = zip(numbers, stamps, *counts, strict=True)
        data = "".join(",".join(map(str, row)) + ",0" * 17 + "\r\n" for row in rows).encode()
    else:
        kind = {"BINARY": "<i2", "BINARY32": "<i4", "FLOAT32": "<f4"}[encoding]
        records = np.zeros(length, [("n", "<u4"), ("t", "<u4"), ("counts", kind, 2), ("status", "<u2", 2)])
        records["n"], records["t"], records["counts"] = numbers, stamps, counts.T
        data = records.tobytes()
    return "\r\n".join([*lines, ""]), data


def cff(config, data, encoding):
    size = "" if encoding == "ASCII" else f": {len(data)}"
    text = f"--- file type: CFG ---\r\n{config}--- file type: HDR ---\r\nAny words\r\n"
    return f"{text}--- file type: DAT {encoding}{size} ---\r\n".encode() + data


def spice(times, kind="ltspice", plot="Transient Analysis", axis="time"):
    flags = {"double": " double", "fastaccess": " fastaccess"}.get(kind, "")
    header = (
        f"Title: * test\nDate: today\nPlotname: {plot}\nFlags: real forward{flags}\nNo. Variables: 3\n"
        f"No. Points: {len(times)}\nVariables:\n\t0\t{axis}\t{axis}\n\t1\tV(in)\tvoltage\n\t2\tI(R1)\tdevice_current\n"
    )
    values = mains(times)
    if kind == "text":
        points = zip(times.tolist(), *values.tolist(), strict=True)
        body = "".join(f"{k}\t{t!r}\n\t{v!r}\n\t{i!r}\n" for k, (t, v, i) in enumerate(points))
        return f"{header}Values:\n{body}".encode()
    header = f"{header}Binary:\n".encode("ascii" if kind == "ngspice" else "utf-16-le")
    if kind == "fastaccess":
        return header + times.tobytes() + values.astype("<f4").tobytes()
    records = np.zeros(len(times), [("t", "<f8"), ("values", "<f4" if kind == "ltspice" else "<f8", 2)])
    records["t"], records["values"] = times, values.T
    if kind == "ltspice":
        records["t"][1::3] *= -1
    return header + records.tobytes()


def lvm(segments, step="0.001000", x_columns="No", comma=False):
    """`segments` holds the times of each segment's samples."""
    text = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\nMulti_Headings\tYes\n"
        f"X_Columns\t{x_columns}\nDate\t2020/01/01\nTime\t00:00:00\n***End_of_Header***\t\n"
    )
    for times in segments:
        header = (
            f"\t\nChannels\t2\t\t\nSamples\t{len(times)}\t{len(times)}\t\nDate\t2021/03/02\t2021/03/02\t\n"
            "Time\t04:05:06.25\t04:05:06.25\t\nY_Unit_Label\tVolts\tAmps\t\nX_Dimension\tTime\tTime\t\n"
            f"X0\t{times[0]:.16E}\t{times[0]:.16E}\t\nDelta_X\t{step}\t{step}\t\n***End_of_Header***\t\t\t\n"
            "X_Value\tU\tI\tComment"
        )
        text += table(header, times, ("" if x_columns == "No" else "{t:.6f}") + "\t{v!r}\t{i!r}")
    return text.replace(".", ",") if comma else text
