"""Records with no room for a window's edges: a least-squares fit of harmonics continues them at both ends."""

import math

import numpy as np

from meter.arrays import Reals
from meter.windows.locking import frequency
from meter.windows.weights import Edge

_MOST_POINTS = 4000
_HIGHEST_ORDER = 100


def find_tone(signal: Reals, guess: float, rate: float, edge: Edge) -> frequency.Tone | None:
    size = signal.shape[1]
    cycles = int((size - 2 * edge.reach - 2) / (1.03 * guess))
    if cycles >= 3:
        try:
            return frequency.follow(lambda a, b: _within(signal, a, b), edge.reach, cycles, guess, edge, rate)
        except IndexError:
            return None
    fitted = _fit_period(signal, guess) if size > 0.5 * guess else None
    if fitted is None:
        return None
    period, square = fitted
    cycles = whole_cycles(size, period)
    if not (cycles and frequency.in_range(period, rate)):
        return None
    # Only where it repeats can a small fundamental be told from a chance fit.
    return frequency.tone_in(signal, 0, cycles, period, square, beside=0.004 if cycles > 1 else math.inf)


def whole_cycles(size: int, period: float) -> int:
    """A scope set to five nominal cycles holds 4.995 at 49.95 Hz: so small a shortfall still counts as whole."""
    return int((size + 0.5 + min(0.002 * size, 0.02 * period)) / period)


def extend(samples: Reals, period: float, before: int, after: int) -> Reals:
    """The record, with samples added at each end that continue its nearest two cycles."""
    near = math.ceil(2 * period)
    head, tail = samples[:, :near], samples[:, -near:]
    return np.hstack(
        [
            _predict(head, period, np.arange(-before, 0.0)),
            samples,
            _predict(tail, period, tail.shape[1] + np.arange(float(after))),
        ]
    )


def _within(samples: Reals, first: int, end: int) -> Reals:
    if end > samples.shape[1]:
        raise IndexError(end)
    return samples[:, first:end]


def _predict(samples: Reals, period: float, places: Reals) -> Reals:
    points, times, step = _thin(samples)
    orders = _orders(period / step)
    coefficients = _solve(_basis(times, period, orders), points.T)
    return np.asarray(_basis(places, period, orders) @ coefficients).T


def _fit_period(signal: Reals, guess: float) -> tuple[float, float] | None:
    """The period that leaves the least residual (Gauss–Newton), and the fundamental's mean square."""
    points, times, step = _thin(signal)
    size = signal.shape[1]
    times = times - size / 2
    period = guess
    for highest in (1, 7, _HIGHEST_ORDER):  # low orders first: high ones have many false minima
        orders = _orders(min(period, size) / step)[:highest]
        if size < 1.1 * period:
            orders = orders[::2]  # nothing repeats, so only half-wave symmetry can tell the period
        for _ in range(20):
            basis = _basis(times, period, orders)
            coefficients = _solve(basis, points.T)
            cosines, sines = coefficients[1::2], coefficients[2::2]
            turned = np.zeros_like(coefficients)
            turned[1::2], turned[2::2] = sines * orders[:, None], -cosines * orders[:, None]
            slope = (basis @ turned) * (2 * math.pi * times / period)[:, None]
            slope -= basis @ _solve(basis, slope)
            steepness = np.vdot(slope, slope)
            if not steepness > 0:
                return None
            change = float(np.vdot(slope, points.T - basis @ coefficients) / steepness)
            period /= 1 + min(max(change, -0.1), 0.1)
            if not 0.5 < period / guess < 2:
                return None
            if abs(change) < 1e-9:
                break
    return period, float((coefficients[1:3] ** 2).sum() / 2)


def _thin(samples: Reals) -> tuple[Reals, Reals, int]:
    """Means of neighbouring samples, their times, and how many went into each."""
    rows, size = samples.shape
    step = math.ceil(size / _MOST_POINTS)
    count = size // step
    means = samples[:, : count * step].reshape(rows, count, step).mean(axis=2)
    return means, np.arange(count) * float(step) + (step - 1) / 2, step


def _orders(period: float) -> Reals:
    return np.arange(1.0, max(min(int(0.45 * period), _HIGHEST_ORDER), 1) + 1)


def _basis(times: Reals, period: float, orders: Reals) -> Reals:
    """Columns: 1, then the cosine and sine of each order."""
    turns = np.exp(np.outer(times, orders) * (2j * math.pi / period))
    return np.hstack([np.ones((len(times), 1)), turns.view(np.float64)])


def _solve(basis: Reals, values: Reals) -> Reals:
    normal = basis.T @ basis
    normal[np.diag_indices_from(normal)] *= 1 + 1e-12
    return np.asarray(np.linalg.solve(normal, basis.T @ values), dtype=np.float64)
