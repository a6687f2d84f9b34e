"""The running instrument, on every kind of source."""

import dataclasses
import json
import threading
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from app import InputError, analyze
from app.results.sinks import Sink
from app.running.instrument import Instrument, WouldEnd
from app.setup import Channels, FileSource, Setup, SimulatorSource
from meter import Settings
from tests.acquisition.devices import known_load
from tests.acquisition.devices.ni_server import NiServer
from tests.acquisition.devices.virtual_sound_card import VirtualSoundCard
from tests.files import TRUE, load_samples, read_rows, wait_until, write_staircase, write_table

RESISTOR = Setup(source=SimulatorSource(preset="resistor"))


class Kept(Sink, list):
    add = list.append


@contextmanager
def running(setup):
    before = set(threading.enumerate())
    with Instrument() as instrument:
        instrument.open(setup).result()
        wait_until(lambda: instrument.status.reading or instrument.status.error)
        assert not instrument.status.error
        yield instrument
    left = [thread.name for thread in set(threading.enumerate()) - before]
    assert not [name for name in left if name.startswith(("instrument", "acquisition", "recorder"))]


def more_windows(instrument, count):
    wanted = instrument.status.statistics.count + count
    wait_until(lambda: instrument.status.statistics.count >= wanted)


def reads(instrument, condition):
    wait_until(lambda: (reading := instrument.status.reading) and condition(reading))
    return instrument.status.reading


def told(instrument):
    return " ".join(notice.note for notice in instrument.status.notices)


def test_a_multiplexed_card_reads_right_although_its_channels_are_skewed():
    with NiServer() as server, running(Setup(source=server.settings())) as instrument:
        reading = instrument.status.reading
    assert reading["P"] == approx(100 * known_load.P, abs=1e-6 * 100 * known_load.S)
    assert reading["ieee1459.Q_1"] == approx(100 * known_load.Q1, rel=1e-6)


def test_a_replay_gives_the_live_readings_through_an_overflow_and_a_removal(tmp_path):
    with NiServer() as server:
        setup = Setup(source=server.settings(), channels=Channels(voltage_scale=46, current_scale=2))
        with running(setup) as instrument:
            instrument.start_log(tmp_path / "live.jsonl", list(instrument.status.reading.values))
            instrument.start_recording(tmp_path / "run.tdms").result()
            more_windows(instrument, 3)
            server.overflow()
            wait_until(lambda: instrument.status.statistics.flags["gap"])
            more_windows(instrument, 2)
            server.remove()
            wait_until(lambda: instrument.status.stale)
            server.plug_in()
            wait_until(lambda: instrument.status.statistics.flags["gap"] == 2)
            more_windows(instrument, 2)
            assert not instrument.status.stale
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
    lost = instrument.status.account.lost_samples
    assert instrument.status.energy.seconds_lost > lost / 10_000 > 0
    assert "is back" in instrument.status.faults[-1]


def test_a_sound_card_gives_the_known_powers_and_says_that_it_is_uncalibrated():
    with VirtualSoundCard() as card:
        card.play()
        with running(Setup(source=card.settings())) as instrument:
            reads(instrument, lambda reading: reading.cycles)
            more_windows(instrument, 2)
            reading = instrument.status.reading
            card.remove()
            wait_until(lambda: instrument.status.stale)
            card.plug_in()
            card.play()
            reads(
                instrument, lambda now: not instrument.status.stale and now.t > reading.t + 0.7 and now.cycles
            )
    assert reading.flags == ("uncalibrated",)
    assert [reading["P"], reading["ieee1459.Q_1"]] == approx(
        [known_load.P, known_load.Q1], abs=1e-4 * known_load.S
    )


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_stops_the_log_and_the_meter_runs_on():
    with running(RESISTOR) as instrument:
        instrument.start_log(Path("/dev/full"), ["P"]).result()
        wait_until(lambda: not instrument.status.log)
        more_windows(instrument, 1)
        assert "No space left" in told(instrument) and instrument.status.output_failed


@pytest.mark.parametrize("output", ["log", "recording"])
def test_nothing_changes_or_ends_under_an_output_unasked(tmp_path, output):
    path, tenfold = tmp_path / "output", replace(RESISTOR, channels=Channels(current_scale=10))
    with running(RESISTOR) as instrument:
        P = instrument.status.reading["P"]
        instrument.start_log(path, ["P"]) if output == "log" else instrument.start_recording(path)
        with pytest.raises(InputError, match=f"Stop the {output}"):
            instrument.retune(tenfold).result()
        for command in (instrument.open(tenfold), instrument.restart(), instrument.release()):
            assert isinstance(command.exception(), WouldEnd)
        with pytest.raises(InputError, match="another output"):
            instrument.save(lambda: path.write_text("over it"), path).result()
        more_windows(instrument, 3)
        instrument.open(tenfold, consent=True).result()
        assert (instrument.status.run, instrument.status.writing) == (2, "")
        assert reads(instrument, lambda _: True)["P"] == approx(10 * P)
    written = [float(row["P"]) for row in read_rows(path)] if output == "log" else analyze(path)["P"].tolist()
    assert len(written) >= 2 and written == approx([P] * len(written))


