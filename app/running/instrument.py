"""The instrument: commands go in through one queue, and a status comes out."""

import dataclasses
import math
import queue
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Self

from acquisition import Block
from acquisition.files.writing.safe_file import write_whole
from acquisition.notes import as_note
from acquisition.simulator import Scenario, Simulator
from app.display.quality.event_list import EventList
from app.errors import InputError
from app.output.log import format_of
from app.output.log_choices import LogChoices
from app.output.report import make_report
from app.results.energy import Count
from app.results.marks import Mark
from app.results.sinks import Sink
from app.results.trend import Course, Trend
from app.running.event_samples import Kept
from app.running.levels import DeviceUser
from app.running.run import Run
from app.running.status import Notice, Status
from app.running.writing.awake import KeepAwake
from app.setup import Setup
from app.setup.options import Adjust, as_given
from meter import Event, Reading

_MOST_NOTICES = 200
_LONGEST_REST = 0.2  # seconds; other threads' notices wait no longer
_ONLY_PLAYED = "Only the part of the capture that has been played was searched."
_SINCE = "That is since the source started, or since its channels or the settings for events last changed."
Done = Future[None]
_Command = Callable[[], Done | None]


class WouldEnd(InputError):
    """The command would end a log or a recording, and has no consent to."""

    def __init__(self, writing: str) -> None:
        super().__init__(f"That would end the {writing}.")
        self.writing = writing


