"""Waveforms with known values, files made of them, and a way to read a whole capture."""

import io
import struct
import zipfile
from dataclasses import dataclass
from datetime import datetime
from xml.sax.saxutils import escape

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


def zipped(members, method=zipfile.ZIP_DEFLATED):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return stream.getvalue()


def sheet_rows(times, header=("Time (s)", "U (V)", "I (A)")):
    return [list(header), *np.vstack([times, mains(times)]).T.tolist()]


def xlsx_members(sheets, hidden=()):
    """`sheets` has the rows of each sheet by its name. A row may be given as XML."""

    def cell(value, place):
        if isinstance(value, datetime):
            days = (value - datetime(1899, 12, 30)).total_seconds() / 86400
            return f'<c r="{place}" s="1"><v>{days!r}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return "" if value is None else f'<c r="{place}"><v>{value!r}</v></c>'

    def row(values, n):
        if isinstance(values, str):
            return values
        return f'<row r="{n}">{"".join(cell(v, f"{chr(65 + k)}{n}") for k, v in enumerate(values))}</row>'

    schema = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    members, listing, links = {}, "", ""
    for k, (name, rows) in enumerate(sheets.items(), 1):
        state = "hidden" if name in hidden else "visible"
        listing += f'<sheet name="{name}" sheetId="{k}" state="{state}" r:id="rId{k}"/>'
        links += f'<Relationship Id="rId{k}" Type="{schema}/worksheet" Target="worksheets/sheet{k}.xml"/>'
        body = "".join(row(values, n) for n, values in enumerate(rows, 1))
        members[f"xl/worksheets/sheet{k}.xml"] = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
    book = f'<Relationship Id="rId1" Type="{schema}/officeDocument" Target="xl/workbook.xml"/>'
    return members | {
        "_rels/.rels": f"<Relationships>{book}</Relationships>",
        "xl/workbook.xml": f'<workbook xmlns:r="{schema}"><sheets>{listing}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f"<Relationships>{links}</Relationships>",
        "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
    }


def xlsx(sheets, hidden=()):
    return zipped(xlsx_members(sheets, hidden))


def ods_members(sheets):
    def cell(value):
        if isinstance(value, datetime):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        kind = "" if value is None else f' office:value-type="float" office:value="{value!r}"'
        return f"<table:table-cell{kind}/>"

    def row(values):
        if isinstance(values, str):
            return values
        return f"<table:table-row>{''.join(map(cell, values))}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>'
        for name, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f"<office:document-content>{body}</office:document-content>",
    }


def ods(sheets):
    return zipped(ods_members(sheets))


