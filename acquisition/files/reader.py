"""What every format's reader is given, what it returns, and the limits that all of them keep."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from acquisition.notes import Note, as_note
from acquisition.source import Block, Channel, Samples, SourceError

MAX_CHANNELS = 512
MAX_LOADED_BYTES = 1 << 30
"""For the formats that are read whole."""

_OVERRANGE = 9.8e37  # SCPI instruments write 9.9e37 for "over range" and 9.91e37 for "no value"

RowReader = Callable[[int, int], Samples]
"""Gives the samples from a start to a stop, one row per channel, in a new array."""


@dataclass
class CaptureFile:
    """A file being read. Whatever a reader opens besides goes into `resources`."""

    path: Path
    resources: ExitStack
    given_rate: float | None
    notes: dict[str, Note] = field(default_factory=dict)
    why_no_rate: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.handle: BinaryIO = self.resources.enter_context(self.path.open("rb"))
        self.size = os.fstat(self.handle.fileno()).st_size

    def read_at(self, offset: int, count: int) -> bytes:
        self.handle.seek(offset)
        return self.handle.read(count)

    def array_at(self, offset: int, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
        data = self.read_at(offset, count * dtype.itemsize)
        if len(data) < count * dtype.itemsize:
            raise SourceError("the file is shorter than it was, or than it claims. Copy or save it again.")
        return np.frombuffer(data, dtype)

    def note(self, sentence: str, *, topic: str | None = None, costs_rate: bool = False) -> None:
        """Tell the user once about each topic. With `costs_rate`, it may be why the file has no rate."""
        self.notes.setdefault(topic or sentence, as_note(sentence))
        if costs_rate and sentence not in self.why_no_rate:
            self.why_no_rate.append(sentence)


@dataclass
class Contents:
    """What a reader found."""

    channels: tuple[Channel, ...]
    rate: float | None
    length: int
    blocks: Callable[[int], Iterator[Block]]
    """Reads on from an index. Blocks may start before it, and are empty while the reader searches."""
    start_time: datetime | None = None
    first_time: float | None = None
    """The first sample's place on the file's time axis, in seconds."""
    estimated: bool = False
    origin: Path | None = None
    """The file that defines a record made of several."""
    setup: str | None = None
    time_unit_assumed: bool = False
    first_index: int = 0


def block_length(channel_count: int) -> int:
    return max(1024, min(32768, (1 << 20) // max(channel_count, 1)))


def even_blocks(read: RowReader, length: int, channel_count: int) -> Callable[[int], Iterator[Block]]:
    """The `blocks` of a format that has no gaps and can be read anywhere."""
    size = block_length(channel_count)

    def blocks(index: int) -> Iterator[Block]:
        for start in range(index, length, size):
            yield Block(start, read(start, min(start + size, length)))

    return blocks


def as_samples(values: NDArray[Any], is_new: bool = False) -> Samples:
    """A float64 copy in which infinities and over-range codes are NaN. A new array may be taken over instead."""
    samples = np.array(
        values, dtype=np.float64, order="C", copy=None if is_new and values.flags.writeable else True
    )
    if samples.size and not -_OVERRANGE < samples.min() <= samples.max() < _OVERRANGE:
        samples[np.abs(samples) >= _OVERRANGE] = np.nan
    return samples


def check_channel_count(count: int) -> None:
    if count > MAX_CHANNELS:
        raise SourceError(
            f"it has {count} channels, and the limit is {MAX_CHANNELS}. "
            "Export only the channels that you need, one in each column."
        )


def check_loadable(byte_count: int) -> None:
    if byte_count > MAX_LOADED_BYTES:
        raise SourceError(
            f"it claims {byte_count / 2**30:.3g} GiB of samples, and the limit for this format is 1 GiB. "
            "Save it as NPY, TDMS, WAV or CSV, which may be of any length."
        )


def quoted(text: str) -> str:
    """A short, printable excerpt of a file for a message."""
    text = "".join(c if c.isprintable() else " " for c in text.strip()[:61])
    return f"'{text}'" if len(text) <= 60 else f"'{text[:60]}…'"


def listed(names: Iterable[str], most: int = 8) -> str:
    names = list(names)
    return ", ".join(names[:most]) + f" and {len(names) - most} more" * (len(names) > most)


def all_quoted(names: Iterable[str]) -> str:
    return listed(map(quoted, names))


def left_out(names: Iterable[str], because: str) -> str:
    return f"Left out, as {because}: {listed(quoted(name)[1:-1] for name in names)}."


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Around calls to a format's library, which may raise anything at all on a damaged file."""
    try:
        yield
    except SourceError:
        raise
    except Exception as error:
        raise SourceError(
            f"this {kind} file is damaged or cut off ({quoted(str(error) or type(error).__name__)}). "
            "Copy or save it again."
        ) from error