class Instrument:
    """Any thread may give commands, and none waits: each returns a future, which fails if it is refused.

    Commands run in order on the instrument's thread. When a future is done, `status` shows its effect.
    """

    def __init__(self) -> None:
        self.status = Status()
        self._run: Run | None = None
        self._run_number = 0
        self._commands: queue.SimpleQueue[tuple[_Command, Done] | None] = queue.SimpleQueue()
        self._told: queue.SimpleQueue[tuple[str, bool]] = queue.SimpleQueue()
        self._accepting = threading.Lock()
        self._closed = False
        self._slow_work = ThreadPoolExecutor(1, "instrument's slow work")  # it must not hold up the meter
        self._awake = KeepAwake(partial(self._tell, is_fault=False))
        self._thread = threading.Thread(target=self._serve, name="instrument", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
        self.join()

    def close(self) -> None:
        """End the run, once every command and save that has been queued is finished. `join` waits for that."""
        with self._accepting:
            self._closed = True
            self._commands.put(None)

    def join(self) -> None:
        self._thread.join()

    @property
    def arrived(self) -> int:
        """The index after the newest raw sample. It goes on while a reading is being worked out."""
        pipeline = run.pipeline if (run := self._run) else None
        return pipeline.arrived if pipeline else 0

    def newest(self, count: int) -> Block | None:
        """Up to `count` of the newest raw samples, with no gap among them."""
        pipeline = run.pipeline if (run := self._run) else None
        return pipeline.newest(count) if pipeline else None

    def blocks_since(self, index: int) -> list[Block]:
        """Of a live source, the last ten seconds of raw samples are there."""
        pipeline = run.pipeline if (run := self._run) else None
        return pipeline.blocks_since(index) if pipeline else []

    def samples_around(self, event: Event) -> Kept | None:
        """Of a live source, while they are kept."""
        return run.event_samples.of(event) if (run := self._run) else None

    def marks(self) -> list[Mark]:
        return run.history.marks() if (run := self._run) else []

    def course(self, key: str, recent: bool = False) -> Course:
        return run.history.course(key, recent) if (run := self._run) else Trend().course(key)

    def courses(self, keys: Sequence[str], recent: bool = False) -> dict[str, Course]:
        """All up to the same window."""
        run = self._run
        return run.history.courses(keys, recent) if run else dict.fromkeys(keys, Trend().course(""))

    def energy_course(self) -> list[Count]:
        return run.history.energy_course() if (run := self._run) else []

    # The source

    def open(
        self,
        setup: Setup,
        adjust: Adjust = as_given,
        *,
        consent: bool = False,
        after: Sequence[DeviceUser] = (),
    ) -> Done:
        """A capture plays like a tape. If the source does not open, the status has the error.

        It opens only once those in `after` have let go of their devices.
        """
        return self._do(lambda: self._replace(self._new_run(setup, adjust, after=after), consent))

    def restart(self, *, consent: bool = False) -> Done:
        return self._on_run(lambda run: self._replace(self._new_run(run.setup, run.adjust), consent))

    def prepare(self, setup: Setup, adjust: Adjust = as_given, seconds: float | None = None) -> Done:
        """Open a source for one pass, which waits for `start` so that outputs get its very first sample."""

        def command() -> None:
            self._replace(run := self._new_run(setup, adjust, once=True, seconds=seconds), consent=False)
            run.running()

        return self._do(command)

    def start(self) -> Done:
        return self._on_run(lambda run: setattr(run, "held_back", False))

    def finish(self) -> Done:
        """Acquire no more. What has arrived is still metered, logged and recorded."""
        return self._on_run(lambda run: run.running().stop())

    def release(self, *, consent: bool = False) -> Done:
        """End the run at once, and let go of its device."""
        return self._do(lambda: self._end_run(consent))

    def retune(self, setup: Setup) -> Done:
        """The channels, calibration and meter settings of `setup`, for the same source."""
        return self._on_run(lambda run: run.retune(setup))

    def switch_uncertainty(self, wanted: bool) -> Done:
        """Nothing starts again, and the latest reading follows at once."""
        return self._on_run(lambda run: run.switch_uncertainty(wanted))

    def turn(self, scenario: Scenario) -> Done:
        """Change the simulator as it runs."""

        def command(run: Run) -> Done:
            if not isinstance(run.source, Simulator):
                raise InputError("Only the simulator has knobs.")
            return self._slow_work.submit(run.source.update, scenario)

        return self._on_run(command)

    # The tape

    def play(self, playing: bool) -> Done:
        return self._on_run(lambda run: run.transport.play(playing))

    def set_tape(self, speed: float, loop: bool) -> Done:
        def command(run: Run) -> None:
            run.transport.speed, run.transport.loop = speed, loop

        return self._on_run(command)

    def seek(self, seconds: float) -> Done:
        return self._on_run(lambda run: run.seek(seconds))

    def step(self, forward: bool) -> Done:
        return self._on_run(lambda run: run.step(forward))

    # Results

    def reset_statistics(self) -> Done:
        return self._on_run(lambda run: run.history.reset_statistics())

    def run_energy(self, running: bool) -> Done:
        return self._on_run(lambda run: run.history.run_energy(running))

    def reset_energy(self) -> Done:
        return self._on_run(lambda run: run.history.reset_energy())

    def attach(self, sink: Sink) -> Done:
        """It gets every reading from now on, and is closed at the end of the pass."""
        return self._on_run(lambda run: run.writers.sinks.attached.append(sink))

    def start_log(
        self,
        path: Path,
        keys: Sequence[str],
        overwrite: bool = False,
        form: str | None = None,
        choices: LogChoices | None = None,
    ) -> Done:
        """Without `choices`, it has the setup's interval, no further columns and no timer."""
        form = form or format_of(path, "csv")
        return self._on_run(lambda run: run.start_log(path, form, keys, overwrite, choices))

    def stop_log(self) -> Done:
        return self._on_run(lambda run: run.writers.stop_log())

    def start_recording(self, path: Path, overwrite: bool = False) -> Done:
        return self._on_run(lambda run: run.start_recording(path, overwrite))

    def stop_recording(self) -> Done:
        def command(run: Run) -> Done | None:
            if not (recorder := run.writers.recorder):
                return None
            recorder.stop()
            return self._slow_work.submit(recorder.join)

        return self._on_run(command)

    def save(self, write: Callable[[], None], path: Path | None = None) -> Done:
        """Run `write` on another thread, unless its `path` is being read or written."""

        def command() -> Done:
            if path and self._run:
                self._run.check_free(path, overwrite=True)
            return self._slow_work.submit(write)

        return self._do(command)

    def save_report(
        self,
        path: Path,
        reading: Reading,
        word: Callable[[str], str] = str,
        all_events: Callable[[], EventList] | None = None,
    ) -> Done:
        """Of the run so far, with the waveforms of `reading`. `all_events` gives a capture's, and may take long."""

        def command(run: Run) -> Done:
            status = self._publish()
            if not (status.account and status.reading and status.reading.wiring == reading.wiring):
                raise InputError("There is no reading yet.")
            run.check_free(path, overwrite=True)
            account = dataclasses.replace(status.account, setup=status.setup)
            page = partial(make_report, account, reading, run.history.copy(), status.faults, word)
            events = all_events or partial(
                EventList, account, _ONLY_PLAYED if status.is_capture else _SINCE, status.is_capture
            )
            return self._slow_work.submit(lambda: write_whole(path, page(events())))

        return self._on_run(command)

    # The instrument's own thread

    def _do(self, command: _Command) -> Done:
        done = Done()
        with self._accepting:
            if self._closed:
                done.set_exception(InputError("The instrument is closed."))
            else:
                self._commands.put((command, done))
        return done

    def _on_run(self, command: Callable[[Run], Done | None]) -> Done:
        def with_run() -> Done | None:
            if not self._run:
                raise InputError("No source is running.")
            return command(self._run)

        return self._do(with_run)

    def _new_run(
        self,
        setup: Setup,
        adjust: Adjust,
        once: bool = False,
        seconds: float | None = None,
        after: Sequence[DeviceUser] = (),
    ) -> Run:
        complain, tell = (partial(self._tell, is_fault=is_fault) for is_fault in (True, False))
        return Run(setup, adjust, complain, tell, once=once, seconds=seconds, after=after)

    def _tell(self, text: str, is_fault: bool) -> None:
        self._told.put((text, is_fault))

    def _replace(self, run: Run, consent: bool) -> None:
        self._end_run(consent)
        self._run, self._run_number = run, self._run_number + 1

    def _end_run(self, consent: bool) -> None:
        if self._run:
            if (writing := self._run.status().writing) and not consent:
                raise WouldEnd(writing)
            self._run.end()

    def _serve(self) -> None:
        rest = math.inf
        while True:
            with suppress(queue.Empty):
                entry = self._commands.get(timeout=min(rest, _LONGEST_REST))
                while entry:  # all that wait, so that of many seeks only the last is made
                    self._execute(*entry)
                    entry = self._commands.get_nowait()
                break
            rest = self._run.work() if self._run else math.inf
            self._publish()
        self._end_run(consent=True)
        self._slow_work.shutdown()
        self._awake.close()
        self._publish()

    def _execute(self, command: _Command, done: Done) -> None:
        try:
            slow = command()
        except Exception as error:
            self._settle(done, error)
            return
        if slow:
            slow.add_done_callback(partial(self._hand_back, done))
        else:
            self._settle(done, None)

    def _hand_back(self, done: Done, slow: Done) -> None:
        """By way of the queue, so that the status is renewed first."""
        error = slow.exception()
        self._do(lambda: None).add_done_callback(
            lambda _: done.set_exception(error) if error else done.set_result(None)
        )

    def _settle(self, done: Done, error: Exception | None) -> None:
        self._publish()
        done.set_exception(error) if error else done.set_result(None)

    def _publish(self) -> Status:
        status, notices = self._run.status() if self._run else Status(), self.status.notices
        self._awake.want(bool(self._run and self._run.would_lose_by_sleep))
        while not self._told.empty():
            text, is_fault = self._told.get()
            number = notices[-1].number + 1 if notices else 1
            notice = Notice(number, self._run_number, datetime.now(), as_note(text), is_fault)
            notices = (*notices[1 - _MOST_NOTICES :], notice)
        self.status = dataclasses.replace(status, run=self._run_number, notices=notices)
        return self.status
