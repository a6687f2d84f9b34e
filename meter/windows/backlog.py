"""The samples that no window has used up yet."""

import numpy as np

from meter.arrays import Reals

MOST_VALUES = 2**25
"""In one window, over all its rows."""


class NotYet(Exception):
    """Samples up to `end` are needed and have not all arrived."""

    def __init__(self, end: int) -> None:
        self.end = end


class WindowTooLong(ValueError):
    """It would take more memory than the meter allows itself."""


class Backlog:
    """An unbroken run of samples, addressed by index."""

    def __init__(self, index: int, rows: int) -> None:
        self._held = np.empty((rows, 0))
        self._waiting: list[Reals] = []
        self.first = self.end = index
        self.capacity = MOST_VALUES // rows

    def append(self, samples: Reals) -> None:
        self._waiting.append(samples)
        self.end += samples.shape[1]

    def take(self, first: int, end: int) -> Reals:
        """The array is never written to again, so a reading may keep it."""
        if min(end, self.end) - first > self.capacity:
            raise WindowTooLong(
                f"a window would hold more than {MOST_VALUES / 1e6:.1f} million values, the limit"
            )
        if end > self.end:
            raise NotYet(end)
        if self._waiting:
            self._held = np.concatenate([self._held, *self._waiting], axis=1)
            self._waiting = []
        return self._held[:, first - self.first : end - self.first]

    def forget_before(self, index: int) -> None:
        if index > self.first:
            self._held = self._held[:, index - self.first :]
            self.first = index
