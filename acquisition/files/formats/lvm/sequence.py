"""Segments that no column of times orders, each placed after the one before by its header."""

from bisect import bisect_right
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.lvm.segments import Segment, count_rows
from acquisition.files.formats.text.body import Body
from acquisition.files.meaning.pauses import find_pauses, note_doubt
from acquisition.files.reader import CaptureFile, Contents, as_samples
from acquisition.source import Block, Channel, Samples

_X_ROUNDING = 1e-6  # seconds: LabVIEW writes six decimals


def sequence_contents(
    body: Body, segments: list[Segment], channels: tuple[Channel, ...], rate: float | None, drift: float
) -> Contents:
    """`drift` is the relative error that `rate` may have."""
    file = body.text.file
    if others := sum(not segment.alike for segment in segments):
        file.note(
            f"Segments with other channels, units or time steps are left out: {others} of {len(segments)}."
        )
    segments = [segment for segment in segments if segment.alike]
    sizes = np.array([count_rows(body.text, segment) for segment in segments], dtype=np.int64)
    positions = np.cumsum(sizes) - sizes
    step = 1 / (rate or file.given_rate or 1.0)
    lost = _lost_before(file, segments, positions, step, drift) if len(segments) > 1 else sizes * 0
    indices = (positions + np.cumsum(lost)).tolist()
    ends = (indices + sizes).tolist()

    def blocks(wanted: int) -> Iterator[Block]:
        for k in range(bisect_right(ends, wanted), len(segments)):
            index, position, last_time = indices[k], segments[k].start, np.nan
            while position < segments[k].stop:
                piece = body.piece(position)
                samples = as_samples(piece.values[:, : ends[k] - index])
                if rate and piece.times is not None and samples.size:
                    _blank_at_jumps(file, samples, np.diff(piece.times, prepend=last_time), step)
                    last_time = piece.times[-1]
                yield Block(index, samples)
                if piece.after >= body.end:
                    return
                index, position = index + samples.shape[1], piece.after

    return Contents(channels, rate, ends[-1] if ends else 0, blocks)


def _lost_before(
    file: CaptureFile, segments: list[Segment], positions: NDArray[np.int64], step: float, drift: float
) -> NDArray[np.int64]:
    times, by_clock, unknown = _starts(segments, np.diff(positions) * step)
    lost, doubt = find_pauses(positions, times, step, exact=not by_clock, drift=drift)
    unknown &= lost[1:] == 0
    paused, joined = np.count_nonzero(lost), np.count_nonzero((lost[1:] == 0) & ~unknown)
    note_doubt(file, doubt)
    if paused:
        where = "one place" if paused == 1 else f"{paused} places"
        file.note(f"The segments' headers show a break in {where}. Each break is a gap.")
    elif joined and not unknown.any():
        file.note(f"The {len(segments)} segments are joined, since their headers show no pause between them.")
    if unknown.any():
        file.note("Segments that are not known to follow each other without a pause are parted by a gap.")
    lost[1:] += unknown
    return lost


def _starts(segments: list[Segment], durations: Samples) -> tuple[Samples, bool, NDArray[np.bool_]]:
    """Each one's start in seconds, whether a clock gave any, and for which later ones nothing does."""
    clock_runs = len({segment.clock for segment in segments} - {None}) > 1
    times, unknown, by_clock = [0.0], [], False
    read_at = 0.0  # when the clock last showed a new time
    for (before, after), duration in zip(pairwise(segments), durations, strict=True):
        counted = after.first_x > before.first_x
        if counted:
            times.append(times[-1] + after.first_x - before.first_x)
        elif clock_runs and before.clock and after.clock:
            # A clock that stands still while X goes back dates the whole run, not the segment.
            times.append(round(read_at + (after.clock - before.clock).total_seconds(), 6))
            by_clock = True
        else:
            times.append(times[-1] + duration)
        went_back = after.first_x < before.first_x and after.clock == before.clock
        unknown.append(not counted and (went_back or not (clock_runs and before.clock and after.clock)))
        if after.clock != before.clock:
            read_at = times[-1]
    return np.array(times), by_clock, np.array(unknown)


def _blank_at_jumps(file: CaptureFile, samples: Samples, steps: Samples, step: float) -> None:
    jumps = np.abs(steps[: samples.shape[1]] - step) > 0.5 * step + _X_ROUNDING
    if jumps.any():
        samples[:, jumps] = np.nan
        file.note("The X column jumps inside a segment. The row after each jump is a gap.")
