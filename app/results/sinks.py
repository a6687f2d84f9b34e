"""What consumes readings."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from acquisition.files.writing.safe_file import WriteError
from meter import Reading


class Sink(ABC):
    """Gets every reading in order, on one thread."""

    @abstractmethod
    def add(self, reading: Reading) -> None:
        """After a WriteError it is closed, and gets no more."""

    def close(self) -> None:  # noqa: B027 (most hold nothing)
        """No more will come."""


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
                sink.add(reading)
            except WriteError as error:
                self.detach(sink)
                if not isinstance(error, ReaderLeft):
                    self.failed = True
                    self._tell(f"{error} No more rows go there; any so far are kept.")

    def detach(self, sink: Sink) -> None:
        if sink in self.attached:
            self.attached.remove(sink)
            sink.close()

    def close(self) -> None:
        for sink in tuple(self.attached):
            self.detach(sink)
