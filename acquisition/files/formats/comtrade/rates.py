"""A record with several rates, delivered at the highest of them."""

from collections.abc import Iterator
from math import ceil, floor
from typing import NamedTuple

import numpy as np

from acquisition.files.formats.comtrade.config import Config
from acquisition.files.reader import CaptureFile, Contents, RowReader, block_length
from acquisition.source import Block, Channel, Samples, SourceError

_FEWEST_A_CYCLE = 8  # below this a stretch holds an envelope, or too little of the waveform to rebuild it
_SMALL_CHANGE = 1.1  # a relay that follows the mains frequency changes its rate by less
_MARGIN = 48  # rows beyond which a spline no longer feels its ends
_DEGREE = 5
_TRACKING_DEGREE = 9  # such relays take few samples a cycle, and a quintic would damp their harmonics


class _Stretch(NamedTuple):
    """Rows whose rate changes only slightly, if at all."""

    rates: list[float]
    rows: Samples
    """The first row, and the last at each rate."""
    places: Samples
    """Theirs, in delivered samples after the first."""
    start: int = 0

    @property
    def end(self) -> int:
        return self.start + floor(float(self.places[-1])) + 1


def several_rates(
    file: CaptureFile, config: Config, channels: tuple[Channel, ...], rows: RowReader, length: int
) -> Contents:
    top = max(rate for rate, _ in config.rates)
    stretches: list[_Stretch] = []
    too_slow: list[float] = []
    place = 0.0
    for stretch in _stretches(config.rates, length, top):
        first = place + top / stretch.rates[0] if stretch.rows[0] else 0.0
        place = first + float(stretch.places[-1])
        if not place < 2**53:
            raise SourceError("its rates are too far apart to be true. Correct the configuration.")
        # The nominal frequency may be above the one that a relay followed.
        fewest = _FEWEST_A_CYCLE * (config.mains or 50) / (_SMALL_CHANGE if len(stretch.rates) > 1 else 1)
        enough_rows = stretch.rows[-1] - stretch.rows[0] >= _DEGREE
        if top in stretch.rates or (max(stretch.rates) >= fewest and enough_rows):
            # A sample is left out at each large change of rate, so that no window spans one.
            stretches.append(
                stretch._replace(start=max(round(first), stretches[-1].end + 1 if stretches else 0))
            )
        else:
            too_slow += stretch.rates
    _describe(file, stretches, too_slow, top)
    size = block_length(len(channels))

    def blocks(wanted: int) -> Iterator[Block]:
        for stretch in stretches:
            row = int(stretch.rows[0])
            for index in range(max(stretch.start, wanted), stretch.end, size):
                start, stop = index - stretch.start, min(index + size, stretch.end) - stretch.start
                if stretch.rates == [top]:
                    yield Block(index, rows(row + start, row + stop))
                else:
                    yield Block(index, _interpolated(rows, stretch, np.arange(start, stop, dtype=np.float64)))

    return Contents(channels, top, stretches[-1].end if stretches else 0, blocks)


def _stretches(entries: list[tuple[float, int]], length: int, top: float) -> Iterator[_Stretch]:
    """A row's rate gives the time since the row before it."""
    groups: list[tuple[list[float], list[int]]] = []
    row = 0
    for rate, last in entries:
        if (stop := min(last, length)) <= row:
            continue
        if not groups or not 1 / _SMALL_CHANGE <= rate / groups[-1][0][-1] <= _SMALL_CHANGE:
            groups.append(([], [row]))
        rates, rows = groups[-1]
        if rates and rates[-1] == rate:
            rows[-1] = stop - 1
        else:
            rates.append(rate)
            rows.append(stop - 1)
        row = stop
    for rates, rows in groups:
        places = np.cumsum(np.diff(rows) * (top / np.array(rates)))
        yield _Stretch(rates, np.array(rows, dtype=np.float64), np.concatenate([[0.0], places]))


def _describe(file: CaptureFile, stretches: list[_Stretch], too_slow: list[float], top: float) -> None:
    if changes := sum(len(stretch.rates) - 1 for stretch in stretches):
        tracked = [rate for stretch in stretches if len(stretch.rates) > 1 for rate in stretch.rates]
        file.note(
            f"The rate changes slightly {'once' if changes == 1 else f'{changes} times'} ({_span(tracked)}). "
            f"The samples are interpolated from their true times to an even {top:.10g} S/s."
        )
    below = [s for s in stretches if max(s.rates) * (_SMALL_CHANGE if len(s.rates) > 1 else 1) < top]
    if slower := [rate for stretch in below for rate in stretch.rates]:
        file.note(
            f"What was sampled at {_span(slower)} is interpolated to {top:g} S/s, with a gap at each large change "
            f"of rate. It holds nothing above {max(slower) / 2:g} Hz, and reads low near half its rate."
        )
    if too_slow:
        file.note(f"What was recorded at {_span(too_slow)} is too slow for a waveform, and is left as a gap.")


def _span(rates: list[float]) -> str:
    low, high = min(rates), max(rates)
    return f"{low:.10g} S/s" if low == high else f"{low:.10g} to {high:.10g} S/s"


def _interpolated(rows: RowReader, stretch: _Stretch, places: Samples) -> Samples:
    from scipy.interpolate import make_interp_spline

    low, high = np.interp(places[[0, -1]], stretch.places, stretch.rows)
    first = max(floor(low) - _MARGIN, int(stretch.rows[0]))
    stop = min(ceil(high) + _MARGIN, int(stretch.rows[-1]) + 1)
    known, at = rows(first, stop), np.interp(np.arange(first, stop), stretch.rows, stretch.places)
    degree = _TRACKING_DEGREE if len(stretch.rates) > 1 and stop - first > _MARGIN else _DEGREE
    samples = np.full((len(known), len(places)), np.nan)
    for row, values in zip(samples, known, strict=True):
        present = np.isfinite(values)
        if np.count_nonzero(present) > degree:
            row[:] = make_interp_spline(at[present], values[present], k=degree)(places)
            row[np.interp(places, at, np.where(present, 0.0, 1.0)) > 0] = np.nan
    return samples
