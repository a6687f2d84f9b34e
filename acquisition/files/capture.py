"""A capture in one or more files, as a Source."""

import os
import re
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from pathlib import Path

import numpy as np

from acquisition.files.formats.nested import errors_about
from acquisition.files.formats.registry import read_contents
from acquisition.files.joining import join
from acquisition.files.meaning.tones import too_slow_a_tone
from acquisition.files.reader import CaptureFile, Contents, check_channel_count
from acquisition.notes import Note, cure
from acquisition.source import Block, Channel, Samples, Source, SourceError, StreamInfo

FilePath = str | os.PathLike[str]

_LONGEST_BLOCK = 65536
_LONGEST_SEARCH = 0.05  # seconds before an empty block lets the caller stop
_FIRST_SECONDS, _FEWEST_FIRST = 0.2, 16384
_MOST_FIRST_VALUES, _MOST_FIRST_BLOCKS = 1 << 20, 1000
_LOWEST_RATE, _HIGHEST_RATE = 1e-6, 1e15
_FASTEST_TREND = 250.0  # a value for each half cycle, with room to spare
_TREND_NAME = re.compile(r"rms|avg|mean|average|(?<![a-z])(min|max|thd|pf|freq)", re.IGNORECASE)


class RateNeeded(SourceError):
    """The file does not say how fast it was sampled. `channels` lists what it holds."""

    def __init__(self, message: str, channels: tuple[Channel, ...] = ()) -> None:
        super().__init__(message)
        self.channels = channels


