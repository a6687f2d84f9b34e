"""Which channels are watched, and their samples for as long as they may be needed."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from meter.arrays import Reals
from meter.input.correction import Correction
from meter.input.wiring import Wiring
from meter.settings import Settings


class Channel(NamedTuple):
    name: str
    factors: dict[int, float]
    """It is the sum of these rows of the clean stream, each times its factor."""
    centred: bool


def watched(
    wiring: Wiring,
    settings: Settings,
    corrections: Sequence[Correction],
    names: Sequence[str],
    voltages: int,
    frequency: float,
) -> tuple[list[Channel], list[Channel]]:
    """The voltages and the currents. A response counts by its gain at the fundamental, and an integrated channel
    is left out. On three wires, two channels give the third."""

    def of_kind(kind: str, rows: range, third: int) -> list[Channel]:
        centred = settings.remove_dc in (kind, "both")
        gains = {
            row: float(abs(corrections[row].factors(np.array([frequency]), 0.0)[0]))
            for row in rows
            if not corrections[row].integrate
        }
        found = [Channel(names[row], {row: gain}, centred) for row, gain in gains.items()]
        if wiring.kind == "3p3w" and len(rows) == len(gains) == 2:
            a, b = rows
            name = f"{names[a]} {'+' if third > 0 else '-'} {names[b]}"
            found.append(Channel(name, {a: gains[a], b: third * gains[b]}, centred))
        return found

    pairs = wiring.pairs_for(voltages)
    share_a_side = len(pairs) == 2 and any(a == b for a, b in zip(*pairs, strict=True))
    currents = range(voltages, min(len(names), voltages + wiring.phases) if settings.inrush else voltages)
    return of_kind("voltage", range(voltages), -1 if share_a_side else 1), of_kind("current", currents, 1)


class Run:
    """The clean stream from one gap to the next."""

    def __init__(self, index: int) -> None:
        self.start = self.first = self.end = index
        """`first` is the oldest sample that is still held."""
        self.is_over = False
        self._blocks: deque[Reals] = deque()

    def append(self, samples: Reals) -> None:
        self._blocks.append(samples)
        self.end += samples.shape[1]

    def forget_before(self, index: float) -> None:
        while self._blocks and self.first + self._blocks[0].shape[1] <= index:
            self.first += self._blocks.popleft().shape[1]

    def take(self, channels: Sequence[Channel], first: int, end: int) -> Reals:
        samples, at = np.empty((len(channels), max(end - first, 0))), self.first
        for block in self._blocks:
            low, high = max(first, at), min(end, at + block.shape[1])
            if low < high:
                given, taken = block[:, low - at : high - at], samples[:, low - first : high - first]
                for k, channel in enumerate(channels):
                    (row, factor), *others = channel.factors.items()
                    taken[k] = given[row] if factor == 1 else factor * given[row]
                    for row, factor in others:
                        taken[k] += factor * given[row]
            at += block.shape[1]
        return samples
