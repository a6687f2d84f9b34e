"""A first look at a capture's channels, before anyone has said what they measure."""

from typing import NamedTuple

import numpy as np
from msgspec.structs import replace

from acquisition import StreamInfo
from acquisition.files import RateNeeded
from app.setup.model import FileSource, Setup
from meter.arrays import Reals

_SECONDS = 0.1
_SAMPLES_WITH_NO_RATE = 2000
_MOST_VALUES = 2**22


class Preview(NamedTuple):
    info: StreamInfo
    own_rate: float | None
    samples: Reals


def preview(source: FileSource) -> Preview:
    try:
        info, samples = _first_samples(replace(source, rate=None))
        return Preview(info, info.rate, samples)
    except RateNeeded:
        info, samples = _first_samples(replace(source, rate=_SAMPLES_WITH_NO_RATE / _SECONDS))
        return Preview(info, None, samples)


def _first_samples(source: FileSource) -> tuple[StreamInfo, Reals]:
    with Setup(source=source).make_source() as capture:
        info = capture.info
        wanted = min(max(round(_SECONDS * info.rate), 100), _MOST_VALUES // len(info.channels))
        parts = [np.empty((len(info.channels), 0))]
        while sum(part.shape[1] for part in parts) < wanted and (block := capture.read()):
            parts.append(block.samples)
    return info, np.hstack(parts)[:, :wanted]
