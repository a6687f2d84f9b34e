"""The running instrument, on every kind of source."""

import json
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from app import InputError, analyze
from app.running.instrument import Instrument
from app.setup import Channels, FileSource, Setup, SimulatorSource
from meter import Settings
from tests.acquisition.devices import known_load
from tests.acquisition.devices.ni_server import NiServer
from tests.acquisition.devices.virtual_sound_card import VirtualSoundCard
from tests.files import TRUE, load_samples, read_rows, wait_until, write_staircase, write_table


@contextmanager
def running(setup):
    before = set(threading.enumerate())
    instrument = Instrument(setup).start()
    try:
        wait_until(lambda: instrument.latest or instrument.error)
        assert not instrument.error
        yield instrument
    finally:
        instrument.stop()
        instrument.join()
    assert not {thread.name for thread in set(threading.enumerate()) - before} & {
        "meter",
        "acquisition",
        "recorder",
    }


def more_windows(instrument, count):
    wanted = instrument.history.statistics().count + count
    wait_until(lambda: instrument.history.statistics().count >= wanted)


def test_a_multiplexed_card_reads_right_although_its_channels_are_skewed():
    with NiServer() as server, running(Setup(source=server.settings())) as instrument:
        assert instrument.latest["P"] == approx(100 * known_load.P, abs=1e-6 * 100 * known_load.S)
        assert instrument.latest["ieee1459.Q_1"] == approx(100 * known_load.Q1, rel=1e-6)


def test_a_replay_gives_the_live_readings_through_an_overflow_and_a_removal(tmp_path):
    with NiServer() as server:
        setup = Setup(source=server.settings(), channels=Channels(voltage_scale=46, current_scale=2))
        with running(setup) as instrument:
            instrument.start_log(tmp_path / "live.jsonl", list(instrument.latest.values))
            instrument.start_recording(tmp_path / "run.tdms")
            more_windows(instrument, 3)
            server.overflow()
            more_windows(instrument, 3)
            server.remove()
            wait_until(lambda: instrument.stale)
            server.plug_in()
            more_windows(instrument, 3)
            assert not instrument.stale
    live = [json.loads(line) for line in (tmp_path / "live.jsonl").read_text().splitlines()]
    replayed = list(analyze(tmp_path / "run.tdms"))
    shift = next(row["t"] for row in live if row["flags"]) - next(
        row["t"] for row in replayed if row["flags"]
    )
    pairs = [(a, b) for a in live for b in replayed if abs(a["t"] - shift - b["t"]) < 1e-9]
    assert len(pairs) >= max(len(replayed) - 1, 8)
    assert sum("gap" in a["flags"] for a, _ in pairs) == 2
    for a, b in pairs:
        assert a | {"t": 0} == b | {"t": 0}
    assert instrument.pipeline.lost_samples > 0
    assert instrument.history.energy().seconds_lost > instrument.pipeline.lost_samples / 10_000
    assert "is back" in instrument.take_messages()[-1]


def test_a_sound_card_gives_the_known_powers_and_says_that_it_is_uncalibrated():
    with VirtualSoundCard() as card:
        card.play()
        with running(Setup(source=card.settings())) as instrument:
            wait_until(lambda: instrument.latest.cycles)
            more_windows(instrument, 2)
            reading = instrument.latest
            card.remove()
            wait_until(lambda: instrument.stale)
            card.plug_in()
            card.play()
            wait_until(
                lambda: (
                    not instrument.stale
                    and instrument.latest.t > reading.t + 0.7
                    and instrument.latest.cycles
                )
            )
    assert reading.flags == ("uncalibrated",)
    assert [reading["P"], reading["ieee1459.Q_1"]] == approx(
        [known_load.P, known_load.Q1], abs=1e-4 * known_load.S
    )


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_stops_the_log_and_the_meter_runs_on():
    with running(Setup(source=SimulatorSource(preset="resistor"))) as instrument:
        instrument.start_log(Path("/dev/full"), ["P"])
        wait_until(lambda: not instrument.log)
        more_windows(instrument, 1)
        assert "No space left" in instrument.take_messages()[0]


def test_a_capture_is_logged_and_recorded_from_its_start(tmp_path):
    capture = write_staircase(tmp_path / "steps.csv")
    with running(Setup(source=FileSource(paths=(str(capture),)))) as instrument:
        instrument.transport.set_speed(1e9)
        wait_until(lambda: not instrument.transport.playing)
        instrument.transport.loop = True
        instrument.start_log(tmp_path / "log.csv", ["P"])
        wait_until(lambda: not instrument.log)
        instrument.start_recording(tmp_path / "copy.tdms")
        wait_until(lambda: not instrument.is_recording)
    logged = [float(row["P"]) for row in read_rows(tmp_path / "log.csv")]
    assert logged == approx(TRUE["P"] * np.arange(1, 13), rel=0.01)
    assert analyze(tmp_path / "copy.tdms")["P"].tolist() == logged


def test_seeking_counts_every_step_leaves_room_for_a_window_and_spares_the_log(tmp_path):
    setup = Setup(source=FileSource(paths=(str(write_staircase(tmp_path / "steps.csv")),)))
    with running(setup) as instrument:
        instrument.transport.set_speed(1e9)
        wait_until(lambda: not instrument.transport.playing)
        for _ in range(3):
            instrument.step(forward=False)
        wait_until(lambda: instrument.latest["P"] / TRUE["P"] == approx(9, abs=0.1))
        instrument.retune(replace(setup, meter=Settings(cycles=100)))
        wait_until(lambda: instrument.latest.cycles != 10)
        assert (instrument.latest.cycles, instrument.latest.flags) == (100, ())
        instrument.retune(setup)
        instrument.transport.set_speed(0.01)
        instrument.start_log(tmp_path / "log.csv", ["P"])
        with pytest.raises(InputError, match="Stop the log"):
            instrument.seek(1)


def test_empty_cells_are_a_gap_and_never_zeros(tmp_path):
    samples = load_samples(2)
    samples[1, 9000:9500] = np.nan
    table = analyze(write_table(tmp_path / "holes.csv", samples))
    assert table["P"] == approx(TRUE["P"], rel=1e-9)
    assert [row["flags"] for row in table].count(["gap"]) == 1
