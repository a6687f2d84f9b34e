import math

import numpy as np
from pytest import approx

from app.setup import Setup
from tests.acquisition.devices import known_load
from tests.acquisition.devices.ni_server import NiServer
from tests.acquisition.devices.virtual_sound_card import VirtualSoundCard


def test_an_ni_card_is_set_up_in_the_dialog_lost_and_found(launch):
    user = launch()
    with NiServer() as server:
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.type(dialog.server, server.address)
        user.click(dialog.search)
        user.choose(dialog.device, "PCI-6024E")
        user.until(lambda: dialog.bars["Dev1/ai0"].level and dialog.bars["Dev1/ai0"].level.peak > 7)
        assert dialog.bars["Dev1/ai0"].level.share == approx(math.sqrt(2) * known_load.V, rel=0.01)
        user.type(dialog.table.rows["Dev1/ai0"].scale, 46)
        user.type(dialog.table.rows["Dev1/ai1"].scale, 2)
        user.click(dialog.ok)
        true = f"{460 * 20 * known_load.P:.1f} W"
        user.sees("P", true)

        server.remove()
        user.is_told("stale")
        user.until(lambda: user.window.readouts.tag == "stale")
        server.plug_in()
        user.until(
            lambda: (
                not user.window.readouts.tag and not user.window.status.fields["lost"].text().startswith("0 ")
            )
        )

        user.restarts(lambda: user.menu("Source", "Change to", "Single phase", "Demo"))
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.until(lambda: dialog.table.rows)
        assert dialog.table.rows["Dev1/ai0"].scale.text() == "46"
        user.click(dialog.ok)
        user.sees("P", true)
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.until(lambda: dialog.table.rows)
        user.restarts(lambda: user.enter(dialog.rate, 20_000))
        user.sees("P", true)
        assert user.bench.status.account.info.rate == 20_000
        user.window.shut_down()


def test_the_dialog_names_terminals_and_the_highest_rate_and_spares_the_running_card(launch):
    with NiServer() as server:
        user = launch(Setup(source=server.settings("Dev2/ai0", "Dev2/ai5")))
        user.until(lambda: user.bench.snapshot)
        run = user.bench.status.run
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.until(lambda: dialog.ni_fields)
        shown = [dialog.ni_fields[f"Dev2/ai{n}"].terminals.currentText for n in (0, 5)]
        user.until(lambda: [text() for text in shown] == ["default: differential", "default: rse"])
        assert dialog.highest.text() == "Highest: 24 kS/s"

        user.enter(dialog.rate, 30_000)
        user.until(lambda: "24000 S/s at most" in dialog.problem.text())
        assert (user.bench.status.run, user.bench.status.state) == (run, "running")
        user.click(dialog.highest)
        user.restarts(lambda: user.click(dialog.ok))
        assert user.bench.status.account.info.rate == 24_000
        user.window.shut_down()


def test_a_sound_card_does_not_pass_for_volts(launch):
    user = launch()
    with VirtualSoundCard() as card:
        card.play()
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.choose(dialog.device, card.name)
        user.type(dialog.rate, 48_000)
        user.until(lambda: dialog.bars["in1"].level and dialog.bars["in1"].level.peak > 0.7)
        user.click(dialog.ok)
        user.sees("V", "500.00 mFS")
        user.is_told("Uncalibrated")
        run = user.bench.status.run
        user.press("Ctrl+D")
        dialog = user.dialog()
        user.until(lambda: "still metering" in dialog.status.text() and dialog.bars["in1"].level)
        assert dialog.bars["in1"].level.peak == approx(0.707, abs=0.01) and not dialog.monitor
        dialog.reject()
        assert (user.bench.status.run, user.bench.status.state) == (run, "running")
        user.window.shut_down()


def test_the_guided_calibration(launch):
    supply_on = []

    def bench(channel, t):
        """A heater of 50 Ω at 230 V, through 1:50 and 1 V/A; the current is 40 µs late."""
        rms, delay, offset = (4.6, 0, 0.01) if channel.endswith("0") else (4.6, 40e-6, -0.02)
        return offset + bool(supply_on) * math.sqrt(2) * rms * np.sin(2 * np.pi * 50 * (t - delay))

    with NiServer(bench) as server:
        user = launch(Setup(source=server.settings()))
        user.until(lambda: user.bench.snapshot)
        user.menu("Source", "Calibrate")
        dialog = user.dialog()
        user.click(dialog.zero)
        user.until(dialog.measure.isEnabled)
        supply_on.append(True)
        user.sees("V", "4.6000 V")
        user.type(dialog.V, 230)
        user.type(dialog.I, "4,6")
        user.click(dialog.measure)
        user.until(dialog.ok.isEnabled)
        assert "Dev1/ai1: scale 1, offset -0.02, delay 40.00 µs" in dialog.found.text()
        user.click(dialog.ok)
        user.sees("P", "1058.0 W")
        assert user.bench.snapshot.values["fryze.Q"] == approx(0, abs=0.01)
        user.window.shut_down()
