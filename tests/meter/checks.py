from meter import quantities
from tests.closed_forms import errors


def assert_matches(readings, expected, tolerance=1e-6):
    assert readings
    for reading in readings:
        found = errors(reading, expected, quantities(reading.wiring))
        assert {key: error for key, error in found.items() if not error <= tolerance} == {}


def assert_published(reading, case):
    known = quantities(srf=True)
    scales = {"V": reading["V"], "A": reading["I"], "": 1, "%": 1}
    for key, figure in case["published"].items():
        allowed = case["tolerance"] * scales.get(known[key].unit, reading["S"])
        assert abs(reading[key] - figure) <= allowed, f"{key}: {reading[key]} against {figure}"
