"""Waveforms between two switchings: sums of exponentials, their zeros and their Fourier integrals."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from acquisition.simulator.lines import Complexes, Reals

INSTANT = 1e-8
"""Radians. Guards are judged this long after a switching, when they have left zero."""

_FIRST_LOOKS = INSTANT * 2.0 ** np.arange(24)
_LOOKS = np.arange(1, 65)
_LONGEST_STEP = 0.05


@dataclass(frozen=True)
class Piece:
    """`Re Σ terms · exp(exponents · t)`, with t counted from `start`. One row for each signal."""

    start: float
    exponents: Complexes
    terms: Complexes

    def mixed(self, matrix: Reals) -> "Piece":
        return Piece(self.start, self.exponents, matrix @ self.terms)

    def value(self, t: float) -> Reals:
        return np.asarray((self.terms @ np.exp(self.exponents * t)).real)

    def slope(self, t: float) -> Reals:
        return np.asarray((self.terms @ (self.exponents * np.exp(self.exponents * t))).real)

    def integral(self, duration: float, orders: Reals) -> Complexes:
        """Of each signal times `exp(−j · order · time)`, over `duration`. One row for each order."""
        exponents = np.concatenate([self.exponents, self.exponents.conj()])
        terms = np.hstack([self.terms, self.terms.conj()]) / 2
        rates = exponents - 1j * orders[:, None]
        growth = np.outer(np.exp(-1j * orders * duration), np.exp(exponents * duration)) - 1
        near = np.abs(rates) < 0.5
        growth[near] = np.expm1(rates[near] * duration)
        level = rates == 0
        growth[level], rates[level] = duration, 1
        return np.asarray(np.einsum("nk,sk,n->ns", growth / rates, terms, np.exp(-1j * orders * self.start)))


class Guards:
    """Signals that must stay positive, to within their rounding error."""

    def __init__(self, signals: Piece, rounding: Reals) -> None:
        self._signals = signals
        self._margin = 1e-11 + rounding

    def hold_at_first(self) -> bool:
        return bool(np.all(self._signals.value(INSTANT) >= -self._margin))

    def search(self, duration: float) -> Iterator[tuple[float, int] | None]:
        """None for each stretch in which all guards hold, then the time and row of the first that fails."""
        exponents, terms = self._signals.exponents, self._signals.terms
        reached = 0.0
        while reached < duration and len(terms):
            alive = (np.abs(terms) * np.exp(exponents.real * reached) > self._margin[:, None]).any(axis=0)
            step = min(_LONGEST_STEP, 0.4 / np.abs(exponents.imag[alive]).max(initial=1))
            early = [reached] if reached else _FIRST_LOOKS[step > _FIRST_LOOKS]
            times = np.minimum(np.concatenate([early, reached + step * _LOOKS]), duration)
            yield self._first_failure(times)
            reached = times[-1]

    def _first_failure(self, times: Reals) -> tuple[float, int] | None:
        exponents, terms = self._signals.exponents, self._signals.terms
        waves = np.exp(exponents[:, None] * times)
        values = (terms @ waves).real + self._margin[:, None]
        slopes = (terms * exponents @ waves).real
        below = values[:, 1:] < 0
        # A guard may also dip under zero and come back between two looks.
        dips = (slopes[:, :-1] < 0) & (slopes[:, 1:] > 0)
        dips &= values[:, :-1] + slopes[:, :-1] * np.diff(times) < 0
        suspect = below | dips
        for look in np.flatnonzero(suspect.any(axis=0)):
            failures = []
            for row in np.flatnonzero(suspect[:, look]):
                start, end = float(times[look]), float(times[look + 1])
                if not below[row, look]:
                    end = _falling_root(-terms[row] * exponents, exponents, 0, start, end)
                    if self._signals.value(end)[row] >= -self._margin[row]:
                        continue
                failures.append(
                    (_falling_root(terms[row], exponents, self._margin[row], start, end), int(row))
                )
            if failures:
                return min(failures)
        return None


def _falling_root(terms: Complexes, exponents: Complexes, offset: float, low: float, high: float) -> float:
    """Where a signal plus `offset` falls through zero: Newton's method, kept in bounds by bisection."""
    with_slope = np.array([terms, terms * exponents])
    time = (low + high) / 2
    for _ in range(60):
        value, slope = (with_slope @ np.exp(exponents * time)).real.tolist()
        value += offset
        if abs(value) <= 1e-2 * offset or high - low < 1e-14:
            break
        low, high = (time, high) if value > 0 else (low, time)
        step = -value / slope if slope < -1e-200 else np.inf
        if abs(step) < 1e-15:
            break
        time = time + step if low < time + step < high else (low + high) / 2
    return time
