"""The period that ends as it began, by Newton's method on its starting state, and its Fourier series."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from acquisition.simulator.checks import ScenarioError
from acquisition.simulator.lines import Complexes, Lines, Reals
from acquisition.simulator.network import phase_weights
from acquisition.simulator.scenario import Scenario
from acquisition.simulator.switching.circuit import CLARKE, Circuit, build
from acquisition.simulator.switching.period import NO_JUMP, Follower, Period, Stuck, Unsettled

_ITERATIONS = 80


def load_currents(scenario: Scenario, emf: Lines, orders: Reals) -> Complexes:
    """The lines of the current that a switching load draws from each phase."""
    if scenario.load.kind == "six-pulse":
        ports = replace(emf, amplitudes=emf.amplitudes @ CLARKE.T)
        return np.asarray(_port_currents(scenario, ports, 1.0, orders) @ CLARKE)
    # The neutral has no impedance, so the phases do not act on each other.
    return np.hstack(
        [
            _port_currents(scenario, replace(emf, amplitudes=emf.amplitudes[:, [phase]]), weight, orders)
            for phase, weight in enumerate(phase_weights(scenario))
        ]
    )


def _port_currents(scenario: Scenario, emf: Lines, weight: float, orders: Reals) -> Complexes:
    never_fires = scenario.load.kind == "dimmer" and scenario.load.firing_angle == 180
    if never_fires or weight == 0 or not emf.amplitudes.any():
        return np.zeros((len(orders), emf.amplitudes.shape[1]), complex)
    circuit = build(scenario, emf, weight)
    try:
        period = _steady_period(circuit)
    except (Unsettled, np.linalg.LinAlgError):
        raise ScenarioError(
            "No steady state was found for this circuit: it may ring, or never repeat. "
            "Give the supply more resistance, or use less extreme values of L and C."
        ) from None
    integral = np.sum([piece.integral(duration, orders) for piece, duration in period.port_currents], axis=0)
    one_sided = np.where(orders > 0, 2, 1)[:, None]
    return np.asarray(integral * one_sided * circuit.amperes / (2 * np.pi * emf.cycles))


def _steady_period(circuit: Circuit) -> Period:
    try:
        follower = Follower(circuit)
    except np.linalg.LinAlgError:
        # Exactly critical damping is no sum of exponentials; a circuit very close to it is.
        follower = Follower(replace(circuit, reactance=circuit.reactance * (1 + 1e-9)))
    period = follower.follow(_first_guess(circuit, follower), frozenset())
    for _ in range(_ITERATIONS):
        inverse = np.asarray(
            np.linalg.pinv(np.eye(len(period.start)) - period.sensitivity, rcond=1e-11), float
        )
        if _repeats(period, inverse, follower.scale):
            if np.abs(np.linalg.eigvals(period.sensitivity)).max(initial=0) > 1 + 1e-6:
                raise Unsettled  # A real circuit would drift away from this solution.
            return period
        period = _improved(follower, period, inverse)
    raise Unsettled


def _first_guess(circuit: Circuit, follower: Follower) -> Reals:
    """The unloaded supply, and a load's store of energy (the last of its kind) filled most of the way."""
    state = follower.modes[frozenset()].forced_state(circuit.gates[0].start).copy()
    if circuit.susceptance[-1]:
        times = np.linspace(0, 2 * np.pi, 32)
        state[-1] = 0.9 * follower.scale[-1] * max(abs(circuit.supply_at(time)[0]) for time in times)
    return state


def _repeats(period: Period, inverse: Reals, scale: Reals) -> bool:
    """A slow circuit changes little in a period even when far from steady, so Newton's step is judged too."""
    change = period.end - period.start
    size = 1 + np.abs(period.start / scale).max(initial=0)
    return bool(
        period.paths_before == period.paths_after
        and period.largest_jump <= NO_JUMP
        and np.all(np.abs(change) <= 1e-9 * size * scale)
        and np.all(np.abs(inverse @ change) <= 1e-7 * size * scale)
    )


def _improved(follower: Follower, period: Period, inverse: Reals) -> Period:
    """Newton's step, shortened until it helps; failing that, the next period."""
    change = period.end - period.start
    step = inverse @ change
    for share in 0.5 ** np.arange(8):
        with suppress(Stuck):
            trial = follower.follow(period.start + share * step, period.paths_after)
            left = trial.end - trial.start
            if np.linalg.norm(left) <= (1 - share / 4) * np.linalg.norm(change):
                return trial
    return follower.follow(period.end, period.paths_after)
