"""Cuts a stream of samples into gapless windows, locked to the fundamental."""

import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from meter.arrays import Reals
from meter.evaluation import Evaluator
from meter.input.correction import Correction, Corrector
from meter.input.wiring import Wiring
from meter.reading import Reading, Table
from meter.settings import Settings
from meter.windows import frequency, short_record
from meter.windows.backlog import NotYet, Stream
from meter.windows.weights import Edge
from meter.windows.window import Window, line_count

_NOMINAL_FREQUENCY = 50.0  # sets the length of unlocked windows until a frequency is known
_LARGEST_SAMPLE = 1e30  # instruments write 9.9e37 for "no value", and fourth powers must stay finite
_FEWEST_SAMPLES = 8


class Meter:
    """Samples in, readings out. The readings do not depend on how the samples are cut into blocks.

    `corrections` has one entry for each voltage and then each current, or none.
    """

    def __init__(
        self,
        rate: float,
        wiring: str | Wiring = "1p2w",
        settings: Settings | None = None,
        corrections: Sequence[Correction] = (),
    ) -> None:
        if not 0 < rate < math.inf:
            raise ValueError(f"the sample rate must be above zero, not {rate}")
        self._rate = float(rate)
        self._wiring = Wiring(wiring) if isinstance(wiring, str) else wiring
        self._settings = settings or Settings()
        self._corrections = corrections
        self._edge = Edge(rate)
        self._counts: tuple[int, int] | None = None
        self._stream: Stream | None = None
        self._next_index: int | None = None
        self._start = 0.0
        self._awaited = 0
        self._period: float | None = None
        self._locked = False
        self._gap = False
        self._stream_has_readings = False
        self._has_readings = False

    def feed(
        self, voltage: ArrayLike | None, current: ArrayLike | None, index: int | None = None
    ) -> list[Reading]:
        """Take the next samples, a row for each channel, and return the readings that they complete.

        `index` is that of the first sample. A jump in it is a gap, and so is NaN; no window spans one.
        """
        samples = self._stack(voltage, current)
        if index is None:
            index = self._next_index or 0
        if not samples.shape[1]:
            return []
        if self._next_index is not None and index < self._next_index:
            raise ValueError(f"sample {index} has been fed already: the next one is {self._next_index}")
        if self._next_index is None:
            self._first_index = index
        readings = []
        for first, end in _valid_runs(samples):
            if self._stream and self._stream.next_index != index + first:
                readings += self._close_stream(at_gap=True)
            if not self._stream:
                self._open_stream(index + first)
            assert self._stream
            run = samples[:, first:end]
            self._corrector.scale(run)
            self._stream.append(run)
            readings += self._windows(self._stream, ended=False)
        self._next_index = index + samples.shape[1]
        return readings

    def finish(self) -> list[Reading]:
        """The record has ended. If it was too short for a window, this gives one reading of what it has."""
        return self._close_stream(at_gap=False)

    @property
    def resume_index(self) -> int | None:
        """Fed from this index, another meter would start its first window where this one's last ended."""
        if not self._stream:
            return self._next_index
        return round(self._start) - self._edge.reach + min(0, *self._corrector.shifts)

    def _stack(self, voltage: ArrayLike | None, current: ArrayLike | None) -> Reals:
        given = [None if x is None else np.atleast_2d(np.asarray(x)) for x in (voltage, current)]
        voltages, currents = (0 if x is None else len(x) for x in given)
        if self._counts is None:
            self._configure(voltages, currents)
        elif self._counts != (voltages, currents):
            raise ValueError(f"the numbers of channels changed from {self._counts} to {(voltages, currents)}")
        arrays = [x for x in given if x is not None and len(x)]
        if any(x.ndim != 2 or x.shape[1] != arrays[0].shape[1] for x in arrays):
            shapes = " and ".join(str(x.shape) for x in arrays)
            raise ValueError(
                f"voltage and current need equally long rows, one for each channel, not {shapes}"
            )
        return np.concatenate(arrays, dtype=np.float64)

    def _configure(self, voltages: int, currents: int) -> None:
        self._mixer = self._wiring.mixer(voltages, currents)
        corrections = self._corrections or [Correction()] * (voltages + currents)
        if len(corrections) != voltages + currents:
            raise ValueError(f"there are {voltages + currents} channels, but {len(corrections)} corrections")
        self._corrector = Corrector(corrections, self._rate)
        self._evaluator = Evaluator(self._wiring.kind, self._settings, bool(voltages), bool(currents))
        self._counts = voltages, currents
        self._voltages = voltages

    def _open_stream(self, index: int) -> None:
        self._stream = Stream(index, self._corrector.shifts)
        self._start = float(self._stream.first + self._edge.reach)
        self._awaited = 0
        self._gap = index != self._first_index
        self._stream_has_readings = False
        self._evaluator.restart()

    def _close_stream(self, at_gap: bool) -> list[Reading]:
        stream, self._stream = self._stream, None
        if not stream:
            return []
        self._awaited = 0
        readings = list(self._windows(stream, ended=True))
        if self._stream_has_readings or stream.end - stream.first < _FEWEST_SAMPLES:
            return readings
        return self._read_short(stream, even_unlocked=not (at_gap or self._has_readings))

    def _windows(self, stream: Stream, ended: bool) -> Iterator[Reading]:
        while stream.end >= self._awaited:
            try:
                cycles, length = self._lock(stream, ended)
                first, end = self._edge.span(self._start, length)
                samples = stream.take(first, end)
            except NotYet as shortage:
                self._awaited = shortage.end
                return
            self._locked = bool(cycles)
            if cycles:
                self._period = length / cycles
            yield self._read(
                samples, self._edge.weights(self._start, length), first, self._start, length, cycles
            )
            self._start += length
            stream.forget_before(self._edge.span(self._start, length)[0])

    def _lock(self, stream: Stream, ended: bool) -> tuple[int, float]:
        """The next window's cycles (0 if it is unlocked) and length."""
        if self._voltages:
            for guess in self._guesses(stream, ended):
                if found := self._follow(stream, guess):
                    return found
        period = self._period or self._rate / _NOMINAL_FREQUENCY
        return 0, max(self._settings.cycles_at(self._rate / period) * period, _FEWEST_SAMPLES)

    def _guesses(self, stream: Stream, ended: bool) -> Iterator[float]:
        if self._locked and self._period:
            yield self._period
        first = math.ceil(self._start)
        end = first + math.ceil(frequency.SEARCH_SECONDS * self._rate)
        voltages = stream.take(first, max(min(end, stream.end), first) if ended else end, self._voltages)
        if guess := frequency.search(voltages, self._rate):
            yield guess

    def _follow(self, stream: Stream, period: float) -> tuple[int, float] | None:
        take = partial(stream.take, rows=self._voltages)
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

    def _read_short(self, stream: Stream, even_unlocked: bool) -> list[Reading]:
        samples = stream.take(stream.first, stream.end)
        size = samples.shape[1]
        voltages = samples[: self._voltages]
        period = short_record.find_period(voltages, self._rate, self._edge) if self._voltages else None
        if period is None:
            if not even_unlocked:
                return []
            return [self._read(samples, np.ones(size), stream.first, stream.first, size, 0, short=True)]
        wanted = self._settings.cycles_at(self._rate / period)
        cycles = min(short_record.whole_cycles(size, period), wanted)
        length = cycles * period
        first, end = self._edge.span(0, length)
        extended = short_record.extend(samples, period, -first, max(end - size, 0))[:, : end - first]
        weights = self._edge.weights(0, length)
        start = stream.first
        return [self._read(extended, weights, start + first, start, length, cycles, short=cycles < wanted)]

    def _read(
        self,
        samples: Reals,
        weights: Reals,
        first: int,
        start: float,
        length: float,
        cycles: int,
        short: bool = False,
    ) -> Reading:
        inside = slice(math.ceil(start) - first, math.ceil(start + length) - first)
        clipped = self._corrector.clipped(samples[:, inside])
        nominal_cycles = max(round(length / self._rate * _NOMINAL_FREQUENCY), 1)
        count = line_count(length, cycles or nominal_cycles, self._settings.max_order)
        samples = self._corrector.equalise(samples, weights, length, count)
        window = Window(
            samples if self._mixer is None else self._mixer @ samples,
            weights,
            first=first,
            start=start,
            length=length,
            cycles=cycles,
            rate=self._rate,
            wiring=self._wiring,
            max_order=self._settings.max_order,
        )
        values, subjects = self._evaluator.evaluate(window)
        raised = {"short": short, "unlocked": not cycles, "gap": self._gap, "clipped": bool(clipped)}
        self._gap = False
        self._stream_has_readings = self._has_readings = True
        return Reading(
            t=start / self._rate,
            duration=length / self._rate,
            cycles=cycles or None,
            flags=tuple(flag for flag, is_raised in raised.items() if is_raised),
            values=values,
            wiring=self._wiring.kind,
            clipped=clipped,
            window=window,
            subjects=subjects,
        )


def _valid_runs(samples: Reals) -> list[tuple[int, int]]:
    if np.vdot(samples, samples) < _LARGEST_SAMPLE**2:
        return [(0, samples.shape[1])]
    valid = (np.abs(samples) < _LARGEST_SAMPLE).all(axis=0)
    changes = np.flatnonzero(np.diff(valid, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))


def measure(
    voltage: ArrayLike | None,
    current: ArrayLike | None,
    rate: float,
    wiring: str | Wiring = "1p2w",
    settings: Settings | None = None,
) -> Table:
    """Meter whole arrays, a row for each channel."""
    meter = Meter(rate, wiring, settings)
    return Table(meter.feed(voltage, current) + meter.finish())
