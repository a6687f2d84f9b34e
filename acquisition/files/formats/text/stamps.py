"""Dates and times of day in a table, as seconds from the first one's minute."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, timedelta, timezone
from math import nan

import numpy as np

from acquisition.source import Samples

_HOUR = 3600
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(r"([0-9]{1,4})([-/., ])([0-9]{1,2}|[A-Za-z]{3})\2([0-9]{1,4})")
_STAMP = re.compile(
    rf"(?P<minute>(?:(?P<date>{_DATE.pattern.replace(chr(92) + '2', '[-/., ]')})[ T_,]+)?"
    r"(?P<h>[0-9]{1,2}):(?P<m>[0-9]{2})):(?P<s>[0-9]{2}(?:[.,:][0-9]+)?)"
    r"(?P<suffix> ?(?P<half>[AaPp][Mm])? ?(?P<zone>Z|UTC|[-+][0-9]{2}:?[0-9]{2})?)"
)


def is_stamp(cell: str) -> bool:
    return bool(_STAMP.fullmatch(cell))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


class Stamps:
    """Counting from a nearby minute keeps the nanoseconds that seconds since 1970 would lose."""

    def __init__(self, first: str) -> None:
        self.first = first
        match = _STAMP.fullmatch(first)
        parts = _DATE.fullmatch(match["date"] or "") if match else None
        self._month_first = self.ambiguous = False
        if parts and len(parts[1]) <= 2 and parts[3].isdigit():
            a, b = int(parts[1]), int(parts[3])
            self._month_first = b > 12
            self.ambiguous = len(parts[4]) < 4 or (parts[2] not in ".," and a != b and max(a, b) <= 12)
        self.dated = parts is not None
        self._origin = self._minute(match) if match else None
        self._minutes: dict[str, float] = {}
        self._has_zone = bool(match and match["zone"])

    def date_at(self, seconds: float | None) -> datetime | None:
        if seconds is None or not (self.dated and self._origin) or self.ambiguous or not abs(seconds) < 1e9:
            return None
        try:
            moment = self._origin + timedelta(seconds=float(seconds))
        except OverflowError:
            return None
        return moment if self._has_zone else moment.replace(tzinfo=None)

    def seconds(self, cells: Iterable[str]) -> Samples:
        """NaN where a cell is no time."""
        self._minutes.clear()
        return np.array([self._one(cell.strip()) for cell in cells], dtype=np.float64)

    def _one(self, cell: str) -> float:
        match = _STAMP.fullmatch(cell)
        if not match or not self._origin:
            return nan
        minute, seconds, suffix = match.group("minute", "s", "suffix")
        key = minute + suffix
        if key not in self._minutes:
            moment = self._minute(match)
            elapsed = (moment - self._origin).total_seconds() if moment else nan
            # With no date, a time well before the first is on the next day.
            self._minutes[key] = elapsed if self.dated else (elapsed + _HOUR) % (24 * _HOUR) - _HOUR
        return self._minutes[key] + _seconds(seconds)

    def _minute(self, match: re.Match[str]) -> datetime | None:
        hour = int(match["h"])
        if match["half"]:
            hour = hour % 12 + (12 if match["half"].lower() == "pm" else 0)
        offset = (match["zone"] or "").replace(":", "")
        try:
            zone = UTC
            if offset[1:].isdigit():
                zone = timezone(
                    int(offset[0] + "1") * timedelta(hours=int(offset[1:3]), minutes=int(offset[3:]))
                )
            day = self._day(match["date"] or "2000-01-01")
            if hour == 24:  # some loggers count on past midnight
                day, hour = day + timedelta(days=1), 0
            return datetime(day.year, day.month, day.day, hour, int(match["m"]), tzinfo=zone)
        except ValueError:
            return None

    def _day(self, text: str) -> date:
        first, middle, last = re.split("[-/., ]", text)
        month = int(middle) if middle.isdigit() else _MONTHS.index(middle.lower()) + 1
        year, day = (int(first), int(last)) if len(first) > 2 else (int(last), int(first))
        if self._month_first:
            month, day = day, month
        if year > 9000:
            raise ValueError(text)
        return date(year + 2000 if year < 100 else year, month, day)


def _seconds(text: str) -> float:
    return float(text[:2] + "." + text[3:])
