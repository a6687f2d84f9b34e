"""One window of samples, with its means and its lines."""

import math

import numpy as np

from meter.arrays import Phasors, Reals
from meter.input.wiring import Wiring
from meter.quantity import root
from meter.windows import transform
from meter.windows.clock import NOMINAL_FREQUENCY, Cut

_ROUNDING = 1e-13
HIGHEST_SHARE_OF_RATE = 0.45


def line_count(cut: Cut, rate: float, max_order: int) -> int:
    cycles = cut.cycles or max(round(cut.length / rate * NOMINAL_FREQUENCY), 1)
    return min(max_order * cycles, int(HIGHEST_SHARE_OF_RATE * cut.length)) + 1


class Window:
    """Rows are the phase voltages, the line currents, and the neutral current if it is measured.

    `start` and `length` are in samples; `samples[:, 0]` has index `first`. Without `cycles` it is unlocked.
    """

    def __init__(self, cut: Cut, samples: Reals, rate: float, wiring: Wiring, max_order: int) -> None:
        """`samples` are the cut's, equalised and wired."""
        self.samples, self.weights = samples, cut.weights * (1 / cut.length)
        self.first, self.start, self.length, self.inside = cut.first, cut.start, cut.length, cut.inside
        self.cycles, self.rate, self.wiring = cut.cycles, rate, wiring
        self.phases = wiring.phases
        self.frequency = cut.cycles * rate / cut.length
        weighted = samples * self.weights
        self.means: list[float] = samples.dot(self.weights).tolist()
        inside = samples[:, self.inside]
        self.peaks: list[float] = np.maximum(inside.max(axis=1), -inside.min(axis=1)).tolist()
        self.products: Reals = weighted @ samples.T
        """The mean of each row times each row."""
        if cut.cycles:
            self._analyse(weighted, line_count(cut, rate, max_order))

    def _analyse(self, weighted: Reals, count: int) -> None:
        self.lines: Phasors = transform.analyse(weighted, self.length, count)
        """Rms phasors; line k is order k / cycles. Angles refer to the middle sample."""
        self.lines[:, 1:] *= math.sqrt(2)
        self.lines[:, 0] = self.means
        self.orders: Reals = np.arange(count) / self.cycles

        parts = self.lines.view(np.float64)
        place = 2 * self.cycles
        below, at, above = parts[:, :place], parts[:, place : place + 2], parts[:, place + 2 :]
        self.fundamental: Reals = at @ at.T
        others = below @ below.T + above @ above.T
        self.rest: Reals = self.products - self.fundamental - others
        """The share of `products` that no line covers."""
        real = self.rest.diagonal() > _ROUNDING * self.products.diagonal()
        self.rest *= real & real[:, None]
        self.harmonic: Reals = others + self.rest
        """The share of `products` that is not the fundamental's."""

    @property
    def time(self) -> Reals:
        """Seconds from the window's start, for each sample."""
        return (np.arange(self.samples.shape[1]) + (self.first - self.start)) / self.rate

    def rms(self, samples: Reals) -> float:
        return root(float(np.vdot(samples * self.weights, samples)))

    def waveforms(self, lines: Phasors) -> Reals:
        """The samples that these rms lines stand for, row by row."""
        peaks = lines * math.sqrt(2)
        peaks[:, 0] = lines[:, 0]
        return transform.synthesise(peaks, self.length, self.samples.shape[1])
