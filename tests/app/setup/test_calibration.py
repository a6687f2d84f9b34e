from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from acquisition import Block, Channel, StreamInfo
from acquisition.devices import SoundCardSettings
from app.errors import InputError
from app.setup import Setup
from app.setup.calibration import calibrate, measure_zero
from app.setup.channels.plan import make_plan
from tests.closed_forms import rms
from tests.files import TRUE
from tests.signals import LOAD, SUPPLY, combine, lines, read, sample

RATE = 48_000
INFO = StreamInfo("card", RATE, (Channel("in1", limits=(-1, 1)), Channel("in2", limits=(-1, 1))), live=True)
SETUP = Setup(source=SoundCardSettings(device="card"))
HEATER = combine((1 / 50, SUPPLY))


def through_the_chain(V, I, gain=1.0):
    """500 V and 40 A full scale, with offsets; the current is upside down and 60 µs late."""
    v, i = sample(V, 50, RATE, 1), sample(I, 50, RATE, 1, start=0.3 - 2 * np.pi * 50 * 60e-6)
    return Block(0, np.clip([gain * v / 500 + 0.002, -i / 40 - 0.001], -1, 1))


ZERO = measure_zero(through_the_chain({}, {}))


def test_a_resistor_and_a_multimeter_make_another_load_read_right():
    setup = calibrate(SETUP, INFO, ZERO, through_the_chain(SUPPLY, HEATER), rms(SUPPLY), rms(HEATER))
    voltage, current = setup.calibration.values()
    assert (voltage.scale, voltage.offset, voltage.invert) == (approx(500), approx(0.002), False)
    assert (current.scale, current.delay, current.invert) == (approx(40), approx(60e-6), True)
    plan = make_plan(INFO, setup)
    assert make_plan(INFO, SETUP).uncalibrated and not plan.uncalibrated
    for reading in read(*through_the_chain(SUPPLY, LOAD).samples, RATE, corrections=plan.corrections):
        for key in ("P", "budeanu.Q", "skopec_stec.Q"):
            assert reading[key] == approx(TRUE[key], abs=1e-6 * TRUE["S"])


@pytest.mark.parametrize(
    ("block", "told"),
    [
        (through_the_chain(SUPPLY, lines((1, 5, -40))), "no resistive load"),
        (through_the_chain(SUPPLY, HEATER, gain=2), "clipping"),
        (through_the_chain({}, {}), "no steady AC voltage"),
    ],
)
def test_an_unfit_signal_is_refused(block, told):
    with pytest.raises(InputError, match=told):
        calibrate(SETUP, INFO, ZERO, block, 230, 4.6)


def heater_at(f, V_factor, I_factor, noise=0.0):
    """Each factor is a function of the time; the noise is a share of the rms."""
    t = np.arange(RATE) / RATE
    wave = np.sqrt(2) * np.sin(2 * np.pi * f * t + 1)
    v, i = wave + noise * np.random.default_rng(5).normal(size=(2, RATE))
    return Block(0, np.array([230 * V_factor(t) * v / 500 + 0.002, -4.6 * I_factor(t) * i / 40 - 0.001]))


CHANGES = {
    "switched on 15 ms late": lambda t: t > 0.015,
    "a contact that opens for 1 ms": lambda t: abs(t - 0.502) > 0.0005,
    "a step of 2 %": lambda t: 1 - 0.02 * (t > 0.4),
    "a step of 30 %": lambda t: 1 - 0.3 * (t > 0.4),
    "still warming up": lambda t: 1 + 0.05 * np.exp(-t / 0.15),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_supply_that_changes_meanwhile_is_refused(name):
    with pytest.raises(InputError, match="voltage changed while it was measured"):
        calibrate(SETUP, INFO, ZERO, heater_at(50, CHANGES[name], CHANGES[name]), 230, 4.6)


@pytest.mark.parametrize("name", [name for name in CHANGES if "contact" not in name])
def test_a_load_that_changes_meanwhile_is_refused(name):
    with pytest.raises(InputError, match="current changed while it was measured"):
        calibrate(SETUP, INFO, ZERO, heater_at(50, np.ones_like, CHANGES[name]), 230, 4.6)


@pytest.mark.parametrize("f", [49.7, 60.2])
@pytest.mark.parametrize("swings", [1, 8.8])
def test_the_noise_and_flicker_of_ordinary_mains_are_accepted(f, swings):
    def flicker(t):
        return 1 + 0.004 * np.sin(2 * np.pi * swings * t)

    setup = calibrate(SETUP, INFO, ZERO, heater_at(f, flicker, flicker, noise=0.02), 230, 4.6)
    assert [each.scale for each in setup.calibration.values()] == approx([500, 40], rel=2e-3)


def test_every_second_of_a_real_houses_mains_is_accepted(captures):
    rate, zero = 16_000, measure_zero(Block(0, np.zeros((2, 16_000))))
    mains = np.load(captures / "npy" / "ukdale_house2_baseline.npy")[0].astype(float)
    for v in mains.reshape(-1, rate):
        setup = calibrate(SETUP, replace(INFO, rate=rate), zero, Block(0, np.array([v, v / 2])), 230, 4.6)
        assert setup.calibration["in1"].scale == approx(230 / v.std(), rel=1e-3)
