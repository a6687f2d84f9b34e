"""Source → acquisition thread → ring buffer → meter. The command line and the panel both run this."""

import dataclasses
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
from msgspec.structs import replace

from acquisition import Block, Source, StreamInfo
from acquisition.files import Capture
from acquisition.notes import Note, cure
from acquisition.ring import Reader
from acquisition.source import Samples, sample_count
from acquisition.thread import Acquisition
from app.errors import InputError
from app.results.account import Account
from app.results.clock import duration_of, span_of
from app.results.coverage import Coverage
from app.running.advice import Adviser
from app.setup import FileSource, Setup
from app.setup.channels.plan import Plan, make_plan, spelled_out
from app.setup.options import Adjust, Options, as_given, recorded_setup
from meter import Meter, Quality, Reading, Settings, catalogue
from meter.input.thinning import thinning_for
from meter.quality.nominal import Nominal
from meter.uncertainty.propagation import SUFFIX
from meter.windows.backlog import WindowTooLong
from meter.windows.weights import Edge

_MOST_SECONDS_A_FETCH = 3.2  # bounds the memory that waiting readings hold, and the wait for a command
_PATIENCE = 0.05
_SHORTEST_LIVE_WINDOW = 0.014  # seconds; one cycle of any mains is longer
_STALE_AFTER = 1.0  # seconds with no samples
Tell = Callable[[str], None]


