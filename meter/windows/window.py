"""One window of samples, with its means and its lines."""

import math
from functools import cached_property, lru_cache

import numpy as np
from scipy import fft

from meter.arithmetic import root
from meter.arrays import Phasors, Reals
from meter.input.thinning import Detail
from meter.input.wiring import Wiring
from meter.windows import transform
from meter.windows.cut import NOMINAL_FREQUENCY, Cut, extremes

_ROUNDING = 1e-13
_CANCELLED = 1e-4  # of a sum of squares; what is left below that has too few digits
_MANY_VALUES = 30_000  # from here on, it pays to work out only half of a symmetric matrix
HIGHEST_SHARE_OF_RATE = 0.45


def line_count(cut: Cut, rate: float, max_order: int) -> int:
    cycles = cut.cycles or max(round(cut.length / rate * NOMINAL_FREQUENCY), 1)
    return min(max_order * cycles, int(HIGHEST_SHARE_OF_RATE * cut.length)) + 1


def densely(matrix: Reals, lines: Phasors) -> Reals:
    """The lines run along the last axis, and the rows along the one before."""
    size = fft.next_fast_len(4 * lines.shape[-1], real=True)
    parts = np.ascontiguousarray(lines[..., : matrix.shape[1], :]).view(np.float64)
    bins = (matrix / math.sqrt(2) @ parts).view(np.complex128)
    bins[..., 0] *= math.sqrt(2)
    return np.asarray(fft.irfft(bins, size, norm="forward"))


@lru_cache(maxsize=4)
def _orders(count: int, cycles: int) -> Reals:
    return np.arange(count) / cycles


def _products(weighted: Reals, samples: Reals) -> Reals:
    rows, size = samples.shape
    if rows * size < _MANY_VALUES:
        return np.asarray(np.vecdot(weighted[:, None], samples))
    products = np.empty((rows, rows))
    for k in range(rows):
        products[k, k:] = products[k:, k] = samples[k:] @ weighted[k]
    return products


def _envelopes(around: Phasors) -> Phasors:
    """What the lines around a fundamental add to it, at some times within the window."""
    half = around.shape[1] // 2
    return np.fft.fft(around * (np.arange(2 * half + 1) != half), 8 * half)


@lru_cache(maxsize=4)
def _envelopes_of_each_line(half: int) -> Phasors:
    """For a few lines, a product with these is quicker than an FFT."""
    return _envelopes(np.eye(2 * half + 1, dtype=np.complex128))


