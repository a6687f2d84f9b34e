"""One period of a circuit, followed from switching to switching."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from acquisition.simulator.lines import Reals
from acquisition.simulator.switching.circuit import Circuit, Paths
from acquisition.simulator.switching.mode import Mode, ShortCircuit, state_scale
from acquisition.simulator.switching.piece import Guards, Piece

NO_JUMP = 1e-6
"""Per unit. A current in an inductor or a voltage on a capacitor that steps by less is continuous."""

_SEARCHES_PER_CYCLE = 6000
"""The limit on the work for one steady state. It is a count, so that every computer gives the same answer."""


class Unsettled(Exception):
    """No steady state was found."""


class Stuck(Unsettled):
    """No set of paths can conduct from this state."""


@dataclass(frozen=True)
class Period:
    start: Reals
    end: Reals
    sensitivity: Reals
    """The derivative of `end` by `start`."""
    paths_before: Paths
    paths_after: Paths
    largest_jump: float
    port_currents: list[tuple[Piece, float]]
    """With the duration of each piece."""


@dataclass(frozen=True)
class _Entry:
    """How the circuit goes on after a switching."""

    mode: Mode
    piece: Piece
    guards: Guards
    settle: Reals
    jump: float


class Follower:
    """Runs a circuit through a period from any state, even one that it could not be in."""

    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self.scale = state_scale(circuit)
        self.modes: dict[Paths, Mode] = {}
        for paths in circuit.conducting:
            with suppress(ShortCircuit):
                self.modes[paths] = Mode(circuit, paths)
        self._nearest_first = {
            before: sorted(self.modes.values(), key=lambda mode: len(mode.paths ^ before))
            for before in self.modes
        }
        self._searches_left = _SEARCHES_PER_CYCLE * circuit.emf.cycles

    def follow(self, start: Reals, paths_before: Paths) -> Period:
        size = len(start)
        state, paths, largest_jump = start, paths_before, 0.0
        sensitivity = np.eye(size)
        currents: list[tuple[Piece, float]] = []
        for gate in self._circuit.gates:
            time = gate.start
            # After a guard has failed: the slopes at that instant, and how the instant moves with `start`.
            crossing: tuple[Reals, Reals] | None = None
            while time < gate.end:
                allowed = paths | gate.paths if currents else frozenset().union(*self.modes)
                modes = [mode for mode in self._nearest_first[paths] if mode.paths <= allowed]
                entry = self._enter(modes[1:] + modes[:1] if crossing else modes, state, time, gate.paths)
                mode, piece = entry.mode, entry.piece
                sensitivity = entry.settle[:, :size] @ sensitivity
                if crossing:
                    slopes, delay = crossing
                    sensitivity += np.outer(entry.settle @ slopes - piece.slope(0)[:size], delay)

                duration, failed = self._duration(entry.guards, gate.end - time)
                currents.append((piece.mixed(mode.port_currents), duration))
                state, paths = piece.value(duration)[:size], mode.paths
                sensitivity = mode.transition(duration) @ sensitivity
                largest_jump = max(largest_jump, entry.jump)
                if failed is None:
                    break
                guard, slopes = mode.guards(gate.paths)[failed], piece.slope(duration)
                crossing = slopes, guard[:size] @ sensitivity / max(-guard @ slopes, 1e-9)
                time += duration
        return Period(start, state, sensitivity, paths_before, paths, largest_jump, currents)

    def _duration(self, guards: Guards, longest: float) -> tuple[float, int | None]:
        for failure in guards.search(longest):
            self._searches_left -= 1
            if self._searches_left < 0:
                raise Unsettled
            if failure:
                return failure
        return longest, None

    def _enter(self, modes: list[Mode], state: Reals, time: float, gated: Paths, hops: int = 2) -> _Entry:
        """The mode whose guards hold and that needs no jump of the state, or else the least jump."""
        size = len(state)
        inputs = np.concatenate([state, self._circuit.supply_at(time)])
        jumping = []
        for mode in modes:
            settled = mode.settle @ inputs
            jump = float(np.abs((settled - state) / self.scale).max(initial=0))
            if jump > NO_JUMP:
                jumping.append((float(np.linalg.norm(settled - state)), jump, settled, mode))
                continue
            piece, rows = mode.piece(settled, time), mode.guards(gated)
            guards = Guards(piece.mixed(rows), 4e-15 * np.abs(rows) @ np.abs(piece.terms).sum(axis=1))
            if guards.hold_at_first():
                return _Entry(mode, piece, guards, mode.settle, jump)

        for _, jump, settled, mode in sorted(jumping, key=lambda option: option[0]) if hops else ():
            with suppress(Stuck):
                entry = self._enter(modes, settled, time, gated, hops - 1)
                settle = entry.settle @ np.vstack([mode.settle, np.eye(len(inputs))[size:]])
                return _Entry(entry.mode, entry.piece, entry.guards, settle, max(jump, entry.jump))
        raise Stuck
