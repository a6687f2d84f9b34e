"""Finds and counts lost samples by comparing their number with the computer's clock."""

import math

from acquisition.source import Block

DRIFT = 2e-3
"""How much slower than the computer's clock a healthy card's may run."""
TOLERANCE = 0.035
"""Seconds of lateness that prove nothing: hosts deliver in periods that beat against our blocks."""
SETTLE_SECONDS = 1.0
SETTLE_SECONDS_AFTER_OVERFLOW = 0.2
_CATCHING_UP = 0.005


class Timetable:
    """When each sample is due, learnt from the most punctual deliveries."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._origin = math.inf
        self._last_time: float | None = None

    def lateness(self, index: int, time: float) -> float:
        """Notes that the samples before `index` were there at `time`, and says how overdue they were."""
        if self._last_time is not None:
            self._origin += DRIFT * (time - self._last_time)
        self._last_time = time
        origin = time - index / self._rate
        self._origin = min(self._origin, origin)
        return origin - self._origin

    def index_at(self, time: float) -> int:
        return round((time - self._origin) * self._rate)


class LossDetector:
    """Puts gaps into a stream whose driver does not count what it drops.

    A stall makes blocks late until the backlog is through; a loss makes them late for good. Late blocks
    are therefore held until it is clear which it was. After a loss they are discarded, because the splice
    may lie anywhere among them.
    """

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._timetable = Timetable(rate)
        self._missing = 0
        self._held: list[Block] = []
        self._overflowed = False
        self._least_lateness = math.inf
        self._steady_since = (0.0, 0)

    def check(self, block: Block, time: float, overflowed: bool) -> list[Block]:
        """The blocks that can be trusted now that `block` has come at `time`, with true indices."""
        block = Block(block.index + self._missing, block.samples)
        lateness = self._timetable.lateness(block.end, time)
        self._held.append(block)
        self._overflowed |= overflowed
        if lateness <= TOLERANCE and not self._overflowed:
            return self._let_go()

        if lateness < self._least_lateness - _CATCHING_UP:
            self._steady_since = (time, block.end)
        self._least_lateness = min(self._least_lateness, lateness)
        since_time, since_index = self._steady_since
        steady_for = min(time - since_time, (block.end - since_index) / self._rate)
        if steady_for >= (SETTLE_SECONDS_AFTER_OVERFLOW if self._overflowed else SETTLE_SECONDS):
            self._missing += round(self._least_lateness * self._rate)
            self._let_go()
        return []

    def _let_go(self) -> list[Block]:
        held, self._held = self._held, []
        self._overflowed = False
        self._least_lateness = math.inf
        return held
