"""A table's times, with midnight passed and stray stamps repaired from their neighbours or left out.

Each piece is judged with the rows on either side of it, so it does not matter where a table is cut.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from acquisition.files.meaning.clock import fit_clock, rounding_of
from acquisition.source import Samples

if TYPE_CHECKING:
    from acquisition.files.meaning.timeline import Skim, Table

DAY = 86400.0
_MOST_IN_A_ROW = 8  # more stray stamps than these are a jump or a restart of the clock
_NEIGHBOURS = 64
_CONTEXT = 2 * _NEIGHBOURS
_CALM_STEPS = 6
_FAR = 100  # steps between the first or last row and the rest

Rows = NDArray[np.intp]
_NO_ROWS: Rows = np.empty(0, np.intp)


class Mended(NamedTuple):
    times: Samples | None
    values: Samples
    after: int
    repaired: Rows = _NO_ROWS
    """Counted in the table's own piece, like `left_out`."""
    left_out: Rows = _NO_ROWS

    def own_row(self, row: int) -> int:
        return int(np.delete(np.arange(len(self.left_out) + self.values.shape[1]), self.left_out)[row])

    def told(self, where: Callable[[int], str]) -> str:
        rows = np.union1d(self.repaired, self.left_out).tolist()
        places = ", ".join(map(where, rows[:3])) + f" and {len(rows) - 3} more" * (len(rows) > 3)
        done = "is repaired from its neighbours" if len(self.repaired) else "is left out with its row"
        if len(self.repaired) and len(self.left_out):
            done += ", or left out with its row"
        return f"The time is out of place in {places}. Such a stamp {done}."


class Mender:
    """Pieces must first be read or skimmed in order. After that, any may be read again."""

    def __init__(self, table: "Table", seconds_per_unit: float | None, *, simulated: bool) -> None:
        self._table, self._simulated = table, simulated
        self._read = lru_cache(maxsize=3)(table.piece)
        self._day = DAY / seconds_per_unit if seconds_per_unit else np.inf
        # Plain numbers are a time of day only if they fall from its last second to its first.
        self._midnight_fall = self._day * (0.5 if table.time_of_day else 1 - 1 / DAY)
        self._first_time = np.nan
        self._previous: dict[int, int] = {}
        self._days_before = {table.start: 0}

    def skim(self, position: int) -> "Skim | None":
        skim = self._table.skim(position)
        if skim is None:
            return None
        days = self._days_before[position]
        self._previous[skim.after] = position
        self._days_before.setdefault(skim.after, days)
        return skim._replace(last_time=skim.last_time + days * self._day) if days else skim

    def piece(self, position: int) -> Mended:
        times, values, after = self._read(position)
        days = self._days_before[position]
        self._previous[after], self._days_before[after] = position, days
        if times is None or not len(times):
            return Mended(times, values, after)
        before, following = self._times_before(position), self._times_from(after)
        if not len(before):
            self._first_time = times[0]
        own = slice(len(before), len(before) + len(times))
        times = np.concatenate([before, times, following])
        steps = np.diff(times)
        if days or steps.min(initial=0) < -self._midnight_fall:
            passed = _midnights_passed(np.where(np.abs(steps) <= self._day, steps, 0), self._midnight_fall)
            passed += days - passed[max(own.start - 1, 0)]
            self._days_before[after] = int(passed[own.stop - 1])
            times += passed * self._day
            steps = np.diff(times)
        if len(steps) < 4 or steps.min() > 0.7 * steps.max():
            return Mended(times[own], values, after)

        ends = len(before) < _CONTEXT, len(following) < _CONTEXT
        stray = _stray_stamps(times, self._first_time, *ends, self._simulated)
        # A simulator strides from its first point, or to its last, while nothing changes.
        if ends[0] and not self._simulated and not _is_level(values[:, :2]):
            rows = np.flatnonzero(~stray)
            stray[rows[: _far_from_the_rest(times[rows])]] = True
        if ends[1]:
            rows = np.flatnonzero(~stray)
            if count := _far_from_the_rest(-times[rows[::-1]]):
                last_good, first_far = times[rows[[-count - 1, -count]]]
                may_stride = self._simulated or _is_level(values[:, -2:])
                stray[rows[-count:]] = not may_stride or first_far - last_good > last_good - self._first_time
        if not stray[own].any():
            return Mended(times[own], values, after)
        times = _repaired(times, stray)[own]
        kept = np.isfinite(times)
        repaired, left_out = np.flatnonzero(stray[own] & kept), np.flatnonzero(~kept)
        return Mended(times[kept], values[:, kept], after, repaired, left_out)

    def _times_before(self, position: int) -> Samples:
        found = np.empty(0)
        while len(found) < _CONTEXT and position > self._table.start:
            position = self._previous[position]
            if (times := self._read(position).times) is not None:
                found = np.concatenate([times[-_CONTEXT:], found])
        return found[-_CONTEXT:]

    def _times_from(self, position: int) -> Samples:
        found = np.empty(0)
        while len(found) < _CONTEXT and position < self._table.end:
            times, _, position = self._read(position)
            if times is not None:
                found = np.concatenate([found, times[:_CONTEXT]])
        return found[:_CONTEXT]


