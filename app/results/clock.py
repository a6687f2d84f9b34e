"""Where a source's samples lie in time: by the clock, and on the axis of a reading's `t`."""

from datetime import datetime, timedelta

from acquisition import StreamInfo
from app.errors import InputError
from app.setup import FileSource
from app.setup.options import recorded_setup


def stated_start(info: StreamInfo) -> datetime | None:
    """The clock time at t = 0, if the source knows it. It has a UTC offset only if the source gave one."""
    start = info.start_time
    if start is None or start.utcoffset() != timedelta(0):
        return start
    try:
        recorded = recorded_setup(info)
    except InputError:
        return start
    # A recording must hold a start, so that of a capture with none holds the time of copying, in UTC.
    return None if recorded and isinstance(recorded.source, FileSource) else start


def clock_time(start: datetime, t: float, separator: str = "T") -> str:
    """ISO 8601, to the nearest millisecond."""
    return (start + timedelta(seconds=t + 0.0005)).isoformat(separator, "milliseconds")


def duration_of(info: StreamInfo) -> str:
    if info.length_is_estimate:
        return f"about {float(f'{info.duration:.3g}'):g} s"
    return f"{info.duration:.6g} s"


def span_of(info: StreamInfo) -> str:
    """For a capture whose first sample is not at t = 0."""
    end = info.first_time + info.duration
    return f"t = {info.first_time:.9g} to {end:.9g} s of the run that it was recorded in"
