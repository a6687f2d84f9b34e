"""The window clock: cuts the clean stream into gapless windows, locked to the fundamental."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from meter.arrays import Reals
from meter.input.stream import Stretch
from meter.settings import Settings
from meter.windows.backlog import Backlog, NotYet
from meter.windows.cut import NOMINAL_FREQUENCY, Cut
from meter.windows.locking import short_record
from meter.windows.locking.lock import Found, Lock, Reference
from meter.windows.weights import Edge

FIXED_SECONDS = 0.2
_FEWEST_SAMPLES = 8
_RUNS_UNTIL_SHREDDED = 3


class _Pool:
    """Pieces that are too small to be worth a window each."""

    def __init__(self) -> None:
        self._pieces: list[tuple[Reals, Reals]] = []
        self._first = self.size = 0

    def add(self, first: int, samples: Reals, weights: Reals) -> None:
        if len(weights):
            self._first = self._first if self._pieces else first
            self._pieces.append((samples, weights))
            self.size += len(weights)

    def take(self) -> Cut:
        samples, weights = (np.concatenate(each, axis=-1) for each in zip(*self._pieces, strict=True))
        self._pieces, self.size = [], 0
        return Cut(samples, weights, self._first, self._first, float(weights.sum()), short=True)


class WindowClock:
    """Knows nothing of what is computed from a window. Every sample ends up in a window or among the leftovers."""

    def __init__(self, rate: float, settings: Settings, references: list[Reference]) -> None:
        self._rate, self._settings = rate, settings
        self._edge = Edge(rate)
        self._lock = Lock(rate, settings, references, self._edge)
        self._backlog: Backlog | None = None
        self._start = 0.0
        self._awaited = 0
        self._mains_period = rate / NOMINAL_FREQUENCY
        self._gap = self._run_has_windows = self._has_windows = False
        self._small_runs = 0
        """How many runs in a row had no room for a window, with only brief gaps between them."""
        self._shreds, self._leftovers = _Pool(), _Pool()

    def feed(self, stretch: Stretch) -> Iterator[Cut]:
        if stretch.after_gap and (closed := self._backlog):
            yield from self._close(closed)
            if stretch.index - closed.end > closed.end - closed.first:  # a shot of its own
                self._small_runs = 0
                yield from self._empty_shreds()
        if not self._backlog:
            self._backlog = Backlog(stretch.index, len(stretch.samples))
            self._start = float(stretch.index + self._edge.reach)
            self._gap |= stretch.after_gap
            self._run_has_windows = False
        self._backlog.append(stretch.samples)
        yield from self._windows(self._backlog, ended=False)

    def finish(self) -> Iterator[Cut]:
        if self._backlog:
            yield from self._close(self._backlog)
        yield from self._empty_shreds(is_last_chance=True)
        if self._leftovers.size:
            yield replace(self._leftovers.take(), is_leftover=True)

    @property
    def resume_index(self) -> int | None:
        """The first sample that the next window needs."""
        return math.ceil(self._start) - self._edge.reach if self._backlog else None

    def realign(self) -> None:
        """Go on as a new clock would that is fed from `resume_index`."""
        self._start, self._awaited = float(math.ceil(self._start)), 0
        self._mains_period = self._rate / NOMINAL_FREQUENCY
        self._lock.forget()

    def _close(self, backlog: Backlog) -> Iterator[Cut]:
        self._backlog, self._awaited = None, 0
        if self._run_has_windows or not self._is_shred(backlog):
            yield from self._windows(backlog, ended=True)
        self._awaited = 0
        if self._run_has_windows:
            yield from self._end_of_run(backlog)
        else:
            self._small_runs += 1
            self._shreds.add(
                backlog.first, backlog.take(backlog.first, backlog.end), np.ones(backlog.end - backlog.first)
            )
            if self._small_runs <= _RUNS_UNTIL_SHREDDED or self._shreds.size >= FIXED_SECONDS * self._rate:
                yield from self._empty_shreds()
        if self._leftovers.size >= FIXED_SECONDS * self._rate:
            yield replace(self._leftovers.take(), is_leftover=True)

    def _is_shred(self, backlog: Backlog) -> bool:
        """Among many gaps, a lock on every few samples would take far longer than the whole record does."""
        size, last = backlog.end - backlog.first, self._lock.last
        window = self._window_length(last.period) if last else self._unlocked_length()
        return size < _FEWEST_SAMPLES or (self._small_runs >= _RUNS_UNTIL_SHREDDED and size < 0.45 * window)

    def _windows(self, backlog: Backlog, ended: bool) -> Iterator[Cut]:
        while backlog.end >= self._awaited:
            # Without its edges a run is metered over more cycles, but continuing it is slow.
            may_be_whole_run = not self._run_has_windows and self._small_runs < _RUNS_UNTIL_SHREDDED
            try:
                found = self._lock.find(backlog, self._start, ended, may_be_whole_run)
                cut = self._cut(backlog, found)
            except NotYet as shortage:
                self._awaited = shortage.end
                return
            yield from self._empty_shreds()
            self._lock.settle(found, self._start)
            if found and 42 <= self._rate / found.period <= 70:
                self._mains_period = found.period
            if not self._run_has_windows:
                self._small_runs = self._small_runs + 1 if cut.short else 0
                if cut.first >= backlog.first:
                    head = slice(2 * self._edge.reach)
                    weights = 1 - self._edge.rise(range(-self._edge.reach, self._edge.reach))
                    self._leftovers.add(cut.first, cut.samples[:, head].copy(), weights)
            self._run_has_windows, self._start = True, cut.start + cut.length
            yield self._emit(cut)
            if cut.short or (found and found.is_whole_run):
                return
            backlog.forget_before(math.ceil(self._start - 1.01 * cut.period(self._rate)) - self._edge.reach)
            if found and not (found.is_doubtful or ended):  # the next is first tried at this length
                self._awaited = int(self._start + cut.length / 2)

    def _cut(self, backlog: Backlog, found: Found | None) -> Cut:
        length = found.cycles * found.period if found else self._unlocked_length()
        start = float(backlog.first) if found and found.is_whole_run else self._start
        first, end = self._edge.span(start, length)
        if found and found.is_whole_run:
            run = backlog.take(backlog.first, backlog.end)
            samples = short_record.extend(run, found.period, backlog.first - first, max(end - backlog.end, 0))
        else:
            samples = backlog.take(first, end)
        samples, weights = samples[:, : end - first], self._edge.weights(start, length)
        if not found:
            return Cut(samples, weights, first, start, length)
        short = length < 0.999 * self._window_length(found.period) and self._backlog is None
        return Cut(samples, weights, first, start, length, found.cycles, found.reference.name, short)

    def _end_of_run(self, backlog: Backlog) -> Iterator[Cut]:
        """What no window has taken. Less than a cycle of a locked signal would make a wrong reading."""
        first, last = math.ceil(self._start) - self._edge.reach, self._lock.last
        has_edge = first >= backlog.first and self._start + self._edge.reach < backlog.end
        first = first if has_edge else min(math.ceil(self._start), backlog.end)
        samples, offsets = backlog.take(first, backlog.end), np.arange(first, backlog.end) - self._start
        weights = self._edge.rise(offsets) if has_edge else np.ones(len(offsets))
        least = 1.05 * last.period if last else _FEWEST_SAMPLES
        if backlog.end - self._start - self._edge.reach <= least + 1:
            self._leftovers.add(first, samples.copy(), weights)
        else:
            yield self._emit(Cut(samples, weights, first, self._start, float(weights.sum()), short=True))

    def _empty_shreds(self, is_last_chance: bool = False) -> Iterator[Cut]:
        """They make one unlocked reading, unless they are less than a mains cycle in a record that has more."""
        size = self._shreds.size
        if size >= max(self._mains_period, _FEWEST_SAMPLES):
            yield self._emit(self._shreds.take())
            self._gap = True
        elif size and (self._has_windows or self._backlog):
            cut = self._shreds.take()
            self._leftovers.add(cut.first, cut.samples, cut.weights)
        elif is_last_chance and size >= _FEWEST_SAMPLES:
            yield self._emit(self._shreds.take())

    def _emit(self, cut: Cut) -> Cut:
        after_gap, self._gap, self._has_windows = self._gap, False, True
        return replace(cut, after_gap=True) if after_gap else cut

    def _window_length(self, period: float) -> float:
        return self._settings.cycles_at(self._rate / period) * period

    def _unlocked_length(self) -> float:
        fixed = self._settings.sync == "none"
        return max(
            FIXED_SECONDS * self._rate if fixed else self._window_length(self._mains_period), _FEWEST_SAMPLES
        )
