import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from acquisition import SourceError
from acquisition.simulator import Harmonic, Load, Phasor, Scenario, Supply, load_kinds, presets
from tests.acquisition.simulator.signals import record


def test_every_preset_survives_toml():
    for found in presets().values():
        assert msgspec.toml.decode(msgspec.toml.encode(found.scenario), type=Scenario) == found.scenario


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Load(resistance=0), "load's resistance must be from"),
        (lambda: Load(firing_angle=200), "from 0 to 180 degrees, not 200"),
        (lambda: Load(kind="lamp"), "one of phasors, resistor"),
        (lambda: Supply(voltage=float("nan")), "supply's voltage"),
        (lambda: Supply(frequency="50"), "supply's frequency"),
        (lambda: Supply(harmonics=((3, 0.1),)), "a tuple of Harmonic"),
        (lambda: Harmonic(order=-1, ratio=0.1), "harmonic's order"),
        (lambda: Phasor(order=1, rms=1, phase=1, sequence="zero"), "either phase or sequence"),
        (lambda: Scenario(wiring="2p"), "Choose one of 1p2w"),
        (lambda: Scenario(seed=0.5), "whole number"),
        (lambda: Load(burst_cycles=200), "whole number from 1 to 100"),
        (lambda: Load(burst_cycles=0), "whole number from 1 to 100"),
        (lambda: Supply(carrier_order=20.5), "whole number from 9 to 1000"),
        (lambda: Scenario(rate=100), "too low for 50 Hz"),
        (lambda: Scenario(load=Load(kind="six-pulse")), "cannot be wired as 1p2w"),
        (lambda: Scenario(supply=Supply(phasors=(Phasor(order=1, rms=1, phase=2),))), "does not have"),
        (lambda: record(Scenario(load=replace(Load(), inductance=-1)), 0.1), "load's inductance"),
    ],
)
def test_bad_values_are_named(make, message):
    with pytest.raises(SourceError, match=message):
        make()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[load]\nresistence = 5", "resistence"),
        ("[load]\nresistance = -5", r"resistance must be .* at `\$.load`"),
    ],
)
def test_a_mistake_in_toml_names_its_key(text, message):
    with pytest.raises(msgspec.ValidationError, match=message):
        msgspec.toml.decode(text, type=Scenario)


@pytest.mark.parametrize("wiring", ["1p2w", "1p3w", "3p3w", "3p4w"])
def test_each_kind_runs_on_defaults_and_uses_just_its_knobs(wiring):
    turned = {
        "resistance": 70.0,
        "inductance": 0.03,
        "capacitance": 1e-4,
        "firing_angle": 120.0,
        "unbalance": 0.2,
        "phasors": (Phasor(order=1, rms=2),),
    }
    for kind, row in load_kinds(wiring).items():
        before = record(Scenario(wiring=wiring, load=Load(kind=kind)), 0.02)
        for knob, value in turned.items():
            after = record(Scenario(wiring=wiring, load=Load(kind=kind, **{knob: value})), 0.02)
            assert np.allclose(before, after) == (knob not in row.knobs), (kind, knob)
