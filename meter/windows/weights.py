"""The window's weights: a rectangle of fractional length whose edges are error functions.

Smoothing keeps the rectangle's zeros at multiples of 1/length and removes what would alias,
and the weights of neighbouring windows sum to 1.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from meter.arrays import Reals


class Edge:
    """The shape of a window's ends at one sample rate."""

    def __init__(self, rate: float) -> None:
        # At a few samples a cycle the full width would blur several cycles.
        self.sigma = min(max(rate / 400, 2.5), 4.5)
        self.reach = math.ceil(7.1 * self.sigma)  # the weight beyond is under 1e-12
        self._steps = np.arange(2 * self.reach + 1) / self.sigma

    def span(self, start: float, length: float) -> tuple[int, int]:
        """The first sample that a window touches, and the one after its last."""
        return math.ceil(start) - self.reach, math.floor(start + length) + self.reach + 1

    def rise(self, offsets: ArrayLike) -> Reals:
        """The weight at these distances after a window's start."""
        return np.asarray(ndtr(np.asarray(offsets, dtype=np.float64) / self.sigma))

    def weights(self, start: float, length: float) -> Reals:
        """One weight for each sample of `span`; they sum to `length`."""
        first, end = self.span(start, length)
        count, weights = len(self._steps), np.empty(end - first)
        ndtr(self._steps + (first - start) / self.sigma, out=weights[:count])
        weights[count:] = 1
        weights[-count:] -= ndtr(self._steps + (end - count - start - length) / self.sigma)
        return weights
