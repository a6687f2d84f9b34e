"""The contract that simulator, files and devices share."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import datetime
from typing import Self

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]


class SourceError(Exception):
    """A source cannot be opened or read. The message names the cause and the cure, for users to read."""


class SourceLost(SourceError):
    """A live source broke off. Closing it and opening it again may bring it back."""


@dataclass(frozen=True)
class Channel:
    """One input of a source."""

    name: str
    unit: str = ""
    """V or A with any prefix already applied to the samples, another unit as written, or empty."""
    skew: float = 0.0
    """Seconds by which this channel is sampled later than `index / rate`."""
    limits: tuple[float, float] | None = None
    """A sample at or beyond one of these is clipped."""
    phase: str = ""
    """If the format has a field for it: a line such as "1", two such as "12", or "N"."""
    skew_is_known: bool = True
    """False if it may lag other channels by an unknown time, which only a calibration can find."""
    device: str = ""
    """What it is an input of, such as a module's model and serial number; a calibration holds for that alone."""


@dataclass(frozen=True)
class StreamInfo:
    """What an open source delivers."""

    name: str
    rate: float
    """Samples a second in each channel: the real rate, not the one asked for."""
    channels: tuple[Channel, ...]
    live: bool = False
    """A live source cannot wait for its consumers."""
    length: int | None = None
    """The index after the last sample, if known."""
    start_time: datetime | None = None
    """The clock time of index 0."""
    notes: tuple[str, ...] = ()
    """What was assumed or changed on the way in, as sentences for the user."""
    setup: str | None = None
    """The setup (TOML) that a recording was made with."""
    first_samples: Samples | None = field(default=None, compare=False, repr=False)
    """How a capture starts, to check guesses against: up to the first gap, one row per channel."""
    first_index: int = 0
    """The index of the first sample. A recording keeps the indices of the run that it was made in."""
    length_is_estimate: bool = False
    """That of a long text file comes from its size and its first rows."""

    @property
    def first_time(self) -> float:
        """The first sample's place on the axis of a reading's `t`, in seconds."""
        return self.first_index / self.rate

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the end, gaps included; 0 if the length is not known."""
        return max((self.length or 0) - self.first_index, 0) / self.rate


@dataclass(frozen=True)
class Block:
    """Consecutive samples, one row per channel. The receiver owns the array.

    `index` counts from 0 at `open()`. Lost samples show as a jump in it; a value that is missing from
    only some channels is NaN.
    """

    index: int
    samples: Samples

    @property
    def end(self) -> int:
        return self.index + int(self.samples.shape[1])


def sample_count(seconds: float, rate: float) -> int:
    if not 0 < seconds * rate < 2**53:
        raise SourceError(
            f"A run cannot last {seconds:g} seconds at {rate:g} S/s. Give a finite time above zero."
        )
    return round(seconds * rate)


class Source(ABC):
    """Samples from anywhere. Making one touches nothing; after `close()` it can be opened again."""

    @abstractmethod
    def open(self) -> StreamInfo:
        """Start at index 0, or raise SourceError and leave nothing open."""

    @abstractmethod
    def read(self) -> Block | None:
        """The next block, or None at the end.

        Returns within about 0.1 s, with an empty block if need be, so that the caller can stop.
        """

    @abstractmethod
    def close(self) -> None:
        """Release everything. Safe to call twice, and after a failure."""

    def take_messages(self) -> list[str]:
        """Plain accounts of the faults that the stream has survived since the last call."""
        return []

    def __enter__(self) -> Self:
        self.info = self.open()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
