"""The samples that no window has used up yet."""

import numpy as np

from meter.arrays import Reals


class NotYet(Exception):
    """Samples up to `end` are needed and have not all arrived."""

    def __init__(self, end: int) -> None:
        self.end = end


class Backlog:
    """An unbroken run of samples, addressed by index."""

    def __init__(self, index: int, rows: int) -> None:
        self._held = np.empty((rows, 0))
        self._waiting: list[Reals] = []
        self.first = self.end = index

    def append(self, samples: Reals) -> None:
        self._waiting.append(samples)
        self.end += samples.shape[1]

    def take(self, first: int, end: int, rows: int | None = None) -> Reals:
        """The top `rows` rows. The array is never written to again, so a reading may keep it."""
        if end > self.end:
            raise NotYet(end)
        if self._waiting:
            self._held = np.concatenate([self._held, *self._waiting], axis=1)
            self._waiting = []
        return self._held[:rows, first - self.first : end - self.first]

    def forget_before(self, index: int) -> None:
        self._held = self._held[:, index - self.first :]
        self.first = index
