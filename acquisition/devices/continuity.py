"""Finds and counts lost samples by comparing their number with the computer's clock."""

import math
from collections import deque
from statistics import median

from acquisition.devices.read_ahead import BLOCK_SECONDS, BUFFER_SECONDS
from acquisition.source import Block

_DRIFT = 2e-3
"""How much slower than the computer's clock a healthy card's may run."""
_LONGEST_PERIOD = 0.5
"""No host pauses longer by design. Allowing for drift through a longer pause would hide a loss."""
_TOLERANCE = 0.035
"""Seconds of lateness that prove nothing: hosts deliver in periods that beat against our blocks."""
_LEAST_TOLERANCE = 0.0125
"""The same where each of the host's packets is timed. Windows' packets last 10 ms, and a poll can just miss one."""
_STEADY = 0.015
_CATCHING_UP = 0.002

# In blocks.
_SPAN = round(_LONGEST_PERIOD / BLOCK_SECONDS)
_SPAN_AFTER_OVERFLOW = round(0.1 / BLOCK_SECONDS)
_PATIENCE = round(BUFFER_SECONDS / BLOCK_SECONDS)


def loss_message(subject: str, lost: int, rate: float, cause: str) -> str:
    return (
        f"{subject} lost about {lost} samples ({lost / rate:.3g} s): {cause}. "
        "If it recurs, lower the rate or close other programs."
    )


class Timetable:
    """When each sample is due, learnt from the most punctual deliveries."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._origin = math.inf
        self._last_time: float | None = None

    def lateness(self, index: int, time: float) -> float:
        """Notes that the samples before `index` were there at `time`, and says how overdue they were."""
        if self._last_time is not None:
            self._origin += _DRIFT * min(time - self._last_time, _LONGEST_PERIOD)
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

    With `in_packets`, a block's time is that of its most punctual packet, so less lateness proves a loss. But a
    block with a splice can then look punctual, and has to wait for the next.
    """

    def __init__(self, rate: float, in_packets: bool = False) -> None:
        self.discarded = 0
        """How many samples have been discarded since the last that could be trusted."""
        self._rate = rate
        self._timetable = Timetable(rate)
        self._in_packets = in_packets
        self._packets: deque[int] = deque(maxlen=_PATIENCE)
        self._missing = 0
        self._held: list[Block] = []
        self._lateness: list[float] = []
        self._overflowed = False

    def check(self, block: Block, time: float, overflowed: bool, packet: int = 0) -> list[Block]:
        """The blocks that can be trusted now that `block` has come at `time`, with true indices.

        `packet` is the most samples of it that the host delivered at once.
        """
        self._packets.append(packet)
        block = Block(block.index + self._missing, block.samples)
        self._held.append(block)
        self._lateness.append(self._timetable.lateness(block.end, time))
        self._overflowed |= overflowed
        if self._lateness[-1] <= self._tolerance() and not self._overflowed:
            self.discarded = 0
            trusted = self._let_go()
            if self._in_packets:
                self._held.append(trusted.pop())
            return trusted
        if (lost := self._lasting_lateness()) is not None:
            self._missing += round(lost * self._rate)
            self.discarded += sum(each.end - each.index for each in self._let_go())
        return []

    def _tolerance(self) -> float:
        if not self._in_packets:
            return _TOLERANCE
        return min(max(1.25 * median(self._packets) / self._rate, _LEAST_TOLERANCE), _TOLERANCE)

    def _lasting_lateness(self) -> float | None:
        """The lateness that the last two spans of blocks agree on. A backlog would be shrinking."""
        span = _SPAN_AFTER_OVERFLOW if self._overflowed else _SPAN
        if len(self._lateness) < 2 * span:
            return None
        if self._lateness[-1] < min(self._lateness[-span:-1]) - _CATCHING_UP:
            return None
        earlier, later = min(self._lateness[-2 * span : -span]), min(self._lateness[-span:])
        steady = abs(later - earlier) <= _STEADY
        still_losing = later > earlier and len(self._held) >= _PATIENCE
        return later if steady or still_losing else None

    def _let_go(self) -> list[Block]:
        held, self._held, self._lateness = self._held, [], []
        self._overflowed = False
        return held