class Capture(Source):
    """Samples from files. It waits for its consumer, loses nothing, and can seek."""

    def __init__(self, paths: FilePath | Sequence[FilePath], *, rate: float | None = None) -> None:
        self._paths = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(p) for p in paths]
        self._given_rate = rate
        self._name = " + ".join(path.name for path in self._paths).encode(errors="replace").decode()
        self._resources = ExitStack()
        self._files: list[CaptureFile] = []
        self._contents: Contents | None = None
        self._blocks: Iterator[Block] = iter(())
        self._told: set[str] = set()
        self._refusal: str | None = None

    def open(self) -> StreamInfo:
        self.close()
        try:
            return self._open()
        except BaseException:
            self.close()
            raise

    def seek(self, index: int) -> None:
        """Make the next read start at `index`, or at the first sample after it."""
        self._blocks = _from_index(self._open_contents(), max(int(index), 0))

    def read(self) -> Block | None:
        self._open_contents()
        if self._refusal:
            raise SourceError(f"{self._name}: {self._refusal}")
        with _named_in_errors(self._name):
            deadline = time.monotonic() + _LONGEST_SEARCH
            for block in self._blocks:
                if block.samples.size or time.monotonic() > deadline:
                    return block
        return None

    def close(self) -> None:
        self._contents = None
        self._blocks = iter(())
        self._resources.close()

    def take_messages(self) -> list[str]:
        notes = [
            note.about(file.path.name) if len(self._files) > 1 else note
            for file in self._files
            for note in file.notes.values()
        ]
        fresh: list[str] = [note for note in notes if note not in self._told]
        self._told.update(fresh)
        return fresh

    def _open_contents(self) -> Contents:
        if self._contents is None:
            raise SourceError(f"{self._name} is not open. Call open() first.")
        return self._contents

    def _open(self) -> StreamInfo:
        if not self._paths:
            raise SourceError("No file was given. Name at least one.")
        if self._given_rate is not None and not _LOWEST_RATE <= self._given_rate <= _HIGHEST_RATE:
            raise SourceError(f"The rate cannot be {self._given_rate:g}. Give it in samples a second.")
        self._files, self._told = [], set()
        parts = [self._open_file(path) for path in self._paths]
        with _named_in_errors(self._name):
            contents = parts[0] if len(parts) == 1 else join(self._files, parts)
            check_channel_count(len(contents.channels))
        notes = self.take_messages()
        rate = self._settle_rate(contents, notes)
        self._refusal = _trend_refusal(contents.channels, rate)
        if self._refusal:
            notes.append(self._refusal[0].upper() + self._refusal[1:])
        first_samples = self._first_samples(contents, rate)
        if self._given_rate is None and not (contents.setup or self._refusal):
            self._check_rate(contents, first_samples, rate)
        self._contents = contents
        self.seek(0)
        return StreamInfo(
            name=self._name,
            rate=rate,
            channels=contents.channels,
            length=contents.length,
            start_time=contents.start_time,
            notes=tuple(notes),
            setup=contents.setup,
            first_samples=first_samples,
            first_index=contents.first_index,
            length_is_estimate=contents.estimated,
        )

    def _first_samples(self, contents: Contents, rate: float) -> Samples:
        """A flaw among them is told, or raised, when they are read in earnest."""
        width = len(contents.channels)
        wanted = min(max(round(_FIRST_SECONDS * rate), _FEWEST_FIRST), _MOST_FIRST_VALUES // width)
        blocks: list[Block] = []
        with suppress(SourceError, OSError), np.errstate(all="ignore"):
            for block in islice(_from_index(contents, 0), _MOST_FIRST_BLOCKS):
                if not block.samples.size:
                    continue
                if blocks and block.index != blocks[-1].end:
                    break
                blocks.append(block)
                if block.end - blocks[0].index >= wanted:
                    break
        return np.hstack([np.empty((width, 0)), *(block.samples for block in blocks)])[:, :wanted].copy()

    def _check_rate(self, contents: Contents, first_samples: Samples, rate: float) -> None:
        if not first_samples.size or rate > first_samples.shape[1]:
            return  # less than a second cannot hold so slow a waveform
        assumed = contents.time_unit_assumed
        if frequency := too_slow_a_tone(first_samples, rate, unit_assumed=assumed):
            fact = (
                f"{self._name}: its rate comes to {rate:.6g} S/s{', with the times taken as seconds' * assumed}. "
                f"That makes no sense, as the waveform would have a period of {1 / frequency:.0f} s."
            )
            for unit, factor in (("milliseconds", 1e3), ("microseconds", 1e6), ("nanoseconds", 1e9)):
                if 10 < frequency * factor < 1000:
                    fact += f" With times in {unit}, it has about {frequency * factor:.0f} Hz"
                    fact += f" at {rate * factor:.6g} S/s."
            raise RateNeeded(Note(fact, cure("rate")), contents.channels)

    def _open_file(self, path: Path) -> Contents:
        with _named_in_errors(path.name or str(path)):
            if not path.exists():
                raise SourceError(f"there is no such file in {path.absolute().parent}. Check the name.")
            if not path.is_file():
                raise SourceError("this is a folder or a device, not a file. Name a capture file.")
            file = CaptureFile(path, self._resources, self._given_rate)
            self._files.append(file)
            contents = read_contents(file)
            if not contents.channels or contents.length <= 0:
                raise SourceError("the file holds no samples. Save the capture again.")
        if contents.rate is not None and not _LOWEST_RATE <= contents.rate <= _HIGHEST_RATE:
            contents.rate = None
        return contents

    def _settle_rate(self, contents: Contents, notes: list[str]) -> float:
        given, own = self._given_rate, contents.rate
        if given is None:
            if own is None:
                causes = "".join(f" {note}" for file in self._files for note in file.why_no_rate)
                raise RateNeeded(
                    Note(
                        f"{self._name}: the file gives no sample rate that can be used.{causes}", cure("rate")
                    ),
                    contents.channels,
                )
            return float(own)
        if own is not None and own != given:
            notes.append(f"The given rate, {given:.10g} S/s, replaces the file's {own:.10g} S/s.")
        return float(given)


def open_capture(paths: FilePath | Sequence[FilePath], *, rate: float | None = None) -> Capture:
    """A Source for a file, or for several that each hold channels of one capture.

    `rate`, in samples a second, replaces the file's own. Nothing is touched until `open()`.
    """
    return Capture(paths, rate=rate)


def _from_index(contents: Contents, index: int) -> Iterator[Block]:
    for block in contents.blocks(index):
        count = block.samples.shape[1]
        skipped = max(index - block.index, 0)
        if skipped >= count:
            yield Block(index, np.empty((len(contents.channels), 0)))
        for start in range(skipped, count, _LONGEST_BLOCK):
            part = np.ascontiguousarray(block.samples[:, start : start + _LONGEST_BLOCK])
            index = block.index + start + part.shape[1]
            yield Block(block.index + start, part)


def _trend_refusal(channels: tuple[Channel, ...], rate: float) -> str | None:
    """Such a file can be listed, so it opens; only reading it is refused."""
    if rate > _FASTEST_TREND or not all(_TREND_NAME.search(c.name + " " + c.unit) for c in channels):
        return None
    return (
        f"this is a trend of readings ({channels[0].name}, {rate:.4g} a second), not a waveform. "
        "Export the sampled voltage and current instead."
    )


@contextmanager
def _named_in_errors(name: str) -> Iterator[None]:
    try:
        # Absurd numbers in a file overflow; the readers check the results instead.
        with errors_about(name), np.errstate(all="ignore"):
            yield
    except OSError as error:
        cause = error.strerror or error
        raise SourceError(f"{name}: it cannot be read ({cause}). Check the drive and your access.") from error
