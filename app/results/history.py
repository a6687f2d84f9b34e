"""What the instrument remembers of all its readings."""

import copy
import threading
from collections import deque
from collections.abc import Iterable

from acquisition.notes import Note, as_note
from app.errors import InputError
from app.results.energy import Count, EnergyCourse
from app.results.marks import Mark, mark_of
from app.results.sinks import Sink
from app.results.statistics import Statistics
from app.results.trend import Course, Trend
from app.results.worst import WorstWindows
from app.setup.model import Limits
from app.setup.standards import check_for
from meter import Energy, Reading
from meter.derived.intervals import as_array
from meter.limits.check import LimitCheck

_MOST_MARKS = 1000  # ten seconds of the shortest live windows, and more


class History(Sink):
    """Energy, statistics, trends and the check of limits. One thread adds; other threads get copies."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._energy, self._energy_course = Energy(), EnergyCourse()
        self._statistics, self._worst = Statistics(), WorstWindows()
        self._whole, self._recent = Trend(), Trend(rolling=True)
        self._marks: deque[Mark] = deque(maxlen=_MOST_MARKS)
        self._limits: LimitCheck | Note | None = None

    def judge_by(self, limits: Limits | None) -> None:
        """From the next reading on. A limits file that has gone must not stop a run, so `limits()` tells of it."""
        check: LimitCheck | Note | None
        try:
            check = check_for(limits) if limits else None
        except InputError as error:
            check = as_note(error)
        with self._lock:
            self._limits = check

    def add(self, reading: Reading) -> None:
        row = as_array(reading)
        with self._lock:
            self._energy.add(reading)
            self._energy_course.add(reading, self._energy)
            self._statistics.add(reading, row)
            self._worst.add(reading)
            self._whole.add(reading, row)
            self._recent.add(reading, row)
            self._marks.append(mark_of(reading))
            if isinstance(self._limits, LimitCheck):
                self._limits.add(reading)

    def add_leftover(self, reading: Reading) -> None:
        with self._lock:
            self._statistics.add_leftover(reading)

    def take_all(self, readings: Iterable[Reading]) -> Reading:
        """Gives the window to show for them all: the first that is locked, or else the first."""
        shown = None
        for reading in readings:
            self.take(reading)
            if not reading.is_leftover and (shown is None or (reading.cycles and not shown.cycles)):
                shown = reading
        assert shown
        return shown

    def copy(self) -> "History":
        twin = History()
        twin._limits = self.limits()
        with self._lock:
            twin._energy, twin._statistics = copy.copy(self._energy), self._statistics.copy()
            twin._energy_course, twin._worst = self._energy_course.copy(), self._worst.copy()
            twin._whole = copy.deepcopy(self._whole)
            twin._recent = copy.deepcopy(self._recent)
        return twin

    def restart(self) -> None:
        """What follows cannot be compared with what came before."""
        self.reset_statistics()
        with self._lock:
            self._whole, self._recent = Trend(), Trend(rolling=True)

    def reset_statistics(self) -> None:
        with self._lock:
            self._statistics, self._worst = Statistics(), WorstWindows()
            if isinstance(self._limits, LimitCheck):
                self._limits.reset()

    def run_energy(self, running: bool) -> None:
        with self._lock:
            (self._energy.start if running else self._energy.stop)()

    def reset_energy(self) -> None:
        with self._lock:
            self._energy.reset()
            self._energy_course = EnergyCourse()

    def energy(self) -> Energy:
        with self._lock:
            return copy.copy(self._energy)

    def energy_course(self) -> list[Count]:
        with self._lock:
            return self._energy_course.up_to(self._energy)

    def worst_windows(self) -> WorstWindows:
        """Of the windows that the statistics cover."""
        with self._lock:
            return self._worst.copy()

    def statistics(self) -> Statistics:
        with self._lock:
            return self._statistics.copy()

    def limits(self) -> LimitCheck | Note | None:
        """Of the windows that the statistics cover. A note says why the chosen limits cannot be checked."""
        with self._lock:
            return self._limits.copy() if isinstance(self._limits, LimitCheck) else self._limits

    def marks(self) -> list[Mark]:
        """Of the latest windows."""
        with self._lock:
            return list(self._marks)

    def course(self, key: str, recent: bool = False) -> Course:
        with self._lock:
            return (self._recent if recent else self._whole).course(key)

    def courses(self, keys: Iterable[str], recent: bool = False) -> dict[str, Course]:
        """All up to the same window."""
        with self._lock:
            return {key: (self._recent if recent else self._whole).course(key) for key in keys}
