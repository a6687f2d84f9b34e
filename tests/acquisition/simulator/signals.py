"""Running the simulator, and taking its samples apart with plain NumPy."""

import numpy as np

from acquisition.simulator import Simulator


def record(scenario, seconds):
    with Simulator(scenario, seconds=seconds, paced=False) as source:
        return np.hstack([block.samples for block in iter(source.read, None)])


def spectrum(scenario, cycles=1):
    """Rms phasors, a row for each channel. Column k is order k / cycles."""
    count = cycles * scenario.rate / scenario.supply.frequency
    assert count == round(count)
    lines = np.fft.rfft(record(scenario, count / scenario.rate)) * 2**0.5 / count
    lines[:, 0] /= 2**0.5
    return lines


def wave(lines, cycles):
    """The sum of (order, rms phasor) pairs at the given numbers of cycles."""
    return sum((2**0.5 * phasor * np.exp(2j * np.pi * order * cycles)).real for order, phasor in lines)


def polar(rms, degrees):
    return rms * np.exp(1j * np.radians(degrees))


def rms(samples):
    return np.sqrt(np.mean(samples**2, axis=-1))