class Window:
    """Rows are the phase voltages, the line currents, and the neutral current if it is measured.

    `start` and `length` are in samples; `samples[:, 0]` has index `first`. Without `cycles` it is unlocked.
    """

    def __init__(
        self, cut: Cut, samples: Reals, rate: float, wiring: Wiring, max_order: int, detail: Detail | None
    ) -> None:
        """`samples` are the cut's, corrected and wired; `detail` is what thinning took out of them."""
        self.detail, self.locked_to = detail, cut.locked_to
        self.samples, self.weights = samples, cut.weights * (1 / cut.length)
        self.first, self.start, self.length, self.inside = cut.first, cut.start, cut.length, cut.inside
        self.cycles, self.rate, self.wiring = cut.cycles, rate, wiring
        self.phases = wiring.phases
        self.frequency = cut.cycles * rate / cut.length
        weighted = samples * self.weights
        self.means: list[float] = np.vecdot(samples, self.weights).tolist()
        low, high = cut.extremes if samples is cut.samples else extremes(samples[:, self.inside])
        self.peaks: list[float] = [max(top, -bottom) for bottom, top in zip(low, high, strict=True)]
        self.products: Reals = _products(weighted, samples)
        """The mean of each row times each row."""
        if detail:
            self.products += detail.products
            self.peaks = (self.peaks + detail.peaks).tolist()
        self.squares: list[float] = self.products.diagonal().tolist()
        self.departures: list[float] = []
        """How far each row's fundamental strays from its mean, by the lines within half an order of it, if any."""
        if cut.cycles:
            self._analyse(weighted, line_count(cut, rate, max_order))

    def _analyse(self, weighted: Reals, count: int) -> None:
        self.lines: Phasors = transform.analyse(weighted, self.length, count)
        """Rms phasors; line k is order k / cycles. Angles refer to the middle sample."""
        self.lines *= math.sqrt(2)
        self.lines[:, 0] = self.means
        if self.detail:  # the mean of a block reads each line a little low
            turns = np.arange(count) / self.length
            self.lines *= np.sinc(turns / self.detail.factor) / np.sinc(turns)
        self.orders: Reals = _orders(count, self.cycles)
        self.departures = self._departures()

        parts = self.lines.view(np.float64)
        place = slice(2 * self.cycles, 2 * self.cycles + 2)
        at = parts[:, place].copy()
        parts[:, place] = 0
        self.fundamental: Reals = np.vecdot(at[:, None], at)
        others = np.vecdot(parts[:, None], parts)
        parts[:, place] = at
        self.rest: Reals = self.products - self.fundamental - others
        """The share of `products` that no line covers."""
        for row, square in enumerate(self.squares):
            if not self.rest.item(row, row) > _ROUNDING * square:
                self.rest[row] = self.rest[:, row] = 0
        self.harmonic: Reals = others + self.rest
        """The share of `products` that is not the fundamental's."""

    @property
    def time(self) -> Reals:
        """Seconds from the window's start, for each sample."""
        return (np.arange(self.samples.shape[1]) + (self.first - self.start)) / self.rate

    @property
    def reference_rows(self) -> range:
        """Those that it is locked to."""
        first = self.phases * (self.locked_to == "current")
        return range(first, first + self.phases)

    @cached_property
    def noise(self) -> list[float]:
        """Each row's typical line among those that are no harmonic and lie away from the fundamental."""
        orders = self.orders[: 20 * self.cycles]
        idle = np.flatnonzero((orders % 1 > 0) & (np.abs(orders - 1) > 0.5))
        if len(idle) < 4:
            return [0.0] * len(self.lines)
        return list((np.median(np.abs(self.lines[:, idle]), axis=1) / math.sqrt(math.log(2))).tolist())

    def _departures(self) -> list[float]:
        cycles, half = self.cycles, self.cycles // 2
        if not half or self.lines.shape[1] <= cycles + half:
            return []
        around = self.lines[:, cycles - half : cycles + half + 1]
        envelopes = around @ _envelopes_of_each_line(half) if half < 16 else _envelopes(around)
        return list(np.maximum.reduce(np.abs(envelopes), axis=1).tolist())

    def whole_orders(self, lowest: int, highest: int) -> slice:
        """The places of these harmonics among the lines."""
        return slice(lowest * self.cycles, highest * self.cycles + 1, self.cycles)

    def typical_between(self, row: int) -> float:
        """The median of the lines halfway between the harmonics, or 0 if there are too few."""
        between = np.abs(self.lines[row, self.cycles // 2 :: self.cycles])
        if self.cycles < 2 or len(between) < 8:
            return 0.0
        between.sort()
        return float(between[len(between) // 2])

    @property
    def would_alias(self) -> bool:
        """The lines fill the band, so the products of its samples would."""
        return bool(self.cycles) and self.lines.shape[1] >= HIGHEST_SHARE_OF_RATE * self.length

    def resampled(self, matrix: Reals) -> tuple[Reals, Reals]:
        """`matrix @ rows` from the lines, at four samples for each; and the share of `products` that they cover."""
        return densely(matrix, self.lines), self.products - self.rest

    def rms_of_sum(self, factors: dict[int, float]) -> float:
        """Of these rows, each times its factor. It keeps its digits where they nearly cancel."""
        products = self.products
        terms = [x * y * products.item(a, b) for a, x in factors.items() for b, y in factors.items()]
        if (square := sum(terms)) > _CANCELLED * max(terms):
            return root(square)
        parts = [
            self.samples[row] if factor == 1 else factor * self.samples[row]
            for row, factor in factors.items()
        ]
        total = sum(parts[1:], parts[0])
        if not self.detail:
            return self.rms(total)
        rows, shares = list(factors), np.array(list(factors.values()))
        return root(self.rms(total) ** 2 + float(shares @ self.detail.products[np.ix_(rows, rows)] @ shares))

    def rms(self, samples: Reals) -> float:
        return root(float(np.vdot(samples * self.weights, samples)))

    def waveforms(self, lines: Phasors) -> Reals:
        """The samples that these rms lines stand for, row by row."""
        peaks = lines * math.sqrt(2)
        peaks[:, 0] = lines[:, 0]
        return transform.synthesise(peaks, self.length, self.samples.shape[1])
