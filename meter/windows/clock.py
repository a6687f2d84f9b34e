"""The window clock: cuts the clean stream into gapless windows, locked to the fundamental."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from meter.arrays import Reals
from meter.input.stream import Stretch
from meter.settings import Settings
from meter.windows import frequency, short_record
from meter.windows.backlog import Backlog, NotYet
from meter.windows.weights import Edge

NOMINAL_FREQUENCY = 50.0  # sets the length of unlocked windows until a frequency is known
_FEWEST_SAMPLES = 8


class Cut(NamedTuple):
    """One window of the stream. `start` and `length` are in samples; `samples[:, 0]` has index `first`."""

    samples: Reals
    weights: Reals
    first: int
    start: float
    length: float
    cycles: int
    """0 if it is unlocked."""
    short: bool
    after_gap: bool

    @property
    def inside(self) -> slice:
        """Its own samples, without the edges that it shares with its neighbours."""
        return slice(math.ceil(self.start) - self.first, math.ceil(self.start + self.length) - self.first)


class WindowClock:
    """Follows the top `voltages` rows, and knows nothing of what is computed from a window."""

    def __init__(self, rate: float, settings: Settings, voltages: int) -> None:
        self._rate, self._settings, self._voltages = rate, settings, voltages
        self._edge = Edge(rate)
        self._backlog: Backlog | None = None
        self._start = 0.0
        self._awaited = 0
        self._period: float | None = None
        self._locked = self._gap = False
        self._run_has_windows = self._has_windows = False

    def feed(self, stretch: Stretch) -> Iterator[Cut]:
        if stretch.after_gap:
            yield from self._close(at_gap=True)
        if not self._backlog:
            self._backlog = Backlog(stretch.index, len(stretch.samples))
            self._start = float(stretch.index + self._edge.reach)
            self._gap, self._run_has_windows = stretch.after_gap, False
        self._backlog.append(stretch.samples)
        yield from self._windows(self._backlog, ended=False)

    def finish(self) -> Iterator[Cut]:
        return self._close(at_gap=False)

    @property
    def resume_index(self) -> int | None:
        """The first sample that the next window needs."""
        return math.ceil(self._start) - self._edge.reach if self._backlog else None

    def realign(self) -> None:
        """Go on as a new clock would that is fed from `resume_index`."""
        self._start = float(math.ceil(self._start))
        self._period, self._locked, self._awaited = None, False, 0

    def _close(self, at_gap: bool) -> Iterator[Cut]:
        backlog, self._backlog = self._backlog, None
        if not backlog:
            return
        self._awaited = 0
        yield from self._windows(backlog, ended=True)
        self._awaited = 0
        if not self._run_has_windows and backlog.end - backlog.first >= _FEWEST_SAMPLES:
            yield from self._short_record(backlog, even_unlocked=not (at_gap or self._has_windows))

    def _windows(self, backlog: Backlog, ended: bool) -> Iterator[Cut]:
        while backlog.end >= self._awaited:
            try:
                cycles, length = self._lock(backlog, ended)
                first, end = self._edge.span(self._start, length)
                samples = backlog.take(first, end)
            except NotYet as shortage:
                self._awaited = shortage.end
                return
            self._locked = bool(cycles)
            if cycles:
                self._period = length / cycles
            yield self._cut(
                samples, self._edge.weights(self._start, length), first, self._start, length, cycles
            )
            self._start += length
            backlog.forget_before(self._edge.span(self._start, length)[0])

    def _lock(self, backlog: Backlog, ended: bool) -> tuple[int, float]:
        """The next window's cycles (0 if it is unlocked) and length."""
        if self._voltages:
            for guess in self._guesses(backlog, ended):
                if found := self._follow(backlog, guess):
                    return found
        period = self._period or self._rate / NOMINAL_FREQUENCY
        return 0, max(self._settings.cycles_at(self._rate / period) * period, _FEWEST_SAMPLES)

    def _guesses(self, backlog: Backlog, ended: bool) -> Iterator[float]:
        if self._locked and self._period:
            yield self._period
        first = math.ceil(self._start)
        end = first + math.ceil(frequency.SEARCH_SECONDS * self._rate)
        voltages = backlog.take(first, max(min(end, backlog.end), first) if ended else end, self._voltages)
        if guess := frequency.search(voltages, self._rate):
            yield guess

    def _follow(self, backlog: Backlog, period: float) -> tuple[int, float] | None:
        take = partial(backlog.take, rows=self._voltages)
        cycles = 0
        for _ in range(2):  # with "iec", the frequency found may call for other cycles than the guess did
            wanted = self._settings.cycles_at(self._rate / period)
            if wanted == cycles:
                break
            cycles = wanted
            found = frequency.follow(take, self._start, max(cycles, 2), period, self._edge, self._rate)
            if found is None:
                return None
            period = found
        return cycles, cycles * period

    def _short_record(self, backlog: Backlog, even_unlocked: bool) -> Iterator[Cut]:
        samples, start = backlog.take(backlog.first, backlog.end), backlog.first
        size = samples.shape[1]
        voltages = samples[: self._voltages]
        period = short_record.find_period(voltages, self._rate, self._edge) if self._voltages else None
        if period is None:
            if even_unlocked:
                yield self._cut(samples, np.ones(size), start, start, size, 0, short=True)
            return
        wanted = self._settings.cycles_at(self._rate / period)
        cycles = min(short_record.whole_cycles(size, period), wanted)
        length = cycles * period
        first, end = self._edge.span(0, length)
        extended = short_record.extend(samples, period, -first, max(end - size, 0))[:, : end - first]
        weights = self._edge.weights(0, length)
        yield self._cut(extended, weights, start + first, start, length, cycles, short=cycles < wanted)

    def _cut(
        self,
        samples: Reals,
        weights: Reals,
        first: int,
        start: float,
        length: float,
        cycles: int,
        short: bool = False,
    ) -> Cut:
        after_gap, self._gap = self._gap, False
        self._run_has_windows = self._has_windows = True
        return Cut(samples, weights, first, start, length, cycles, short, after_gap)
