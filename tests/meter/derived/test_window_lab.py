import pytest
from pytest import approx

from meter.derived.window_lab import QUANTITIES, compare_windows
from tests.closed_forms import single_phase
from tests.paper_cases import PHASOR_CASES
from tests.signals import lines, read_phasors

JANIK = PHASOR_CASES["janik-table-1"]
# The paper's waveforms are sines.
V, I = (lines(*((n, rms, angle - 90) for n, rms, angle in JANIK[name])) for name in ("voltage", "current"))
TRUE = single_phase(V, I)


def lab(frequency, normalisation="amplitude"):
    return compare_windows(read_phasors(V, I, frequency)[0], 1, normalisation)


def test_table_2_a_fixed_window_leaks_at_51_hz():
    outcome = lab(51)["rectangular"]
    for key, published in {"P": 7099, "S": 14966, "budeanu.Q": -11985, "budeanu.D": 5473}.items():
        assert outcome.values[key] == approx(published, abs=0.002 * TRUE["S"])
    assert outcome.frequencies[[8, 12]].tolist() == [40, 60]
    assert outcome.V[[8, 12]] == approx([20, 24], abs=1)


def test_table_3_is_four_thirds_of_table_1():
    values = lab(51)["triangular"].values
    for key, published in {"P": 9290, "S": 19811, "budeanu.Q": -16075, "budeanu.D": 6912}.items():
        assert values[key] == approx(published, rel=1e-3)
        assert values[key] / TRUE[key] == approx(4 / 3, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "noise_bandwidth"), [("rectangular", 1), ("hann", 1.5), ("hamming", 1.3628)]
)
def test_normalised_for_amplitude_powers_grow_by_the_noise_bandwidth(name, noise_bandwidth):
    assert lab(50)[name].values["P"] == approx(noise_bandwidth * TRUE["P"], rel=1e-4)
    assert lab(50, "power")[name].values["P"] == approx(TRUE["P"], rel=1e-6)


def test_the_locked_window_is_exact_and_the_time_domain_nearly():
    outcomes = lab(51)
    assert outcomes["locked"].values == approx({key: TRUE[key] for key in QUANTITIES}, rel=1e-9)
    assert outcomes["time"].values["P"] == approx(TRUE["P"], abs=0.5 / 2008 * TRUE["S"])  # half a sample
    assert outcomes["time"].values["budeanu.Q"] is None
