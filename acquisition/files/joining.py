"""Several files as the channels of one capture."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import isclose

import numpy as np

from acquisition.files.meaning.labels import unique_names
from acquisition.files.reader import CaptureFile, Contents
from acquisition.source import Block, Channel, SourceError


def join(files: Sequence[CaptureFile], parts: Sequence[Contents]) -> Contents:
    if len({file.path.resolve() for file in files}) < len(files):
        raise SourceError("the same file is named twice. Name each once.")
    first = parts[0]
    if all(part.origin and part.origin == first.origin for part in parts):
        return first  # both halves of one COMTRADE record
    for part in parts[1:]:
        if misfit := _misfit(first, part):
            raise SourceError(f"these are not channels of one capture: {misfit}. Open them one at a time.")
    return Contents(
        channels=_channels(files, parts),
        rate=first.rate,
        length=max(part.length for part in parts),
        blocks=lambda index: _side_by_side(parts, index),
        start_time=first.start_time,
        estimated=any(part.estimated for part in parts),
        time_unit_assumed=first.time_unit_assumed,
    )


def _misfit(a: Contents, b: Contents) -> str | None:
    if a.setup or b.setup:
        return "a recording is complete in itself"
    if (a.rate is None) != (b.rate is None):
        return "only some of them give a rate"
    if a.rate and b.rate and not isclose(a.rate, b.rate, rel_tol=min(1e-6, 0.01 / a.length)):
        return f"their rates are {a.rate:.10g} and {b.rate:.10g} S/s"
    if not isclose(a.length, b.length, rel_tol=0.1 if a.estimated or b.estimated else 0):
        return f"they hold {a.length} and {b.length} samples"
    apart = 0.0
    if a.start_time and b.start_time:
        zone = a.start_time.tzinfo and b.start_time.tzinfo
        starts = [time if zone else time.replace(tzinfo=None) for time in (a.start_time, b.start_time)]
        apart = abs((starts[0] - starts[1]).total_seconds())
    if a.first_time is not None and b.first_time is not None:
        apart = max(apart, abs(a.first_time - b.first_time))
    if apart * (a.rate or 0) > 0.01:
        return f"they start {apart:.6g} s apart"
    return None


def _channels(files: Sequence[CaptureFile], parts: Sequence[Contents]) -> tuple[Channel, ...]:
    channels = [channel for part in parts for channel in part.channels]
    names = [channel.name for channel in channels]
    if len(set(names)) < len(names):
        names = [
            file.path.stem if len(part.channels) == 1 else f"{file.path.stem} {channel.name}"
            for file, part in zip(files, parts, strict=True)
            for channel in part.channels
        ]
    return tuple(replace(c, name=name) for c, name in zip(channels, unique_names(names), strict=True))


def _side_by_side(parts: Sequence[Contents], index: int) -> Iterator[Block]:
    """Where only some files have samples, the others' channels are NaN."""
    streams = [part.blocks(index) for part in parts]
    rows = np.cumsum([0, *(len(part.channels) for part in parts)])
    nothing = Block(0, np.empty((rows[-1], 0)))
    held: list[Block | None] = [nothing] * len(parts)

    def spent(block: Block | None) -> bool:
        return block is not None and block.end <= max(index, block.index)

    while True:
        held = [next(stream, None) if spent(b) else b for stream, b in zip(streams, held, strict=True)]
        blocks = [block for block in held if block is not None]
        if not blocks:
            return
        if any(spent(block) for block in blocks):
            yield nothing
            continue
        start = max(index, min(block.index for block in blocks))
        stop = min(block.index if block.index > start else block.end for block in blocks)
        samples = np.full((rows[-1], stop - start), np.nan)
        for k, block in enumerate(held):
            if block is not None and block.index <= start:
                samples[rows[k] : rows[k + 1]] = block.samples[:, start - block.index : stop - block.index]
        yield Block(start, samples)
        index = stop