class Pipeline:
    """One pass over a source, for one thread. Iterate `readings()`, or `fetch` and `take` between other work.

    `adjust` may change the setup once the source is open, and a recording's own setup is known. `assumed` is the
    nominal voltage of an earlier pass, so that one which starts within a dip does not take that for it.
    With `quantities`, the theories that those do not need are skipped.
    """

    def __init__(
        self,
        setup: Setup,
        tell: Tell,
        *,
        source: Source | None = None,
        adjust: Adjust = as_given,
        start: float = 0.0,
        seconds: float | None = None,
        assumed: Nominal | None = None,
        quantities: Sequence[str] = (),
    ) -> None:
        """Opens the source."""
        self._assumed, self._quantities = assumed, [each.removesuffix(SUFFIX) for each in quantities]
        source = source or setup.make_source()
        self.info = info = source.open()
        try:
            self._recorded = recorded_setup(info)
            self._tune(adjust(setup, self._recorded))
            first, end = self._stretch(start, seconds)
            if first and isinstance(source, Capture):
                source.seek(first)
        except BaseException:
            source.close()
            raise
        self._start = start
        self._acquisition = Acquisition(source, info, tell, end)
        self._reader = self._acquisition.ring.reader()
        self.ready: deque[Reading] = deque()
        self._coverage = Coverage()
        self._filled: set[int] = set()
        self._started = self._drained = self._has_read = self._has_leftovers = False

    @classmethod
    def of_files(
        cls,
        paths: Sequence[Path],
        options: Options,
        tell: Tell,
        assumed: Nominal | None = None,
        quantities: Sequence[str] = (),
    ) -> Self:
        return cls(
            options.for_files(paths), tell, adjust=options.apply, assumed=assumed, quantities=quantities
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.stop()
        self._reader.close()
        self._acquisition.join()

    def stop(self) -> None:
        """Acquire no more. What has arrived can still be fetched."""
        self._acquisition.stop()

    @property
    def account(self) -> Account:
        adviser, coverage, quality = self._adviser, self._coverage, self.quality
        shortfalls = [coverage.gap_note()]
        if self._drained and not (self.ready or self.info.live or self._start):
            every_sample = self.setup.meter.interval == "all" and self._has_leftovers
            shortfalls.append(coverage.share_note(self.info, self._span != (None, None), every_sample))
        return Account(
            self.setup,
            self.info,
            self.plan,
            coverage.lost,
            adviser.remarks,
            tuple(filter(None, shortfalls)),
            adviser.current,
            adviser.mistakes(),
            adviser.tallies(quality.nominal),
            quality,
        )

    @property
    def quality(self) -> Quality:
        return self._meter.quality

    @property
    def assumed(self) -> Nominal | None:
        return self.quality.assumed or self._assumed

    @property
    def position(self) -> int:
        """The index after the last sample metered."""
        return self._coverage.end

    @property
    def arrived(self) -> int:
        """From any thread: the index after the last sample in the ring, which the meter may not have reached."""
        return self._acquisition.next_index

    @property
    def stale(self) -> bool:
        """A live source has stopped delivering, so the latest reading no longer tells the present."""
        silent = time.monotonic() - self._acquisition.last_arrival > _STALE_AFTER
        return self.info.live and (silent or not self._acquisition.connected)

    def newest(self, count: int) -> Block | None:
        """From any thread: up to `count` of the newest raw samples, with no gap among them."""
        return self._acquisition.ring.latest(count)

    def blocks_since(self, index: int) -> list[Block]:
        """From any thread: the raw samples that are still in the ring."""
        return self._acquisition.ring.since(index)

    def windows(self) -> Iterator[Reading]:
        return (reading for reading in self.readings() if not reading.is_leftover)

    def readings(self) -> Iterator[Reading]:
        """With the leftovers among them, for `Sink.take`."""
        while self.ready or self.fetch():
            while self.ready:
                yield self.take()

    def fetch(self) -> bool:
        """Meter some samples into `ready`, waiting only briefly for them. False at the end."""
        if self._drained:
            self._check_outcome()
            return False
        if not self._started:
            self._started = True
            self._acquisition.start()
        block = self._reader.get(_PATIENCE, most=max(round(_MOST_SECONDS_A_FETCH * self.info.rate), 1))
        if block is None:
            self._drained = True
            self.ready += self._meter.finish()
        elif block.end > block.index:
            self._feed(block)
        return True

    def take(self) -> Reading:
        reading = self.ready.popleft().with_uncertainty(self.setup.meter.uncertainty)
        if reading.is_leftover:
            self._has_leftovers = True
            return reading
        self._has_read = True
        self._coverage.seconds += reading.duration
        self._adviser.consider(reading, has_gaps=bool(self._coverage.gaps))
        if flags := self.plan.flags:
            return dataclasses.replace(reading, flags=(*reading.flags, *flags))
        return reading

    def retune(self, setup: Setup) -> None:
        """Other channels, calibration or settings, from the next window on."""
        meter, plan, assumed = self._meter, self.plan, self.assumed
        index, self._assumed = meter.resume_index, assumed if self._plan_for(setup) == plan else None
        self._tune(setup)
        if self.plan == plan:
            self._meter.succeed(meter)
        if index is not None:
            self._reader.index = index

    def tap(self) -> Reader:
        """The raw samples from the next window on. Metered anew, they give the very windows that follow here."""
        self._meter.realign()
        index = self._meter.resume_index
        return self._acquisition.ring.reader(self._reader.index if index is None else index)

    def setup_to_record(self, setup: Setup) -> Setup:
        """A copy of a recording names the source that the samples first came from."""
        setup = replace(spelled_out(setup, self.plan), meter=self._settings(setup))
        return replace(setup, source=self._recorded.source) if self._recorded else setup

    def _tune(self, setup: Setup) -> None:
        self.plan, self.setup = self._plan_for(setup), setup
        self._adviser = Adviser(self.info, self.plan, isinstance(setup.source, FileSource))
        settings = catalogue.narrowed(self.plan.wiring.kind, self._settings(setup), self._quantities)
        self._meter = meter_for(self.info, self.plan, settings, self._assumed)

    def _settings(self, setup: Setup) -> Settings:
        shortest = max(setup.meter.shortest_window, _SHORTEST_LIVE_WINDOW * self.info.live)
        return replace(setup.meter, shortest_window=shortest)

    @property
    def _span(self) -> tuple[float | None, float | None]:
        source = self.setup.source
        return (source.start, source.end) if isinstance(source, FileSource) else (None, None)

    def _stretch(self, sought: float, seconds: float | None) -> tuple[int, int | None]:
        """The first index to read, and the one to stop at."""
        info, (start, end) = self.info, self._span
        first = max(round((start or 0) * info.rate), info.first_index)
        lasts = f"{info.name} lasts {duration_of(info)}" + f" ({span_of(info)})" * bool(info.first_index)
        if start and first >= (info.length or 0) and not info.length_is_estimate:
            raise InputError(f"{lasts}, so there is nothing from {start:g} s on.")
        if end and end <= info.first_time:
            raise InputError(f"{lasts}, so there is nothing up to {end:g} s.")
        ends = [sample_count(end, info.rate)] if end else []
        ends += [first + sample_count(seconds, info.rate)] if seconds is not None else []
        return max(round(sought * info.rate) - Edge(info.rate).reach, first), min(ends, default=None)

    def _plan_for(self, setup: Setup) -> Plan:
        if not self._recorded:
            return make_plan(self.info, setup)
        plan = make_plan(self.info, replace(setup, source=self._recorded.source))
        with suppress(InputError):
            if (own := make_plan(self.info, self._recorded)) != plan:
                note = (
                    f"This replaces the recording's own channels and calibration, which were: {own.summary}"
                )
                return dataclasses.replace(plan, assumptions=(*plan.assumptions, note))
        return plan

    def _feed(self, block: Block) -> None:
        self._coverage.count(block, self.plan)
        if not self._has_read:
            self._filled.update(np.flatnonzero(np.isfinite(block.samples).any(axis=1)).tolist())
        try:
            self.ready += feed(self._meter, self.plan, block)
        except WindowTooLong as error:
            cures = (
                cure("cycles", condition="For fewer cycles"),
                cure("frequency", condition="If it is far below 50 Hz"),
            )
            raise InputError(Note(f"{self.info.name}: {error}.", *cures)) from error

    def _check_outcome(self) -> None:
        if self._acquisition.error:
            raise self._acquisition.error
        if self._has_read or self._start:
            return
        empty = ", ".join(self.info.channels[row].name for row in self.plan.rows if row not in self._filled)
        if not self.position:
            cause = (
                "the run ended before its first sample"
                if self._span == (None, None)
                else "that stretch is empty"
            )
        elif empty:
            cause = f"there are no values in {empty}"
        else:
            cause = "too few samples" + " between its gaps" * bool(self._coverage.gaps)
        raise InputError(f"{self.info.name} has nothing to measure: {cause}.")


def switched(setup: Setup, uncertainty: bool) -> Setup:
    return replace(setup, meter=replace(setup.meter, uncertainty=uncertainty))


def meter_for(info: StreamInfo, plan: Plan, settings: Settings, assumed: Nominal | None = None) -> Meter:
    """It leaves the uncertainty to whoever takes a reading, so that it can be switched with no new meter."""
    settings = replace(settings, uncertainty=False)
    thinning = thinning_for(info.rate, info.length, len(plan.rows), settings)
    return Meter(
        info.rate,
        plan.wiring,
        settings,
        plan.corrections,
        thinning=thinning,
        leftovers=True,
        names=plan.names,
        assumed=assumed,
    )


def feed(meter: Meter, plan: Plan, block: Block) -> list[Reading]:
    return meter.feed(_rows(block.samples, plan.voltages), _rows(block.samples, plan.currents), block.index)


def _rows(samples: Samples, rows: tuple[int, ...]) -> Samples | None:
    if not rows:
        return None
    neighbours = rows == tuple(range(rows[0], rows[0] + len(rows)))
    return samples[rows[0] : rows[0] + len(rows)] if neighbours else samples[list(rows)]
