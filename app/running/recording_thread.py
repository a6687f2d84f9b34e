"""The thread that writes the ring's samples to a recording."""

import threading
from collections.abc import Callable
from pathlib import Path

from acquisition import StreamInfo
from acquisition.files import Recorder, RecordingError
from acquisition.ring import Reader
from app.errors import InputError


class Recording:
    """Making one creates the file. If writing fails, the recording ends with a message and nothing else does."""

    def __init__(
        self, path: Path, info: StreamInfo, setup: str, overwrite: bool, tell: Callable[[str], None]
    ) -> None:
        try:
            self._recorder = Recorder(path, info, setup=setup, overwrite=overwrite)
        except RecordingError as error:
            raise InputError(str(error)) from error
        self.path, self._rate, self._tell = path, info.rate, tell
        self.active = True
        self.failed = False
        self._reader: Reader | None = None
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)

    @property
    def seconds(self) -> float:
        return float(self._recorder.samples_written / self._rate)

    def start(self, reader: Reader) -> None:
        with self._lock:
            if not self.active:
                reader.close()
                return
            self._reader = reader
            self._thread.start()

    def stop(self) -> None:
        """Write what has arrived, then close. Does not wait."""
        with self._lock:
            if self._reader:
                self._reader.finish()
            elif self.active:
                self._close()

    def join(self) -> None:
        if self._reader:
            self._thread.join()

    def _run(self) -> None:
        assert self._reader
        try:
            while block := self._reader.get():
                self._recorder.write(block)
        except RecordingError as error:
            self._fail(error)
        finally:
            self._reader.close()
            self._close()

    def _close(self) -> None:
        try:
            self._recorder.close()
        except RecordingError as error:
            self._fail(error)
        self.active = False

    def _fail(self, error: RecordingError) -> None:
        self.failed = True
        self._tell(str(error))
