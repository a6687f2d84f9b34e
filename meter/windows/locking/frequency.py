"""Follow a fundamental exactly, from a guess. Periods are in samples."""

import cmath
import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from meter.arrays import Phasors, Reals
from meter.settings import HIGHEST_FREQUENCY, LOWEST_FREQUENCY
from meter.windows.weights import Edge

SHORTEST_PERIOD = 4.0
NEAR = 1.25
"""The factor by which a fundamental may lie off the one that the user named."""
_Lines = tuple[complex, complex, complex]
"""The fundamental's, between its two neighbours."""


class Tone(NamedTuple):
    """A fundamental over some cycles, beside everything else in them."""

    period: float
    cycles: int
    square: float
    beside: float
    """The power of the two lines beside it, over its own."""
    variances: list[float]
    """Of each cycle."""
    mean_square: float

    @property
    def share(self) -> float:
        typical = sorted(self.variances)[self.cycles // 2]
        return self.square / typical if typical > 0 else math.inf

    @property
    def is_broken(self) -> bool:
        """Some cycle has lost it."""
        return min(self.variances) <= 0.01 * self.square

    def stands_out(self, is_expected: bool) -> bool:
        """From noise, drift and DC. It may be small, as under a carrier, if the lines beside it are far smaller."""
        is_plausible = is_expected or self.beside < 0.05
        least = 0.002 if self.beside < (0.1 if is_expected else 0.005) else 0.15 if is_plausible else 0.6
        by_chance = (0 if self.beside < 1e-3 else 15 if self.beside < 0.02 else 40) / (
            self.cycles * self.period
        )
        return self.share > min(max(least, by_chance), 0.7) and self.square > 1e-4 * self.mean_square


def in_range(period: float, rate: float, slack: float = 1.002) -> bool:
    frequency = rate / period
    return (
        period * slack >= SHORTEST_PERIOD
        and LOWEST_FREQUENCY / slack <= frequency <= HIGHEST_FREQUENCY * slack
    )


def follow(
    take: Callable[[int, int], Reals], start: float, cycles: int, period: float, edge: Edge, rate: float
) -> Tone | None:
    """The period at which `cycles` (two or more) fit a window at `start`, or None if there is no such period.

    The lines on both sides of the fundamental vanish when the window fits. What they hold otherwise says
    how far off it is (Jacobsen and Kootsookos, IEEE Signal Processing Magazine, May 2007).
    """
    guess = period
    for _ in range(40):
        length = cycles * period
        first, end = edge.span(start, length)
        signal = take(first, end)
        lines = _lines_around(signal, edge.weights(start, length), start - first, length, cycles)
        slope = curvature = 0j
        for below, centre, above in lines:
            bend = 2 * centre - below - above
            slope += (below - above) * bend.conjugate()
            curvature += abs(bend) ** 2
        if not curvature:
            return None
        offset = slope / curvature
        if abs(offset.real) > cycles / 2:
            return None
        period /= 1 + offset.real / cycles
        if not (0.7 < period / guess < 1.4 and in_range(period, rate, slack=1.2)):
            return None
        # The imaginary part is pure scatter: a step of its size leaves nothing worth another.
        if abs(offset.real) < max(1e-11 * cycles, min(5 * abs(offset.imag), 1e-4 * cycles, 0.01)):
            if not in_range(period, rate):
                return None
            return _tone_from_lines(signal, start - first, cycles, period, length, lines)
    return None


def tone_at(take: Callable[[int, int], Reals], start: float, cycles: int, period: float, edge: Edge) -> Tone:
    """Taking the period as it is."""
    length = cycles * period
    first, end = edge.span(start, length)
    signal = take(first, end)
    lines = _lines_around(signal, edge.weights(start, length), start - first, length, cycles)
    return _tone_from_lines(signal, start - first, cycles, period, length, lines)


def tone_in(signal: Reals, start: float, cycles: int, period: float, square: float, beside: float) -> Tone:
    bounds = np.rint(start + period * np.arange(cycles + 1)).astype(np.intp)
    signal, firsts = signal[:, : bounds[-1]], bounds[:-1]
    bounds[-1] = signal.shape[1]
    counts = bounds[1:] - firsts
    squares = np.add.reduce(np.add.reduceat(np.square(signal), firsts, axis=1)) / counts
    means = (np.add.reduceat(signal, firsts, axis=1) / counts).T
    variances = squares - np.vecdot(means, means)
    return Tone(period, cycles, square, beside, variances.tolist(), sum(squares.tolist()) / cycles)


def _tone_from_lines(
    signal: Reals, start: float, cycles: int, period: float, length: float, lines: list[_Lines]
) -> Tone:
    own = others = 0.0
    for below, centre, above in lines:
        own += abs(centre) ** 2
        others += abs(below) ** 2 + abs(above) ** 2
    return tone_in(signal, start, cycles, period, 2 * own / length**2, others / own if own else math.inf)


def _lines_around(signal: Reals, weights: Reals, start: float, length: float, cycles: int) -> list[_Lines]:
    """Of each row, with a turn that all share. Summing by rows and columns needs only 2·√size exponentials."""
    rows, size = signal.shape
    side = math.isqrt(size) + 1
    square = np.empty((rows, side * side))
    np.multiply(signal, weights, out=square[:, :size])
    square[:, size:] = 0
    turns = np.exp(_exponents(side, cycles) * (1 / length))
    within = (square.reshape(rows, side, side) @ turns[:side].view(np.float64)).view(np.complex128)
    to_start = cmath.rect(1, 2 * math.pi * start / length)
    return [
        (below / to_start, centre, above * to_start)
        for below, centre, above in np.vecdot(turns[side:].T, within.mT).tolist()
    ]


@lru_cache(maxsize=8)
def _exponents(side: int, cycles: int) -> Phasors:
    """Times the length: backwards along a row of the square, and then forwards down a column."""
    steps = np.arange(side)
    lines = np.arange(cycles - 1, cycles + 2)
    return (2j * math.pi * np.outer(np.append(-steps, side * steps), lines)).astype(np.complex128)
