"""What every Source promises. Each one is made to carry a sine, so that a splice or a wrong rate shows."""

import threading
from contextlib import contextmanager
from itertools import islice, pairwise

import numpy as np
import pytest

from acquisition import Source
from acquisition.devices import NiDaq, SoundCard
from acquisition.simulator import Simulator, preset
from tests.acquisition.devices import known_load
from tests.acquisition.devices.ni_server import NiServer
from tests.acquisition.devices.reading import blocks_of
from tests.acquisition.devices.virtual_sound_card import VirtualSoundCard


@contextmanager
def ni_daq(folder):
    with NiServer() as server:
        yield NiDaq(server.settings())


@contextmanager
def sound_card(folder):
    with VirtualSoundCard() as card:
        card.play()
        with SoundCard(card.settings()) as source:
            next(block for block in blocks_of(source) if block.samples.any())
        yield source


@contextmanager
def paced_simulator(folder):
    yield Simulator(preset("resistor").scenario)


@contextmanager
def unpaced_simulator(folder):
    yield Simulator(preset("resistor").scenario, seconds=15, paced=False)


LIVE = {"nidaq": ni_daq, "soundcard": sound_card, "paced simulator": paced_simulator}
FINITE = {"unpaced simulator": unpaced_simulator}
SOURCES = LIVE | FINITE


@pytest.fixture(scope="module", params=SOURCES)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def made(kind, tmp_path_factory):
    with SOURCES[kind](tmp_path_factory.mktemp("source")) as source:
        yield source


@pytest.fixture
def source(made):
    yield made
    made.close()


def first_blocks(source):
    return list(islice(blocks_of(source), 8))


def test_it_describes_itself(source, kind):
    info = source.open()
    assert isinstance(source, Source)
    assert info.name
    assert 0 < info.rate < np.inf
    assert info.live == (kind in LIVE)
    assert len({channel.name for channel in info.channels}) == len(info.channels) >= 2
    for channel in info.channels:
        assert channel.name
        assert np.isfinite(channel.skew)
        assert channel.limits is None or channel.limits[0] < channel.limits[1]


def test_blocks_are_consecutive_from_zero_and_carry_the_signal_at_the_stated_rate(source, kind):
    info = source.open()
    blocks = first_blocks(source)
    assert blocks[0].index == 0
    assert all(after.index == before.end for before, after in pairwise(blocks))
    for block in blocks:
        assert block.samples.dtype == np.float64
        assert block.samples.shape == (len(info.channels), block.end - block.index)
        assert kind in FINITE or block.end - block.index <= 0.025 * info.rate
    assert source.take_messages() == []

    voltage = np.concatenate([block.samples[0] for block in blocks])
    angle = 2 * np.pi * known_load.FREQUENCY * np.arange(len(voltage)) / info.rate
    basis = np.column_stack([np.cos(angle), np.sin(angle)])
    weights = np.linalg.lstsq(basis, voltage)[0]
    # 16-bit rounding is the coarsest thing that any of these sources does to the sine.
    assert np.abs(voltage - basis @ weights).max() < 1e-4 * np.hypot(*weights)


def test_the_receiver_owns_each_block(source):
    source.open()
    first = next(blocks_of(source))
    first.samples[:] = 12345.0
    later = first_blocks(source)
    source.close()
    assert (first.samples == 12345.0).all()
    assert not any((block.samples == 12345.0).any() for block in later)


def test_it_starts_afresh_when_opened_again(source, kind):
    before = source.open()
    first = next(blocks_of(source))
    kept = first.samples.copy()
    first.samples[:] = 0
    source.close()
    after = source.open()
    again = next(blocks_of(source))
    assert (after.rate, after.channels, again.index) == (before.rate, before.channels, 0)
    assert kind in LIVE or np.array_equal(again.samples, kept)


def test_closing_is_always_safe_and_leaves_no_thread(source):
    def threads():
        return {each for each in threading.enumerate() if not each.name.startswith(("NI server", "Thread-"))}

    source.close()
    before = threads()
    with source:
        next(blocks_of(source))
    source.close()
    assert threads() <= before


@pytest.mark.parametrize("name", FINITE)
def test_a_finite_source_delivers_its_length_and_stays_ended(name, tmp_path):
    with FINITE[name](tmp_path) as source, source:
        blocks = list(blocks_of(source))
        assert source.read() is None
    assert sum(block.end - block.index for block in blocks) == blocks[-1].end == source.info.length
