"""The samples that the meter has been given and has not yet used."""

from collections.abc import Sequence

import numpy as np

from meter.arrays import Reals


class NotYet(Exception):
    """Samples up to `end` are needed and have not all arrived."""

    def __init__(self, end: int) -> None:
        self.end = end


class Stream:
    """An unbroken run of samples, addressed by index. Row k is read `shifts[k]` samples ahead."""

    def __init__(self, index: int, shifts: Sequence[int]) -> None:
        self._shifts = list(shifts)
        self._behind, self._ahead = max(0, -min(shifts)), max(0, *shifts)
        self._held = np.empty((len(shifts), 0))
        self._held_from = index
        self._waiting: list[Reals] = []
        self.next_index = index
        self.first = index + self._behind

    @property
    def end(self) -> int:
        return self.next_index - self._ahead

    def append(self, samples: Reals) -> None:
        self._waiting.append(samples)
        self.next_index += samples.shape[1]

    def take(self, first: int, end: int, rows: int | None = None) -> Reals:
        """The top `rows` rows. The array is never written to again, so a reading may keep it."""
        if end > self.end:
            raise NotYet(end)
        if self._waiting:
            self._held = np.concatenate([self._held, *self._waiting], axis=1)
            self._waiting = []
        low, high = first - self._held_from, end - self._held_from
        if not (self._behind or self._ahead):
            return self._held[:rows, low:high]
        shifted = zip(self._held[:rows], self._shifts, strict=False)
        return np.array([row[low + shift : high + shift] for row, shift in shifted])

    def forget_before(self, index: int) -> None:
        surplus = index - self._behind - self._held_from
        self._held = self._held[:, surplus:]
        self._held_from += surplus
