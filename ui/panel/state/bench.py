"""The instrument in use, and how the user looks at it."""

import copy
import time
import traceback
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from msgspec.structs import replace

from acquisition.simulator import Scenario, Simulator
from app.display.formatting import Ranges
from app.display.sections import first_prefix
from app.errors import USER_ERRORS, InputError
from app.output.log import Log
from app.results.history import History
from app.running.instrument import Instrument
from app.running.levels import DeviceUser
from app.running.recording_thread import Recording
from app.setup import FileSource, Setup, SimulatorSource
from app.setup.options import Adjust, as_given
from app.setup.plan import Plan
from app.setup.preferences import LAST_DEVICE, LAST_SETUP, Preferences
from meter import Reading, catalogue
from ui.panel.state.snapshot import Snapshot
from ui.panel.state.worker import Worker

MODES = {"now": "Each window", "mean": "Mean", "minimum": "Minimum", "maximum": "Maximum"}
_TEXT_SECONDS = 0.15  # digits that change faster cannot be read


class Message(NamedTuple):
    text: str
    is_problem: bool


class Bench:
    """Used from the GUI thread only. After changing `prefix`, `mode`, `reference` or `hidden`, call `touch`."""

    def __init__(self, setup: Setup | None, adjust: Adjust = as_given, remember: bool = True) -> None:
        self.unread: deque[Message] = deque(maxlen=3)
        self.faults: deque[str] = deque(maxlen=200)
        """What the source and the recorder have reported, for the report."""
        self.preferences = Preferences(self.complain, remember)
        self.painter, self.chores = Worker("drawing", self.complain), Worker("chores", self.complain)
        self.hidden = frozenset(self.preferences.names("hidden theories"))
        self.prefix = self.preferences.get("phase", "")
        self.mode = "now"
        self._others: list[DeviceUser] = []
        self._writers: tuple[Log | None, Recording | None] = None, None
        self._start(setup or self.preferences.setup(LAST_SETUP) or Setup(), adjust)

    def _start(self, setup: Setup, adjust: Adjust) -> None:
        before, self._others = self._others, []
        try:
            instrument = Instrument(setup, adjust=adjust, after=before)
        except USER_ERRORS as error:
            self.complain(error)
            setup = Setup()
            instrument = Instrument(setup, after=before)
        self.instrument = instrument.start()
        self.scenario = setup.source.resolved() if isinstance(setup.source, SimulatorSource) else None
        """What the simulator's knobs are set to."""
        self.snapshot: Snapshot | None = None
        self._shown: tuple[Reading, Plan] | None = None
        self._shown_at = 0.0
        self._held = self._touched = self._has_greeted = False
        self.reference: dict[str, float | None] | None = None

    def open(self, setup: Setup, adjust: Adjust = as_given) -> None:
        self.wait_for(self.release())
        self.unread.clear()
        self.faults.clear()
        self._start(setup, adjust)

    def restart(self) -> None:
        """Once a source has opened, its setup is complete."""
        self.open(self.setup, as_given if self.instrument.pipeline else self.instrument.adjust)

    def open_preset(self, name: str) -> None:
        self.open(Setup(source=SimulatorSource(preset=name), meter=self.setup.meter))

    def release(self) -> DeviceUser:
        """Stop the source. Whoever uses its device next waits for what this returns."""
        self.remember()
        self.instrument.stop()
        return self.instrument

    def wait_for(self, user: DeviceUser) -> None:
        """The next source starts only once it has ended."""
        self._others.append(user)

    def close(self) -> None:
        self.wait_for(self.release())
        self.painter.close()
        self.chores.close()
        for user in self._others:
            user.join(5)

    def remember(self) -> None:
        setup = self.setup
        if self.instrument.pipeline:
            self.preferences.keep_setup(LAST_SETUP, setup)
        if self.is_device:
            self.preferences.keep_setup(LAST_DEVICE, setup)
        self.preferences.set("hidden theories", sorted(self.hidden))
        self.preferences.set("phase", self.prefix)
        self.preferences.save()

    @property
    def setup(self) -> Setup:
        setup = self.instrument.setup
        if isinstance(setup.source, SimulatorSource) and self.scenario != setup.source.resolved():
            return replace(setup, source=replace(setup.source, scenario=self.scenario))
        return setup

    @property
    def is_capture(self) -> bool:
        return isinstance(self.instrument.setup.source, FileSource)

    @property
    def is_device(self) -> bool:
        return not (self.is_capture or self.scenario)

    @property
    def writing(self) -> str:
        """What would end with the source, in words."""
        instrument = self.instrument
        return " and the ".join(["recording"] * instrument.is_recording + ["log"] * bool(instrument.log))

    @property
    def held(self) -> bool:
        return not self.instrument.transport.playing if self.is_capture else self._held

    def hold(self, held: bool) -> None:
        """A capture pauses. A live source goes on being metered, logged and recorded."""
        if self.is_capture:
            self.instrument.transport.play(not held)
        else:
            self._held = held
        self.touch()

    def retune(self, setup: Setup) -> None:
        if self.instrument.log:
            raise InputError("Stop the log first, so that all its rows mean the same.")
        self.instrument.retune(setup)
        self._held = self._has_greeted = False
        self.remember()

    def turn(self, scenario: Scenario) -> None:
        """Change the simulator as it runs. A circuit that cannot be solved leaves the knobs where they were."""
        simulator = self.instrument.source
        assert isinstance(simulator, Simulator)

        def failed(error: Exception) -> None:
            self.complain(error)
            if self.instrument.source is simulator and self.scenario is scenario:
                self.scenario = simulator.scenario

        self.scenario = scenario
        self.chores.submit("knobs", lambda: simulator.update(scenario), lambda _: None, failed)

    def attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except USER_ERRORS as error:
            self.complain(error)

    def needs_reading(self) -> Snapshot:
        if not self.snapshot:
            raise InputError("There is no reading yet.")
        return self.snapshot

    def tell(self, text: str, is_problem: bool = False) -> None:
        if Message(text, is_problem) not in self.unread:
            self.unread.append(Message(text, is_problem))

    def complain(self, problem: str | Exception) -> None:
        if isinstance(problem, Exception) and not isinstance(problem, USER_ERRORS):
            traceback.print_exception(problem)
        self.tell(in_words(problem), is_problem=True)

    def touch(self) -> None:
        self._touched = True

    def poll(self) -> bool:
        """Whether `snapshot` is new."""
        instrument, old = self.instrument, self.snapshot
        for message in instrument.take_messages():
            self.faults.append(f"{time.strftime('%H:%M:%S')} {message}")
            self.complain(message)
        self._tell_what_was_written()
        metered, now = instrument.metered, time.monotonic()
        frozen = old is not None and self._held
        fresh = metered is not self._shown and not frozen and now - self._shown_at >= _TEXT_SECONDS
        if metered and fresh:
            self._take(metered)
            self._shown_at = now
        stale = instrument.stale or instrument.state == "ended"
        if not (self._shown and (fresh or self._touched or (old and old.stale != stale))):
            return False
        reading = self._shown[0]
        if self.prefix not in prefixes(reading.wiring):
            self.prefix = first_prefix(reading.wiring)
        values = reading.values if self.mode == "now" else getattr(self._statistics, self.mode)()
        ranges = copy.deepcopy(self._ranges.follow(values, self.reference or {}))
        self._touched = False
        self.snapshot = Snapshot(
            reading,
            instrument.history,
            self._statistics,
            self._energy,
            values,
            self.reference,
            self.prefix,
            ranges,
            self.hidden,
            stale,
        )
        return True

    def reset_statistics(self) -> None:
        self.instrument.history.reset_statistics()
        self._statistics = self.instrument.history.statistics()
        self.touch()

    def change_energy(self, change: Callable[[History], None]) -> None:
        change(self.instrument.history)
        self._energy = self.instrument.history.energy()
        self.touch()

    def _tell_what_was_written(self) -> None:
        log, pipeline = self.instrument.log, self.instrument.pipeline
        recording = (
            pipeline.recording if pipeline and pipeline.recording and pipeline.recording.active else None
        )
        old_log, old_recording = self._writers
        if old_log and old_log is not log:
            self.tell(f"{old_log.count} rows are in {old_log.path}.")
        if old_recording and old_recording is not recording:
            self.tell(f"{old_recording.seconds:.1f} s are recorded in {old_recording.path}.")
        self._writers = log, recording

    def _take(self, metered: tuple[Reading, Plan]) -> None:
        plan = metered[1]
        if not self._shown or self._shown[1] != plan:
            self._ranges = Ranges(plan.uncalibrated)
            self.reference = None
        if not self._has_greeted and self.instrument.info and plan is self.instrument.plan:
            self._has_greeted = True
            notes = [*(() if self.scenario else plan.notes), *self.instrument.info.notes]
            if notes:
                self.tell(" ".join(notes))
            self.remember()
        self._shown = metered
        self._energy = self.instrument.history.energy()
        self._statistics = self.instrument.history.statistics()


def in_words(problem: str | Exception) -> str:
    return (
        str(problem)
        if isinstance(problem, (str, *USER_ERRORS))
        else f"This is a fault in nonsine: {problem!r}"
    )


def prefixes(wiring: str) -> tuple[str, ...]:
    phases = catalogue.phase_prefixes(wiring)
    return phases if len(phases) == 1 else (catalogue.TOTAL, *phases)
