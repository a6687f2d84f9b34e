"""The check of frames against the clock, on a made-up clock."""

import numpy as np
import pytest

from acquisition import Block
from acquisition.devices.continuity import LossDetector

RATE, LENGTH = 48_000, 960


def deliver(arrivals, overflow_at=None):
    """The index that each block is given, by the block's number. Discarded blocks are absent."""
    detector = LossDetector(RATE)
    indices = {}
    for number, time in enumerate(arrivals.tolist()):
        block = Block(number * LENGTH, np.broadcast_to(float(number), (1, LENGTH)))
        for each in detector.check(block, time, number == overflow_at):
            indices[int(each.samples[0, 0])] = each.index
    return indices


def punctual(seconds, ppm=0):
    return 1000 + np.arange(1, seconds * 50 + 1) * LENGTH / RATE * (1 + ppm * 1e-6)


def stalled(arrivals, at, seconds, catch_up=20):
    """Nothing arrives for a while, and then the backlog does, `catch_up` times as fast as real time."""
    late = arrivals.copy()
    late[at:] = np.maximum(arrivals[at:], arrivals[at] + seconds + (arrivals[at:] - arrivals[at]) / catch_up)
    return late


def assert_unbroken(arrivals):
    indices = deliver(arrivals)
    assert len(indices) >= len(arrivals) - 25  # The last few may still be held.
    assert list(indices.items()) == [(number, number * LENGTH) for number in range(len(indices))]


@pytest.mark.parametrize("ppm", [-900, 900])
def test_an_hour_of_clock_error_and_jitter_is_no_loss(ppm):
    arrivals = punctual(3600, ppm)
    assert_unbroken(
        np.maximum.accumulate(arrivals + np.random.default_rng(1).exponential(0.01, len(arrivals)))
    )


@pytest.mark.parametrize("period", [0.0201, 0.02133, 0.0427, 0.1, 0.5])
def test_delivery_in_bursts_is_no_loss(period):
    assert_unbroken(np.ceil(punctual(60) / period) * period)


@pytest.mark.parametrize(("seconds", "catch_up"), [(0.1, 20), (3, 1000), (25, 20), (1, 1.1)])
def test_a_stall_is_no_loss(seconds, catch_up):
    assert_unbroken(stalled(punctual(60), 100, seconds, catch_up))


@pytest.mark.parametrize("later", [110, 130, 160])
def test_one_stall_after_another_is_no_loss(later):
    for seconds in np.arange(0.05, 2, 0.05):
        assert_unbroken(stalled(stalled(punctual(10), 100, 2), later, seconds))


def test_a_loss_is_found_among_bursts():
    arrivals = np.ceil(punctual(10) / 0.1) * 0.1
    arrivals[250:] += 0.3
    assert deliver(arrivals)[400] / RATE == pytest.approx(400 / 50 + 0.3, abs=0.02)


@pytest.mark.parametrize("lost", [0.04, 0.5, 13])
@pytest.mark.parametrize("stall", [0, 2])
def test_a_silent_loss_is_counted_and_no_block_after_it_passes_for_consecutive(lost, stall):
    arrivals = punctual(20)
    arrivals[200:] += lost
    indices = deliver(stalled(arrivals, 180, lost + stall) if stall else arrivals)
    assert set(range(180)) | set(range(400, 1000)) <= set(indices)
    for number, index in indices.items():
        if number < 200:
            assert index == number * LENGTH
        else:
            # The allowance for clock error, 0.2 % of up to 3 s in doubt, comes off the count.
            assert index / RATE == pytest.approx(number / 50 + lost, abs=0.002 * 3)


def test_small_losses_that_add_up_are_found():
    arrivals = punctual(20) + 0.01 * (np.arange(1000) // 25)
    indices = deliver(arrivals)
    last = max(indices)
    assert 0.3 < indices[last] / RATE - last / 50 <= 0.4


def test_a_flagged_overflow_is_a_gap_even_if_the_clock_shows_none():
    indices = deliver(punctual(5), overflow_at=100)
    assert 99 in indices
    assert 100 not in indices
    assert set(range(115, 250)) <= set(indices)
