"""Mean, minimum and maximum of every quantity over many readings."""

import copy
from collections import Counter

import numpy as np

from app.results.sinks import Sink
from meter import Reading
from meter.arrays import Reals

Values = dict[str, float | None]
MEANS_NOTE = (
    "Each quantity is averaged by itself, so on a changing load the means' squares add up to less than "
    "the mean S squared."
)


def as_array(reading: Reading) -> Reals:
    """Its values in key order, with NaN for none."""
    return np.array(list(reading.values.values()), dtype=np.float64)


class Statistics(Sink):
    """Means are weighted by duration, and leave out the windows in which a quantity has no value."""

    def __init__(self) -> None:
        self.keys: tuple[str, ...] = ()
        self.count = 0
        self.seconds = 0.0
        self.flags: Counter[str] = Counter()
        self._sum = self._time = self._low = self._high = np.empty(0)

    def add(self, reading: Reading, row: Reals | None = None) -> None:
        row = as_array(reading) if row is None else row
        if not self.count:
            self.keys = tuple(reading.values)
            self._sum, self._time, self._low, self._high = np.zeros_like(row), np.zeros_like(row), row, row
        known = ~np.isnan(row)
        self._sum = self._sum + np.where(known, row, 0) * reading.duration
        self._time = self._time + known * reading.duration
        self._low, self._high = np.fmin(self._low, row), np.fmax(self._high, row)
        self.count += 1
        self.seconds += reading.duration
        self.flags.update(reading.flags)

    def copy(self) -> "Statistics":
        twin = copy.copy(self)  # the arrays are replaced, never changed
        twin.flags = self.flags.copy()
        return twin

    def mean(self) -> Values:
        return self._named(self._sum / np.where(self._time > 0, self._time, np.nan))

    def minimum(self) -> Values:
        return self._named(self._low)

    def maximum(self) -> Values:
        return self._named(self._high)

    def describe(self) -> str:
        flagged = ", ".join(f"{count} {flag}" for flag, count in self.flags.items()) or "all locked"
        return f"{self.count} window{'s' * (self.count != 1)} over {self.seconds:.6g} s ({flagged})"

    def _named(self, row: Reals) -> Values:
        return {
            key: None if value != value else value for key, value in zip(self.keys, row.tolist(), strict=True)
        }
