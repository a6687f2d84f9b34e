"""When a channel's samples were taken, from the waveform properties of each of its segments."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.tdms.slices import Stamp
from acquisition.source import Samples
from acquisition.vocabulary.units import seconds_in

_NO_TIME = np.datetime64("1905-01-01")  # a relative waveform starts at LabVIEW's epoch, in 1904
_SECOND = np.timedelta64(1, "s")


@dataclass(frozen=True)
class Timing:
    step: float | None
    length: int
    """The samples that were taken at this step."""
    origin: np.datetime64 | None
    positions: NDArray[np.int64]
    """Of the samples that have a stamp. The first is 0."""
    times: Samples
    """Theirs, in seconds after `origin`."""
    exact: bool
    """The times are offsets that were counted, not readings of a clock."""

    @property
    def is_dated(self) -> bool:
        return self.origin is not None and bool(self.origin >= _NO_TIME)

    def times_on_axis_of(self, other: "Timing") -> Samples:
        if self.origin is None or other.origin is None:
            return self.times
        return self.times + float((self.origin - other.origin) / _SECOND)

    def date_at(self, seconds: float) -> datetime | None:
        if self.origin is None or not self.is_dated:
            return None
        origin: datetime = self.origin.astype("datetime64[us]").item()
        return origin.replace(tzinfo=UTC) + timedelta(seconds=seconds)


def timing_of(column: Any, stamps: list[Stamp]) -> Timing:
    step, length = _first_step(column, stamps)
    stamps = [s for s in stamps if s.start is not None or s.offset is not None]
    if length < len(column):
        stamps = [s for s in stamps if s.position < length]
    starts = [s.start for s in stamps if isinstance(s.start, np.datetime64)]
    dates = [start for start in starts if start >= _NO_TIME]
    origin = next(iter(dates or starts), None)

    time_at: dict[int, float] = {}
    clock, offset = 0.0, 0.0
    for stamp in stamps:
        if isinstance(stamp.start, np.datetime64) and origin is not None:
            if dates and stamp.start < _NO_TIME:
                continue
            clock = float((stamp.start - origin) / _SECOND)
        if stamp.offset is not None:
            offset = float(stamp.offset) * (_seconds_per_unit(column) or 1.0)
        time_at[stamp.position] = clock + offset
    positions, times = list(time_at) or [0], list(time_at.values()) or [0.0]
    if positions[0] > 0 and positions[-1] >= length:
        positions = [0, *positions[:-1]]  # each was set after the samples that it describes
    positions[0] = 0
    count = sum(position < length for position in positions)
    exact = all(start == origin for start in dates or starts)
    return Timing(step, length, origin, np.array(positions[:count], np.int64), np.array(times[:count]), exact)


def _first_step(column: Any, stamps: list[Stamp]) -> tuple[float | None, int]:
    """The time step, and for how many samples it holds."""
    seconds = _seconds_per_unit(column) or 0.0
    # Rounded, since two tasks may come to one step by different sums.
    stated = {s.position: float(f"{float(s.step) * seconds:.15g}") for s in stamps if s.step is not None}
    # LabVIEW writes a step of 1 where none was set.
    steps = [(position, step) for position, step in stated.items() if step > 0 and step != 1]
    for position, step in steps:
        if position < len(column) and abs(step / steps[0][1] - 1) > 1e-6:
            return steps[0][1], position
    return steps[-1][1] if steps else None, len(column)


def _seconds_per_unit(column: Any) -> float | None:
    return seconds_in(str(column.properties.get("wf_xunit_string") or "s"))
