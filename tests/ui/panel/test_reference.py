"""Before and after: a reference across a change of source."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.io import wavfile

from app.display.traces import Frame, Trace
from app.setup import Channels, FileSource, Setup
from tests.files import RATE, TRUE, load_samples, write_table
from tests.signals import LOAD, SUPPLY, lines, sample, waveform
from tests.ui.panel.user import replaying
from ui.panel.plots.graphs.overlay import lined_up

MOTOR = lines((1, 5, -60))


@pytest.fixture
def user(launch, tmp_path):
    """Has taken the known load as the reference."""
    user = launch(replaying(write_table(tmp_path / "before.csv", load_samples(0.21))))
    user.sees("P", f"{TRUE['P']:.1f} W")
    user.press("R")
    user.until(lambda: user.bench.snapshot.reference)
    return user


def open_motor(user, tmp_path, frequency):
    """One window, since a short one after it would be drawn from another phase."""
    samples = sample([SUPPLY, MOTOR], frequency, RATE, 10.5 / frequency, start=2.0)
    path = write_table(tmp_path / "after.csv", samples)
    user.restarts(lambda: user.window.opener.files([path]))
    user.sees("P", "575.0 W")


def of_reference(plot):
    return [each for each in plot.series if each.label == "reference"]


def tag_of_P(user):
    return user.window.readouts.corner(user.bench.snapshot, 2)[0]


def test_a_reference_is_laid_over_the_next_source(user, tmp_path):
    open_motor(user, tmp_path, 49.5)
    user.is_told("The reference is from before.csv")
    assert tag_of_P(user) == f"Δ −{TRUE['P'] - 575:.1f}"
    view = user.view
    user.until(lambda: of_reference(view.i) and view.i.series[0].y.max() < 8)
    (trace,), (bars,) = of_reference(view.i), of_reference(view.spectra["I"])
    assert trace.style == "dashed" and "reference" in view.i.header.text()
    assert trace.y == approx(waveform(LOAD, 2 * math.pi * 49.5 * trace.x / 1000 - math.pi / 2), abs=0.05)
    assert bars.style == "outline" and bars.y[[1, 3, 9]] == approx([10, 4, 1.2])
    assert of_reference(user.go_to("harmonics").plot)[0].y[3] == approx(4)
    user.press("R")
    user.until(lambda: not of_reference(user.view.plot) and "reference" not in user.window.notices.words)


def test_another_fundamental_is_not_overlaid(user, tmp_path):
    open_motor(user, tmp_path, 60)
    user.is_told("not drawn: it has another fundamental, of 50.0 Hz")
    view = user.view
    user.until(lambda: view.i.series[0].y.max() < 8)
    assert not of_reference(view.i) and not of_reference(view.spectra["I"])
    assert user.bench.snapshot.difference("f").number == "+10.000"


def test_other_wirings_and_units_get_no_differences_and_the_reference_stays(user, tmp_path):
    wavfile.write(tmp_path / "card.wav", RATE, (load_samples(0.21).T * [50, 500]).astype(np.int16))
    card = Setup(
        source=FileSource(paths=(str(tmp_path / "card.wav"),)),
        channels=Channels(voltage=("1",), current=("2",)),
    )
    for change, reason in (
        (lambda: user.bench.open_preset("3p-balanced"), "the reference has wiring 1p2w"),
        (lambda: user.bench.open(card), "this source is uncalibrated, and the reference is in volts"),
    ):
        user.restarts(change)
        user.is_told(f"No differences are shown: {reason}")
        assert tag_of_P(user) == "no Δ"
        assert user.bench.snapshot.reference is user.bench.snapshot.overlay is None
    open_motor(user, tmp_path, 50)
    assert tag_of_P(user) == f"Δ −{TRUE['P'] - 575:.1f}"


def test_distortion_to_another_order_is_not_compared(user):
    user.press("Ctrl+M")
    user.enter(user.dialog().fields["thd_order"], 4)
    user.is_told("THD is not compared: the reference counts it to order 40")
    assert [user.bench.snapshot.difference(key).number for key in ("distortion.THD_I", "I")] == [
        "—",
        "+0.000",
    ]


def test_a_long_frame_that_starts_anywhere_is_met_in_phase():
    def frame(frequency, milliseconds, start):
        t = np.linspace(0, milliseconds, 400)
        v, i = (Trace(t, waveform(x, 2 * math.pi * frequency * t / 1000 + start)) for x in (SUPPLY, LOAD))
        return Frame(milliseconds, [v], [i], [], [], "")

    (current,) = lined_up(frame(50, 40, -math.pi / 2), 50, frame(51, 196, 1.0), 51).currents
    assert current.values == approx(
        waveform(LOAD, 2 * math.pi * 51 * current.milliseconds / 1000 + 1), abs=0.05
    )
