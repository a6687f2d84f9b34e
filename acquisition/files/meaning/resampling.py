"""Variable-step samples on an even grid, joined by straight lines as simulators draw them."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import floor, inf, log10

import numpy as np

from acquisition.files.reader import CaptureFile, as_samples, block_length
from acquisition.source import Block, Samples, SourceError

_MOST_SAMPLES_A_STEP = 1_000_000


@dataclass(frozen=True)
class Grid:
    rate: float
    first_time: float
    step: float
    """In the time column's unit, like the other times here."""
    longest_bridge: float
    """A longer step is a gap."""

    def index_after(self, time: float) -> int:
        steps = (time - self.first_time) / self.step
        if not steps < 2**53:
            raise SourceError(f"time leaps to {time:.9g}. Correct or remove that row.")
        return floor(steps + 1e-6) + 1

    def blocks(
        self, file: CaptureFile, times: Samples, values: Samples, start: int, stop: int
    ) -> Iterator[Block]:
        steps = np.diff(times)
        gaps = np.flatnonzero(steps > min(self.longest_bridge, _MOST_SAMPLES_A_STEP * self.step))
        if len(gaps):
            before, after = times[gaps[0] : gaps[0] + 2]
            file.note(
                f"Time jumps from {before:.12g} to {after:.12g}. This and any later jump is a gap.",
                topic="gap",
            )
        starts = [start, *(max(start, self.index_after(times[gap + 1])) for gap in gaps)]
        stops = [*(self.index_after(times[gap]) for gap in gaps), stop]
        return self._interpolate(times - self.first_time, as_samples(values), starts, stops)

    def _interpolate(
        self, times: Samples, values: Samples, starts: list[int], stops: list[int]
    ) -> Iterator[Block]:
        size = block_length(len(values))
        for start, stop in zip(starts, stops, strict=True):
            for index in range(start, stop, size):
                at = np.arange(index, min(index + size, stop)) * self.step
                yield Block(index, np.array([np.interp(at, times, row) for row in values]))


def plan_grid(file: CaptureFile, times: Samples, seconds_per_unit: float, *, simulated: bool) -> Grid | None:
    """None if the given rate says that the rows are even and only their time stamps are not."""
    steps = np.diff(times) * seconds_per_unit
    mean_rate = float(1 / steps.mean())
    if not 1e-9 < mean_rate < 1e18:
        raise SourceError(f"its times run from {times[0]:.6g} to {times[-1]:.6g}. Check the time column.")
    rate = file.given_rate
    if rate is None:
        usual_rate = float(1 / np.median(steps[steps > 0]))
        rate = _round_up(min(max(usual_rate, 2 * mean_rate), 20 * mean_rate))
    elif not simulated and abs(rate / mean_rate - 1) < 0.02:
        file.note("The times are uneven but agree with the given rate, so rows are taken as evenly spaced.")
        return None
    elif rate > 1000 * mean_rate:
        raise SourceError(
            f"its uneven times give {mean_rate:.4g} rows a second, far from the given rate. "
            "Name the time column's unit, as in 'Time (ms)', or remove the column."
        )
    # A simulator strides where nothing happens; a logger that does so has lost samples.
    bridge = inf if simulated else 5 * float(np.quantile(steps[steps > 0], 0.95, method="lower"))
    bridged = steps[steps <= bridge]
    file.note(
        f"The time step varies from {bridged.min():.3g} to {bridged.max():.3g} s. The samples are resampled "
        f"at {rate:.10g} S/s along straight lines, which reads low if there are few of them in a cycle."
    )
    return Grid(rate, float(times[0]), 1 / (rate * seconds_per_unit), bridge / seconds_per_unit)


def _round_up(rate: float) -> float:
    decade = floor(log10(rate))
    return next(r for r in (float(f"{digit}e{decade}") for digit in (1, 2, 5, 10, 20)) if r >= rate)
