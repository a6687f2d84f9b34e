"""Runs on the devices named in the environment, as docs/hardware.md describes."""

import os
import time

import numpy as np
import pytest

from acquisition.devices import NiDaq, NiDaqSettings, NiInput, SoundCard, SoundCardSettings, list_devices
from tests.acquisition.devices.reading import blocks_of

SECONDS = 5


def named(variable):
    return os.environ.get(variable) or pytest.skip(f"set {variable} to test a real device")


def ni_source():
    """Each entry is channel=range, with A after the range for a current input."""
    inputs = []
    for entry in named("NONSINE_TEST_NI").split(","):
        channel, _, span = entry.strip().partition("=")
        kind = "current" if span.endswith("A") else "voltage"
        inputs.append(NiInput(channel=channel, range=float(span.rstrip("AV") or 10), type=kind))
    server = os.environ.get("NONSINE_TEST_NI_SERVER")
    found = list_devices(server)
    assert {each.channel for each in inputs} <= {x for device in found.ni for x in device.inputs}, found
    return NiDaq(NiDaqSettings(inputs=tuple(inputs), rate=10_000, grpc_server=server))


def sound_source():
    device = named("NONSINE_TEST_SOUND")
    return SoundCard(SoundCardSettings(device=device, host_api=os.environ.get("NONSINE_TEST_HOST_API")))


@pytest.mark.parametrize("make", [ni_source, sound_source])
def test_a_real_device_streams_whole_at_its_stated_rate_and_opens_again(make):
    source = make()
    for _ in range(2):
        with source:
            print(source.info)
            rate, end, lags = source.info.rate, 0, []
            for block in blocks_of(source):
                assert block.index == end, source.take_messages()
                assert len(block.samples) == len(source.info.channels)
                assert np.isfinite(block.samples).all()
                end = block.end
                lags.append(time.monotonic() - end / rate)
                if end >= SECONDS * rate:
                    break
            assert source.take_messages() == []
        # A wrong rate makes even the most punctual blocks drift against the computer's clock.
        fifth = len(lags) // 5
        assert min(lags[-fifth:]) == pytest.approx(min(lags[:fifth]), abs=0.01 * SECONDS)
