"""LabVIEW's TDMS, through npTDMS."""

import logging
from collections import defaultdict
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from acquisition.files.formats.tdms.own_layout import read_recording
from acquisition.files.formats.tdms.slices import check_scaling, slicer
from acquisition.files.meaning.clock import rate_from_step
from acquisition.files.meaning.columns import array_contents
from acquisition.files.meaning.labels import seconds_in
from acquisition.files.reader import CaptureFile, Contents, check_channel_count, damage_reported, quoted
from acquisition.source import Samples, SourceError

_NO_TIME = np.datetime64("1905-01-01")  # a relative waveform starts at LabVIEW's epoch, in 1904

# npTDMS prints its warnings on standard error. What they mean for the user is in our notes.
log_manager.console_handler.setLevel(logging.ERROR)


def read(file: CaptureFile) -> Contents:
    with damage_reported("TDMS"):
        file.handle.seek(0)
        # Given a handle, npTDMS ignores the .tdms_index file, which is stale after a crash.
        tdms = TdmsFile.open(file.handle)
        if tdms.file_status.incomplete_final_segment:
            file.note("The file was cut off while it was being written. What is there is read.")
    if "nonsine_format" in tdms.properties:
        return read_recording(file, tdms)

    with damage_reported("TDMS"):
        columns = _simultaneous(file, tdms)
        step, start = _step(columns[0]), _start(columns[0])
        skews = [_offset(column, columns[0]) for column in columns]
        dated = [column for column in columns if column.dtype.kind == "M"]
        origin = dated[0].read_data(0, 1)[0] if dated else None
        if origin is not None:
            start = origin.astype("datetime64[us]").item().replace(tzinfo=UTC)
        for column in columns:
            check_scaling(column)
        slicers = [slicer(file, tdms, column) for column in columns]
    length = min(len(column) for column in columns)
    if any(len(column) != length for column in columns):
        file.note(f"The channels differ in length. The first {length} samples of each are read.")

    def rows(first: int, stop: int) -> Samples:
        with damage_reported("TDMS"):
            parts = [read_slice(first, stop) for read_slice in slicers]
            parts = [(p - origin) / np.timedelta64(1, "s") if p.dtype.kind == "M" else p for p in parts]
            return np.array(parts, dtype=np.float64).reshape(len(parts), stop - first)

    names = [column.name for column in columns]
    if len(set(names)) < len(names):
        names = [f"{column.group_name}/{column.name}" for column in columns]
    names = [
        "Time" if column.dtype.kind == "M" else name for name, column in zip(names, columns, strict=True)
    ]
    units = ["s" if column.dtype.kind == "M" else _unit(column) for column in columns]
    contents = array_contents(file, names, rows, length, units=units, rate=step and rate_from_step(step))
    skew_of = {name.strip(): skew for name, skew in zip(names, skews, strict=True)}
    contents.channels = tuple(replace(c, skew=skew_of.get(c.name, 0.0)) for c in contents.channels)
    contents.start_time = start or contents.start_time
    return contents


def _simultaneous(file: CaptureFile, tdms: Any) -> list[Any]:
    """The largest set of channels that were sampled together."""
    filled = [column for group in tdms.groups() for column in group.channels() if len(column)]
    numeric = [c for c in filled if c.dtype.kind in "iuf" or (c.dtype.kind == "M" and not _step(c))]
    if not numeric:
        raise SourceError("no channel holds numbers. Check that the logging wrote any samples.")
    families = defaultdict(list)
    for column in numeric:
        families[column.group_name, _step(column)].append(column)
    family = max(families.values(), key=lambda columns: sum(map(len, columns)))
    lead = max(family, key=len)
    step = _step(lead)

    def belongs(column: Any) -> bool:
        if _step(column) != step or abs(_offset(column, lead)) > (step or 0):
            return False
        if column.group_name == lead.group_name:
            return len(column) >= len(lead) / 2
        return len(column) == len(lead) and step is not None

    chosen = [column for column in numeric if belongs(column)]
    check_channel_count(len(chosen))
    paths = {column.path for column in chosen}
    if others := [f"{c.group_name}/{c.name}" for c in filled if c.path not in paths]:
        listed = ", ".join(others[:5]) + (f" and {len(others) - 5} more" if len(others) > 5 else "")
        file.note(f"Left out, as they were not sampled together with {quoted(lead.name)}: {listed}.")
    if str(lead.properties.get("wf_xunit_string", "")) == "Hz":
        raise SourceError("this is a spectrum, not a waveform. Log the samples against time.")
    return chosen


def _step(column: Any) -> float | None:
    step = float(column.properties.get("wf_increment", 1.0))
    seconds = seconds_in(str(column.properties.get("wf_xunit_string") or "s"))
    # LabVIEW writes a step of 1 where none was set.
    return step * seconds if seconds and step > 0 and step * seconds != 1 else None


def _start(column: Any) -> datetime | None:
    stamp = column.properties.get("wf_start_time")
    if not isinstance(stamp, np.datetime64) or stamp < _NO_TIME:
        return None
    start: datetime = stamp.astype("datetime64[us]").item()
    return start.replace(tzinfo=UTC) + timedelta(seconds=float(column.properties.get("wf_start_offset", 0)))


def _offset(column: Any, lead: Any) -> float:
    """Seconds by which a channel starts after another."""
    stamps = [c.properties.get("wf_start_time") for c in (column, lead)]
    offsets = [float(c.properties.get("wf_start_offset", 0)) for c in (column, lead)]
    both = all(isinstance(stamp, np.datetime64) for stamp in stamps)
    return (
        (float((stamps[0] - stamps[1]) / np.timedelta64(1, "s")) if both else 0.0) + offsets[0] - offsets[1]
    )


def _unit(column: Any) -> str:
    return str(column.properties.get("unit_string") or column.properties.get("NI_UnitDescription") or "")
