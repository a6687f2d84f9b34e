"""Waveforms from phasors. A signal is {order: rms phasor of a cosine}."""

import cmath
import math

import numpy as np

from meter import Meter, Settings


def lines(*rows):
    """From rows of order, rms, degrees."""
    return {order: cmath.rect(rms, math.radians(degrees)) for order, rms, degrees in rows}


def waveform(signal, angle):
    """Samples at these angles of the fundamental."""
    total = np.zeros_like(angle)
    for order, phasor in signal.items():
        total += abs(phasor) * (math.sqrt(2) if order else 1) * np.cos(order * angle + cmath.phase(phasor))
    return total


def sample(signals, frequency, rate, seconds, start=0.3):
    angle = 2 * math.pi * frequency * np.arange(round(seconds * rate)) / rate + start
    if isinstance(signals, dict):
        return waveform(signals, angle)
    return np.array([waveform(signal, angle) for signal in signals])


def read_all(voltage, current, rate, wiring="1p2w", corrections=(), **settings):
    meter = Meter(rate, wiring, Settings(**settings), corrections)
    return meter.feed(voltage, current) + meter.finish()


def read(*arguments, **settings):
    """The whole windows, or the one reading of a record that has none."""
    readings = read_all(*arguments, **settings)
    return [reading for reading in readings if "short" not in reading.flags] or readings


def read_phasors(V, I, frequency=50.03, rate=10240, seconds=0.45, wiring="1p2w", **settings):
    return read(
        sample(V, frequency, rate, seconds), sample(I, frequency, rate, seconds), rate, wiring, **settings
    )


def random_phase(rng, turn=0.0, highest=50):
    """Harmonics in both, in the voltage alone and in the current alone; none near the presence threshold."""

    def phasor(low, high):
        return cmath.rect(rng.uniform(low, high), rng.uniform(-math.pi, math.pi))

    V = {1: cmath.rect(rng.uniform(200, 250), turn)}
    I = {1: cmath.rect(rng.uniform(5, 15), turn + rng.uniform(-1.4, 1.4))}
    for order in range(2, highest + 1):
        if order == highest or rng.random() < 0.4:
            V[order] = phasor(1, 2 + 30 / order)
        if order == highest or rng.random() < 0.6:
            I[order] = phasor(0.01, 0.05 + 6 / order)
    return V, I


def random_three_phase(rng, highest=50):
    V, I = zip(*(random_phase(rng, -k * 2 * math.pi / 3, highest) for k in range(3)), strict=True)
    return list(V), list(I)


def balanced(signal):
    """Three copies, each a third of a cycle later."""
    return [{n: x * cmath.rect(1, -n * k * 2 * math.pi / 3) for n, x in signal.items()} for k in range(3)]


def combine(*weighted):
    """The sum of (factor, signal) pairs."""
    total = {}
    for factor, signal in weighted:
        for order, phasor in signal.items():
            total[order] = total.get(order, 0) + factor * phasor
    return total


def without_zero_sequence(signals):
    return [combine((1, own), *((-1 / 3, other) for other in signals)) for own in signals]


SUPPLY = lines((1, 230, 0), (3, 9, 20), (5, 12, 150), (7, 5, -40))
LOAD = lines((1, 10, -35), (3, 4, 170), (5, 2.5, 100), (9, 1.2, 30), (11, 0.6, -70))
