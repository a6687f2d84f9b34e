"""The configuration: a .cfg file, or the first section of a .cff."""

import re
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from itertools import islice
from math import isfinite

from acquisition.files.reader import CaptureFile, check_channel_count, quoted
from acquisition.source import SourceError

_ENCODINGS = ("ASCII", "BINARY", "BINARY32", "FLOAT32")


@dataclass(frozen=True)
class Analog:
    name: str
    unit: str
    gain: float
    offset: float
    skew: float
    highest: float
    to_primary: float
    phase: str


@dataclass(frozen=True)
class Config:
    revision: int
    analogs: list[Analog]
    status_count: int
    mains: float
    rates: list[tuple[float, int]]
    """Each rate with the number of its last sample. A rate of 0 leaves the timing to the time stamps."""
    start_time: datetime | None
    encoding: str
    seconds_per_stamp: float


class _Lines:
    def __init__(self, lines: Sequence[str]) -> None:
        self._lines = deque(line for line in lines if line.strip())
        self._line = ""

    def take(self, what: str, least: int = 1) -> list[str]:
        fields = self.optional()
        if not self._line:
            raise SourceError(f"the COMTRADE configuration ends before {what}. Copy or export it again.")
        if len(fields) < least:
            raise self.fault(what)
        return fields

    def optional(self) -> list[str]:
        self._line = self._lines.popleft() if self._lines else ""
        return [field.strip() for field in self._line.split(",")]

    def lacks_line_frequency(self) -> bool:
        """It may be blank. Then the first rate, with its last sample, comes a line early."""
        following = [line.strip(", \t") for line in islice(self._lines, 2)]
        return len(following) == 2 and following[0].isdecimal() and "," in following[1]

    def number(self, field: str, what: str, default: float | None = None) -> float:
        if not field and default is not None:
            return default
        try:
            value = float(field)
        except ValueError:
            raise self.fault(what) from None
        if not isfinite(value):
            raise self.fault(what)
        return value

    def count(self, field: str, what: str) -> int:
        value = self.number(field, what)
        if value < 0 or value != int(value):
            raise self.fault(what)
        return int(value)

    def fault(self, what: str) -> SourceError:
        return SourceError(
            f"the COMTRADE configuration has {quoted(self._line)} in place of {what}. Correct that line."
        )


def parse_config(file: CaptureFile, text_lines: Sequence[str]) -> Config:
    lines = _Lines(text_lines)
    station = lines.take("the station's name", 2)
    revision = int(station[-1]) if len(station) > 2 and re.fullmatch("[0-9]{4}", station[-1]) else 1991
    what = "the numbers of channels"
    total, analog_count, status_count = (lines.count(f.rstrip("AaDd"), what) for f in lines.take(what, 3)[:3])
    if total != analog_count + status_count:
        raise lines.fault(what)
    if not analog_count:
        raise SourceError("the record has only status channels. Export it with voltages and currents.")
    check_channel_count(analog_count)
    analogs = [_analog(file, lines) for _ in range(analog_count)]
    for _ in range(status_count):
        lines.take("a status channel", 2)
    mains = (
        0.0
        if lines.lacks_line_frequency()
        else lines.number(lines.take("the line frequency")[0], "the line frequency", 0)
    )

    rates: list[tuple[float, int]] = []
    for _ in range(max(lines.count(lines.take("the number of rates")[0], "the number of rates"), 1)):
        what = "a rate and its last sample"
        fields = lines.take(what, 2)
        rate, last = lines.number(fields[0], what), lines.count(fields[1], what)
        if any(fields[2:]) or not (rate == 0 or 1e-6 < rate < 1e12) or (rates and last < rates[-1][1]):
            raise lines.fault(what)
        rates.append((rate, last))

    start = lines.take("the start time")
    lines.take("the trigger time")
    encoding = lines.take("the data's encoding")[0].upper()
    if encoding not in _ENCODINGS:
        raise lines.fault(" or ".join(_ENCODINGS))
    multiplier = lines.number(lines.optional()[0], "the time multiplier", 1) if revision > 1991 else 1
    # Stamps count nanoseconds if the dates are written to the nanosecond.
    stamp = 1e-9 if re.search(r"\.[0-9]{7,}$", start[-1]) else 1e-6
    start_time = _start_time(file, start, revision, lines.optional()[0])
    return Config(revision, analogs, status_count, mains, rates, start_time, encoding, stamp * multiplier)


def _analog(file: CaptureFile, lines: _Lines) -> Analog:
    what = "an analog channel"
    fields = lines.take(what, 10)
    if any(fields[13:]):
        raise lines.fault(what)  # a comma in a name or a number has moved the fields
    gain, offset = lines.number(fields[5], what), lines.number(fields[6], what, 0)
    skew, highest = lines.number(fields[7], what, 0), lines.number(fields[9], what, 0)
    to_primary = 1.0
    if len(fields) > 12 and fields[12].upper() not in ("P", "S", ""):
        raise lines.fault(what)
    if len(fields) > 12 and fields[12].upper() == "S":
        primary, secondary = (lines.number(field, what, 0) for field in fields[10:12])
        if primary > 0 and secondary > 0:
            to_primary = primary / secondary
        else:
            file.note(
                f"{quoted(fields[1])} has secondary values and no ratio. Give it as a scale.", topic="ratio"
            )
    return Analog(fields[1], fields[4], gain, offset, skew * 1e-6, highest, to_primary, fields[2])


def _start_time(file: CaptureFile, fields: Sequence[str], revision: int, zone: str) -> datetime | None:
    try:
        first, second, year = map(int, fields[0].split("/"))
        day, month = (second, first) if revision == 1991 else (first, second)
        if year < 100:
            year += 1900 if year >= 70 else 2000
        hour, minute, seconds = fields[-1].split(":")
        start = datetime(year, month, day, int(hour), int(minute)) + timedelta(seconds=float(seconds))
        if match := re.fullmatch(r"([-+]?)([0-9]{1,2})(?:h([0-9]{2}))?", zone):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            start = start.replace(tzinfo=timezone(-offset if match[1] == "-" else offset))
    except (ValueError, OverflowError):
        file.note(f"The start time, {quoted(','.join(fields))}, is not a valid one and is left out.")
        return None
    return start