def test_a_status_never_changes_and_its_reading_belongs_to_its_plan():
    with running(RESISTOR) as instrument:
        before = instrument.status
        frozen = (before.statistics.count, before.energy.seconds, before.reading["P"])
        instrument.retune(replace(RESISTOR, channels=Channels(current_scale=10))).result()
        assert (now := instrument.status).reading is None or now.reading["P"] == approx(10 * frozen[2])
        more_windows(instrument, 2)
        assert instrument.status.statistics.minimum()["P"] == approx(10 * frozen[2])
    assert (before.statistics.count, before.energy.seconds, before.reading["P"]) == frozen
    with pytest.raises(dataclasses.FrozenInstanceError):
        before.stale = True


def test_queued_saves_are_finished_before_the_end(tmp_path):
    may_go_on = threading.Event()
    with running(RESISTOR) as instrument:
        instrument.save(may_go_on.wait)
        report = instrument.save_report(tmp_path / "report.html", instrument.status.reading)
        more_windows(instrument, 2)  # a slow save does not hold up the meter
        instrument.close()
        assert not report.done()
        may_go_on.set()
    assert report.result() is None and "</html>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="closed"):
        instrument.reset_energy().result()


def test_starting_a_recording_does_not_reset_long_filters(tmp_path):
    with running(replace(RESISTOR, meter=Settings(srf=True))) as instrument:
        P = reads(instrument, lambda reading: reading["srf.P"])["P"]
        instrument.attach(kept := Kept())
        instrument.start_recording(tmp_path / "run.tdms").result()
        more_windows(instrument, 3)
    assert [reading["srf.P"] for reading in kept] == approx([P] * len(kept), rel=1e-3)


def test_a_recording_that_is_stopped_is_whole_when_the_command_is_done(tmp_path):
    with running(RESISTOR) as instrument:
        instrument.start_recording(tmp_path / "run.tdms").result()
        more_windows(instrument, 3)
        instrument.stop_recording().result()
        assert instrument.status.recording is None and "are recorded in" in told(instrument)
        assert analyze(tmp_path / "run.tdms")["P"] == approx(instrument.status.reading["P"])


def test_a_capture_is_logged_and_recorded_from_its_start(tmp_path):
    capture = write_staircase(tmp_path / "steps.csv")
    with running(Setup(source=FileSource(paths=(str(capture),)))) as instrument:
        instrument.set_tape(1e9, loop=False)
        wait_until(lambda: not instrument.status.playing)
        instrument.set_tape(1e9, loop=True)
        instrument.start_log(tmp_path / "log.csv", ["P"]).result()
        wait_until(lambda: not instrument.status.log)
        instrument.start_recording(tmp_path / "copy.tdms").result()
        wait_until(lambda: not instrument.status.recording)
    logged = [float(row["P"]) for row in read_rows(tmp_path / "log.csv")]
    assert logged == approx(TRUE["P"] * np.arange(1, 13), rel=0.01)
    assert analyze(tmp_path / "copy.tdms")["P"].tolist() == logged


def test_seeking_counts_every_step_leaves_room_for_a_window_and_spares_the_log(tmp_path):
    setup = Setup(source=FileSource(paths=(str(write_staircase(tmp_path / "steps.csv")),)))
    with running(setup) as instrument:
        instrument.set_tape(1e9, loop=False)
        wait_until(lambda: not instrument.status.playing)
        for _ in range(3):
            instrument.step(forward=False)
        reads(instrument, lambda reading: reading["P"] / TRUE["P"] == approx(9, abs=0.1))
        instrument.retune(replace(setup, meter=Settings(cycles=100)))
        reading = reads(instrument, lambda reading: reading.cycles > 10)
        assert reading.cycles == 100
        instrument.retune(setup)
        instrument.set_tape(0.01, loop=False)
        instrument.start_log(tmp_path / "log.csv", ["P"])
        with pytest.raises(InputError, match="Stop the log"):
            instrument.seek(1).result()


def test_empty_cells_are_a_gap_and_never_zeros(tmp_path):
    samples = load_samples(2)
    samples[1, 9000:9500] = np.nan
    table = analyze(write_table(tmp_path / "holes.csv", samples))
    assert table["P"] == approx(TRUE["P"], rel=1e-9)
    assert [row["flags"] for row in table].count(["gap"]) == 1
