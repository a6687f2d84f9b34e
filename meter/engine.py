"""The meter: clean stream, window clock and evaluation, one after the other."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from meter import catalogue
from meter.arrays import Reals
from meter.derived.intervals import by_interval
from meter.evaluation import Evaluator
from meter.input.correction import Correction
from meter.input.stream import CleanStream
from meter.input.thinning import Thinner, thinning_for
from meter.input.wiring import Wiring
from meter.quality.channels import watched
from meter.quality.nominal import Nominal
from meter.quality.watch import Quality, Span, Watch
from meter.reading import Reading, Table
from meter.settings import Settings
from meter.windows.clock import WindowClock
from meter.windows.conditioner import Conditioner
from meter.windows.cut import Cut
from meter.windows.locking.lock import references

_PIECE = 2**20  # samples; it bounds the copies


class Meter:
    """Samples in, readings out. The readings do not depend on how the samples are cut into blocks.

    `corrections` has one entry for each voltage and then each current, or none. `thinning` is how many samples are
    taken as one, which keeps windows of millions in bounds. With `leftovers`, the parts of cycles that no window
    takes are among the readings too, marked `is_leftover`. `names` are the channels', for events. `assumed` is the
    nominal voltage that an earlier pass over the same signal chose. With `quantities`, such as ["P", "budeanu"],
    records have only those, and the theories that they do not need are skipped.
    """

    def __init__(
        self,
        rate: float,
        wiring: str | Wiring = "1p2w",
        settings: Settings | None = None,
        corrections: Sequence[Correction] = (),
        *,
        thinning: int = 1,
        leftovers: bool = False,
        names: Sequence[str] = (),
        assumed: Nominal | None = None,
        quantities: Sequence[str] = (),
    ) -> None:
        if not 0 < rate < math.inf:
            raise ValueError(f"the sample rate must be above zero, not {rate}")
        self._rate = float(rate)
        self._wiring = Wiring(wiring) if isinstance(wiring, str) else wiring
        settings, patterns = (
            settings or Settings(),
            [quantities] if isinstance(quantities, str) else quantities,
        )
        for pattern in patterns:
            if not catalogue.matching(catalogue.listing(self._wiring.kind, settings), pattern):
                raise ValueError(
                    f"there is no quantity {pattern!r} in wiring {self._wiring.kind} with these settings"
                )
        self._settings = catalogue.narrowed(self._wiring.kind, settings, patterns)
        self._corrections = corrections
        self._thinning, self._leftovers = thinning, leftovers
        self._names, self._assumed = names, assumed
        self._stream: CleanStream | None = None
        self._watch: Watch | None = None
        self._unflagged: deque[tuple[Reading, Span]] = deque()
        self._realigned_at = -math.inf

    def feed(
        self, voltage: ArrayLike | None, current: ArrayLike | None, index: int | None = None
    ) -> list[Reading]:
        """Take the next samples, a row for each channel, and return the readings that they complete.

        `index` is that of the first sample. A jump in it is a gap, and so is NaN; no window spans one. Near an
        event, a reading waits for seven more cycles, which show whether the event touches it.
        """
        samples, counts = _stack(voltage, current)
        stream = self._stream or self._make_stages(*counts)
        if stream.counts != counts:
            raise ValueError(f"the numbers of channels changed from {stream.counts} to {counts}")
        if not samples.shape[1]:
            return []
        stretches = stream.feed(samples, (stream.next_index or 0) if index is None else index)
        if self._thinner:
            stretches = [self._thinner.feed(each) for each in stretches]
        assert self._watch
        for stretch in stretches:
            self._watch.feed(stretch)
        return self._read(cut for stretch in stretches for cut in self._clock.feed(stretch))

    def finish(self) -> list[Reading]:
        """The record has ended. What is left of it gives a last reading, flagged `short`."""
        if not (self._stream and self._watch):
            return []
        self._stream.finish()
        self._watch.end_run()
        readings = self._read(self._clock.finish())
        self._watch.finish()
        return readings

    @property
    def quality(self) -> Quality:
        """The events up to the last reading, and the voltage that they are measured against."""
        return self._watch.quality if self._watch else Quality()

    def succeed(self, other: "Meter") -> None:
        """Not public. This one, on the same channels, is fed from the other's `resume_index`: its events go on."""
        if self._thinning == other._thinning and other._watch and other._watch.suits(self._settings):
            self._watch = other._watch
            self._watch.retune(self._settings)

    @property
    def resume_index(self) -> int | None:
        """Fed from this index, another meter would start its first window where this one's last ended."""
        if not self._stream:
            return None
        waiting = (span.first for _, span in self._unflagged if span.first > self._realigned_at)
        index = next(waiting, self._clock.resume_index)
        return self._stream.next_index if index is None else index * self._thinning - self._stream.lead_in

    def realign(self) -> None:
        """From now on, cut the very windows of a new meter that is fed from `resume_index`.

        Only the clock starts afresh: whatever has filters keeps its state.
        """
        if self._stream:
            self._clock.realign()
            self._realigned_at = max((span.first for _, span in self._unflagged), default=-math.inf)

    def _make_stages(self, voltages: int, currents: int) -> CleanStream:
        rate, thinning, wiring, settings = self._rate, self._thinning, self._wiring, self._settings
        stream = CleanStream(rate, wiring, self._corrections, voltages, currents)
        self._thinner = Thinner(thinning, voltages + currents) if thinning > 1 else None
        self._clock = WindowClock(rate / thinning, settings, references(wiring, settings, voltages, currents))
        highest = catalogue.highest_order(settings)
        conditioner = Conditioner(rate, thinning, wiring, settings, stream.corrections, voltages, highest)
        self._leftovers &= not conditioner.needs_whole_windows
        self._evaluator = Evaluator(conditioner, wiring, settings, stream.counts, stream.corrections)
        names = self._names or _numbered("V", voltages) + _numbered("I", currents)
        if len(names) != voltages + currents:
            raise ValueError(f"there are {voltages + currents} channels, but {len(names)} names")
        channels = partial(watched, wiring, settings, stream.corrections, names, voltages)
        self._watch = self._watch or Watch(
            rate / thinning, settings, channels, bool(wiring.pairs_for(voltages)), self._assumed
        )
        self._stream = stream
        return stream

    def _read(self, cuts: Iterable[Cut]) -> list[Reading]:
        assert self._watch
        for cut in cuts:
            if self._leftovers or not cut.is_leftover:
                reading = self._evaluator.read(cut)
                self._unflagged.append((reading, _span(cut, reading)))
        readings = []
        while self._unflagged:
            reading, span = self._unflagged[0]
            if (kinds := () if reading.is_leftover else self._watch.flags(span)) is None:
                break
            readings.append(replace(reading, flags=reading.flags + kinds) if kinds else reading)
            self._unflagged.popleft()
        return readings


