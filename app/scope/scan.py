"""Reads a whole capture in the background: first its samples, then its windows."""

import dataclasses
import threading

from msgspec.structs import replace

from acquisition.files import Capture
from app.display.quality.event_list import EventList
from app.errors import USER_ERRORS
from app.results.account import Account
from app.results.marks import mark_of
from app.running.pipeline import feed, meter_for
from app.scope.digest import Digest
from app.scope.probes import probes_of
from app.scope.samples import CaptureStore
from app.scope.signal import Signal
from app.setup import FileSource
from meter import Meter, Quality, Reading, catalogue
from meter.quality.nominal import Nominal
from meter.windows.backlog import WindowTooLong


class Scan:
    """`signal` can be looked at from the start. The file stays open until `close`."""

    def __init__(self, account: Account, frequency: float) -> None:
        info, capture = account.info, account.setup.make_source()
        assert isinstance(capture, Capture) and info.length
        digest = Digest(probes_of(account), info.rate, frequency, info.length - info.first_index)
        self.signal = Signal(account, CaptureStore(capture), digest, info.first_index, info.length)
        self.progress = 0.0
        """From 0 to 1 over the samples, and on to 2 over the windows."""
        self.quality = Quality()
        """Of the windows read so far, with all their events, however many."""
        self._searched_to = info.first_time
        self._is_through = False
        self.problem: Exception | None = None
        self._cancelled = False
        self._ended, self._closed = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, name="scan", daemon=True)
        self._thread.start()

    @property
    def is_alive(self) -> bool:
        return self._thread.is_alive()

    @property
    def done(self) -> bool:
        return self._ended.is_set()

    def events(self) -> EventList:
        """Those found so far."""
        is_done, account = self.done, self.signal.account
        source, origin = account.setup.source, account.info.first_time
        assert isinstance(source, FileSource)
        # What is under way at the place that the scan has reached is not known to last.
        account = dataclasses.replace(account, quality=dataclasses.replace(self.quality, ongoing=()))
        if not (is_done and self._is_through):
            reach = f"{self._searched_to - origin:.1f} s"
            stopped = f"The search stopped at {reach}, so later events are missing."
            return EventList(account, stopped if is_done else f"The search has reached {reach}.", True)
        if source.start or source.end:
            first, end = self.signal.span
            first, end = max(source.start or first, first) - origin, min(source.end or end, end) - origin
            return EventList(account, f"The chosen stretch was searched, from {first:g} to {end:g} s.")
        return EventList(account, "The whole capture was searched.")

    def all_events(self) -> EventList:
        """Waits for the scan to end."""
        self._ended.wait()
        return self.events()

    def cancel(self) -> None:
        self._cancelled = True

    def close(self) -> None:
        self.cancel()
        self._closed.set()

    def join(self, timeout: float | None = None) -> None:
        self._thread.join(timeout)

    def _run(self) -> None:
        with self.signal.store:
            try:
                self._read_samples()
                self._read_windows(None)
                if self._is_through and (late := self.quality.late_nominal):
                    self._read_windows(late)
            except USER_ERRORS as error:
                self.problem = error
            except WindowTooLong:
                pass  # the run itself says so
            finally:
                self._ended.set()
            self._closed.wait()

    def _read_samples(self) -> None:
        signal = self.signal
        for block in signal.store.blocks(signal.first, None):
            if self._cancelled:
                return
            signal.digest.add(block)
            self.progress = max(self._share(block.end), self.progress)
        signal.digest.finish()

    def _read_windows(self, assumed: Nominal | None) -> None:
        signal = self.signal
        signal.digest.forget_windows()
        self.quality, self._searched_to, self._is_through = Quality(), signal.span[0], False
        plan, setup = signal.account.plan, signal.account.setup
        assert isinstance(setup.source, FileSource)
        first = max(round((setup.source.start or 0) * signal.rate), signal.first)
        end = round(setup.source.end * signal.rate) if setup.source.end else None
        settings = catalogue.narrowed(plan.wiring.kind, replace(setup.meter, uncertainty=False), ["f"])
        meter = meter_for(signal.account.info, plan, settings, assumed)
        for block in signal.store.blocks(first, end):
            if self._cancelled:
                return
            if block.samples.size:
                self._mark(meter, feed(meter, plan, block))
                self.progress = 1 + self._share(block.end)
        self._mark(meter, meter.finish())
        self._is_through = True

    def _mark(self, meter: Meter, readings: list[Reading]) -> None:
        before, now = self.quality, meter.quality
        if now.event_count > len(now.events):  # the meter keeps only the latest
            new = now.events[len(now.events) - (now.event_count - before.event_count) :]
            now = dataclasses.replace(now, events=before.events + new)
        self.quality = now
        for reading in readings:
            self._searched_to = reading.t + reading.duration
            if not reading.is_leftover:
                self.signal.digest.add_window(mark_of(reading))

    def _share(self, index: float) -> float:
        return min((index - self.signal.first) / (self.signal.expected_end - self.signal.first), 1.0)
