"""Reading back what `Recorder` wrote: the same rate, channels, indices and gaps."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from acquisition.files.formats.tdms.own_layout import FORMAT_VERSION, RUNS_GROUP, SAMPLES_GROUP
from acquisition.files.formats.tdms.slices import slicer
from acquisition.files.reader import CaptureFile, Contents, block_length, check_channel_count, damage_reported
from acquisition.source import Block, Channel, SourceError


def read_recording(file: CaptureFile, tdms: Any) -> Contents:
    properties = tdms.properties
    with damage_reported("TDMS"):
        if (version := int(properties["nonsine_format"])) > FORMAT_VERSION:
            raise SourceError(
                f"it is a recording of format {version}, and this nonsine reads up to format {FORMAT_VERSION}. "
                "Update nonsine."
            )
        columns = tdms[SAMPLES_GROUP].channels()
        check_channel_count(len(columns))
        count = min(len(column) for column in columns)
        if count == 0:
            raise SourceError("the recording holds no samples. Record for longer.")
        channels = tuple(_channel(column.name, column.properties) for column in columns)
        positions, indices = (tdms[RUNS_GROUP][name][:].astype(np.int64) for name in ("position", "index"))
        positions = positions[: len(indices)]
        positions, indices = positions[positions < count], indices[positions < count]
        sizes = np.diff(positions, append=count)
        ends = indices + sizes
        if positions[0] != 0 or indices[0] < 0 or np.any(ends <= indices) or np.any(indices[1:] < ends[:-1]):
            raise ValueError("its runs overlap")
        rate, setup = float(properties["nonsine_rate"]), str(properties["nonsine_setup"])
        start_time = datetime.fromisoformat(properties["nonsine_start_time"])
        slicers = [slicer(file, tdms, column) for column in columns]
    size = block_length(len(channels))

    def blocks(wanted: int) -> Iterator[Block]:
        for run in range(int(np.searchsorted(ends, min(wanted, int(ends[-1])), side="right")), len(ends)):
            first, end, position = int(indices[run]), int(ends[run]), int(positions[run])
            for index in range(max(first, wanted), end, size):
                stored = position + index - first
                with damage_reported("TDMS"):
                    rows = [read_slice(stored, stored + min(size, end - index)) for read_slice in slicers]
                    samples = np.array(rows, dtype=np.float64)
                yield Block(index, samples)

    return Contents(
        channels, rate, int(ends[-1]), blocks, start_time, setup=setup or None, first_index=int(indices[0])
    )


def _channel(name: str, properties: dict[str, Any]) -> Channel:
    limits = None
    if "nonsine_low" in properties:
        limits = (float(properties["nonsine_low"]), float(properties["nonsine_high"]))
    return Channel(
        name,
        str(properties["unit_string"]),
        float(properties["nonsine_skew"]),
        limits,
        phase=str(properties.get("nonsine_phase", "")),
        skew_is_known=bool(properties.get("nonsine_skew_is_known", True)),
        device=str(properties.get("nonsine_device", "")),
    )
