"""The command as a process of its own."""

import os
import signal
import subprocess
import sys

import pytest
from PySide6.QtGui import QImage

from app import analyze
from tests.files import read_rows, wait_until
from ui.cli.actions import qt_platform

COMMAND = [sys.executable, "-m", "ui.cli"]
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")


@on_linux
@pytest.mark.parametrize("encoding", ["utf-8", "cp437", "ascii"])
def test_with_no_display_the_demo_is_printed_in_any_code_page(encoding):
    bare = {
        key: x
        for key, x in os.environ.items()
        if key not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    done = subprocess.run(COMMAND, env=bare | {"PYTHONIOENCODING": encoding}, capture_output=True, check=True)
    assert b"no display" in done.stderr
    assert b"Budeanu" in done.stdout


@on_linux
def test_missing_libraries_are_named_as_packages(nonsine, monkeypatch):
    monkeypatch.setattr(qt_platform, "_load", lambda library: library != "libEGL.so.1")
    assert "apt-get install libegl1\n" in nonsine(status=2).stderr


def test_help_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, check=True
    )
    assert b"analyze" in done.stdout
    assert b"numpy" not in done.stderr


def test_a_screenshot(tmp_path):
    subprocess.run([*COMMAND, "panel", "--preset", "dimmer", "--screenshot", tmp_path / "a.png"], check=True)
    picture = QImage(tmp_path / "a.png")
    assert picture.deviceIndependentSize().toTuple() == (1366, 768)
    assert len({picture.pixel(300, y) for y in range(768)}) > 8


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_ends_a_measurement_with_log_and_recording_whole(tmp_path):
    log, recording = tmp_path / "log.csv", tmp_path / "run.tdms"
    command = [*COMMAND, "measure", "--preset", "demo", "--log", log, "--record", recording]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        wait_until(lambda: log.exists() and len(read_rows(log)) >= 2)
        process.send_signal(signal.SIGINT)
        assert b"Budeanu" in process.communicate()[0]
    assert process.returncode == 0
    assert analyze(recording)["P"].tolist() == [float(row["P"]) for row in read_rows(log)]
