"""One voltage and one current over a window: what every single-phase theory starts from."""

import math
from typing import NamedTuple

import numpy as np

from meter.arithmetic import (
    TINY,
    dot,
    entry,
    hypot,
    kept,
    larger,
    power,
    root,
    rss,
    share,
    squared,
    which,
)
from meter.arrays import Phasors, Reals
from meter.settings import Settings
from meter.windows.window import Window

_IDLE = 1e-6  # of I
_NOISE_MARGIN = 4 / math.sqrt(2 * math.log(2))  # four standard deviations, from the median of a magnitude


class Band(NamedTuple):
    """Sums over a set of lines."""

    V2: float
    I2: float
    P: float
    Q: float = 0.0

    def residual(self, G: float, B: float = 0.0) -> float:
        """The square of the current that is left beside a conductance G and an inductive susceptance B."""
        return larger(self.I2 - 2 * (G * self.P + B * self.Q) + (G * G + B * B) * self.V2, 0.0)


class FiveCurrents(NamedTuple):
    """Balci and Hocaoglu's four orthogonal rms currents, and that of the absent lines."""

    I_a: float
    I_qc: float
    """Signed, as B_e1 is."""
    I_s: float
    I_ss: float
    I_h: float


def fit_shape(I_q: Reals, shape: Reals) -> tuple[float, float, float]:
    """Split quadrature currents into B·shape and what is left: B, the signed rms of B·shape, the rms left."""
    size = dot(shape, shape)
    B = share(dot(shape, I_q), size)
    left = I_q - B * shape
    return B, B * root(size), rss(left)


class Phase:
    """Attributes that end in `_n` are arrays over the present lines; they exist once a locked window's are sorted."""

    def __init__(self, window: Window, index: int, settings: Settings, sorts_lines: bool = True) -> None:
        self.window, self.settings = window, settings
        self.rows = v, i = index, window.phases + index
        V2, I2, self.P = window.squares[v], window.squares[i], entry(window.products, v, i)
        self.V, self.I = root(V2), root(I2)
        self.S = self.V * self.I
        self.G_e = share(self.P, self.V**2)
        self.I_nonactive_of_samples = window.rms_of_sum({i: 1.0, v: -self.G_e})
        self.N = self.V * self.I_nonactive_of_samples
        self._is_sorted = False
        if window.cycles:
            self.V_1: complex = entry(window.lines, v, window.cycles)
            self.I_1: complex = entry(window.lines, i, window.cycles)
            self.S_1 = self.V_1 * self.I_1.conjugate()
            self.harmonic = self._band(window.harmonic)
            if sorts_lines:
                self.sort_lines()

    def sort_lines(self) -> None:
        if not self._is_sorted:
            self._sort_lines(self.settings.threshold)
            self._split_current()
            self._is_sorted = True

    @property
    def v(self) -> Reals:
        return np.asarray(self.window.samples[self.rows[0]])

    @property
    def i(self) -> Reals:
        return np.asarray(self.window.samples[self.rows[1]])

    def _sort_lines(self, threshold: float) -> None:
        window, (v, i) = self.window, self.rows
        V_all, I_all = window.lines[v], window.lines[i]
        magnitudes = np.abs(V_all)
        is_present = magnitudes >= larger(threshold * self.V, TINY)
        self.present = present = which(is_present)
        self.n: Reals = window.orders[present]
        S_n = kept(V_all[present] * I_all[present].conj(), is_present, present)
        magnitudes = magnitudes[present]
        self.V_n: Reals = kept(magnitudes, is_present, present)
        self.integral_of_V_n: Reals = self.V_n / np.where(self.n, self.n, math.inf)
        """V_n / n, with DC left out."""
        self.P_n: Reals = S_n.real
        self.Q_n: Reals = S_n.imag
        self.I_p_n: Reals = self.P_n / magnitudes
        """Each line's current in phase with its voltage."""
        self.I_q_n: Reals = self.Q_n / magnitudes
        """Each line's current in quadrature, lagging."""

        V_absent, I_absent = V_all.copy(order="K"), I_all.copy(order="K")
        V_absent[is_present] = I_absent[is_present] = 0
        S_absent, rest = power(V_absent, I_absent), self._band(window.rest)
        self.absent = Band(
            squared(V_absent) + rest.V2, squared(I_absent) + rest.I2, S_absent.real + rest.P, S_absent.imag
        )

    def _split_current(self) -> None:
        self.inductive_fit = fit_shape(self.I_q_n, self.integral_of_V_n)
        """What `fit_shape` gives for the current of an inductor."""
        self.B_e1, I_qc, I_ss = fit_shape(self.I_q_n, self.n * self.V_n)
        self.five = FiveCurrents(
            I_a=abs(self.G_e) * self.V,
            I_qc=I_qc,
            I_s=rss(self.I_p_n - self.G_e * self.V_n),
            I_ss=I_ss,
            I_h=root(self.absent.residual(self.G_e)),
        )
        self.N = self.V * hypot(*self.five[1:])

    def idle_current(self) -> float:
        """Below this in-phase current, a line's power has no direction that can be measured."""
        return larger(_IDLE * self.I, _NOISE_MARGIN * self.window.typical_between(self.rows[1]))

    def _band(self, products: Reals) -> Band:
        v, i = self.rows
        return Band(entry(products, v, v), entry(products, i, i), entry(products, v, i))

    def in_phase(self, rms_n: Reals | Phasors) -> Reals:
        """The waveform that has these rms values on the present lines, each in phase with its voltage."""
        lines = np.zeros_like(self.window.lines[:1])
        lines[0, self.present] = rms_n * self.window.lines[self.rows[0], self.present] / self.V_n
        return np.asarray(self.window.waveforms(lines)[0])

    def lagging(self, rms_n: Reals) -> Reals:
        return self.in_phase(np.asarray(-1j * rms_n, dtype=np.complex128))
