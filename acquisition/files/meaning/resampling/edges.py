"""Whether uneven rows hold a simulator's edges or a converter's samples, judged from the rows alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from acquisition.files.meaning.clock import Clock
from acquisition.files.reader import as_samples
from acquisition.source import Samples

_FEWEST_EDGES = 8


def only_seems_even(clock: Clock, times: Samples, values: Samples) -> bool:
    """A simulator's doubled points can pass for rounded times, and its strides for gaps."""
    steps = np.diff(times)
    doubled = steps < 0.25 * clock.step
    jumps = steps[clock.advances(times) > 1]
    strides = len(jumps) >= _FEWEST_EDGES and jumps.sum() > steps.sum() / 2
    if not strides:
        if not doubled.any() or np.mean(doubled) > 0.7:
            return False
        for row in values:  # a sampled signal moves on, whether its time is written anew or not
            moves = np.nan_to_num(np.diff(row)) ** 2
            if 0.5 * moves[~doubled].mean() < moves[doubled].mean() < 2 * moves[~doubled].mean():
                return False
    return bool(edged_channels(times, as_samples(values)).any())


def edged_channels(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that move most in short steps. Sampled blindly, any signal moves more in long ones."""
    steps = np.diff(times)
    rare = min(max(len(steps) // 100, 4), len(steps) // 8)  # a few pauses would outweigh all else
    usual = steps <= 5 * np.sort(steps)[-1 - rare]
    steps, edged = steps[usual], _level_in_pauses(steps, ~usual, values)
    if not np.ptp(steps) > 0:
        return edged
    long_step = step_of_most_time(steps)
    sudden = steps < 0.05 * long_step
    for channel, row in enumerate(values):
        moves = np.nan_to_num(np.diff(row)[usual]) ** 2
        if not np.ptp(moves) > 0:
            continue
        moves /= moves.sum()
        likeness = np.corrcoef(steps, moves)[0, 1]
        certain = likeness < 0 and likeness**2 * len(steps) > 25 * (1 - likeness**2)  # five standard errors
        mostly_level = steps[moves == 0].sum() > steps.sum() / 2
        in_short_steps = certain and (mostly_level or moves @ steps < 0.75 * long_step)
        jumps = moves[sudden].sum()
        at_once = np.count_nonzero(~sudden) >= _FEWEST_EDGES and jumps > max(0.2, 1.8 * sudden.mean())
        # Noise moves as much in any step, and by chance more in some.
        edged[channel] |= in_short_steps or (at_once and moves[sudden].max() > 30 * np.median(moves[~sudden]))
    return edged


def ruled_channels(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that are mostly level, and otherwise run along exactly straight ramps of several rows."""
    steps, moves = np.diff(times), np.nan_to_num(np.diff(values))
    slopes = moves / steps
    alike = np.pad(np.abs(np.diff(slopes)) < 1e-3 * np.abs(slopes[:, 1:]), [(0, 0), (1, 1)])
    on_ramps = np.sum(moves**2, axis=1, where=alike[:, 1:] | alike[:, :-1]) > 0.8 * np.sum(moves**2, axis=1)
    ruled: NDArray[np.bool_] = on_ramps & ((moves == 0) @ steps > steps.sum() / 2)
    return ruled


def _level_in_pauses(steps: Samples, pauses: NDArray[np.bool_], values: Samples) -> NDArray[np.bool_]:
    """The channels that keep their level over each pause and change it between: the pauses are strides."""
    turns = np.flatnonzero(np.diff(pauses)) + 1
    if len(turns) < 2 * _FEWEST_EDGES or steps[pauses].sum() < steps.sum() / 2:
        return np.zeros(len(values), bool)
    changes = np.abs(np.diff(np.nan_to_num(values[:, turns])))
    in_pause, largest = pauses[turns[:-1]], changes.max(axis=1, keepdims=True)
    level = np.mean(changes[:, in_pause] < 0.02 * largest, axis=1) > 0.9
    moved = np.mean(changes[:, ~in_pause] > 0.2 * largest, axis=1) > 0.9
    strided: NDArray[np.bool_] = moved & level
    return strided


def channel_shapes(times: Samples, values: Samples) -> NDArray[np.bool_]:
    """The channels that curve, and those with corners: a cubic through its neighbours finds a row, or does not."""
    shapes = np.zeros((2, len(values)), bool)
    if len(times) < 8:
        return shapes
    near = [slice(k, len(times) - 4 + k) for k in range(5)]

    def weights(others: Sequence[int]) -> dict[int, Samples]:
        t = [times[part] for part in near]
        return {k: np.prod([(t[2] - t[j]) / (t[k] - t[j]) for j in others if j != k], axis=0) for k in others}

    line, cubic, span = weights([1, 3]), weights([0, 1, 3, 4]), times[near[3]] - times[near[1]]
    for channel, row in enumerate(values):
        off_line, off_cubic = (
            np.nansum(span * (row[near[2]] - sum(w * row[near[k]] for k, w in fit.items())) ** 2)
            for fit in (line, cubic)
        )
        if off_line > 1e-9 * np.nansum(span * row[near[2]] ** 2):
            shapes[int(off_cubic > 0.1 * off_line), channel] = True
    return shapes


def step_of_most_time(steps: Samples) -> float:
    """Half of the time passes in steps of at least this length."""
    ordered = np.sort(steps)
    elapsed = np.cumsum(ordered)
    return float(ordered[np.searchsorted(elapsed, elapsed[-1] / 2)])
