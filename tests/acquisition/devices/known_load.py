"""A distorted, lagging load in fractions of full scale, and its powers in closed form."""

import math

import numpy as np

FREQUENCY = 50.0
V1, I1, I3 = 0.5, 0.3, 0.1
LAG = math.radians(60)

V = V1
I = math.hypot(I1, I3)
S = V * I
P = V1 * I1 * math.cos(LAG)
Q1 = V1 * I1 * math.sin(LAG)


def voltage(t):
    return math.sqrt(2) * V1 * np.sin(2 * np.pi * FREQUENCY * t)


def current(t):
    angle = 2 * np.pi * FREQUENCY * t
    return math.sqrt(2) * (I1 * np.sin(angle - LAG) + I3 * np.sin(3 * angle))


def fundamental(samples, rate, skew=0.0):
    """The RMS phasor of a whole number of cycles."""
    t = np.arange(len(samples)) / rate + skew
    return math.sqrt(2) * np.mean(samples * np.exp(-2j * np.pi * FREQUENCY * t))
