import os
from pathlib import Path

import pytest

from acquisition.devices import NiDaqSettings, NiInput, SoundCardSettings
from acquisition.simulator import preset
from app.errors import InputError
from app.setup import Calibration, Channels, FileSource, Setup, SimulatorSource, load_setup, parse_setup
from app.setup.preferences import LAST_SETUP, Preferences, config_folder
from meter import Settings

FIXTURE = Path("tests/fixtures/setup_v1.toml")
INPUTS = (
    NiInput(channel="Dev1/ai0", range=10, terminals="differential"),
    NiInput(channel="Dev1/ai1", range=10),
    *(NiInput(channel=f"Dev2/ai{k}", range=14, type="current") for k in (0, 1)),
)
EVERYTHING = Setup(
    source=NiDaqSettings(inputs=INPUTS, rate=25_000, grpc_server="localhost:31763"),
    channels=Channels(
        wiring="3p3w",
        voltage=("Dev1/ai0", 2),
        current=("Dev2/ai0", "Dev2/ai1"),
        voltage_scale=100,
        current_scale=2,
        voltage_pairs=("12", "32"),
        current_lines=(1, 3),
    ),
    calibration={
        "Dev2/ai0": Calibration(
            scale=1.02, offset=0.003, invert=True, delay=15e-6, response=((50, 0.99, 1.2), (2500, 0.97, -3))
        )
    },
    meter=Settings(cycles="iec", threshold=0.002, max_order=50, rho=0.5, epsilon=2, srf=True),
)


def test_version_1_opens_whole():
    assert load_setup(FIXTURE) == EVERYTHING


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_as_notepad_saves_it(encoding, tmp_path):
    (path := tmp_path / "bench.toml").write_text(FIXTURE.read_text(), encoding, newline="\r\n")
    assert load_setup(path) == EVERYTHING


@pytest.mark.parametrize(
    "setup",
    [
        EVERYTHING,
        Setup(source=SoundCardSettings(device='Mikrofon "Ü"', inputs=(2, 1))),
        Setup(source=SimulatorSource(scenario=preset("3p-six-pulse").scenario)),
        Setup(channels=Channels(current=())),
    ],
)
def test_what_is_saved_comes_back(setup, tmp_path):
    setup.save(tmp_path / "bench.toml")
    assert load_setup(tmp_path / "bench.toml") == setup


def test_a_capture_is_found_beside_its_setup(tmp_path):
    Setup(source=FileSource(paths=("a.csv",))).save(tmp_path / "bench.toml")
    assert load_setup(tmp_path / "bench.toml").source.paths == (str(tmp_path / "a.csv"),)


@pytest.mark.parametrize(
    ("old", "new", "told"),
    [
        ("threshold", "treshold", r"unknown key meter\.treshold\. Did you mean threshold"),
        ("offset", "ofset", "ofset"),
        ("version = 1", "version = 2", "Upgrade nonsine"),
        ("version = 1", "", "no version"),
        ('"3p3w"', '"3p5w"', r"channels\.wiring"),
        ("15e-6", "15", "delay is in seconds"),
        ("rho = 0.5", "rho = 0,5", "not valid TOML.*line"),
    ],
)
def test_a_mistake_is_named(old, new, told):
    with pytest.raises(InputError, match=told):
        parse_setup(FIXTURE.read_text().replace(old, new), "bench.toml")


def test_a_save_that_fails_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    EVERYTHING.save(path := tmp_path / "bench.toml")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        Setup().save(path)
    assert load_setup(path) == EVERYTHING
    assert list(tmp_path.iterdir()) == [path]


def test_remembered_files_that_cannot_be_read_are_set_aside():
    (config_folder() / LAST_SETUP).write_text("version = 9")
    (config_folder() / "panel.json").write_text("[1, 2")
    preferences = Preferences((told := []).append, later=lambda write: write())
    assert preferences.setup(LAST_SETUP) is None
    assert preferences.get("light", False) is False
    preferences.keep_setup(LAST_SETUP, Setup())
    assert (config_folder() / "last-setup-unread-1.toml").read_text() == "version = 9"
    assert len(told) == 2
