"""The running instrument: a pipeline on a thread of its own, and everything that watches it."""

import queue
import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from acquisition import Source, StreamInfo
from app.errors import InputError
from app.output.log import Log, format_of, open_text
from app.results.history import History
from app.running.levels import DeviceUser
from app.running.pipeline import Pipeline
from app.running.transport import Transport
from app.setup import Setup
from app.setup.options import Adjust, as_given
from app.setup.plan import Plan
from meter import Reading


class Instrument:
    """Any thread may call its methods. It starts only once those in `after` have let go of their devices."""

    def __init__(
        self,
        setup: Setup,
        *,
        source: Source | None = None,
        adjust: Adjust = as_given,
        after: Sequence[DeviceUser] = (),
    ) -> None:
        self.setup, self.adjust = setup, adjust
        self.source = source or setup.make_source()
        self.state: Literal["opening", "running", "ended", "failed"] = "opening"
        self.error: Exception | None = None
        self.pipeline: Pipeline | None = None
        self.metered: tuple[Reading, Plan] | None = None
        """The latest reading, with the plan that it was made under."""
        self.history = History()
        self.transport = Transport()
        self.log: Log | None = None
        self._after = after
        self._messages: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._record_to: tuple[Path, bool] | None = None
        self._lock = threading.RLock()
        self._stopping = self._log_waits = False
        self._sought: float | None = None
        self._thread = threading.Thread(target=self._run, name="meter", daemon=True)

    @property
    def latest(self) -> Reading | None:
        return self.metered[0] if self.metered else None

    @property
    def info(self) -> StreamInfo | None:
        return self.pipeline.info if self.pipeline else None

    @property
    def plan(self) -> Plan | None:
        return self.pipeline.plan if self.pipeline else None

    @property
    def stale(self) -> bool:
        return self.state == "failed" or bool(self.pipeline and self.pipeline.stale)

    @property
    def is_recording(self) -> bool:
        recording = self.pipeline.recording if self.pipeline else None
        return bool(self._record_to or (recording and recording.active))

    def start(self) -> "Instrument":
        self._thread.start()
        return self

    def stop(self) -> None:
        """Does not wait; `join` does."""
        with self._lock:
            self._stopping = True
            self.transport.close()
            if self.pipeline:
                self.pipeline.cancel()

    def join(self, timeout: float | None = None) -> None:
        self._thread.join(timeout)

    def take_messages(self) -> list[str]:
        return [self._messages.get() for _ in range(self._messages.qsize())]

    def retune(self, setup: Setup) -> None:
        """Other channels, calibration or meter settings for the same source."""
        pipeline = self._running()
        pipeline.retune(setup)
        self.setup = setup
        if not pipeline.info.live:
            self.seek(self.latest.t if self.latest else 0.0)

    def seek(self, seconds: float) -> None:
        info, latest = self._running().info, self.latest
        self._check_free_to_wind()
        frequency = (latest["f"] if latest else None) or 50.0
        window = self.setup.meter.cycles_at(frequency) / frequency
        room = 1.05 * window + 70 / info.rate  # with its edges
        with self._lock:
            self._sought = max(min(seconds, (info.length or 0) / info.rate - room), 0.0)
            self.transport.seek(self._sought)

    def step(self, forward: bool) -> None:
        if forward:
            self.transport.step()
        elif latest := self.latest:
            self.transport.play(False)
            self.seek((latest.t if self._sought is None else self._sought) - latest.duration)

    def start_log(self, path: Path, keys: Sequence[str], overwrite: bool = False) -> None:
        """A capture is logged once, from its start."""
        live = self._running().info.live
        if not live:
            self._check_free_to_wind()
        log = Log(open_text(path, overwrite), format_of(path, "csv"), keys, path)
        with self._lock:
            self.stop_log()
            self.log, self._log_waits = log, not live
            if not live:
                self._rewind()

    def stop_log(self) -> None:
        with self._lock:
            if self.log:
                self.log.close()
            self.log = None

    def start_recording(self, path: Path, overwrite: bool = False) -> None:
        """A capture is recorded from its start."""
        pipeline = self._running()
        if pipeline.info.live:
            pipeline.record(path, overwrite)
        else:
            self._check_free_to_wind()
            self._record_to = path, overwrite
            self._rewind()

    def stop_recording(self) -> None:
        self._record_to = None
        if self.pipeline and self.pipeline.recording:
            self.pipeline.recording.stop()

    def _check_free_to_wind(self) -> None:
        if self.log or self.is_recording:
            raise InputError("Stop the log or the recording first: each runs through the capture once.")

    def _rewind(self) -> None:
        self._sought = None
        self.transport.seek(0.0)
        self.transport.play()

    def _running(self) -> Pipeline:
        if not self.pipeline or self.state != "running":
            raise InputError("No source is running.")
        return self.pipeline

    def _run(self) -> None:
        for user in self._after:
            user.join()
        self._after = ()
        start: float | None = 0.0
        try:
            while start is not None and not self._stopping:
                self._one_pass(start)
                assert self.info
                duration = self.latest.duration if self.latest else 0.0
                start = None if self.info.live else self.transport.next_start(max(duration, 0.05))
            self.state = "ended"
        except Exception as error:  # the panel shows it; a thread has nobody else to tell
            self.error, self.state = error, "failed"
        finally:
            self.stop_log()

    def _one_pass(self, start: float) -> None:
        first_pass = self.pipeline is None
        adjust = self.adjust if first_pass else as_given
        with Pipeline(
            self.setup, self._messages.put, source=self.source, adjust=adjust, start=start
        ) as pipeline:
            with self._lock:
                self.pipeline, self.state = pipeline, "running"
                self._log_waits &= start > 0
                if first_pass:
                    self.setup = pipeline.setup
                if self._stopping:
                    return
            if not start:
                self._begin_waiting_recording(pipeline)
            metered_with: Setup | None = None
            last_plan: Plan | None = None
            for reading in pipeline.readings():
                if not pipeline.info.live and not self.transport.admit(reading.duration):
                    return
                if pipeline.setup is not metered_with:
                    metered_with = pipeline.setup
                    self.history.restart()
                    if pipeline.plan != last_plan:  # other channels or scales do not add up with the old
                        self.history.reset_energy()
                    last_plan = pipeline.plan
                self._publish(reading, pipeline.plan, start)
            with self._lock:
                if not self._log_waits:
                    self.stop_log()

    def _begin_waiting_recording(self, pipeline: Pipeline) -> None:
        if self._record_to:
            try:
                pipeline.record(*self._record_to)
            except InputError as error:
                self._messages.put(str(error))
            self._record_to = None

    def _publish(self, reading: Reading, plan: Plan, start: float) -> None:
        self.history.add(reading)
        self.metered = reading, plan
        with self._lock:
            if self._sought == start:
                self._sought = None
            try:
                if self.log and not self._log_waits:
                    self.log.add(reading)
            except (InputError, OSError) as error:
                self._messages.put(f"{error} The log has stopped; its rows so far are kept.")
                self.stop_log()
