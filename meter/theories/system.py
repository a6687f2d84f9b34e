"""Several phases over one window: what the theories of a whole system start from."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from meter.arithmetic import (
    entries,
    larger,
    root,
    share,
)
from meter.arrays import Phasors, Reals
from meter.quantity import LINES, Place, Values
from meter.settings import Settings
from meter.theories.phase import Phase
from meter.windows.window import Window

_TURN = np.exp(2j * np.pi / 3)
_TO_SEQUENCES = np.array([[1, _TURN, _TURN**2], [1, _TURN**2, _TURN], [1, 1, 1]]) / 3


def sequences(phasors: Phasors) -> list[complex]:
    """Positive, negative and zero sequence."""
    return list(entries(_TO_SEQUENCES @ phasors, 1))


class Squares:
    """Sums of mean squares over the conductors, in one band of the spectrum."""

    def __init__(self, products: Reals, window: Window) -> None:
        count = window.phases
        table: list[list[float]] = entries(products)
        self.phase_voltages = self.voltage_sum = self.line_currents = self.P = current_sum = 0.0
        for v in range(count):
            i = count + v
            self.phase_voltages += table[v][v]
            self.line_currents += table[i][i]
            self.P += table[v][i]
            self.voltage_sum += sum(table[v][:count])
            current_sum += sum(table[i][count:])
        self.line_voltages = count * self.phase_voltages - self.voltage_sum
        if window.wiring.kind == "3p3w":
            self.neutral = 0.0
        elif len(table) > 2 * count:
            self.neutral = table[-1][-1]
        else:
            self.neutral = larger(current_sum, 0.0)


class System:
    def __init__(self, window: Window, phases: Sequence[Phase], settings: Settings, results: Values) -> None:
        self.window, self.phases, self.settings = window, phases, settings
        self.has_neutral = window.wiring.kind != "3p3w"
        self.squares = Squares(window.products, window)
        self.P = self.squares.P
        self.norm_u = root(self.squares.phase_voltages)
        self.norm_i = root(self.squares.line_currents)
        self.G_e = share(self.P, self.norm_u**2)
        self._places = LINES[: len(phases)]
        self.results = results
        """The keys computed so far, for theories that build on others."""

    def result(self, key: str) -> float:
        """One that every window has."""
        value = self.results[Place.TOTAL + key]
        assert value is not None
        return value

    def of_phases(self, name: str) -> list[float]:
        """The phases' results under this key, where they have one."""
        return [value for place in self._places if (value := self.results[place + name]) is not None]

    @cached_property
    def V_sequences(self) -> list[complex]:
        return sequences(self.window.lines[:3, self.window.cycles])

    @cached_property
    def I_sequences(self) -> list[complex]:
        return sequences(self.window.lines[3:6, self.window.cycles])
