"""A sine that is switched on and off. Its pauses fill the lines beside it, so it is fitted where it is on."""

import math

import numpy as np

from meter.arrays import Mask, Reals


def pauses(samples: Reals, shortest: float) -> Mask:
    """Where a signal that alternates rests at zero for at least so many samples."""
    swing = min(samples.max(), -samples.min())
    edges = np.flatnonzero(np.diff(np.abs(samples) < 0.03 * swing, prepend=False, append=False))
    resting = np.zeros(len(samples), dtype=np.bool_)
    runs = edges.reshape(-1, 2)
    for start, end in runs[runs[:, 1] - runs[:, 0] >= shortest].tolist():
        resting[start:end] = True
    return resting


def period_of_bursts(signal: Reals, guess: float) -> float | None:
    """By Gauss–Newton from a close guess; None if it has no pauses."""
    row = signal[int(np.argmax(signal.var(axis=1)))]
    resting = pauses(row, 0.48 * guess)  # a dimmer's are shorter
    if not resting.any():
        return None
    awake = np.flatnonzero(~pauses(row, 1))  # a pause may be cut short by the window's ends
    times = np.flatnonzero(~resting)
    times = times[(times >= awake[0]) & (times <= awake[-1])]
    if len(times) < 0.75 * guess:
        return guess
    values, times, speed = row[times], times - times.mean(), 2 * math.pi / guess
    for _ in range(6):
        waves = np.column_stack([np.cos(speed * times), np.sin(speed * times)])
        a, b = np.linalg.lstsq(waves, values)[0]
        slope = times * (waves @ [b, -a])
        speed += np.linalg.lstsq(np.column_stack([waves, slope]), values)[0][2]
    return float(2 * math.pi / speed) if speed > 0 else None
