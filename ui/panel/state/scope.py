"""The signal that the waveform view and the strip show: a whole capture, or a live source's last seconds."""

from typing import TYPE_CHECKING, Literal

from msgspec.structs import replace

from app.display.quality.event_list import EventList
from app.running.status import Status
from app.scope.probes import Probe, probes_of
from app.scope.scan import Scan
from app.scope.signal import Signal
from app.scope.trigger import Slope, Trigger
from meter.windows.cut import NOMINAL_FREQUENCY
from ui.panel.state.worker import Worker

if TYPE_CHECKING:
    from ui.panel.state.bench import Bench

Mode = Literal["free", "repeat", "single"]
BEFORE_TRIGGER = 0.1
"""The share of the screen."""
_PATIENCE = 1.0  # seconds


class Scope:
    """For the GUI thread. It is polled whichever view is in sight, so a trigger waits for as long as it takes."""

    def __init__(self, bench: "Bench") -> None:
        self._bench = bench
        self.worker = Worker("scope", bench.complain)
        self.scan: Scan | None = None
        self._retired: list[Scan] = []
        self._made_for: object = None
        self.probes: tuple[Probe, ...] = ()
        self.frequency = NOMINAL_FREQUENCY
        self.signal: Signal | None = None
        """There for a capture, and for a live source that stands still."""
        self.screen_seconds = 0.1
        self.mode: Mode = "free"
        self.fired_at: float | None = None
        """The time of the trigger whose screen is complete."""
        self._level: tuple[Probe, float, Slope] | None = None
        self._trigger: Trigger | None = None
        self._pending: float | None = None
        self._was_still = False

    @property
    def is_still(self) -> bool:
        status = self._bench.status
        return status.is_capture or self._bench.held or status.state != "running"

    @property
    def is_waiting(self) -> bool:
        """No trigger has come for a while."""
        status = self._bench.status
        now = status.position / status.account.info.rate if status.account else 0.0
        is_recent = self.fired_at is not None and now - self.fired_at < self.screen_seconds + _PATIENCE
        return self._pending is None and not is_recent

    def events(self) -> EventList | None:
        """Those of a live source so far, or of the whole capture wherever its replay stands."""
        status = self._bench.status
        if status.is_capture:
            return self.scan.events() if self.scan else None
        return EventList(status.account) if status.account and status.reading else None

    def seek(self, seconds: float) -> None:
        """To the window that the scan has found there, so that the readouts belong to the edges that are drawn."""
        if self.signal:
            start = self.signal.digest.windows.start_before(seconds * self.signal.rate)
            seconds = seconds if start is None else start / self.signal.rate
        self._bench.follow(self._bench.instrument.seek(seconds))

    def set_trigger(self, mode: Mode, probe: Probe, level: float, slope: Slope) -> None:
        self.mode, self._level = mode, (probe, level, slope)
        self._trigger = self._pending = None
        if not self.is_still:
            self.fired_at = None

    def poll(self) -> None:
        bench, status = self._bench, self._bench.status
        if _depends_on(status) != self._made_for:
            self._start_over(status)
        if not self.probes:
            return
        if self.scan and self.scan.problem:
            problem, self.scan.problem = self.scan.problem, None
            bench.complain(problem)
        if not status.is_capture:
            reading = status.reading
            if reading and reading.cycles and "unsteady" not in reading.flags:
                self.frequency = reading.window.frequency
            if not self.is_still and self._was_still:
                self.signal = self.fired_at = self._trigger = self._pending = None
            if not self.is_still and self.mode != "free":
                self._watch(status)
            if self.is_still and not self._was_still:
                self._freeze(status)
            self._was_still = self.is_still

    def close(self) -> None:
        self._retire()
        self.worker.close()

    def join(self) -> None:
        self.worker.join()
        for scan in self._retired:
            scan.join(5)

    def _start_over(self, status: Status) -> None:
        self._retire()
        self.probes, self.mode, self._was_still = (), "free", False
        self.signal = self.fired_at = self._trigger = self._pending = self._made_for = None
        if not (status.account and (reading := status.reading)):
            return
        self._made_for = _depends_on(status)
        self.probes = probes_of(status.account)
        self.frequency = reading["f"] or status.setup.meter.frequency or NOMINAL_FREQUENCY
        if status.is_capture:
            self.scan = Scan(status.account, self.frequency)
            self.signal = self.scan.signal

    def _retire(self) -> None:
        if self.scan:
            self.scan.close()
            self._retired = [each for each in (*self._retired, self.scan) if each.is_alive]
        self.scan = None

    def _watch(self, status: Status) -> None:
        assert status.account and self._level
        rate = status.account.info.rate
        self._trigger = trigger = self._trigger or Trigger(*self._level, status.position)
        if self._pending is None:
            blocks = self._bench.instrument.blocks_since(trigger.index)
            if (index := trigger.find(blocks, max(round(rate / self.frequency), 2))) is not None:
                self._pending = index / rate - self._level[0].correction.delay
        after = (1 - BEFORE_TRIGGER) * self.screen_seconds
        if self._pending is not None and status.position / rate >= self._pending + after:
            self.fired_at, self._pending = self._pending, None
            # Not before the screen's end, and not so far behind that the picture lags.
            trigger.skip_to(max(round((self.fired_at + after) * rate), status.position - round(0.1 * rate)))
            if self.mode == "single":
                self._bench.hold(True)

    def _freeze(self, status: Status) -> None:
        instrument, account, frequency, made_for = (
            self._bench.instrument,
            status.account,
            self.frequency,
            self._made_for,
        )
        blocks, marks = instrument.blocks_since(0), instrument.marks()

        def done(signal: Signal) -> None:
            if self._was_still and made_for == self._made_for:
                self.signal = signal

        if account and blocks:
            self.worker.submit("hold", lambda: Signal.held(account, frequency, blocks, marks), done)


def _depends_on(status: Status) -> object:
    setup = status.setup
    return status.run, setup.channels, setup.calibration, replace(setup.meter, uncertainty=False)
