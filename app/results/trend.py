"""The course of every quantity over time, in a fixed amount of memory."""

from typing import NamedTuple

import numpy as np

from meter import Reading
from meter.arrays import Reals


class Course(NamedTuple):
    """NaN marks a gap, or a stretch with no value."""

    time: Reals
    mean: Reals
    low: Reals
    high: Reals


class Trend:
    """When its points are used up, it either merges neighbours or (`rolling`) forgets the older half."""

    def __init__(self, points: int = 1024, rolling: bool = False) -> None:
        self._points, self._rolling = points, rolling
        self._columns: dict[str, int] = {}
        self._used = 0
        self._per_point = 1
        self._in_last = 0

    def add(self, reading: Reading, row: Reals) -> None:
        if not self._columns:
            self._columns = {key: column for column, key in enumerate(reading.values, 2)}
            self._data = np.zeros((4, self._points, len(row) + 2))  # sum, count, low, high
        row = np.concatenate([[reading.t + reading.duration / 2, "gap" in reading.flags], row])
        known = ~np.isnan(row)
        if self._in_last in (0, self._per_point):
            if self._used == self._points:
                self._make_room()
            self._data[:, self._used] = np.where(known, row, 0), known, row, row
            self._used, self._in_last = self._used + 1, 1
            return
        total, count, low, high = self._data[:, self._used - 1]
        np.add(total, row, out=total, where=known)
        count += known
        np.fmin(low, row, out=low)
        np.fmax(high, row, out=high)
        self._in_last += 1

    def course(self, key: str) -> Course:
        if key not in self._columns:
            return Course(*np.empty((4, 0)))
        total, count, low, high = self._data[:, : self._used, self._columns[key]]
        time = self._data[0, : self._used, 0] / self._data[1, : self._used, 0]
        gaps = np.flatnonzero(self._data[3, : self._used, 1])
        mean = total / np.where(count > 0, count, np.nan)
        return Course(
            np.insert(time, gaps, time[gaps]), *(np.insert(y, gaps, np.nan) for y in (mean, low, high))
        )

    def _make_room(self) -> None:
        half = self._used = self._points // 2
        # A plane at a time: the heap would keep the room that a copy of all had taken.
        for plane, merge in zip(self._data, (np.add, np.add, np.fmin, np.fmax), strict=True):
            plane[:half] = plane[half:] if self._rolling else merge(plane[::2], plane[1::2])
        if not self._rolling:
            self._per_point *= 2
