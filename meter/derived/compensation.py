"""What a shunt capacitor or inductor would do, if the supply is stiff: its voltage does not change."""

import math
from typing import NamedTuple

import numpy as np

from meter.arithmetic import NEGLIGIBLE, root
from meter.arrays import Reals
from meter.reading import Reading, locked_phase
from meter.theories import budeanu, kusters_moore


class Suggestion(NamedTuple):
    theory: str
    title: str
    Q: float
    C: float | None
    L: float | None
    PF: float
    """What that element would really give."""


class Compensation:
    """For one phase, with the element from its line to the neutral or the star point."""

    def __init__(self, reading: Reading, phase: int = 1) -> None:
        self._phase = p = locked_phase(reading, phase)
        if not (p.S and abs(p.V_1) > NEGLIGIBLE * p.V):
            raise ValueError("there is no load to compensate")
        self._omega = 2 * math.pi * p.window.frequency
        self.PF = p.P / p.S
        self.reactive_limit = self._power_factor(math.hypot(p.five.I_a, p.five.I_s, p.five.I_h))
        """With an ideal reactive compensator, which cancels Q_n on every present line."""
        self.active_limit = self._power_factor(p.five.I_a)
        """With an active filter, which leaves the active current alone."""

        Q_1, best = p.S_1.imag, kusters_moore.from_lines(p)
        C, L = best["C_opt"], best["L_opt"]
        if C and L:
            C, L = (C, None) if abs(self.with_capacitor(C)) >= abs(self.with_inductor(L)) else (None, L)
        Q_fryze = -p.N if -Q_1 > NEGLIGIBLE * p.S else p.N  # it has no sign of its own
        self.suggestions = [
            self._sized("budeanu", "Budeanu", budeanu.from_lines(p)["Q"] or 0.0, p.V),
            self._sized("fryze", "Fryze", Q_fryze, p.V),
            self._sized("Q_1", "Fundamental", Q_1, abs(p.V_1)),
            self._suggest("kusters_moore", "Kusters–Moore", best["Q_l" if L else "Q_c"] or 0.0, C, L),
        ]

    def with_capacitor(self, C: float) -> float:
        return self._with_shunt(self._omega * C * self._phase.n * self._phase.V_n)

    def with_inductor(self, L: float) -> float:
        return self._with_shunt(-self._phase.integral_of_V_n / (self._omega * L))

    def curve(self, capacitances: Reals) -> Reals:
        return np.array([self.with_capacitor(C) for C in capacitances.tolist()])

    def _with_shunt(self, leading_n: Reals) -> float:
        p = self._phase
        return self._power_factor(root(p.I**2 + float(leading_n @ (leading_n - 2 * p.I_q_n))))

    def _power_factor(self, I: float) -> float:
        return self._phase.P / (self._phase.V * I) if I > NEGLIGIBLE * self._phase.I else 0.0

    def _sized(self, theory: str, title: str, Q: float, V: float) -> Suggestion:
        """The textbook sizing, which is right for sine waves."""
        least = kusters_moore.WORTH_COMPENSATING * self._phase.S
        C = Q / (self._omega * V**2) if least < Q else None
        L = V**2 / (self._omega * -Q) if -least > Q else None
        return self._suggest(theory, title, Q, C, L)

    def _suggest(self, theory: str, title: str, Q: float, C: float | None, L: float | None) -> Suggestion:
        PF = self.with_capacitor(C) if C else self.with_inductor(L) if L else self.PF
        return Suggestion(theory, title, Q, C, L, PF)
