"""A stretch of a signal, metered, reported on or exported by itself."""

import dataclasses
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from acquisition import Block, Channel, StreamInfo
from acquisition.files import write_capture
from app.errors import InputError
from app.results.account import Account
from app.results.history import History
from app.running.pipeline import Pipeline
from app.scope.probes import Probe
from app.scope.samples import Excerpt
from app.scope.signal import Signal
from app.setup import FileSource, Setup
from app.setup.channels.plan import spelled_out
from app.setup.options import recorded_setup
from meter import Reading


class Metered(NamedTuple):
    account: Account
    history: History
    reading: Reading
    """The first window that is locked, or else the first."""
    faults: list[str]


class Stretch(NamedTuple):
    """In seconds on the axis of the readings."""

    signal: Signal
    start: float
    end: float
    origin: float = 0.0
    """The time that the user sees as 0."""

    def meter(self, go_on: Callable[[float], bool] = lambda share: True) -> Metered:
        """As `analyze` would between a start and an end. `go_on` hears of the progress, and may stop it."""

        def unless_stopped(reading: Reading) -> Reading:
            if not go_on((reading.t - self.start) / (self.end - self.start)):
                raise InputError("The stretch was not metered to its end.")
            return reading

        setup, history, faults = self.signal.account.setup, History(), list[str]()
        source = Excerpt(self.signal.store, self.signal.account.info, *self._indices())
        if isinstance(setup.source, FileSource):
            setup = replace(setup, source=replace(setup.source, start=self.start, end=self.end))
        assumed = self.signal.account.quality.assumed
        with Pipeline(setup, faults.append, source=source, assumed=assumed) as pipeline:
            history.judge_by(setup.limits)
            shown = history.take_all(map(unless_stopped, pipeline.readings()))
            return Metered(pipeline.account, history, shown, faults)

    def export(self, path: Path, probes: Sequence[Probe]) -> None:
        """A recording gets all raw channels and the setup. Other formats get `probes` as they are drawn."""
        signal = self.signal
        if path.suffix.lower() == ".tdms":
            source = Excerpt(signal.store, signal.account.info, *self._indices())
            write_capture(path, source, setup=self._setup().to_toml(), overwrite=True)
        else:
            drawn = _AsDrawn(signal, *self._indices(), probes, round(self.origin * signal.rate))
            write_capture(path, drawn, overwrite=True)

    def _indices(self) -> tuple[int, int]:
        first, end = (round(seconds * self.signal.rate) for seconds in (self.start, self.end))
        if end - first < 2:
            raise InputError("That stretch has no samples to speak of. Move the cursors apart.")
        return first, end

    def _setup(self) -> Setup:
        account = self.signal.account
        setup, recorded = spelled_out(account.setup, account.plan), recorded_setup(account.info)
        return replace(setup, source=recorded.source) if recorded else setup


class _AsDrawn(Excerpt):
    def __init__(self, signal: Signal, first: int, end: int, probes: Sequence[Probe], origin: int) -> None:
        super().__init__(signal.store, signal.account.info, first, end)
        self._probes, self._origin = probes, origin

    def open(self) -> StreamInfo:
        info = super().open()
        channels = tuple(Channel(each.name, each.unit, -each.correction.delay) for each in self._probes)
        # Formats with no time axis start at the first sample.
        start_time = info.start_time and info.start_time + timedelta(seconds=self._first / info.rate)
        return dataclasses.replace(info, channels=channels, start_time=start_time, setup=None)

    def read(self) -> Block | None:
        if not (block := super().read()):
            return None
        rows = [probe.scaled(block.samples[probe.row]) for probe in self._probes]
        return Block(block.index - self._origin, np.array(rows))
