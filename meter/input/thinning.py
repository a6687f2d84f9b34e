"""Windows of millions of samples, as scopes save them, in little memory and still at full bandwidth.

Each block of samples becomes its mean. What varies within the block goes along in further rows, so that rms values,
powers and peaks lose nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from meter.arrays import Reals
from meter.input.stream import Stretch
from meter.settings import Settings

_MOST_VALUES_AS_THEY_ARE = 2**22
_SAMPLES_WANTED = 200_000
_SLOWEST_MAINS = 40.0


def thinning_for(rate: float, length: int | None, channels: int, settings: Settings) -> int:
    """How many samples to take as one. `length` is the record's, if it is known."""
    frequency = settings.frequency or _SLOWEST_MAINS
    window = min(rate * max(settings.cycles_at(frequency) / frequency, 0.25), length or math.inf)
    return 1 if window * channels <= _MOST_VALUES_AS_THEY_ARE else math.ceil(window / _SAMPLES_WANTED)


class Detail(NamedTuple):
    """What the means leave out of one window."""

    factor: int
    products: Reals
    """To be added to the mean of each row times each row."""
    peaks: Reals
    """To be added to each row's largest magnitude."""

    def mixed(self, matrix: Reals) -> "Detail":
        return Detail(self.factor, matrix @ self.products @ matrix.T, np.abs(matrix) @ self.peaks)


class Thinner:
    def __init__(self, factor: int, channels: int) -> None:
        self._factor, self._channels = factor, channels
        self._pairs = np.triu_indices(channels)
        self._carried = np.empty((channels, 0))

    def feed(self, stretch: Stretch) -> Stretch:
        """Rows: the means, the minima, the maxima, then the covariances."""
        factor, samples, index = self._factor, stretch.samples, stretch.index
        if not stretch.after_gap:
            samples, index = np.hstack([self._carried, samples]), index - self._carried.shape[1]
        samples = samples[:, -index % factor :]
        count = samples.shape[1] // factor
        self._carried = samples[:, count * factor :].copy()
        blocks = samples[:, : count * factor].reshape(self._channels, count, factor)
        means = blocks.mean(axis=2)
        varying = (blocks - means[:, :, None]).transpose(1, 0, 2)
        covariances = (varying @ varying.transpose(0, 2, 1))[:, *self._pairs].T / factor
        rows = np.vstack([means, blocks.min(axis=2), blocks.max(axis=2), covariances])
        return Stretch(-(-index // factor), rows, stretch.after_gap)

    def extremes(self, rows: Reals) -> tuple[Reals, Reals]:
        count = self._channels
        return rows[count : 2 * count].min(axis=1), rows[2 * count : 3 * count].max(axis=1)

    def detail(self, rows: Reals, weights: Reals, inside: slice) -> Detail:
        count = self._channels
        products = np.zeros((count, count))
        products[self._pairs] = products.T[self._pairs] = rows[3 * count :] @ weights / weights.sum()
        low, high = self.extremes(rows[:, inside])
        return Detail(
            self._factor, products, np.maximum(high, -low) - np.abs(rows[:count, inside]).max(axis=1)
        )
