"""What every plot does, and the spectra."""

import re

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QPainter, QPicture, QTextDocument
from PySide6.QtTest import QTest
from pytest import approx

from tests.files import RATE, write_table
from tests.signals import balanced, combine, lines, sample
from tests.ui.panel.user import LEFT, by_first_cell, replaying, simulating
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.picture import Picture
from ui.panel.plots.scales import value_spacing
from ui.panel.views import VIEWS
from ui.panel.views.theories.currents import THEORY


@pytest.fixture
def user(launch, tmp_path):
    """Three phases of 10, 20 and 30 A, with a third harmonic of 54 % that the voltage lacks."""
    U, J = balanced(lines((1, 230, 0), (5, 4.6, 0))), balanced(lines((1, 10, 0), (3, 5.4, 0)))
    samples = sample([*U, *(combine((k, j)) for k, j in enumerate(J, 1))], 50, RATE, 0.21)
    names = ("Va [V]", "Vb [V]", "Vc [V]", "Ia [A]", "Ib [A]", "Ic [A]")
    return launch(replaying(write_table(tmp_path / "three.csv", samples, names)))


def test_a_maximised_plot_goes_on_live_and_returns_to_its_place(launch):
    user = launch(simulating("resistor"))
    view = user.view
    plot = view.i
    user.until(lambda: plot.series)
    place = plot.geometry()
    for maximise, restore in (
        (lambda: user.right_click(plot, "Maximise"), lambda: user.press("Esc")),
        (lambda: user.click(plot.corner),) * 2,
        (lambda: QTest.mouseDClick(plot.header, LEFT, pos=QPoint(20, 5)),) * 2,
    ):
        maximise()
        user.until(lambda: plot.size() == view.size() and plot.isVisible())
        assert plot.canvas.getAxis("bottom").style["showValues"]
        user.until(lambda old=plot.series: plot.series is not old)
        restore()
        user.until(lambda: plot.geometry() == place and plot.isVisible())
    QTest.mouseDClick(plot.canvas.viewport(), LEFT)
    assert not plot.is_maximised


def test_the_pictures_of_every_view_can_be_maximised(launch):
    user = launch(simulating("wrong-capacitor"))
    for key in VIEWS:
        user.window.tabs.select(key)
        view = user.view
        for picture in [each for each in view.findChildren(Picture) if each.isVisible()][-1:]:
            holder = picture.parentWidget()
            user.click(picture.corner)
            user.until(lambda picture=picture, view=view: picture.width() == view.width())
            user.press("Esc")
            user.until(lambda picture=picture, holder=holder: picture.parentWidget() is holder)
            assert picture.isVisible()


def test_a_maximised_plot_gives_way_when_its_view_rearranges(user):
    view = user.go_to("currents")
    user.click(view.parts[0].corner)
    user.bench.preferences.set(THEORY, "fryze")  # as a lesson does
    user.bench.touch()
    user.until(lambda: not view.parts[0].is_maximised and view.parts[0].isVisible())
    assert view.parts[0].parentWidget() is view.whole.parentWidget()


def test_harmonics_open_on_the_current_and_name_what_the_voltage_lacks(user):
    view = user.go_to("harmonics")
    assert [(bars.label, round(bars.y[3], 4)) for bars in view.plot.series] == [
        ("L1", 5.4),
        ("L2", 10.8),
        ("L3", 16.2),
    ]
    rows = by_first_cell(view.table)
    assert (rows["3"][3], rows["3"][6], rows["5"][1]) == ("54.00", "no voltage", "2.00")
    assert [cell.colour for cell in view.table.rows[4]] == ["text"] * 7 + ["muted"] + ["text"] * 7
    for title, orders in (("with current", "13"), ("with voltage", "15"), ("with either", "135")):
        user.choose(view.filter, title)
        user.until(lambda orders=orders: list(by_first_cell(view.table))[1:] == list(orders))
    user.choose(view.scale, "% of the fundamental")
    user.until(lambda: [bars.y[3] for bars in view.plot.series] == approx([54] * 3))
    assert "% of the fundamental" in view.plot.header.text()


def test_cursors_name_their_phase(user):
    view = user.view
    user.press("C")
    user.until(lambda: view.v.cursors and view.v.series and view.spectra["I"].cursors)
    view.spectra["I"].move_cursors(3.3, 1)
    assert "n = 3: L1 5.4 A, L2 10.8 A, L3 16.2 A" in view.spectra["I"].header.text()
    view.v.move_cursors(5, 15)
    at, *read = re.search(r"([\d.]+) ms: L1 (\S+) V, L2 (\S+) V, L3 (\S+) V", view.v.header.text()).groups()
    angles = 2 * np.pi * (float(at) / 20 - 0.25 - np.arange(3) / 3)
    true = np.sqrt(2) * (230 * np.cos(angles) + 4.6 * np.cos(5 * angles))
    assert [float(x.replace("−", "-")) for x in read] == approx(true, abs=0.5)  # the time has two decimals
    user.choose(user.window.commands.phase, "L2")
    user.until(lambda: "n = 3: L2 10.8 A" in view.spectra["I"].header.text())
    user.until(lambda: all("ms: L2 " in plot.header.text() for plot in (view.v, view.i, view.p)))


def test_projector_mode_keeps_scales_and_titles(user):
    view = user.view
    user.press("F9")
    try:
        user.until(lambda: view.v.series and view.v.header.font().pixelSize() == 18)
        user.until(lambda: not user.window.grab().isNull() and user.window.readouts.height() > 80)
        for plot in view.findChildren(Plot):
            picture = QPicture()
            with QPainter(picture) as painter:
                *_, labels = plot.canvas.getAxis("left").generateDrawSpecs(painter)
            assert len(labels) >= 2
            title = QTextDocument(documentMargin=0, defaultFont=plot.header.font())
            title.setHtml(plot.header.text())
            assert title.idealWidth() <= plot.header.width()
    finally:
        user.press("F9")


@pytest.mark.parametrize("pixels", [12, 30, 45, 78, 300])
@pytest.mark.parametrize(("low", "high"), [(-390, 390), (0, 0.037), (229.3, 229.9), (-5200, 13_000)])
def test_an_upright_axis_always_has_two_labels(low, high, pixels):
    ((step, _),) = value_spacing(18, low, high, pixels)
    assert np.floor(high / step) - np.ceil(low / step) >= 1
