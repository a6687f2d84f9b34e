"""An NI-DAQmx device as a source."""

import time
import uuid
import warnings
from collections import deque
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from typing import Any

import numpy as np

from acquisition.devices.continuity import Timetable, loss_message
from acquisition.devices.ni.driver import OVERFLOWS, READ_TIMEOUT, TIMED_OUT, Driver, error_code, one_line
from acquisition.devices.ni.settings import NiDaqSettings
from acquisition.devices.ni.task import block_length, configure, inputs_by_device
from acquisition.devices.read_ahead import ReadAhead
from acquisition.source import Block, Source, SourceError, SourceLost, StreamInfo

_FAILED_READS_ALLOWED = 2


class NiDaq(Source):
    """One continuous, hardware-timed task over all the inputs."""

    def __init__(self, settings: NiDaqSettings) -> None:
        self.settings = settings
        self._subject = ", ".join(inputs_by_device(settings))
        self._task_name = f"nonsine-{uuid.uuid4().hex}"
        self._task_left_behind = False
        self._resources = ExitStack()
        self._blocks: ReadAhead[Block] | None = None
        self._messages: deque[str] = deque()
        self._end = 0

    def open(self) -> StreamInfo:
        self.close()
        with ExitStack() as resources:
            driver = Driver(self.settings.grpc_server)
            resources.callback(driver.close)
            try:
                if self._task_left_behind and self.settings.grpc_server:
                    # The server kept the task, and the device with it, when the connection broke.
                    self._clear(driver, driver.task(self._task_name))
                task = driver.task(self._task_name)
                resources.callback(self._clear, driver, task)
                info = self._start(driver, task)
                reader = _Reader(driver, task, info, self._subject, self._messages)
            except driver.Error as error:
                raise SourceError(driver.explain(error, self._subject)) from error
            self._blocks = ReadAhead(reader.next_block, "NI-DAQmx reader")
            resources.callback(self._blocks.stop)
            self._resources = resources.pop_all()
        self._end = 0
        return info

    def read(self) -> Block:
        if self._blocks is None:
            raise SourceError(f"{self._subject} is not open. Call open() first.")
        block = self._blocks.take() or Block(self._end, np.empty((len(self.settings.inputs), 0)))
        self._end = block.end
        return block

    def close(self) -> None:
        self._blocks = None
        self._resources.close()

    def take_messages(self) -> list[str]:
        return [self._messages.popleft() for _ in range(len(self._messages))]

    def _start(self, driver: Driver, task: Any) -> StreamInfo:
        from nidaqmx.errors import DaqWarning

        # The driver's warnings bear on accuracy (too little settling time), so the user must see them.
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DaqWarning)
            info = configure(driver, task, self.settings)
            task.start()
        cautions = [f"NI-DAQmx: {one_line(w.message)}" for w in caught if isinstance(w.message, DaqWarning)]
        notes = (*info.notes, *dict.fromkeys(cautions))
        return replace(info, notes=notes, start_time=datetime.now().astimezone())

    def _clear(self, driver: Driver, task: Any) -> None:
        try:
            task.close()
            self._task_left_behind = False
        except driver.Error:
            self._task_left_behind = True


class _Reader:
    """Reads a running task in fixed blocks, and carries on after the faults that allow it."""

    def __init__(
        self, driver: Driver, task: Any, info: StreamInfo, subject: str, messages: deque[str]
    ) -> None:
        from nidaqmx.stream_readers import AnalogMultiChannelReader

        self._driver = driver
        self._task = task
        self._rate = info.rate
        self._subject = subject
        self._messages = messages
        self._reader = AnalogMultiChannelReader(task.in_stream)
        self._reader.verify_array_shape = False  # It would ask the driver again at every read.
        self._array = np.zeros((len(info.channels), block_length(info.rate)))
        self._index = 0
        self._failed_reads = 0
        self._timetable = Timetable(info.rate)
        self._timetable.lateness(0, time.monotonic())

    def next_block(self) -> Block:
        try:
            return self._read_or_recover()
        except self._driver.Error as error:
            raise SourceLost(self._driver.explain(error, self._subject)) from error

    def _read_or_recover(self) -> Block:
        length = self._array.shape[1]
        try:
            count = self._reader.read_many_sample(self._array, length, timeout=READ_TIMEOUT)
        except self._driver.Error as error:
            code = error_code(error)
            self._failed_reads += 1
            if self._failed_reads > _FAILED_READS_ALLOWED:
                raise
            if code == TIMED_OUT:
                self._skip_partial_block(getattr(error, "samps_per_chan_read", 0))
            elif code in OVERFLOWS:
                self._restart(OVERFLOWS[code])
            else:
                raise
            return self._nothing()
        if count != length:
            self._skip_partial_block(count)
            return self._nothing()
        block = Block(self._index, self._array.copy())
        self._index = block.end
        self._failed_reads = 0
        self._timetable.lateness(self._index, time.monotonic())
        return block

    def _nothing(self) -> Block:
        return Block(self._index, np.empty((len(self._array), 0)))

    def _skip_partial_block(self, count: int) -> None:
        # These samples have left the driver's buffer, but a gRPC server does not send them.
        self._index += count
        outcome = f"{count} samples of a partial block were lost" if count else "no samples were lost"
        self._messages.append(f"A read from {self._subject} timed out; {outcome}. Check its cable.")

    def _restart(self, cause: str) -> None:
        self._task.stop()
        self._task.start()
        lost = max(1, self._timetable.index_at(time.monotonic()) - self._index)
        self._index += lost
        self._messages.append(loss_message(self._subject, lost, self._rate, cause))
