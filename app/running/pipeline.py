"""Source → acquisition thread → ring buffer → meter. The command line and the panel both run this."""

import dataclasses
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

import numpy as np
from msgspec.structs import replace

from acquisition import Block, Source
from acquisition.files import Capture
from acquisition.simulator import Simulator
from acquisition.source import Samples
from acquisition.thread import Acquisition
from app.errors import InputError
from app.running.advice import Adviser
from app.running.recording_thread import Recording
from app.setup import Setup, SimulatorSource
from app.setup.options import Adjust, Options, as_given, recorded_setup
from app.setup.plan import Plan, make_plan
from meter import Meter, Reading
from meter.windows.weights import Edge

_MOST_WINDOWS_A_FEED = 16  # bounds the memory that waiting readings hold, and the wait for a stop
_STALE_AFTER = 1.0  # seconds with no samples
Tell = Callable[[str], None]


class Pipeline:
    """One pass over a source. Entering opens it; the thread that iterates `readings()` is the meter thread.

    `adjust` may change the setup once the source is open, and a recording's own setup is known.
    """

    def __init__(
        self,
        setup: Setup,
        tell: Tell,
        *,
        source: Source | None = None,
        adjust: Adjust | None = None,
        start: float = 0.0,
        seconds: float | None = None,
    ) -> None:
        self.setup, self._tell = setup, tell
        self.source = source or setup.make_source()
        self._adjust, self._start, self._seconds = adjust or as_given, start, seconds
        self.lost_samples = 0
        self.position = 0
        """The index after the last sample metered."""
        self.recording: Recording | None = None
        self._recording_waits = False
        self._next_setup: tuple[Setup, Plan] | None = None
        self._lock = threading.Lock()
        self._cancelled = self._has_read = False

    @classmethod
    def of_files(cls, paths: Sequence[Path], options: Options, tell: Tell) -> Self:
        return cls(options.for_files(paths), tell, adjust=options.apply)

    def __enter__(self) -> Self:
        self.info = info = self.source.open()
        try:
            self._recorded = recorded_setup(info)
            self.setup = self._adjust(self.setup, self._recorded)
            self.plan = self._plan_for(self.setup)
            if self._start and isinstance(self.source, Capture):
                self.source.seek(max(round(self._start * info.rate) - Edge(info.rate).reach, 0))
        except BaseException:
            self.source.close()
            raise
        end = None if self._seconds is None else round(self._seconds * info.rate)
        self.acquisition = Acquisition(self.source, info, self._tell, end)
        self._reader = self.acquisition.ring.reader()
        self.adviser = Adviser(info, self.plan)
        return self

    def __exit__(self, *_: object) -> None:
        self.cancel()
        self._reader.close()
        self.acquisition.join()
        if self.recording:
            self.recording.stop()
            self.recording.join()

    @property
    def stale(self) -> bool:
        """A live source has stopped delivering, so the latest reading no longer tells the present."""
        silent = time.monotonic() - self.acquisition.last_arrival > _STALE_AFTER
        return self.info.live and (silent or not self.acquisition.connected)

    def stop(self) -> None:
        """From any thread: acquire no more. What has arrived is still metered and recorded."""
        self.acquisition.stop()

    def cancel(self) -> None:
        """From any thread: end at once."""
        self._cancelled = True
        self.stop()

    def retune(self, setup: Setup) -> None:
        """From any thread: other channels, calibration or settings, from the next window on."""
        if self.recording and self.recording.active:
            raise InputError("Stop the recording first: it stores one setup.")
        plan = self._plan_for(setup)
        with self._lock:
            self._next_setup = setup, plan

    def spelled_out(self) -> Setup:
        """The setup as it runs now, with nothing left to a preset or to an automatic choice."""
        setup, plan = self._next_setup or (self.setup, self.plan)
        if isinstance(self.source, Simulator) and isinstance(setup.source, SimulatorSource):
            setup = replace(setup, source=replace(setup.source, scenario=self.source.scenario))
        return replace(setup, channels=plan.as_channels(setup.channels))

    def record(self, path: Path, overwrite: bool) -> None:
        """From any thread. The meter starts afresh with the recording, so that a replay has the same windows."""
        setup = self.spelled_out()
        if self._recorded:
            setup = replace(setup, source=self._recorded.source)
        if self.recording:
            self.recording.stop()
            self.recording.join()
        recording = Recording(path, self.info, setup.to_toml(), overwrite, self._tell)
        with self._lock:
            self.recording, self._recording_waits = recording, True

    def readings(self) -> Iterator[Reading]:
        meter = self._renew(None)
        filled: set[int] = set()
        self.acquisition.start()
        while not self._cancelled and (block := self._reader.get()):
            if self.position:
                self.lost_samples += max(block.index - self.position, 0)
            self.position = block.end
            if not self._has_read:
                filled.update(np.flatnonzero(np.isfinite(block.samples).any(axis=1)).tolist())
            yield from self._feed(meter, block)
            if self._recording_waits or self._next_setup:
                meter = self._renew(meter.resume_index)
        if not self._cancelled:
            yield from map(self._mark, meter.finish())
            if self.acquisition.error:
                raise self.acquisition.error
            if not (self._has_read or self.info.live or self._start):
                empty = ", ".join(self.info.channels[row].name for row in self.plan.rows if row not in filled)
                cause = (
                    f"there are no values in {empty}"
                    if empty
                    else "too few samples, or no whole cycle between gaps"
                )
                raise InputError(f"{self.info.name} has nothing to measure: {cause}.")

    def _plan_for(self, setup: Setup) -> Plan:
        if not self._recorded:
            return make_plan(self.info, setup)
        plan = make_plan(self.info, replace(setup, source=self._recorded.source))
        with suppress(InputError):
            if (own := make_plan(self.info, self._recorded)) != plan:
                note = (
                    f"This replaces the recording's own channels and calibration, which were: {own.notes[0]}"
                )
                return dataclasses.replace(plan, notes=(*plan.notes, note))
        return plan

    def _renew(self, index: int | None) -> Meter:
        with self._lock:
            if self._next_setup:
                (self.setup, self.plan), self._next_setup = self._next_setup, None
                self.adviser = Adviser(self.info, self.plan)
            if index is not None:
                self._reader.index = index
            if self._recording_waits and self.recording:
                self.recording.start(self.acquisition.ring.reader(self._reader.index))
            self._recording_waits = False
        return Meter(self.info.rate, self.plan.wiring, self.setup.meter, self.plan.corrections)

    def _feed(self, meter: Meter, block: Block) -> Iterator[Reading]:
        step = max(round(_MOST_WINDOWS_A_FEED * 0.2 * self.info.rate), 1)
        for first in range(0, block.end - block.index, step):
            part = block.samples[:, first : first + step]
            voltage, current = (_rows(part, rows) for rows in (self.plan.voltages, self.plan.currents))
            for reading in meter.feed(voltage, current, block.index + first):
                if self._cancelled:
                    return
                yield self._mark(reading)

    def _mark(self, reading: Reading) -> Reading:
        self._has_read = True
        self.adviser.consider(reading)
        if self.plan.uncalibrated and self.plan.from_sound_card:
            return dataclasses.replace(reading, flags=(*reading.flags, "uncalibrated"))
        return reading


def _rows(samples: Samples, rows: tuple[int, ...]) -> Samples | None:
    if not rows:
        return None
    neighbours = rows == tuple(range(rows[0], rows[0] + len(rows)))
    return samples[rows[0] : rows[0] + len(rows)] if neighbours else samples[list(rows)]