def is_restart(times: Samples, fall: int, first_time: float) -> bool:
    """Time goes back to its beginning and runs on from there, unlike one wrong stamp."""
    top, again = times[fall], times[fall + 1 : fall + 3]
    half = (top - first_time) / 2
    return bool(half > 0 and abs(again[0] - first_time) < 0.02 * half and again[-1] < top - half)


def _is_level(pair: Samples) -> bool:
    return pair.shape[1] == 2 and np.array_equal(pair[:, 0], pair[:, 1])


def _midnights_passed(steps: Samples, least_fall: float) -> NDArray[np.int64]:
    turns = (steps < -least_fall).astype(np.int64)
    # A stray stamp may seem to pass midnight, and its neighbour to come back.
    for rise in np.flatnonzero(steps > least_fall):
        if np.any(steps[max(rise - _MOST_IN_A_ROW, 0) : rise + _MOST_IN_A_ROW + 1] < -least_fall):
            turns[rise] = -1
    return np.concatenate([[0], np.cumsum(turns)])


def _stray_stamps(
    times: Samples, first_time: float, at_start: bool, at_end: bool, simulated: bool
) -> NDArray[np.bool_]:
    stray = np.zeros(len(times), bool)
    if not simulated:
        stray[list(_off_the_beat(times))] = True
    rows = np.flatnonzero(~stray)
    falls = np.flatnonzero(np.diff(times[rows]) < 0)
    if len(falls) + np.count_nonzero(np.diff(stray.astype(int)) > 0) > 5 + 0.05 * len(times):
        return np.zeros(len(times), bool)  # no stamp can be trusted to mend another
    for fall, next_row in zip(rows[falls], rows[falls + 1], strict=True):
        again = np.diff(times[next_row : next_row + _MOST_IN_A_ROW])
        runs_on = len(again) and np.all(again > 0) and fall >= _MOST_IN_A_ROW
        if (
            runs_on
            and at_end
            and next_row + _MOST_IN_A_ROW >= len(times)
            and is_restart(times, fall, first_time)
        ):
            break
        if not stray[fall] and not stray[next_row]:
            first = max(fall - _NEIGHBOURS, 0)
            near = first + np.flatnonzero(~stray[first : fall + _NEIGHBOURS])
            ends = at_start and first == 0, at_end and fall + _NEIGHBOURS >= len(times)
            stray[near[_out_of_order(times[near], near, int(np.searchsorted(near, fall)), *ends)]] = True
    return stray


def _off_the_beat(times: Samples) -> Iterator[int]:
    """The rows that stray between two even stretches which keep one beat."""
    steps = np.diff(times)
    if len(steps) < 2 * _CALM_STEPS:
        return
    shifted = sliding_window_view(steps, len(steps) - _CALM_STEPS + 1)
    calm = np.flatnonzero(shifted.min(axis=0) > 0.9 * shifted.max(axis=0))
    left, right = calm[:-1] + _CALM_STEPS, calm[1:]
    few = (right - left > 1) & (right - left <= _MOST_IN_A_ROW + 1)
    left, right = left[few], right[few]
    step = (times[left] - times[left - _CALM_STEPS]) / _CALM_STEPS
    beats = (times[right + _CALM_STEPS] - times[left]) / step - (right + _CALM_STEPS - left)
    in_time = np.abs(beats) < 0.2
    for a, b in zip(left[in_time], right[in_time], strict=True):
        due, beat = np.linspace(times[a], times[b], b - a + 1, retstep=True)
        yield from (a + np.flatnonzero(np.abs(times[a : b + 1] - due) > 0.3 * beat)).tolist()


