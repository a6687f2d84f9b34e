"""What a header says that RigolWFM passes over: it takes amperes for volts, hertz for seconds, and segments for one."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from acquisition.files.reader import CaptureFile, quoted
from acquisition.source import SourceError

_HEAD_BYTES = 8192
_MOST_XML_BYTES = 1 << 24
_BIN_HERTZ = 6
_TEKTRONIX_UNITS_AT = {b"WFM#001": (186, 498), b"WFM#002": (188, 500), b"WFM#003": (188, 508)}


@dataclass(frozen=True)
class Facts:
    unit: str | None = None
    """Of every channel. None where RigolWFM knows it."""
    units: dict[int, str] = field(default_factory=dict)
    """By the channel's number."""
    isf_curve: tuple[int, int] | None = None
    """Where the samples start, and how many bytes they claim."""


def read_facts(file: CaptureFile, model: str) -> Facts:
    """`model` is RigolWFM's name for the family."""
    readers: dict[str, Callable[[CaptureFile], Facts]] = {
        "LeCroy": _lecroy,
        "Tek": _tektronix,
        "ISF": _isf,
        "RohdeSchwarz": _rohde_schwarz,
    }
    return readers.get(model, _keysight_or_rigol)(file)


def _keysight_or_rigol(file: CaptureFile) -> Facts:
    head = file.read_at(0, 80)
    if head[:2] in (b"AG", b"RG"):
        x_unit_at = 48 + (16 if head[2:4] == b"03" else 12)
        if int.from_bytes(head[x_unit_at : x_unit_at + 4], "little") == _BIN_HERTZ:
            _check_time_axis("Hz")
    return Facts()


def _lecroy(file: CaptureFile) -> Facts:
    head = file.read_at(0, _HEAD_BYTES)
    head = head[head.find(b"WAVEDESC") :]
    if _word(head, 16) == "LECROY_1_0":
        return Facts(unit="")
    _check_time_axis(_word(head, 244))
    segments = int.from_bytes(head[144:148], "little" if head[34:35] == b"\x01" else "big")
    if segments > 1:
        raise SourceError(f"it holds a sequence of {segments} separate segments. Save a single acquisition.")
    return Facts(unit=_word(head, 196))


def _tektronix(file: CaptureFile) -> Facts:
    head = file.read_at(0, _HEAD_BYTES)
    if head[3:10] not in _TEKTRONIX_UNITS_AT:
        return Facts(unit="")
    vertical, horizontal = _TEKTRONIX_UNITS_AT[head[3:10]]
    _check_time_axis(_word(head, horizontal))
    return Facts(unit=_word(head, vertical))


def _isf(file: CaptureFile) -> Facts:
    head = file.read_at(0, _HEAD_BYTES).decode("latin-1")
    curve = re.search(r":CURVE? #([1-9])", head)
    size = head[curve.end() : curve.end() + int(curve[1])] if curve else ""
    if not curve or not re.fullmatch("[0-9]+", size):
        raise SourceError("its samples are not in a binary block. Save the waveform as ISF or CSV again.")

    def value(key: str) -> str:
        found = re.findall(rf'(?:^|[;:])\s*{key}\s+"?([^";]*)', head[: curve.start()])
        return str(found[-1]).strip() if found else ""

    _check_time_axis(value("XUN(?:IT)?"))
    if not all(value(key) for key in ("XIN(?:CR)?", "YMU(?:LT)?", "BYT_NR?")):
        raise SourceError("its header lacks the time step, the scale or the sample size. Save it again.")
    if value("BN_F(?:MT)?") not in ("RI", "") or value("BYT_NR?") not in ("1", "2"):
        raise SourceError("its samples are not signed integers of 1 or 2 bytes. Save the waveform as CSV.")
    if value("PT_F(?:MT)?") == "ENV":
        file.note("The trace is of peaks. The middle of each minimum and maximum is taken as a sample.")
    return Facts(unit=value("YUN(?:IT)?"), isf_curve=(curve.end() + len(size), int(size)))


def _rohde_schwarz(file: CaptureFile) -> Facts:
    header = file.read_at(0, _MOST_XML_BYTES).decode("latin-1")

    def attributes(name: str) -> dict[str, str]:
        element = re.search(rf'<[^<>]*\bName="{name}"[^<>]*>', header)
        return dict(re.findall(r'(\w+)="([^"]*)"', element[0])) if element else {}

    def unit(written: str) -> str:
        return written.rpartition("_")[2].replace("NONE", "")

    if attributes("MultiChannelExport").get("Value") != "eRS_ONOFF_ON":
        return Facts(unit=unit(attributes("BaseUnit").get("Value", "")))
    units = attributes("MultiChannelViewUnit")
    sources = {
        key: re.search(r"CH?([0-9])", source) for key, source in attributes("MultiChannelSource").items()
    }
    return Facts("", {int(match[1]): unit(units.get(key, "")) for key, match in sources.items() if match})


def _word(head: bytes, at: int) -> str:
    word = head[at : at + 16].partition(b"\x00")[0].decode("latin-1").strip()
    return word if word.isprintable() else ""


def _check_time_axis(unit: str) -> None:
    if unit.lower() not in ("", "s"):
        raise SourceError(f"its trace runs along {quoted(unit)}, so it is not a waveform. Save a channel.")
