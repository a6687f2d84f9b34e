"""What consumes readings."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing, suppress

from acquisition.files.writing.safe_file import WriteError
from meter import Reading, Settings
from meter.derived.intervals import Intervals


class Sink(ABC):
    """Gets every reading in order, on one thread."""

    @abstractmethod
    def add(self, reading: Reading) -> None:
        """After a WriteError it is closed, and gets no more."""

    def add_leftover(self, reading: Reading) -> None:  # noqa: B027 (most want only windows)
        """For totals over every sample: the parts of cycles that no window took."""

    def close(self) -> None:  # noqa: B027 (most hold nothing)
        """No more will come."""

    def take(self, reading: Reading) -> None:
        (self.add_leftover if reading.is_leftover else self.add)(reading)


class ByInterval(Sink):
    """Gives another sink one reading for each interval."""

    def __init__(self, sink: Sink, interval: str) -> None:
        self._sink, self._intervals = sink, Intervals(interval)

    def add(self, reading: Reading) -> None:
        for row in self._intervals.add(reading):
            self._sink.add(row)

    add_leftover = add

    def close(self) -> None:
        with closing(self._sink):
            for row in self._intervals.finish():
                self._sink.add(row)


def at_intervals(sink: Sink, settings: Settings) -> Sink:
    return ByInterval(sink, settings.interval) if settings.interval else sink


class ReaderLeft(WriteError):
    """The program at the other end of a pipe, such as head, has had enough. That is no fault."""


class Sinks(Sink):
    """Hands each reading to all. One that fails is dropped with a word, and the others go on."""

    def __init__(self, tell: Callable[[str], None], *sinks: Sink) -> None:
        self._tell = tell
        self.attached = list(sinks)
        self.failed = False

    def add(self, reading: Reading) -> None:
        for sink in tuple(self.attached):
            try:
                sink.take(reading)
            except WriteError as error:
                self._report(error)
                self.attached.remove(sink)
                with suppress(WriteError):  # it could only fail again
                    sink.close()

    add_leftover = add

    def detach(self, sink: Sink) -> None:
        if sink in self.attached:
            self.attached.remove(sink)
            try:
                sink.close()
            except WriteError as error:
                self._report(error)

    def _report(self, error: WriteError) -> None:
        if not isinstance(error, ReaderLeft):
            self.failed = True
            self._tell(f"{error} No more rows go there; any so far are kept.")

    def close(self) -> None:
        for sink in tuple(self.attached):
            self.detach(sink)
