"""A TDMS channel's stamps, and its slices in bounded memory. This is the one place that looks inside npTDMS.

npTDMS loads a whole chunk to give any part of it, and a file that was written in one call, or
defragmented, is a single chunk. Such channels are read here, at the offsets that npTDMS found.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from nptdms import TdmsFile
from nptdms.base_segment import RawChannelDataChunk
from nptdms.timestamp import TdmsTimestamp
from numpy.typing import NDArray

from acquisition.files.reader import CaptureFile, quoted
from acquisition.source import SourceError

_LARGE_CHUNK = 1 << 17  # values
_INTERLEAVED, _BIG_ENDIAN, _DAQMX = 1 << 5, 1 << 6, 1 << 7
_TIMING = ("wf_start_time", "wf_start_offset", "wf_increment")

Slicer = Callable[[int, int], NDArray[Any]]


class _Extent(NamedTuple):
    first: int
    stop: int
    offset: int
    stride: int
    dtype: np.dtype[Any]


class Stamp(NamedTuple):
    """The waveform properties that one segment sets for a channel, which had `position` samples before it."""

    position: int
    start: Any
    offset: Any
    step: Any


def open_with_stamps(file: CaptureFile) -> tuple[Any, dict[str, list[Stamp]]]:
    """The file, and the stamps of each channel's path. npTDMS itself keeps only a property's last value."""
    stamps: dict[str, list[Stamp]] = defaultdict(list)

    class Watched(TdmsFile):  # type: ignore[misc]
        def _read_file(self, reader: Any, *args: Any, **options: Any) -> None:
            read_segment = reader._read_segment_metadata

            def watch(*args: Any, **options: Any) -> Any:
                segment, properties = read_segment(*args, **options)
                for path, pairs in (properties or {}).items():
                    start, offset, step = values = [dict(pairs).get(name) for name in _TIMING]
                    if any(value is not None for value in values):
                        known = reader.object_metadata.get(path)
                        start = start.as_datetime64() if isinstance(start, TdmsTimestamp) else None
                        stamps[path].append(Stamp(known.num_values if known else 0, start, offset, step))
                return segment, properties

            reader._read_segment_metadata = watch
            super()._read_file(reader, *args, **options)

    file.handle.seek(0)
    # Given a handle, npTDMS ignores the .tdms_index file, which is stale after a crash.
    return Watched(file.handle, read_metadata_only=True, keep_open=True), stamps


def check_scaling(column: Any) -> None:
    """npTDMS hands out raw counts when it does not know a scale."""
    properties = column.properties
    unscaled = properties.get("NI_Scaling_Status") == "unscaled" and properties.get("NI_Number_Of_Scales")
    if unscaled and column._scaling is None:
        raise SourceError(
            f"the scale of {quoted(column.name)} is of an unknown kind. Save scaled values instead."
        )


def slicer(file: CaptureFile, tdms: Any, column: Any) -> Slicer:
    extents, read_small = _large_extents(tdms, column), _library_slicer(tdms, column)

    def read(first: int, stop: int) -> NDArray[Any]:
        parts = []
        while first < stop:
            k = bisect_right(extents, first, key=lambda extent: extent.stop)
            if k < len(extents) and extents[k].first <= first:
                extent, end = extents[k], min(stop, extents[k].stop)
                size = (end - first - 1) * extent.stride + extent.dtype.itemsize
                data = file.array_at(
                    extent.offset + (first - extent.first) * extent.stride, np.dtype("u1"), size
                )
                raw = np.ndarray(end - first, extent.dtype, data, strides=(extent.stride,))
                parts.append(column._scale_data(RawChannelDataChunk.channel_data(raw.copy())))
            else:
                end = min(stop, extents[k].first) if k < len(extents) else stop
                parts.append(read_small(first, end))
            first = end
        return np.concatenate(parts)

    return read


def _library_slicer(tdms: Any, column: Any) -> Slicer:
    """Where a file is cut off before the channel's share of the last chunk, npTDMS miscounts that
    segment's chunks, and fails on any slice that ends inside one. So such slices are read to a chunk's end.
    """
    segment = tdms._reader._segments[-1]
    own, lengths = segment.get_segment_object(column.path), segment.final_chunk_lengths_override
    miscounted = own is not None and own.has_data and lengths is not None and not lengths.get(column.path)
    chunk = own.number_values if miscounted else 0
    cut_segment_start = len(column) - chunk * (segment.num_chunks - 1)

    def read(first: int, stop: int) -> NDArray[Any]:
        spare = (cut_segment_start - stop) % chunk if chunk and stop > cut_segment_start else 0
        values: NDArray[Any] = column.read_data(first, stop - first + spare)
        return values[: stop - first]

    return read


def _large_extents(tdms: Any, column: Any) -> list[_Extent]:
    extents, first = [], 0
    for segment in tdms._reader._segments:
        own = segment.get_segment_object(column.path)
        if own is None or not own.has_data or not segment.num_chunks:
            continue
        last = own.number_values
        if segment.final_chunk_lengths_override is not None:
            last = segment.final_chunk_lengths_override.get(column.path, 0)
        if own.number_values >= _LARGE_CHUNK and not segment.toc_mask & _DAQMX and own.data_type.nptype:
            objects = [other for other in segment.ordered_objects if other.has_data]
            before = objects[: objects.index(own)]
            dtype = own.data_type.nptype.newbyteorder(">" if segment.toc_mask & _BIG_ENDIAN else "<")
            if segment.toc_mask & _INTERLEAVED:
                inset, stride = (sum(o.data_type.size for o in group) for group in (before, objects))
            else:
                inset, stride = sum(other.data_size for other in before), dtype.itemsize
            for chunk in range(segment.num_chunks):
                count = own.number_values if chunk < segment.num_chunks - 1 else last
                if count < own.number_values and not segment.toc_mask & _INTERLEAVED:
                    lengths = segment.final_chunk_lengths_override
                    inset = sum(lengths.get(o.path, 0) * (o.data_type.size or 0) for o in before)
                start = first + chunk * own.number_values
                offset = segment.data_position + chunk * sum(other.data_size for other in objects) + inset
                extents.append(_Extent(start, start + count, offset, stride, dtype))
        first += own.number_values * (segment.num_chunks - 1) + last
    return extents
