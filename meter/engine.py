"""The meter: clean stream, window clock and evaluation, one after the other."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from meter.arrays import Reals
from meter.evaluation import Evaluator
from meter.input.correction import Correction
from meter.input.stream import CleanStream
from meter.input.wiring import Wiring
from meter.reading import Reading, Table
from meter.settings import Settings
from meter.windows.clock import WindowClock


class Meter:
    """Samples in, readings out. The readings do not depend on how the samples are cut into blocks.

    `corrections` has one entry for each voltage and then each current, or none.
    """

    def __init__(
        self,
        rate: float,
        wiring: str | Wiring = "1p2w",
        settings: Settings | None = None,
        corrections: Sequence[Correction] = (),
    ) -> None:
        if not 0 < rate < math.inf:
            raise ValueError(f"the sample rate must be above zero, not {rate}")
        self._rate = float(rate)
        self._wiring = Wiring(wiring) if isinstance(wiring, str) else wiring
        self._settings = settings or Settings()
        self._corrections = corrections
        self._stream: CleanStream | None = None

    def feed(
        self, voltage: ArrayLike | None, current: ArrayLike | None, index: int | None = None
    ) -> list[Reading]:
        """Take the next samples, a row for each channel, and return the readings that they complete.

        `index` is that of the first sample. A jump in it is a gap, and so is NaN; no window spans one.
        """
        samples, counts = _stack(voltage, current)
        stream = self._stream or self._make_stages(*counts)
        if stream.counts != counts:
            raise ValueError(f"the numbers of channels changed from {stream.counts} to {counts}")
        if not samples.shape[1]:
            return []
        stretches = stream.feed(samples, (stream.next_index or 0) if index is None else index)
        return [self._evaluator.read(cut) for stretch in stretches for cut in self._clock.feed(stretch)]

    def finish(self) -> list[Reading]:
        """The record has ended. If it was too short for a window, this gives one reading of what it has."""
        if not self._stream:
            return []
        self._stream.finish()
        return [self._evaluator.read(cut) for cut in self._clock.finish()]

    @property
    def resume_index(self) -> int | None:
        """Fed from this index, another meter would start its first window where this one's last ended."""
        if not self._stream:
            return None
        index = self._clock.resume_index
        return self._stream.next_index if index is None else index - self._stream.lead_in

    def realign(self) -> None:
        """From now on, cut the very windows of a new meter that is fed from `resume_index`.

        Only the clock starts afresh: whatever has filters keeps its state.
        """
        if self._stream:
            self._clock.realign()

    def _make_stages(self, voltages: int, currents: int) -> CleanStream:
        self._stream = CleanStream(self._rate, self._wiring, self._corrections, voltages, currents)
        self._clock = WindowClock(self._rate, self._settings, voltages)
        self._evaluator = Evaluator(self._stream, self._rate, self._wiring, self._settings)
        return self._stream


def _stack(voltage: ArrayLike | None, current: ArrayLike | None) -> tuple[Reals, tuple[int, int]]:
    """A copy of all rows, and how many are voltages and currents."""
    given = [None if x is None else np.atleast_2d(np.asarray(x)) for x in (voltage, current)]
    voltages, currents = (0 if x is None else len(x) for x in given)
    arrays = [x for x in given if x is not None and len(x)] or [np.empty((0, 0))]
    if any(x.ndim != 2 or x.shape[1] != arrays[0].shape[1] for x in arrays):
        shapes = " and ".join(str(x.shape) for x in arrays)
        raise ValueError(f"voltage and current need equally long rows, one for each channel, not {shapes}")
    return np.concatenate(arrays, dtype=np.float64), (voltages, currents)


def measure(
    voltage: ArrayLike | None,
    current: ArrayLike | None,
    rate: float,
    wiring: str | Wiring = "1p2w",
    settings: Settings | None = None,
) -> Table:
    """Meter whole arrays, a row for each channel."""
    meter = Meter(rate, wiring, settings)
    return Table(meter.feed(voltage, current) + meter.finish())
