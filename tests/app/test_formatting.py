import pytest

from app.display.formatting import Ranges, brief


@pytest.mark.parametrize(
    ("value", "shown"), [(999.4, "999"), (999.7, "1k"), (-999.6, "−1k"), (999_800, "1M"), (0.9997, "1")]
)
def test_a_brief_number_that_rounds_up_takes_the_next_prefix(value, shown):
    assert brief(value) == shown


@pytest.mark.parametrize(
    ("seconds", "shown"),
    [(0.0, "0.0 s"), (5e-5, "0.000050 s"), (0.04, "0.040 s"), (0.14, "0.14 s"), (12.34, "12.3 s")],
)
def test_a_short_time_keeps_two_digits(seconds, shown):
    assert str(Ranges().show(seconds, "s")) == shown
