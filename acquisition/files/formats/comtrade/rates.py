"""A record with several rates, delivered at the highest of them."""

from collections.abc import Iterator
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from acquisition.files.formats.comtrade.config import Config
from acquisition.files.reader import CaptureFile, Contents, RowReader, block_length
from acquisition.source import Block, Channel, Samples, SourceError

_FEWEST_A_CYCLE = 8  # below this a stretch holds an envelope, or too little of the waveform to rebuild it
_MARGIN = 48  # rows beyond which a spline no longer feels its ends
_DEGREE = 5


class _Stretch(NamedTuple):
    start: int
    end: int
    row: int
    stop_row: int
    ratio: float
    """Samples delivered for each row."""


def several_rates(
    file: CaptureFile, config: Config, channels: tuple[Channel, ...], rows: RowReader, length: int
) -> Contents:
    top = max(rate for rate, _ in config.rates)
    stretches: list[_Stretch] = []
    row, place = 0, 0.0
    for rate, last in _merged(config.rates):
        stop, ratio = min(last, length), top / rate
        if stop <= row:
            continue
        first = place + ratio if row else 0.0
        place = first + (stop - row - 1) * ratio
        if not place < 2**53:
            raise SourceError("its rates are too far apart to be true. Correct the configuration.")
        if rate == top or (rate >= _FEWEST_A_CYCLE * (config.mains or 50) and stop - row > _DEGREE):
            # A sample is left out at each change of rate, so that no window spans one.
            index = max(round(first), stretches[-1].end + 1 if stretches else 0)
            stretches.append(_Stretch(index, index + floor((stop - row - 1) * ratio) + 1, row, stop, ratio))
            if rate != top:
                file.note(
                    f"What was sampled at {rate:g} S/s is interpolated to {top:g} S/s, with a gap at each change "
                    f"of rate. It holds nothing above {rate / 2:g} Hz, and reads low near that."
                )
        else:
            file.note(f"What was recorded at {rate:g} S/s is too slow for a waveform, and is left as a gap.")
        row = stop
    size = block_length(len(channels))

    def blocks(wanted: int) -> Iterator[Block]:
        for stretch in stretches:
            for index in range(max(stretch.start, wanted), stretch.end, size):
                start, stop = index - stretch.start, min(index + size, stretch.end) - stretch.start
                if stretch.ratio == 1:
                    yield Block(index, rows(stretch.row + start, stretch.row + stop))
                else:
                    yield Block(index, _interpolated(rows, stretch, np.arange(start, stop) / stretch.ratio))

    return Contents(channels, top, stretches[-1].end if stretches else 0, blocks)


def _merged(rates: list[tuple[float, int]]) -> list[tuple[float, int]]:
    return [entry for k, entry in enumerate(rates) if k + 1 == len(rates) or rates[k + 1][0] != entry[0]]


def _interpolated(rows: RowReader, stretch: _Stretch, places: Samples) -> Samples:
    from scipy.interpolate import make_interp_spline

    first = max(floor(places[0]) - _MARGIN, 0)
    stop = min(ceil(places[-1]) + _MARGIN, stretch.stop_row - stretch.row)
    known, at = rows(stretch.row + first, stretch.row + stop), np.arange(first, stop, dtype=np.float64)
    samples = np.full((len(known), len(places)), np.nan)
    for row, values in zip(samples, known, strict=True):
        present = np.isfinite(values)
        if np.count_nonzero(present) > _DEGREE:
            row[:] = make_interp_spline(at[present], values[present], k=_DEGREE)(places)
            row[np.interp(places, at, np.where(present, 0.0, 1.0)) > 0] = np.nan
    return samples
