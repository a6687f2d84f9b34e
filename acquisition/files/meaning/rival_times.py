"""A table with several time columns: the finest wins, or a clock and its milliseconds combine."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from acquisition.files.meaning.timeline import Piece, Table
from acquisition.source import Samples


class TimeColumn(NamedTuple):
    place: int
    head: Samples
    seconds_per_unit: float | None


def mostly_rises(stretches: Sequence[Samples]) -> bool:
    steps = np.concatenate([np.empty(0), *map(np.diff, stretches)])
    return bool(np.count_nonzero(steps < 0) <= 0.2 * np.count_nonzero(steps > 0))


def finest(rivals: Sequence[TimeColumn]) -> TimeColumn:
    """The first, unless another runs far more evenly and tells the same time."""
    best = rivals[0]
    for rival in rivals[1:]:
        if _roughness(rival.head) < 0.5 * _roughness(best.head) - 1e-6 and _agree(best, rival):
            best = rival
    return best


def fraction_of(
    rivals: Sequence[TimeColumn], everywhere: Callable[[int], Samples]
) -> tuple[int, float] | None:
    """A column that starts anew with each whole second of the first, and its factor."""
    clock = rivals[0]
    if clock.seconds_per_unit != 1 or np.any(np.nan_to_num(clock.head) % 1):
        return None
    for rival in rivals[1:]:
        if unit := rival.seconds_per_unit:
            parts = everywhere(rival.place) * unit
            parts = parts[np.isfinite(parts)]
            if len(parts) and 0 <= parts.min() <= parts.max() < 1 and _starts_anew(parts, len(rival.head)):
                return rival.place, unit
    return None


def _starts_anew(parts: Samples, head_rows: int) -> bool:
    """The later stretches may overlap the head and each other, so only a long fall counts."""
    return any(np.any(np.diff(run) < -0.5) for run in (parts[:head_rows], parts[head_rows:]))


class WithFraction(Table):
    """A table whose last channel is added to its times."""

    def __init__(self, table: Table, factor: float) -> None:
        self._table, self._factor = table, factor
        self.start, self.end, self.slow = table.start, table.end, table.slow
        self.time_of_day = table.time_of_day

    def where(self, position: int, row: int) -> str:
        timed = np.isfinite(self._table.piece(position).values[-1])
        return self._table.where(position, int(np.flatnonzero(timed)[row]))

    def piece(self, position: int) -> Piece:
        piece = self._table.piece(position)
        assert piece.times is not None
        timed = np.isfinite(piece.values[-1])
        times = piece.times + piece.values[-1] * self._factor
        return Piece(times[timed], piece.values[:-1, timed], piece.after)


def _roughness(times: Samples) -> float:
    """0 for even steps, and 1 for a column that hardly ever moves."""
    steps = np.diff(times[np.isfinite(times)])
    if not np.any(steps > 0):
        return 1.0
    return float(np.mean(np.minimum(np.abs(steps / np.median(steps[steps > 0]) - 1), 1)))


def _agree(coarse: TimeColumn, fine: TimeColumn) -> bool:
    if not fine.seconds_per_unit:
        return False
    rough, exact = (c.head[np.isfinite(c.head)] * (c.seconds_per_unit or 0) for c in (coarse, fine))
    if not len(rough) or np.ptp(rough) == 0:
        return True
    return bool(abs(np.ptp(rough) - np.ptp(exact)) <= 1.5 * np.diff(rough).max() + 0.02 * np.ptp(exact))
