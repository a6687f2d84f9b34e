"""Find the fundamental of the voltages and follow it. Periods are in samples."""

import math
from collections.abc import Callable

import numpy as np
from scipy import fft

from meter.arrays import Phasors, Reals
from meter.settings import HIGHEST_FREQUENCY, LOWEST_FREQUENCY
from meter.windows.weights import Edge

SEARCH_SECONDS = 3 / LOWEST_FREQUENCY
_SHORTEST_PERIOD = 4.0
_POINTS_PER_CYCLE = 32
_NEIGHBOURS = np.array([-1.0, 0.0, 1.0])


def in_range(period: float, rate: float, slack: float = 1.002) -> bool:
    return (
        period >= _SHORTEST_PERIOD and LOWEST_FREQUENCY / slack <= rate / period <= HIGHEST_FREQUENCY * slack
    )


def search(voltages: Reals, rate: float) -> float | None:
    """A first guess of the period from the spectrum, which spikes and extra zero crossings cannot fool."""
    size = voltages.shape[1]
    if size < _SHORTEST_PERIOD:
        return None
    taper = np.hanning(size + 2)[1:-1]
    varying = voltages - (voltages @ taper / taper.sum())[:, None]
    grid = fft.next_fast_len(4 * size, real=True)
    low = max(math.floor(LOWEST_FREQUENCY * grid / rate), 2)
    high = min(math.ceil(HIGHEST_FREQUENCY * grid / rate), int(grid / _SHORTEST_PERIOD))
    if high < low:
        return None
    power = (np.abs(fft.rfft(varying * taper, grid)[:, : high + 2]) ** 2).sum(axis=0)
    peak = low + int(np.argmax(power[low : high + 1]))
    if power[peak] == 0:
        return None
    for order in (7, 5, 4, 3, 2):  # a harmonic may be stronger than its fundamental
        below = round(peak / order)
        if below >= max(low, 10) and power[below] > 0.2 * power[peak]:
            peak = below - 1 + int(np.argmax(power[below - 1 : below + 2]))
            break
    left, top, right = np.sqrt(power[peak - 1 : peak + 2])
    curvature = 2 * top - left - right
    shift = (right - left) / (2 * curvature) if curvature > 0 else 0.0
    return float(grid / (peak + min(max(shift, -1.0), 1.0)))


def follow(
    take: Callable[[int, int], Reals], start: float, cycles: int, period: float, edge: Edge, rate: float
) -> float | None:
    """The period at which `cycles` (two or more) fit a window at `start`, or None if there is no such period.

    The lines on both sides of the fundamental vanish when the window fits. What they hold otherwise says
    how far off it is (Jacobsen and Kootsookos, IEEE Signal Processing Magazine, May 2007).
    """
    guess = period
    for _ in range(40):
        length = cycles * period
        first, end = edge.span(start, length)
        voltages = take(first, end)
        lines = _lines_around(voltages, edge.weights(start, length), start - first, length, cycles)
        slope = curvature = fundamental = 0j
        for below, centre, above in lines.tolist():
            bend = 2 * centre - below - above
            slope += (below - above) * bend.conjugate()
            curvature += abs(bend) ** 2
            fundamental += 2 * abs(centre / length) ** 2
        if not curvature:
            return None
        offset = slope / curvature
        if abs(offset.real) > cycles / 2:
            return None
        period /= 1 + offset.real / cycles
        if not (0.7 < period / guess < 1.4 and in_range(period, rate, slack=1.2)):
            return None
        # The imaginary part is pure scatter: a step of its size leaves nothing worth another.
        if abs(offset.real) < max(1e-11 * cycles, min(5 * abs(offset.imag), 1e-4 * cycles)):
            usable = is_usable(voltages, start - first, cycles, length / cycles, fundamental.real)
            return period if usable and in_range(period, rate) else None
    return None


def is_usable(voltages: Reals, start: float, cycles: int, period: float, fundamental_square: float) -> bool:
    """Whether the fundamental stands out from noise and DC, and no cycle has lost it."""
    points = cycles * _POINTS_PER_CYCLE
    places = (np.arange(points) * (period / _POINTS_PER_CYCLE) + start).astype(np.intp)
    picked = voltages.take(places, axis=1, mode="clip").reshape(len(voltages), cycles, _POINTS_PER_CYCLE)
    squares = np.einsum("kcp,kcp->c", picked, picked) / _POINTS_PER_CYCLE
    means = picked.sum(axis=2) / _POINTS_PER_CYCLE
    variances = (squares - np.einsum("kc,kc->c", means, means)).tolist()
    # Few samples of noise can pass for a tone, so they must be purer.
    least_share = min(max(0.15, 40 / (cycles * period)), 0.7)
    typical_variance = sorted(variances)[cycles // 2]
    return bool(
        fundamental_square > least_share * typical_variance
        and fundamental_square > 1e-4 * squares.sum() / cycles
        and min(variances) > 0.01 * fundamental_square
    )


def _lines_around(voltages: Reals, weights: Reals, start: float, length: float, cycles: int) -> Phasors:
    """Lines cycles − 1, cycles and cycles + 1. Summing by rows and columns needs only 2·√size exponentials."""
    rows, size = voltages.shape
    side = math.isqrt(size) + 1
    square = np.zeros((rows, side * side))
    np.multiply(voltages, weights, out=square[:, :size])
    steps = np.arange(side)[:, None]
    turn = (cycles + _NEIGHBOURS) * (-2j * math.pi / length)
    within = square.reshape(rows, side, side) @ np.exp(steps * turn).view(np.float64)
    return np.asarray((within.view(np.complex128) * np.exp((steps * side - start) * turn)).sum(axis=1))
