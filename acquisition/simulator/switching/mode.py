"""The linear circuit that is left while one set of paths conducts.

Its state is the inductors' currents times √X and the capacitors' voltages times √B. The state's square is
then twice the stored energy, and a switching that conserves flux and charge is an orthogonal projection.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.lines import Complexes, Reals
from acquisition.simulator.switching.circuit import Circuit, Paths
from acquisition.simulator.switching.piece import Piece

_FASTEST_RATE = 1e9
"""Per radian. Beside a faster transient, the slow ones are lost in rounding."""


class ShortCircuit(Exception):
    """The paths would close a loop with no impedance around a source, so they never conduct together."""


def state_scale(circuit: Circuit) -> Reals:
    """The state divided by this is in per-unit amperes and volts."""
    storage = np.concatenate([circuit.reactance, circuit.susceptance])
    return np.asarray(np.sqrt(storage[storage > 0]))


@dataclass(frozen=True)
class _Equations:
    """Matrices that act on the state, the source voltages and their slopes, stacked in that order."""

    currents: Reals
    drops: Reals
    slope: Reals
    settle: Reals
    """Gives the nearest state that the mode allows."""
    freedom: Reals
    """Orthonormal directions in which the state can move."""


class Mode:
    """Waveforms, as forced lines plus natural exponentials, from any starting state."""

    def __init__(self, circuit: Circuit, paths: Paths) -> None:
        self.paths = paths
        loops = _span(np.vstack([circuit.loops, circuit.paths[sorted(paths)]]).T)
        equations = _equations(circuit, loops)
        self.settle = equations.settle
        size = len(self.settle)
        self._rates, self._shapes, self._to_natural = _natural(equations.slope[:, :size], equations.freedom)
        if np.abs(self._rates).max(initial=0) > _FASTEST_RATE:
            raise ScenarioError(
                "An inductance or capacitance is too small to solve beside the circuit's resistances. "
                "Raise it, or set it to 0 if it is not needed."
            )

        self._orders = 1j * circuit.emf.orders
        supply = circuit.supply_lines
        bound = self.settle[:, size:] @ supply
        drive = self._to_natural @ equations.slope @ np.vstack([bound, supply])
        detuning = self._orders - self._rates[:, None]
        if np.abs(detuning).min(initial=1) < 1e-7:
            raise ScenarioError(
                "Nothing limits the current at one of the supply's orders. Give the supply some resistance."
            )
        self._forced: Complexes = np.vstack([bound + self._shapes @ (drive / detuning), supply])
        self._natural = np.vstack([self._shapes, np.zeros((len(supply), len(self._rates)))])
        self._exponents = np.concatenate([self._orders, self._rates], dtype=np.complex128)

        self.port_currents = circuit.port_currents @ equations.currents
        self._forward_currents = circuit.conducting[paths] @ equations.currents
        outside = np.abs(circuit.paths - circuit.paths @ loops @ loops.T).max(axis=1) > 1e-9
        self._reverse_voltages = {
            int(path): circuit.paths[path] @ equations.drops for path in np.flatnonzero(outside)
        }
        self._guards: dict[Paths, Reals] = {}

    def guards(self, gated: Paths) -> Reals:
        """What must stay positive: the current in each closed path, and the voltage against each open one."""
        if gated not in self._guards:
            blocking = [row for path, row in self._reverse_voltages.items() if path in gated]
            self._guards[gated] = np.vstack([self._forward_currents, *blocking])
        return self._guards[gated]

    def forced_state(self, time: float) -> Reals:
        return np.asarray((self._forced[: len(self.settle)] @ np.exp(self._orders * time)).real)

    def piece(self, state: Reals, time: float) -> Piece:
        forced = self._forced * np.exp(self._orders * time)
        natural = self._to_natural @ (state - forced[: len(state)].sum(axis=1).real)
        return Piece(time, self._exponents, np.hstack([forced, self._natural * natural]))

    def transition(self, duration: float) -> Reals:
        """How a change of the state at the start of a piece shows at its end."""
        return np.asarray((self._shapes * np.exp(self._rates * duration) @ self._to_natural).real)


def _equations(circuit: Circuit, loops: Reals) -> _Equations:
    """Kirchhoff's voltage law around `loops`, solved for the branch currents and the state's slope."""
    resistance, reactance = circuit.resistance[:, None], circuit.reactance[:, None]
    identity = np.eye(len(resistance))
    coils = np.sqrt(reactance.T) * identity[circuit.reactance > 0]
    has_capacitor = circuit.susceptance > 0
    capacitors = identity[has_capacitor] / np.sqrt(circuit.susceptance[has_capacitor, None])
    sizes = [len(coils), len(capacitors), len(circuit.sources), len(circuit.sources)]
    flux, charge, emf, emf_slope = np.split(np.eye(sum(sizes)), np.cumsum(sizes)[:-1])
    opposing = capacitors.T @ charge - circuit.sources.T @ emf

    # Sorting the loops by what they hold lets any R, L or C be exactly zero.
    inductive, rest = _split(loops, circuit.reactance > 0)
    resistive, rest = _split(rest, circuit.resistance > 0)
    capacitive, rest = _split(rest, has_capacitor)
    if rest.size:
        raise ShortCircuit

    flux_freedom, triangle = np.linalg.qr(coils @ inductive)
    from_flux = inductive @ np.linalg.inv(triangle)
    currents = from_flux @ flux_freedom.T @ flux
    currents -= resistive @ np.linalg.solve(
        resistive.T @ (resistance * resistive), resistive.T @ (resistance * currents + opposing)
    )
    # In a loop of only capacitors and sources, the current is whatever keeps their voltages equal.
    tied = capacitive.shape[1]
    directions, triangle = np.linalg.qr(capacitors @ capacitive, mode="complete")
    charge_tied, charge_freedom = directions[:, :tied], directions[:, tied:]
    from_charge = capacitive @ np.linalg.inv(triangle[:tied])
    tie = from_charge.T @ circuit.sources.T
    currents += from_charge @ (tie @ emf_slope - charge_tied.T @ capacitors @ currents)

    flux_slope = -flux_freedom @ from_flux.T @ (resistance * currents + opposing)
    freedom = np.vstack([flux_freedom.T @ flux, charge_freedom.T @ charge])
    size = len(coils) + len(capacitors)
    return _Equations(
        currents=currents,
        drops=resistance * currents + coils.T @ flux_slope + opposing,
        slope=np.vstack([flux_slope, capacitors @ currents]),
        settle=(freedom.T @ freedom + charge.T @ charge_tied @ tie @ emf)[:size],
        freedom=freedom.T[:size],
    )


def _natural(slope: Reals, freedom: Reals) -> tuple[Complexes, Complexes, Complexes]:
    """The unforced solutions: their rates, their shapes, and the matrix that splits a state into them."""
    count = freedom.shape[1]
    for attempt in range(4):
        rates, shapes = np.linalg.eig(freedom.T @ slope @ freedom)
        if not count or np.linalg.svd(shapes, compute_uv=False)[-1] > 1e-6:
            split = np.linalg.solve(shapes, freedom.T)
            return rates.astype(complex), (freedom @ shapes).astype(complex), split.astype(complex)
        # Rounding can make the shapes of two equal rates coincide. In another basis it falls differently.
        freedom = freedom @ np.linalg.qr(np.random.default_rng(attempt).standard_normal((count, count)))[0]
    raise np.linalg.LinAlgError("critically damped")


def _span(columns: Reals) -> Reals:
    weights, directions = np.linalg.eigh(columns @ columns.T)
    return np.asarray(directions[:, weights > 1e-9])


def _split(loops: Reals, branches: NDArray[np.bool_]) -> tuple[Reals, Reals]:
    """Bases of the loops that pass through some of `branches`, and of those that avoid them all."""
    weights, directions = np.linalg.eigh(loops[branches].T @ loops[branches])
    avoiding = loops @ directions[:, weights <= 1e-9]
    avoiding[branches] = 0
    return loops @ directions[:, weights > 1e-9], avoiding
