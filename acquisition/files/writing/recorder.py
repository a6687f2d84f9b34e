"""Recording to TDMS. docs/files.md gives the layout; `formats.tdms.recording` reads it back."""

import io
import os
import struct
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from acquisition.files.formats.tdms.own_layout import FORMAT_VERSION, RUNS_GROUP, SAMPLES_GROUP
from acquisition.files.meaning.labels import unique_names
from acquisition.files.writing.safe_file import SafeFile, WriteError, writing
from acquisition.source import Block, Samples, StreamInfo

_CHUNK_SECONDS = 0.25  # the most that a kill loses
_CHUNK_VALUES = 1 << 18
_LEAD_IN, _SIZE_FIELD = 28, 12  # a segment's fixed start, and where in it the segment's size is


class Recorder:
    """Writes blocks to a TDMS file that replays as the same stream. For one thread at a time.

    Given a `SafeFile` for the path, it leaves publishing and closing to the caller.
    """

    def __init__(
        self,
        path: str | os.PathLike[str] | SafeFile,
        info: StreamInfo,
        *,
        setup: str,
        overwrite: bool = False,
    ) -> None:
        import nptdms

        self._tdms = nptdms
        self._owns_file = not isinstance(path, SafeFile)
        self._path, self._info = path.path if isinstance(path, SafeFile) else Path(path), info
        self._names = unique_names([channel.name for channel in info.channels])
        self._chunk = max(1, min(int(info.rate * _CHUNK_SECONDS), _CHUNK_VALUES // len(self._names)))
        self._buffer = io.BytesIO()
        self._writer = nptdms.TdmsWriter(self._buffer, version=4713)
        self._pending: list[Samples] = []
        self._pending_count = self._written = self._size = 0
        self._next_index: int | None = None
        self._growing: int | None = None  # where the last segment starts, if more chunks may join it
        header = self._header(setup)
        self._file = path if isinstance(path, SafeFile) else SafeFile(self._path, overwrite)
        self._closed = False
        try:
            self._file.write(header) if self._owns_file else self._file.append(header)
        except WriteError:
            self._let_go()
            raise
        self._size = len(header)

    @property
    def samples_written(self) -> int:
        """Samples of each channel that are in the file. Gaps do not count."""
        return self._written

    def write(self, block: Block) -> None:
        if self._closed:
            raise WriteError(f"The recording to {self._path} has ended. Start a new one.")
        rows, count = block.samples.shape
        if count == 0:
            return
        if rows != len(self._names) or block.index < (self._next_index or 0):
            self.close()
            raise WriteError(f"The source changed or went back, so {self._path} ends here. Start a new one.")
        if block.index != self._next_index:
            self._flush(everything=True)
            self._start_run(block.index)
        self._pending.append(np.array(block.samples, dtype="<f8"))
        self._pending_count += count
        self._next_index = block.end
        if self._pending_count >= self._chunk:
            self._flush(everything=False)

    def close(self) -> None:
        """Write what is held back. Safe to call twice, and after a failure."""
        if self._closed:
            return
        self._flush(everything=True)
        try:
            self._file.sync()
        finally:
            self._let_go()

    def _let_go(self) -> None:
        self._closed = True
        if self._owns_file:
            self._file.close()

    def _header(self, setup: str) -> bytes:
        info = self._info
        root = {"name": self._path.stem, "nonsine_format": FORMAT_VERSION, "nonsine_rate": float(info.rate)}
        objects = [self._tdms.RootObject(root | {"nonsine_source": info.name, "nonsine_setup": setup})]
        for name, channel in zip(self._names, info.channels, strict=True):
            properties = {
                "unit_string": channel.unit,
                "wf_increment": 1 / info.rate,
                "wf_samples": self._chunk,
            }
            properties |= {"wf_xname": "Time", "wf_xunit_string": "s", "nonsine_skew": float(channel.skew)}
            if not channel.skew_is_known:
                properties["nonsine_skew_is_known"] = False
            if channel.device:
                properties["nonsine_device"] = channel.device
            if channel.phase:
                properties["nonsine_phase"] = channel.phase
            if channel.limits:
                properties |= {
                    "nonsine_low": float(channel.limits[0]),
                    "nonsine_high": float(channel.limits[1]),
                }
            objects.append(self._tdms.ChannelObject(SAMPLES_GROUP, name, np.empty(0), properties))
        return self._segment(objects)

    def _start_run(self, index: int) -> None:
        objects = [
            self._tdms.ChannelObject(RUNS_GROUP, name, np.array([value], dtype=np.int64))
            for name, value in (("position", self._written), ("index", index))
        ]
        if self._next_index is None:
            offset = index / self._info.rate
            start = self._info.start_time or datetime.now(UTC) - timedelta(seconds=offset)
            utc = start.astimezone(UTC) if start.tzinfo else start
            timing = {
                "wf_start_time": np.datetime64(utc.replace(tzinfo=None), "us"),
                "wf_start_offset": offset,
            }
            objects.append(self._tdms.RootObject({"nonsine_start_time": start.isoformat()}))
            objects += [
                self._tdms.ChannelObject(SAMPLES_GROUP, name, np.empty(0), timing) for name in self._names
            ]
        self._growing = None
        self._append(self._segment(objects))

    def _flush(self, *, everything: bool) -> None:
        if not self._pending_count:
            return
        samples = np.concatenate(self._pending, axis=1)
        count = self._pending_count if everything else self._pending_count // self._chunk * self._chunk
        self._pending, self._pending_count = [samples[:, count:]], self._pending_count - count
        for start in range(0, count, self._chunk):
            self._write_chunk(samples[:, start : min(start + self._chunk, count)])

    def _write_chunk(self, chunk: Samples) -> None:
        # Chunks of one size share a segment, so a day's recording opens as quickly as a second's.
        full = chunk.shape[1] == self._chunk
        if full and self._growing is not None:
            self._append(chunk.tobytes())
        else:
            start, self._growing = self._size, None
            rows = zip(self._names, np.ascontiguousarray(chunk), strict=True)
            self._append(self._segment([self._tdms.ChannelObject(SAMPLES_GROUP, *row) for row in rows]))
            self._growing = start if full else None
        self._written += chunk.shape[1]

    def _segment(self, objects: list[Any]) -> bytes:
        self._buffer.seek(0)
        self._buffer.truncate()
        self._writer.write_segment(objects)
        return self._buffer.getvalue()

    def _append(self, data: bytes) -> None:
        try:
            # The size goes first: after a kill, readers accept a short segment but not stray bytes.
            self._claim_up_to(self._size + len(data))
            self._file.append(data)
        except WriteError as error:
            with suppress(WriteError):
                self._claim_up_to(self._size)
            self._let_go()
            if not self._file.published:
                raise
            raise WriteError(
                f"The recording stopped: {error} "
                f"Its first {self._written / self._info.rate:.1f} s are kept. Free some space or use another drive."
            ) from error
        self._size += len(data)

    def _claim_up_to(self, end: int) -> None:
        if self._growing is not None:
            with writing(self._path):
                self._file.handle.seek(self._growing + _SIZE_FIELD)
                self._file.handle.write(struct.pack("<Q", end - self._growing - _LEAD_IN))
