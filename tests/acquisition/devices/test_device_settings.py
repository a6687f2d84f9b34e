import subprocess
import sys
import tomllib
from pathlib import Path

import msgspec
import pytest
import tomli_w

from acquisition.devices import NiDaqSettings, NiInput, SoundCardSettings

ONE_INPUT = {"channel": "Dev1/ai0", "range": 10}
NI = {"kind": "nidaq", "rate": 10_000, "inputs": [ONE_INPUT]}
SOUND = {"kind": "soundcard", "device": "USB"}


def parse(table):
    return msgspec.convert(table, NiDaqSettings | SoundCardSettings)


@pytest.mark.parametrize(
    "settings",
    [
        NiDaqSettings(inputs=(NiInput(channel="Dev1/ai0", range=10),), rate=1e4),
        NiDaqSettings(
            inputs=(NiInput(channel="cDAQ1Mod2/ai3", range=14, type="current", terminals="differential"),),
            rate=5e4,
            grpc_server="[::1]:31763",
        ),
        SoundCardSettings(device="USB"),
        SoundCardSettings(device="USB", host_api="WASAPI", rate=96_000, inputs=(4, 1)),
    ],
)
def test_settings_survive_toml(settings):
    assert parse(tomllib.loads(tomli_w.dumps(msgspec.to_builtins(settings)))) == settings


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (NI | {"rate": 0}, "rate must be a number above 0"),
        (NI | {"rate": float("nan")}, "rate must be a number above 0"),
        (NI | {"inputs": []}, "at least one input"),
        (NI | {"inputs": [ONE_INPUT, ONE_INPUT | {"channel": "dev1/AI0"}]}, "twice"),
        (NI | {"inputs": [ONE_INPUT | {"channel": "Dev1/ai0:3"}]}, "must name one input"),
        (NI | {"inputs": [ONE_INPUT | {"channel": "ai0"}]}, "must name one input"),
        (NI | {"inputs": [ONE_INPUT | {"range": -5}]}, "range must be a number above 0"),
        (NI | {"inputs": [ONE_INPUT | {"rnage": 5}]}, "rnage"),
        (NI | {"inputs": [{"channel": "Dev1/ai0"}]}, "range"),
        (NI | {"grpc_server": "localhost"}, "host:port"),
        (NI | {"grpc_server": "localhost:70000"}, "host:port"),
        (SOUND | {"device": " "}, "device is empty"),
        (SOUND | {"host_api": ""}, "host_api is empty"),
        (SOUND | {"inputs": [0, 1]}, "counted from 1"),
        (SOUND | {"inputs": [2, 2]}, "twice"),
        (SOUND | {"rate": -1}, "rate must be a number above 0"),
    ],
)
def test_a_mistake_is_named(table, words):
    with pytest.raises(msgspec.ValidationError, match=words):
        parse(table)


def test_choices_are_checked_in_scripts_too():
    with pytest.raises(ValueError, match="differential, rse"):
        NiInput(channel="Dev1/ai0", range=10, terminals="diff")


def test_importing_loads_no_device_library():
    script = "import sys, acquisition.devices; print({'nidaqmx', 'grpc', 'sounddevice'} & set(sys.modules))"
    output = subprocess.check_output([sys.executable, "-c", script], cwd=Path(__file__).parents[3], text=True)
    assert output.strip() == "set()"
