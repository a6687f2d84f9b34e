import numpy as np
import pytest
from scipy.signal import lfilter

from tests.meter.windows.test_lock import pwm
from tests.signals import read


def shapes(frequency, rate):
    angle = 2 * np.pi * frequency * np.arange(round(0.45 * rate)) / rate + 0.4
    sine, noise = np.sin(angle), np.random.default_rng(1).normal(size=len(angle))
    square, pulses = np.sign(sine), np.sign(sine) * np.maximum(np.abs(sine) - 0.9, 0)
    settling = np.exp(-frequency / rate / 0.03)
    clipped = {
        "by a tenth": np.clip(sine, -0.9, 0.9),
        "by two thirds": np.clip(sine, -0.33, 0.33),
        "on one side": np.minimum(sine, 0.7),
        "8 bits with noise": np.clip(np.round(170 * sine + noise), -128, 127),
        "10 bits about a bias": np.clip(np.round(512 + 700 * sine), 0, 1023),
        "a rectifier's pulses": np.clip(pulses, -0.06, 0.06),
    }
    whole = {
        "square": square,
        "square with a slew": np.clip(40 * sine, -1, 1),
        "square that settles": np.round(120 * lfilter([1 - settling], [1, -settling], square)),
        "modified sine": square * (np.abs(sine) > 0.5),
        "six steps": np.sign(sine) * (1 + (np.abs(sine) > 0.866)),
        "pwm": pwm(frequency, 21 * frequency, 0.8, rate, 0.45)[: len(sine)] - 280,
        "pwm at full depth": pwm(frequency, 9 * frequency, 1, rate, 0.45)[: len(sine)],
        "dimmer": sine * (angle % np.pi > 2),
        "half wave": np.maximum(sine, 0),
        "half wave on a bias": np.round(512 + 300 * np.maximum(sine, 0)),
        "a rectifier's pulses": pulses,
        "8 bits": np.round(100 * sine),
        "8 bits with noise": np.round(100 * sine + 0.5 * noise),
        "a few steps": np.round(6 * sine),
        "the mains' flat top": np.round(100 * (sine + 0.04 * np.sin(3 * angle) - 0.02 * np.sin(5 * angle))),
        "dc": 0 * sine + 3,
    }
    return sine, clipped, whole


@pytest.mark.parametrize(("frequency", "rate"), [(50, 5000), (50, 10_000), (59.9, 48_000), (50, 250_000)])
def test_flat_tops_are_clipping_and_their_look_alikes_are_not(frequency, rate):
    sine, clipped, whole = shapes(frequency, rate)

    def found(listed):
        return {name: {r.clipped for r in read(sine, i, rate)} for name, i in listed.items()}

    assert found(clipped) == {name: {(1,)} for name in clipped}
    assert found(whole) == {name: {()} for name in whole}
