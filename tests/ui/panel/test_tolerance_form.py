"""Tolerances, from their form to the log."""

import csv

import numpy as np
from pytest import approx

from app.running.admission import admit_capture
from app.setup import Calibration, Setup, SimulatorSource
from app.setup.remembered import RememberedChoices
from meter import Settings, Tolerance
from tests.acquisition.devices.ni_server import NiServer
from tests.files import load_samples, write_table
from tests.ui.panel.user import replaying
from ui.panel.actions.saving import save_harmonics
from ui.panel.dialogs.source.tolerances import ToleranceDialog


def closes(user, dialog):
    user.click(dialog.ok)
    user.until(lambda: not dialog.is_open)


def test_a_captures_tolerances_outlast_other_dialogs_and_are_remembered(launch, tmp_path):
    user = launch(replaying(path := write_table(tmp_path / "load.csv", load_samples(0.06))))
    user.until(lambda: user.bench.snapshot)
    dialog = ToleranceDialog(user.window, user.bench)
    user.type(dialog.rows["Voltage (V)"]["gain"], 50)
    user.click(dialog.ok)
    assert "Gain of Voltage (V) (%): 50 is too wide" in dialog.problem.text()
    user.type(dialog.rows["Voltage (V)"]["gain"], 1)
    user.type(dialog.clock, 50)
    user.type(dialog.percent, 40)
    user.click(dialog.fill)
    assert "class 0.5 at 20 %, the safe side for 40 %" in dialog.assumed.text()
    closes(user, dialog)

    def is_stated(setup):
        found = [each.tolerance for each in setup.calibration.values()]
        limits = [Tolerance(gain=0.01), Tolerance(gain=0.0075, phase=0.75)]
        return found == limits and setup.meter.clock_tolerance == 5e-5

    remembered = RememberedChoices(user.bench.preferences)
    user.until(lambda: remembered.recall([str(path)]))
    for keys in ("Ctrl+I", "Ctrl+M"):
        user.press(keys)
        closes(user, user.dialog())
        user.until(lambda: user.bench.snapshot)
        assert is_stated(user.bench.instrument.status.setup)
    assert is_stated(admit_capture((str(path),), remembered.recall([str(path)])).setup)


def test_new_tolerances_keep_the_energy_and_reach_the_log(launch, tmp_path):
    user = launch(Setup(source=SimulatorSource(), meter=Settings(uncertainty=True)))
    instrument = user.bench.instrument
    user.until(lambda: user.bench.snapshot and instrument.status.energy.seconds > 0.5)
    dialog = ToleranceDialog(user.window, user.bench)
    user.type(next(iter(dialog.rows.values()))["gain"], 1)
    before = instrument.status.energy.seconds
    closes(user, dialog)
    user.until(lambda: instrument.status.reading)
    assert instrument.status.energy.seconds > before
    instrument.start_log(tmp_path / "log.csv", ["V"], overwrite=True).result()
    user.until(lambda: instrument.status.log and (tmp_path / "log.csv").exists())
    instrument.stop_log().result()
    row = next(csv.DictReader((tmp_path / "log.csv").read_text(encoding="utf-8").splitlines()))
    assert float(row["V.U95"]) == approx(0.0095 * float(row["V"]), rel=0.02)
    assert not instrument.status.energy.U95()  # part of it was counted under no tolerance
    user.until(lambda: user.bench.snapshot.reading["V.U95"] > 1)
    save_harmonics(user.window, user.bench, 3)
    user.name_file(tmp_path / "orders.csv")
    user.is_told("so ± covers its noise alone")
    first = list(csv.DictReader((tmp_path / "orders.csv").read_text(encoding="utf-8").splitlines()))[1]
    assert float(first["V.U95"]) == approx(0.0095 * float(first["V"]), rel=0.02)


def test_the_guided_calibration_says_what_it_replaces(launch):
    supply_on = []

    def heater(channel, t):
        return 0.01 + bool(supply_on) * 2**0.5 * 4.6 * np.sin(2 * np.pi * 50 * t)

    typed = {"Dev1/ai0": Calibration(tolerance=Tolerance(gain=0.02, phase=0.1))}
    with NiServer(heater) as server:
        user = launch(Setup(source=server.settings(), calibration=typed))
        user.until(lambda: user.bench.snapshot)
        user.menu("Source", "Calibrate")
        dialog = user.dialog()
        user.click(dialog.zero)
        user.until(dialog.measure.isEnabled)
        supply_on.append(True)
        user.sees("V", "4.6000 V")
        of_V = dialog.accuracies[0]
        for field, value in ((dialog.V, 230), (dialog.I, 4.6), (of_V.of_reading, 0.5), (of_V.fixed, 0.23)):
            user.type(field, value)
        user.click(dialog.measure)
        user.until(dialog.ok.isEnabled)
        for words in ("gain ±0.6 %", "in place of ±2 %", "do not cover phase"):
            assert words in dialog.found.text()
        user.type(of_V.fixed, 1)
        assert "press Measure again" in dialog.problem.text()
        closes(user, dialog)
        found = user.bench.instrument.status.setup.calibration["Dev1/ai0"].tolerance
        assert (found.gain, found.phase) == (approx(0.006, rel=1e-3), 0.1)
        user.window.shut_down()