def cev(columns, summary, per_cycle=16, frequency=50, marks=None, digits=3):
    """An SEL event report. `columns` has the stored values by their labels, and `marks` a mark by its row."""

    def line(*cells):
        text = "".join(f'"{cell}",' if isinstance(cell, str) else f"{cell}," for cell in cells)
        return f'{text}"{sum(text.encode()) % 65536:04X}"\r\n'

    rows = np.round(list(columns.values()), digits).T.tolist()
    header = {"FREQ": frequency, "SAM/CYC_A": per_cycle, "SAM/CYC_D": 4, "NUM_OF_CYC": len(rows) // per_cycle}
    header |= {"EVENT": "AG T", **summary}
    lines = [
        line("FID"),
        line("FID=SEL-351-R100-V0-Z001001-D20000101"),
        line("MONTH", "DAY", "YEAR", "HOUR", "MIN", "SEC", "MSEC"),
        line(3, 2, 2021, 4, 5, 6, 250),
        line(*header),
        line(*header.values()),
        line(*columns, "TRIG", "TRIP 51P * 50G"),
        *(line(*row, (marks or {}).get(k, " "), "" if k % 4 else "1E10") for k, row in enumerate(rows)),
        line("SETTINGS"),
        '"Group 1\r\nCTR = 120\r\n50P1P = 15.00, 51PP = 6.00\r\n","0A0A"\r\n',
    ]
    return f"\x02{''.join(lines)}\x03".encode()


def pscad(times, traces, stem="run"):
    """The files of a run. `traces` holds a name, a group, a unit and the values for each channel."""
    listing = "".join(
        f'PGB({k})  Output  Desc="{name}"  Group="{group}"  Max=2.0  Min=-2.0  Units="{unit}"\r\n'
        for k, (name, group, unit, _) in enumerate(traces, 1)
    )
    files = {f"{stem}.inf": listing}
    for k in range(0, len(traces), 10):
        rows = np.column_stack([times, *(values for *_, values in traces[k : k + 10])])
        lines = ("".join(f"{value:22.12E}" for value in row) for row in rows)
        files[f"{stem}_{k // 10 + 1:02}.out"] = "\r\n".join([" Feeder 2 test", *lines, ""])
    return files


def spice_plot(name, variables, rows, binary=True, flags="real", extra=""):
    """As ngspice and QSPICE write it. `variables` holds a name and a kind for each."""
    header = (
        f"Title: * test\nPlotname: {name}\nFlags: {flags}\nNo. Variables: {len(variables)}\n"
        f"No. Points: {len(rows):<17}\n{extra}Variables:\n"
    ) + "".join(f"\t{k}\t{trace}\t{kind}\n" for k, (trace, kind) in enumerate(variables))
    if binary:
        return f"{header}Binary:\n".encode("cp1252") + np.array(rows, "<f8").tobytes()
    points = (f"{k}\t" + "".join(f"\t{float(value)!r}\n" for value in row) for k, row in enumerate(rows))
    return f"{header}Values:\n{''.join(points)}".encode("cp1252")


def wav(counts, rate=1000, size=None, riff_size=None, trailer=b""):
    """16-bit samples, under the sizes given instead of the true ones."""
    data, width = np.asarray(counts).T.astype("<i2").tobytes(), len(counts)
    form = struct.pack("<4sIHHIIHH", b"fmt ", 16, 1, width, rate, rate * 2 * width, 2 * width, 16)
    body = b"WAVE" + form + struct.pack("<4sI", b"data", len(data) if size is None else size) + data + trailer
    return struct.pack("<4sI", b"RIFF", len(body) if riff_size is None else riff_size) + body


def keysight(traces, step, x_unit=2):
    """`traces` has a unit's code (1 for V, 4 for A) and the values by each label."""
    body = b""
    for label, (unit, values) in traces.items():
        body += struct.pack("<5If3d2I", 140, 1, 1, len(values), 1, 1, 0, step, -0.01, x_unit, unit)
        body += struct.pack("<16s16s24s16sdI", b"", b"", b"DSO-X:1", label.encode(), 0, 0)
        body += struct.pack("<IHHI", 12, 1, 4, 4 * len(values)) + np.asarray(values, "<f4").tobytes()
    return struct.pack("<4sII", b"AG10", 12 + len(body), len(traces)) + body


def lecroy(counts, gain, step, unit="V", x_unit="S", segments=1, source=0):
    """A count stands for `gain * count - 0.5`."""
    header = bytearray(346)
    struct.pack_into("<16s16sHHi", header, 0, b"WAVEDESC", b"LECROY_2_3", 1, 1, len(header))
    struct.pack_into("<i", header, 60, 2 * len(counts))
    struct.pack_into("<i", header, 116, len(counts))
    struct.pack_into("<i", header, 144, segments)
    struct.pack_into("<ff", header, 156, gain, 0.5)
    struct.pack_into("<fdd48s48s", header, 176, step, -0.01, 0, unit.encode(), x_unit.encode())
    struct.pack_into("<H", header, 344, source)
    return bytes(header) + np.asarray(counts, "<i2").tobytes()


def isf(counts, gain, step, unit="V", x_unit="s", kind="RI"):
    """A count stands for `gain * (count - 10)`."""
    size = str(2 * len(counts))
    header = (
        f":WFMPRE:BYT_NR 2;BIT_NR 16;ENCDG BIN;BN_FMT {kind};BYT_OR MSB;NR_PT {len(counts)};PT_FMT Y;"
        f'XUNIT "{x_unit}";XINCR {step:E};XZERO 0;PT_OFF 0;YUNIT "{unit}";YMULT {gain:E};YOFF 10;YZERO 0;'
        f":CURVE #{len(size)}{size}"
    )
    return header.encode() + np.asarray(counts, ">i2").tobytes()


def rohde_schwarz(values, step):
    """The header and the samples of a voltage on channel 1 and a current on channel 3."""
    length = values.shape[1]
    single = {
        "SignalFormat": "eRS_SIGNAL_FORMAT_FLOAT",
        "TraceType": "eRS_TRACE_TYPE_NORMAL",
        "NumberOfAcquisitions": 1,
        "SignalHardwareRecordLength": length,
        "RecordLength": length,
        "LeadingSettlingSamples": 0,
        "XStart": 0,
        "XStop": length * step,
        "MultiChannelExport": "eRS_ONOFF_ON",
    }
    double = {
        "ExportState": ("eRS_ONOFF_ON", "eRS_ONOFF_ON"),
        "Source": ("eRS_SIGNAL_SOURCE_CH1_TR1", "eRS_SIGNAL_SOURCE_CH3_TR1"),
        "VerticalScale": (100, 1),
        "ViewUnit": ("eRS_UNIT_LEVEL_V", "eRS_UNIT_LEVEL_A"),
    }
    tags = [f'<Prop Name="{name}" Value="{value}"/>' for name, value in single.items()]
    tags += [f'<Prop Name="MultiChannel{name}" I_0="{a}" I_1="{b}"/>' for name, (a, b) in double.items()]
    header = f'<?xml version="1.0"?><Database SaveItemType="Data">{"".join(tags)}</Database>'
    return header.encode(), struct.pack("<II", 4, length) + values.T.astype("<f4").tobytes()