def _span(cut: Cut, reading: Reading) -> Span:
    is_steady = "unsteady" not in reading.flags
    return Span(
        cut.first,
        cut.start,
        cut.start + cut.length,
        reading["f"],
        cut.locked_to == "voltage",
        is_steady,
        reading.clipped,
    )


def _numbered(kind: str, count: int) -> list[str]:
    return [kind] if count == 1 else [f"{kind}{k + 1}" for k in range(count)]


def _as_rows(samples: ArrayLike | None) -> NDArray[Any] | None:
    return None if samples is None else np.array(samples, copy=None, ndmin=2)


def _stack(voltage: ArrayLike | None, current: ArrayLike | None) -> tuple[Reals, tuple[int, int]]:
    """A copy of all rows, and how many are voltages and currents."""
    given = v, i = _as_rows(voltage), _as_rows(current)
    arrays = [x for x in given if x is not None and len(x)] or [np.empty((0, 0))]
    if arrays[0].ndim != 2 or arrays[0].shape[1:] != arrays[-1].shape[1:]:
        shapes = " and ".join(str(x.shape) for x in arrays)
        raise ValueError(f"voltage and current need equally long rows, one for each channel, not {shapes}")
    return np.concatenate(arrays, dtype=np.float64), (0 if v is None else len(v), 0 if i is None else len(i))


def measure(
    voltage: ArrayLike | None,
    current: ArrayLike | None,
    rate: float,
    wiring: str | Wiring = "1p2w",
    settings: Settings | None = None,
    *,
    quantities: Sequence[str] = (),
) -> Table:
    """Meter whole arrays, a row for each channel."""
    settings = settings or Settings()
    given = _as_rows(voltage), _as_rows(current)
    length = max((x.shape[-1] for x in given if x is not None), default=0)
    channels = sum(len(x) for x in given if x is not None)
    thinning = thinning_for(rate, length, channels, settings) if 0 < rate < math.inf else 1
    meter = Meter(rate, wiring, settings, thinning=thinning, leftovers=True, quantities=quantities)

    def readings() -> Iterator[Reading]:
        for first in range(0, max(length, 1), _PIECE):
            v, i = (None if x is None else x[..., first : first + _PIECE] for x in given)
            yield from meter.feed(v, i)
        yield from meter.finish()

    return Table(by_interval(readings(), settings.interval))
