"""The level of each input of a device, before anything is known of what it measures."""

import threading
from typing import NamedTuple, Protocol

import numpy as np

from acquisition import Channel, Source, SourceError, StreamInfo
from acquisition.thread import Acquisition


class DeviceUser(Protocol):
    """A thread that holds a device until it ends."""

    def join(self, timeout: float | None = None) -> None: ...


class Level(NamedTuple):
    channel: Channel
    peak: float
    share: float
    """Of the input's range; 1 is clipping."""


class LevelMonitor:
    """Opens the device on a thread of its own, once `after` has let go of it."""

    def __init__(self, source: Source, after: DeviceUser | None = None) -> None:
        self.info: StreamInfo | None = None
        self.levels: list[Level] = []
        self.message = "Opening…"
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, args=(source, after), name="levels", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()

    def join(self, timeout: float | None = None) -> None:
        self._thread.join(timeout)

    def _tell(self, message: str) -> None:
        self.message = message

    def _run(self, source: Source, after: DeviceUser | None) -> None:
        if after:
            after.join()
        if self._stopping.is_set():
            return
        try:
            self.info = info = source.open()
        except SourceError as error:
            self.message = str(error)
            return
        self.message = " ".join(info.notes)
        acquisition = Acquisition(source, info, self._tell)
        acquisition.start()
        while not self._stopping.wait(0.05) and not acquisition.error:
            block = acquisition.ring.latest(round(0.1 * info.rate)) if acquisition.connected else None
            peaks = np.abs(block.samples).max(axis=1).tolist() if block else [0.0] * len(info.channels)
            self.levels = [
                Level(channel, peak, peak / max(map(abs, channel.limits)) if channel.limits else 0.0)
                for channel, peak in zip(info.channels, peaks, strict=True)
            ]
        if acquisition.error:
            self.message = str(acquisition.error)
        acquisition.stop()
        acquisition.join()
