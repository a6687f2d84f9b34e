"""Power, rms values and harmonics of uneven rows, against closed forms."""

import re

import numpy as np
import pytest

from acquisition.files import open_capture
from tests.acquisition.files.samples import drain, first_block_after_seek, load

PLAIN, PROBES = "Time (s),U,I", "time,V(out),I(R1)"
OMEGA = 2 * np.pi * 50
LEVEL, OHMS = 400.0, 50.0
POWER = 325 * 7 / 2 * np.cos(0.5) + 10 * 2 / 2


def csv(header, times, values, form="%.17g"):
    rows = zip(times, *values, strict=True)
    return header + "\n" + "".join(f"{form % t},{v:.9g},{i:.9g}\n" for t, v, i in rows)


def distorted(times):
    angle = OMEGA * times
    third = np.sin(3 * angle)
    return np.array([325 * np.sin(angle) + 10 * third, 7 * np.sin(angle - 0.5) + 2 * third])


def uneven(rows_a_cycle, jitter, count=3000):
    steps = np.random.default_rng(1).uniform(1 - jitter, 1 + jitter, count)
    return np.r_[0, np.cumsum(steps)] / (50 * rows_a_cycle)


def whole_cycles(loaded):
    cycle = round(loaded.info.rate / 50)
    return loaded.samples[:, : loaded.samples.shape[1] // cycle * cycle]


def pwm(carrier, rise, depth=0.8, rows_an_edge=2, longest=None, cycles=2):
    """The times and voltages of centred bipolar pulses, and the instants of their edges."""
    centres = (np.arange(round(cycles * carrier / 50)) + 0.5) / carrier
    half = (1 + depth * np.sin(OMEGA * centres)) / (4 * carrier)
    edges = np.column_stack([centres - half, centres + half]).ravel()
    ramp = np.linspace(-1, 1, rows_an_edge)
    times = np.r_[0, (edges[:, None] + ramp * rise / 2).ravel(), cycles / 50]
    volts = LEVEL * np.r_[-1, ((-1.0) ** np.arange(len(edges))[:, None] * ramp).ravel(), -1]
    if longest:
        more = np.arange(longest / 3, cycles / 50, longest)
        at = np.searchsorted(times, more)
        times, volts = np.insert(times, at, more), np.insert(volts, at, np.interp(more, times, volts))
    return times, volts, edges


def pwm_phasors(edges, rise, orders, duration):
    omega = OMEGA * orders[:, None]
    jumps = 2 * LEVEL * (-1.0) ** np.arange(len(edges))
    sums = (jumps * np.exp(-1j * omega * edges) / (1j * omega)).sum(axis=1)
    return 2 / duration * sums * np.sinc(50 * orders * rise)


def pwm_mean_square(carrier, rise):
    return LEVEL**2 * (1 - 2 * carrier * rise * 2 / 3)


@pytest.mark.parametrize("header", [PLAIN, PROBES])
@pytest.mark.parametrize(
    ("rows_a_cycle", "jitter"), [(12, 0.3), (17, 0.33), (17, 0.7), (25, 1.0), (200, 0.9)]
)
def test_uneven_samples_keep_power(saved, header, rows_a_cycle, jitter):
    times = uneven(rows_a_cycle, jitter)
    values = distorted(times) if header == PLAIN else [325 * np.sin(OMEGA * times), np.sin(OMEGA * times)]
    loaded = load(saved(csv(header, times, values)))
    power = POWER if header == PLAIN else 325 / 2
    assert whole_cycles(loaded).prod(axis=0).mean() == pytest.approx(power, rel=1e-3)
    assert "spline" in loaded.said
    assert not re.search("% off|gap|out of place", loaded.said)


def test_noise_at_nearly_equal_times_does_not_ring(saved):
    times = uneven(40, 0.5, 1000)
    times = np.sort(np.r_[times, times[::7] + 1e-9, times[::31], times[500] + 1e-8 * np.arange(1, 13)])
    noise = np.random.default_rng(2).normal(0, [[1], [0.02]], (2, len(times)))
    loaded = load(saved(csv(PLAIN, times, distorted(times) + noise)))
    assert "spline" in loaded.said
    assert np.abs(loaded.samples[0] - distorted(loaded.indices / loaded.info.rate)[0]).max() < 6


def test_a_channel_of_noise_or_of_levels_does_not_pass_for_a_simulator(saved):
    times = uneven(17, 1.0)
    for other in (np.random.default_rng(3).normal(size=len(times)), np.sign(np.sin(OMEGA * times))):
        assert "spline" in load(saved(csv(PLAIN, times, [distorted(times)[0], other]))).said


def test_spline_keeps_lost_values_and_pauses_to_themselves(saved):
    times = uneven(60, 0.5, 1000)
    times[700:] += 0.0437
    values = distorted(times)
    values[0, [0, 300, 302, 305, 1000]] = np.nan
    loaded = load(saved(csv(PLAIN, times, values)))
    instants = loaded.indices / loaded.info.rate
    row = np.searchsorted(times, instants, side="right") - 1
    assert 699 not in row
    assert np.array_equal(np.isnan(loaded.samples[0]), np.isnan(values[0, row] + values[0, row + 1]))
    assert np.nanmax(np.abs(loaded.samples - distorted(instants))) < 1


@pytest.mark.parametrize("header", [PLAIN, PROBES])
@pytest.mark.parametrize(
    ("carrier", "rise", "shape"),
    [
        (2500, 0, {}),
        (1050, 0, {"depth": 0.0}),
        (1000, 1e-7, {"depth": 0.98}),
        (5000, 1e-6, {"rows_an_edge": 30}),
        (4000, 2.5e-6, {"rows_an_edge": 150}),
        (1000, 5e-5, {"longest": 1e-5, "depth": 0.3}),
        (2500, 1e-8, {"rows_an_edge": 150, "longest": 4e-6}),
        (2000, 2e-5, {"depth": 0.5}),
        (3000, 0, {"longest": 1e-5}),
        (5000, 1e-6, {"longest": 1e-6}),
        (16000, 5e-7, {"longest": 7e-6, "rows_an_edge": 4}),
    ],
    ids=str,
)
def test_resistor_on_pwm_keeps_power_and_harmonics(saved, header, carrier, rise, shape):
    times, volts, edges = pwm(carrier, rise, **shape)
    loaded = load(saved(csv(header, times, [volts, volts / OHMS], "%.10f")))
    v, i = whole_cycles(loaded)
    assert np.mean(v * i) == pytest.approx(pwm_mean_square(carrier, rise) / OHMS, rel=5e-4)
    assert np.abs(v).max() <= LEVEL * (1 + 1e-12)
    orders = np.arange(1, 51)
    found = 2 * np.fft.rfft(v)[2 * orders] / len(v)
    assert np.abs(found - pwm_phasors(edges, rise, orders, 0.04)).max() < 0.02
    assert "straight lines" in loaded.said
    assert not re.search("% off|gap|out of place|faster", loaded.said)


@pytest.mark.parametrize(("carrier", "rate"), [(2500, 100_000), (40_000, None)])
def test_what_averaging_loses_is_told(saved, carrier, rate):
    times, volts, _ = pwm(carrier, 0, cycles=1)
    loaded = load(saved(csv(PLAIN, times, [volts, volts / OHMS])), rate)
    lost = 1 - loaded.samples.prod(axis=0).mean() * OHMS / LEVEL**2
    assert float(re.search(r"([\d.]+) % off P", loaded.said)[1]) == pytest.approx(100 * lost, rel=0.05)


def test_what_chords_lose_is_told(saved):
    times, volts, _ = pwm(1000, 0)
    loaded = load(saved(csv(PLAIN, times, [volts, np.sin(OMEGA * times)])))
    lost = 1 - np.sqrt(2 * np.mean(loaded.samples[1] ** 2))
    assert float(re.search(r"'I' curves.* ([\d.]+) %", loaded.said)[1]) == pytest.approx(100 * lost, rel=0.1)


def test_even_samples_of_a_square_wave_are_not_resampled(saved):
    for rate, lost in ((2000, []), (10000, []), (1000, np.r_[300:420, 700:800])):
        times = np.delete(np.arange(2000), lost) / rate
        square = np.sign(np.sin(OMEGA * (times - 1e-5)))
        loaded = load(saved(csv(PLAIN, times, [distorted(times)[0], square], "%.3f")))
        assert (loaded.info.rate, "resampled" in loaded.said) == (rate, False)


@pytest.mark.parametrize("piece_bytes", [300, 5000])
@pytest.mark.parametrize("switched", [False, True])
def test_samples_do_not_depend_on_pieces_or_seeking(saved, monkeypatch, switched, piece_bytes):
    times, volts, _ = pwm(1000, 0, longest=3e-5) if switched else (uneven(30, 1.0), None, None)
    if not switched:
        times[1500:] += 0.1
    values = np.array([volts, volts / OHMS]) if switched else distorted(times)
    values[1, 1200] = np.nan
    path = saved(csv(PLAIN, times, values))
    monkeypatch.setattr("acquisition.files.meaning.timeline._HEAD_ROWS", 1000)
    whole = load(path)
    monkeypatch.setattr("acquisition.files.formats.text.body._PIECE_BYTES", piece_bytes)
    monkeypatch.setattr("acquisition.files.meaning.timeline._MARKED_VALUES", 100)
    with open_capture(path) as capture:
        for place in (len(whole.indices) - 50, 700):
            block = first_block_after_seek(capture, whole.indices[place])
            expected = whole.samples[:, place : place + block.samples.shape[1]]
            assert block.index == whole.indices[place]
            assert np.allclose(block.samples, expected, 0, 1e-12, equal_nan=True)
        capture.seek(0)
        indices, samples = drain(capture)
    assert np.array_equal(indices, whole.indices)
    assert np.allclose(samples, whole.samples, 0, 1e-12, equal_nan=True)


@pytest.mark.parametrize("header", [PLAIN, PROBES])
@pytest.mark.parametrize("switches", [False, True])
def test_switching_that_starts_late_is_told(saved, monkeypatch, header, switches):
    monkeypatch.setattr("acquisition.files.formats.text.body._PIECE_BYTES", 60_000)
    monkeypatch.setattr("acquisition.files.meaning.timeline._HEAD_ROWS", 1000)
    times = uneven(400, 0.5, 8000)
    volts = distorted(times)[0]
    if switches:
        later, levels, _ = pwm(10000, 0, cycles=4)
        times, volts = np.r_[times, times[-1] + later], np.r_[volts, levels]
    assert ("switch faster" in load(saved(csv(header, times, [volts, volts / OHMS]))).said) == switches


@pytest.mark.parametrize("header", [PLAIN, PROBES])
def test_long_first_and_last_strides_are_no_flaws(saved, header):
    times, volts, _ = pwm(1000, 1e-6, cycles=1)
    times[1:] += 0.2
    times[-1] += 0.15
    loaded = load(saved(csv(header, times, [volts, volts / OHMS])))
    assert len(loaded.indices) / loaded.info.rate == pytest.approx(0.37, rel=1e-4)
    assert not re.search("gap|out of place", loaded.said)
