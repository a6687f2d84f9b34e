import numpy as np
import pytest
from numpy.testing import assert_allclose

from meter.windows.transform import analyse


@pytest.mark.parametrize(
    ("size", "count"),
    [
        (135, 2),
        (200, 3),
        (2100, 900),
        (2100, 250),
        (10_050, 401),
        (10_051, 1001),
        (50_051, 1001),
        (300_001, 20),
    ]
    # Half of these is a whole number of the filter's blocks, or a sample more or less.
    + [(size, 100) for size in range(1726, 1732)],
)
def test_the_lines_are_the_plain_sums(size, count):
    samples, length = np.random.default_rng(size).standard_normal((3, size)), size - 65.3
    lines = np.unique(np.linspace(0, count - 1, 12).astype(int))
    sums = samples @ np.exp(-2j * np.pi * np.outer(np.arange(size) - size // 2, lines) / length)
    assert_allclose(analyse(samples, length, count)[:, lines], sums, rtol=0, atol=2e-12 * size**0.5)
