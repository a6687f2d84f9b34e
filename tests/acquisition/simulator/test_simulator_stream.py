import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from numpy.testing import assert_allclose, assert_array_equal

from acquisition import SourceError
from acquisition.simulator import Harmonic, Load, Phasor, Scenario, Simulator, Supply, preset, stream
from tests.acquisition.simulator.signals import record, rms, spectrum, wave


class FakeClock:
    now = 1000.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        assert 0 < seconds <= 0.1
        self.now += seconds + 0.001  # Real sleeps overrun too.


@pytest.fixture
def clock(monkeypatch):
    fake = FakeClock()
    monkeypatch.setattr(stream, "time", fake)
    return fake


@pytest.mark.parametrize(
    ("wiring", "names"),
    [("1p2w", "V I"), ("1p3w", "V1 V2 I1 I2"), ("3p3w", "V1 V2 V3 I1 I2 I3"), ("3p4w", "V1 V2 V3 I1 I2 I3")],
)
def test_what_an_unpaced_simulator_announces(wiring, names):
    with Simulator(Scenario(wiring=wiring, rate=8000), seconds=0.5, paced=False, name="Bench") as source:
        info = source.info
        assert (info.name, info.rate, info.live, info.length) == ("Bench", 8000, False, 4000)
        assert [channel.name for channel in info.channels] == names.split()
        assert all(channel.unit == {"V": "V", "I": "A"}[channel.name[0]] for channel in info.channels)
        assert source.read().samples.shape == (len(info.channels), 4000)
        assert source.read() is None


def test_paced_blocks_keep_to_the_clock(clock):
    with Simulator(Scenario()) as source:
        assert source.info.live
        for number in range(200):
            block = source.read()
            assert (block.index, block.end) == (400 * number, 400 * (number + 1))
            assert 0 <= clock.now - 1000 - block.end / 20_000 < 0.002


def test_a_late_reader_catches_up_and_a_very_late_one_sees_a_gap(clock):
    with Simulator(Scenario()) as source:
        clock.now += 1
        assert [source.read().index for _ in range(50)] == list(range(0, 20_000, 400))
        assert clock.now == 1001
        clock.now += 60
        assert source.read().index == 61 * 20_000


def test_a_stall_past_the_end_still_shows_as_a_gap(clock):
    with Simulator(Scenario(), seconds=10) as source:
        clock.now += 60
        block = source.read()
        assert (block.index, block.end) == (199_600, 200_000)
        assert source.read() is None


@pytest.mark.parametrize("kind", ["rl", "dimmer"])
def test_samples_do_not_depend_on_the_blocks(clock, kind):
    scenario = replace(preset("demo").scenario, load=Load(kind=kind))
    with Simulator(scenario, seconds=4.005) as source:
        paced = np.hstack([block.samples for block in iter(source.read, None)])
    assert_array_equal(paced, record(scenario, 4.005))


def test_no_drift_after_a_day(clock):
    supply = Supply(frequency=49.97, harmonics=(Harmonic(order=7.3, ratio=0.1),))
    with Simulator(Scenario(rate=50_001, supply=supply)) as source:
        clock.now += 86_400.5
        block = source.read()
    assert block.index > 86_400 * 50_001
    cycles = np.array([float(Fraction(4997 * n, 5_000_100) % 10) for n in range(block.index, block.end)])
    assert_allclose(block.samples[0], wave([(1, 230), (7.3, 23)], cycles), rtol=0, atol=230e-12)


def test_a_rectifier_off_the_sample_grid_is_its_fourier_series_a_day_later(clock):
    scenario = Scenario(supply=Supply(frequency=49.97), load=Load(kind="bridge-rectifier"), rate=49.97 * 400)
    lines = list(enumerate(spectrum(replace(scenario, rate=19_988))[1, :180]))
    with Simulator(replace(scenario, rate=19_981)) as source:
        clock.now += 86_400
        blocks = [source.read() for _ in range(12)]
    indices = range(blocks[0].index, blocks[-1].end)
    cycles = np.array([float(Fraction(4997 * n, 1_998_100) % 1) for n in indices])
    assert_allclose(
        np.hstack([block.samples[1] for block in blocks]), wave(lines, cycles), atol=1e-10, rtol=0
    )


def test_noise_is_seeded_white_and_of_the_given_size():
    scenario = Scenario(supply=Supply(voltage=0, voltage_noise=2, current_noise=0.1))
    noise = record(scenario, 5)
    assert_allclose(rms(noise), [2, 0.1], rtol=0.01)
    assert abs(np.corrcoef(noise)[0, 1]) < 0.02
    correlation = np.fft.irfft(np.abs(np.fft.rfft(noise[0])) ** 2)
    assert np.abs(correlation[1:]).max() < 0.02 * correlation[0]
    assert_array_equal(noise, record(scenario, 5))
    assert abs(np.corrcoef(noise[0], record(replace(scenario, seed=1), 5)[0])[0, 1]) < 0.02


def test_an_update_from_another_thread_keeps_the_phase(clock):
    first = Scenario(supply=Supply(frequency=47.3))
    second = Scenario(supply=Supply(voltage=100, frequency=61.1), load=Load(kind="dimmer"))
    with Simulator(first) as source, ThreadPoolExecutor(1) as other:
        for _ in range(3):
            source.read()
        other.submit(source.update, second).result()
        block = source.read()
        assert source.scenario == second
    assert block.index == 1200
    cycles = (1200 * 47.3 + np.arange(400) * 61.1) / 20_000
    assert_allclose(block.samples[0], wave([(1, 100)], cycles), rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rate": 10_000}, "rate or wiring"),
        ({"wiring": "3p4w"}, "rate or wiring"),
        ({"load": Load(kind="phasors", phasors=(Phasor(order=3, rms=1),))}, "no neutral"),
    ],
)
def test_a_refused_update_changes_nothing(clock, change, message):
    scenario = Scenario(wiring="3p3w")
    with Simulator(scenario) as source:
        with pytest.raises(SourceError, match=message):
            source.update(replace(scenario, **change))
        assert source.scenario == scenario
        assert_array_equal(source.read().samples, record(scenario, 0.02))


def test_opening_again_starts_the_current_scenario_afresh(clock):
    source, changed = Simulator(Scenario()), Scenario(supply=Supply(frequency=53))
    with source:
        source.read()
        source.update(changed)
        source.read()
    source.close()
    with pytest.raises(SourceError, match="not open"):
        source.read()
    with source:
        block = source.read()
    assert block.index == 0
    assert_array_equal(block.samples, record(changed, 0.02))


def test_lines_above_the_band_are_left_out_with_a_note():
    scenario = Scenario(rate=400, supply=Supply(harmonics=(Harmonic(order=5, ratio=0.1),)))
    with Simulator(scenario, seconds=1, paced=False) as source:
        assert "left out: 5." in source.info.notes[0]
        assert_allclose(source.read().samples[0], wave([(1, 230)], np.arange(400) / 8), atol=1e-10)


@pytest.mark.parametrize("seconds", [0, -1, float("nan"), float("inf")])
def test_a_senseless_duration_is_refused(seconds):
    with pytest.raises(SourceError, match="finite time above zero"):
        Simulator(Scenario(), seconds=seconds)


def test_the_demo_starts_without_scipy():
    script = (
        "import sys; from acquisition.simulator import *\n"
        "with Simulator(preset('demo').scenario, paced=False) as source: source.read()\n"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[3]).returncode == 0