def _out_of_order(times: Samples, rows: Rows, fall: int, at_start: bool, at_end: bool) -> slice:
    """The fewest stamps around a fall without which time rises; none, if a few are not enough."""
    usual = float(np.median(np.diff(times) / np.diff(rows)))
    for count in range(1, _MOST_IN_A_ROW + 1):
        misfits = {}
        for first in range(max(fall + 1 - count, 0), min(fall + 1, len(times) - count) + 1):
            left, right = first - 1, first + count
            if left >= 0 and right < len(times):
                if times[left] <= times[right]:
                    misfits[first] = abs(times[right] - times[left] - usual * (rows[right] - rows[left]))
            elif count < len(times) / 2 and (at_start if left < 0 else at_end):
                beside = right if left < 0 else left - 1
                misfits[first] = abs(times[beside + 1] - times[beside] - usual)
        if misfits:
            first = min(misfits, key=misfits.__getitem__)
            return slice(first, first + count)
    return slice(0)


def _far_from_the_rest(times: Samples) -> int:
    """How many of the first stamps lie far before the others, and are no run of samples themselves."""
    steps = np.diff(times)
    if len(steps) < 3 * _MOST_IN_A_ROW:
        return 0
    longest = steps[_MOST_IN_A_ROW:_NEIGHBOURS].max()
    leaps = np.flatnonzero(steps[:_MOST_IN_A_ROW] > _FAR * longest)
    if not longest > 0 or not len(leaps):
        return 0
    if np.count_nonzero(steps[_MOST_IN_A_ROW:] > 0.1 * steps[leaps].max()) >= 4:
        return 0  # such strides are usual here
    before = steps[: leaps[-1]]
    is_run = np.any((before > 0) & (before < 2 * longest))
    return 0 if is_run else int(leaps[-1]) + 1


def _repaired(times: Samples, stray: NDArray[np.bool_]) -> Samples:
    """Stray stamps get their place on their neighbours' clock, or NaN where there is no such place."""
    mended = np.where(stray, np.nan, times)
    for first, stop in np.flatnonzero(np.diff(stray, prepend=False, append=False)).reshape(-1, 2):
        near = np.arange(max(first - _NEIGHBOURS // 2, 0), min(stop + _NEIGHBOURS // 2, len(times)))
        good = near[~stray[near]]
        steps = np.diff(times[good])[np.diff(good) == 1]
        if len(steps) < 2:
            continue
        coarse = np.mean(steps == 0) > 0.05
        step = float(steps.mean() if coarse else np.median(steps))
        due = np.interp(near, good, times[good]) + step * (near - np.clip(near, good[0], good[-1]))
        # Written with more digits than the others, a stamp would hide how they are rounded.
        nearest = np.minimum(np.searchsorted(good, near), len(good) - 1)
        unit = np.maximum(rounding_of(times[good])[nearest], np.spacing(np.abs(due)))
        centred, elapsed = good - good.mean(), times[good] - times[good[0]]
        line = (
            times[good[0]] + elapsed.mean() + (near - good.mean()) * (centred @ elapsed) / (centred @ centred)
        )
        if np.all(np.abs(line - due)[~stray[near]] < 0.75 * unit[~stray[near]]):
            due = np.where(stray[near], line, due)  # many rounded stamps tell more than two
        due = np.where(stray[near], np.rint(due / unit) * unit, due)
        across = np.diff(due)[max(first - near[0] - 1, 0) : stop - near[0]]
        if coarse:
            fits = across.sum() <= (len(across) + 1) * steps.max()
        else:
            clock = fit_clock(due)
            slack = max(0.5 * step, min(1.01 * unit.max(), float(np.ptp(steps))))
            fits = clock is not None and abs(across.sum() - len(across) * clock.step) <= slack
        if fits:
            placed = due[first - near[0] : stop - near[0]]
            low = times[first - 1] if first else -np.inf
            mended[first:stop] = np.clip(placed, low, times[stop] if stop < len(times) else np.inf)
    return mended
