"""The part of a correction that depends on frequency: a response, and delay within a sample."""

from collections.abc import Sequence

import numpy as np

from meter.arrays import Reals
from meter.input.correction import Correction
from meter.windows import transform


class Equaliser:
    def __init__(self, corrections: Sequence[Correction], rate: float) -> None:
        self._rate = rate
        self._filtered = {
            row: (each, delay)
            for row, each in enumerate(corrections)
            if (delay := each.split_delay(rate)[1]) or each.response
        }

    def apply(self, samples: Reals, weights: Reals, length: float, count: int) -> Reals:
        """Turn `count` lines and add the change to the samples, so that it reaches every quantity."""
        if not self._filtered:
            return samples
        rows = list(self._filtered)
        frequencies = np.arange(count, dtype=np.float64) * (self._rate / length)
        factors = np.array([each.factors(frequencies, delay) for each, delay in self._filtered.values()])
        gain_above = np.abs(factors[:, -1:])
        change = (
            transform.analyse(samples[rows] * weights, length, count) * (factors - gain_above) * (2 / length)
        )
        change[:, 0] /= 2
        corrected = samples.copy()
        corrected[rows] = samples[rows] * gain_above + transform.synthesise(change, length, samples.shape[1])
        return corrected
