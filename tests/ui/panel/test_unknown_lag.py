"""An unknown pair of modules, from its flag to its calibration."""

from dataclasses import replace

from pytest import approx

from acquisition.devices import NiDaqSettings, NiInput
from app.setup import Setup
from tests.app.setup.benches import SAR, UNKNOWN, Heater, bench
from ui.panel.dialogs.source.channel_table import ChannelRow

DEVICE = Setup(source=NiDaqSettings(rate=5000, inputs=(NiInput(channel="Dev1/ai0", range=10),)))


def test_the_switch_on_is_asked_for_and_lifts_the_flag(launch, monkeypatch):
    source = Heater(bench(5000), [0, 9.8e-3], is_on=False)
    monkeypatch.setattr(Setup, "make_source", lambda _: source)
    user = launch(DEVICE)
    user.is_told("The lag between NI 9215 and NI 9999 is unknown")
    assert [user.bench.snapshot.colour(key) for key in ("P", "V")] == ["warning", "text"]
    user.click(user.window.notices.cure)
    dialog = user.dialog()
    user.click(dialog.zero)
    user.until(dialog.catch.isEnabled)
    assert not dialog.measure.isEnabled()
    source.switch_on()
    user.click(dialog.catch)
    user.until(dialog.measure.isEnabled)
    assert "9.8 ms after" in dialog.caught.text()
    user.type(dialog.V, 230)
    user.type(dialog.I, 4.6)
    user.click(dialog.measure)
    user.click(dialog.ok)
    user.sees("P", "1058.0 W")
    user.until(lambda: "lag" not in user.window.notices.words and not user.bench.snapshot.doubtful)
    found = user.bench.status.setup.calibration["I"]
    assert (found.delay, found.invert) == (approx(9.8e-3), False)
    assert ChannelRow("I", found).calibration() == found


def test_known_modules_are_asked_for_the_switch_on_only_after_a_wide_angle(launch, monkeypatch):
    source = Heater(bench(5000, SAR, replace(UNKNOWN, skew_is_known=True)), [0, 3e-3], is_on=False)
    monkeypatch.setattr(Setup, "make_source", lambda _: source)
    user = launch(DEVICE)
    user.until(lambda: user.bench.snapshot)
    user.menu("Source", "Calibrate")
    dialog = user.dialog()
    user.click(dialog.zero)
    user.until(dialog.measure.isEnabled)
    assert not dialog.catch.isVisible()
    source.switch_on()
    user.sees("V", "230.00 V")
    user.type(dialog.V, 230)
    user.type(dialog.I, 4.6)
    user.click(dialog.measure)
    user.until(dialog.catch.isVisible)
    assert "54° behind" in dialog.problem.text() and not dialog.ok.isEnabled()
