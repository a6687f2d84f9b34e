import math
from pathlib import Path

import numpy as np
import pyqtgraph
import pytest
from msgspec.structs import replace
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from meter import quantities
from tests.files import TRUE, load_samples, read_rows, write_table
from tests.signals import LOAD
from tests.ui.panel.user import LEFT, by_first_cell, number, replaying, simulating, texts
from ui.panel.plots.diagram import corners
from ui.panel.views import VIEWS


@pytest.fixture
def user(launch, tmp_path):
    """On one window of the known load."""
    return launch(replaying(write_table(tmp_path / "load.csv", load_samples(0.21))))


def test_the_first_view_has_every_quantity_in_sight_with_a_tooltip(user):
    board = user.view.board
    user.sees("P", f"{TRUE['P']:.1f} W")
    shown = {
        cell.tip.key
        for grid in board.grids.values()
        for row in grid.rows
        for cell in row
        if hasattr(cell.tip, "key")
    }
    assert shown | set(user.window.readouts.shown) == {
        key for key, each in quantities().items() if not each.is_part
    }
    user.until(lambda: board.widget().height() <= board.height() and board.widget().width() <= board.width())
    budeanu = board.grids["budeanu"]
    assert by_first_cell(budeanu)["D_B"] == [f"{TRUE['budeanu.D']:.1f}", "var"]
    assert "Q<sub>B</sub> = Σ Q<sub>n</sub>" in budeanu.tip_at(QPoint(12, round(0.4 * budeanu.height())))
    user.until(lambda: "Locked, 10 cycles" in user.window.status.fields["lock"].text())


def test_live_waveforms_stand_still_on_a_rising_zero_crossing(launch):
    user = launch(simulating("resistor"))
    view = user.view
    f, V = user.bench.scenario.supply.frequency, user.bench.scenario.supply.voltage
    for _ in range(3):
        wanted = user.window.tabs.frames_drawn + 2
        user.until(lambda wanted=wanted: user.window.tabs.frames_drawn >= wanted)
        (trace,) = view.v.series
        assert trace.y == approx(math.sqrt(2) * V * np.sin(2 * np.pi * f * trace.x / 1000), abs=0.5)


@pytest.mark.parametrize("theory", ["Fryze", "Kusters", "Czarnecki", "Balci", "Bidirectional"])
def test_the_currents_add_up_and_the_polygons_close(user, theory):
    view = user.go_to("currents")
    user.choose(view.theory, theory)
    count = {"Fryze": 2, "Kusters": 3, "Czarnecki": 4, "Balci": 5, "Bidirectional": 6}[theory]
    user.until(lambda: len(view.polygons[0].legs) == count)
    assert sum(plot.isVisible() for plot in view.parts) == count
    assert abs(corners([leg.length for leg in view.polygons[0].legs])[-1]) == approx(TRUE["I"])
    assert abs(corners([leg.length for leg in view.polygons[1].legs])[-1]) == approx(
        TRUE["I" if count == 5 else "S"]
    )
    measured, summed = view.whole.series
    assert summed.y == approx(np.interp(summed.x, measured.x, measured.y), abs=1e-6)


def test_every_theory_fills_its_bar_and_can_be_hidden(user):
    chart = user.go_to("compare").chart
    assert [sum(share.share for share in bar.shares) for bar in chart.bars] == approx([1] * 11)
    user.menu("View", "Theories shown", "Sharon")
    user.until(lambda: "Sharon" not in [bar.title for bar in chart.bars])
    board = user.go_to("overview").board
    user.until(lambda: "sharon" not in board.grids and "budeanu" in board.grids)


def test_harmonics_show_their_direction_and_can_be_exported(user):
    view = user.go_to("harmonics")
    rows = by_first_cell(view.table)
    assert [rows[n][6] for n in ("1", "3", "9")] == ["to the load", "to the supply", "no voltage"]
    user.choose(view.quantity, "Active power")
    user.until(lambda: len(view.plot.series) == 2)
    assert view.plot.series[1].x.tolist().count(3) == 1
    user.choose(view.filter, "with voltage")
    user.until(lambda: list(by_first_cell(view.table)) == ["order", "1", "3", "5", "7"])
    user.click(view.export)
    user.name_file("orders")
    user.is_told("orders.csv")
    assert float(read_rows(Path("orders.csv"))[5]["I"]) == approx(abs(LOAD[5]))


def test_cursors_read_the_spectrum_and_can_be_dragged(user, monkeypatch):
    monkeypatch.setitem(pyqtgraph.CONFIG_OPTIONS, "mouseRateLimit", 0)  # or quick moves are dropped
    plot = user.view.spectra["I"]
    user.press("C")
    user.until(lambda: plot.cursors)
    user.until(lambda: plot.series and not plot.grab().isNull())  # painting settles the axes
    start, end = (
        plot.canvas.mapFromScene(plot.canvas.getViewBox().mapViewToScene(QPoint(x, 1))) for x in (6, 3)
    )
    plot.cursors[0].setValue(6)
    port = plot.canvas.viewport()
    QTest.mouseMove(port, start)
    QTest.mousePress(port, LEFT, pos=start)
    for place in (start - QPoint(8, 0), end):
        QTest.mouseMove(port, place)
    QTest.mouseRelease(port, LEFT, pos=end)
    user.until(lambda: "n = 3: 4 A" in plot.header.text())
    user.press("G")
    user.until(lambda: plot.canvas.viewRange()[1][1] > abs(LOAD[1]))


def test_tables_are_copied_as_numbers_and_plots_saved(user):
    user.right_click(user.view.board.grids["bidirectional"], "Copy table")
    assert f"P_A\t{TRUE['bidirectional.P_A']:.1f}\tW\n" in QApplication.clipboard().text()
    user.press("Ctrl+C")
    assert f"\t{TRUE['ieee1459.P_H']:.1f}\t" in QApplication.clipboard().text()
    user.right_click(user.view.v, "Save as PNG")
    user.name_file("voltage")
    user.is_told("voltage.png")
    assert QImage("voltage.png").size() == user.view.v.size() * user.window.devicePixelRatio()


def test_three_phases_have_totals_rivals_and_phasors(launch):
    user = launch(simulating("3p-one-resistor"))
    rivals = by_first_cell(user.view.board.grids["rivals"])
    assert [rivals[name][-1] for name in ("Vector", "Arithmetic", "IEEE 1459")] == [
        "1.0000",
        "0.8660",
        "0.7071",
    ]
    user.choose(user.window.commands.phase, "L2")
    user.sees("L2.PF", "0.8660")
    view = user.go_to("phasors")
    angles = {arrow.symbol: np.angle(arrow.tip, deg=True) for arrow in view.diagram.arrows}
    assert angles == approx({"V_L1": 0, "V_L2": -120, "V_L3": 120, "I_L1": 30, "I_L2": -150}, abs=1e-6)
    user.until(lambda: len(view.powers.series) == 2)


def test_a_capacitor_from_the_slider_gives_the_forecast_in_the_simulator(launch):
    user = launch(simulating("wrong-capacitor"))
    view = user.go_to("compensation")
    before = by_first_cell(view.table)
    for _ in range(6):
        QTest.keyClick(view.slider, Qt.Key.Key_PageUp)
    user.until(lambda: by_first_cell(view.table)["Slider"][1] == "60.00")
    forecast = by_first_cell(view.table)["Slider"][-1]
    assert number(before["Nothing, as measured"][0]) < number(forecast) < number(before["Kusters–Moore"][-1])
    user.click(view.connect_it)
    user.sees("PF", forecast)
    user.click(view.remove)
    user.sees("PF", before["Nothing, as measured"][0])


def test_the_window_lab_shows_four_thirds_and_its_cure(launch):
    user = launch(simulating("janik-51hz"))
    view = user.go_to("windows")
    assert number(by_first_cell(view.table)["Triangular"][0]) == approx(4 / 3, abs=1e-3)
    user.choose(view.normalisation, "power")
    user.until(lambda: number(by_first_cell(view.table)["Triangular"][0]) == approx(1, abs=1e-3))


def test_a_trend_of_chosen_quantities(user):
    view = user.go_to("trend")
    user.click(view.choose)
    chooser = user.dialog()
    user.click(chooser.none)
    user.click(chooser.ok)
    assert "at least one" in chooser.problem.text()
    chooser.tree.setCurrentItem(chooser.items["fryze.Q"])
    QTest.keyClick(chooser.tree, Qt.Key.Key_Space)
    user.click(chooser.ok)
    user.until(lambda: view.plots[0].series[-1].label == "Q_F (Fryze)")
    assert view.plots[0].series[-1].y == approx([TRUE["fryze.Q"]])


def test_energy_stops_and_resets(launch):
    user = launch(simulating("czarnecki-example-1"))
    view = user.go_to("energy")
    user.click(view.stop)
    user.until(view.start.isEnabled)
    energy = user.bench.status.energy
    assert energy.varh_fryze == approx(4000 * energy.seconds / 3600) and energy.seconds
    user.click(view.reset)
    user.until(lambda: texts(view.board.grids["Time"])[1][-2] == "0.0")
    user.click(view.start)
    user.until(lambda: texts(view.board.grids["Time"])[1][-2] != "0.0")


@pytest.mark.parametrize(
    "case", ["no current", "voltage alone", "current alone", "dc", "silence", "dead phase", "split"]
)
def test_every_view_shows_something_or_says_why_not(launch, tmp_path, case):
    v, i = load_samples(0.45)
    three = ("Va [V]", "Vb [V]", "Vc [V]", "Ia [A]", "Ib [A]", "Ic [A]")
    rows, names = {
        "no current": ([v, 0 * i], three[::3]),
        "voltage alone": ([v], three[:1]),
        "current alone": ([i], three[3:4]),
        "dc": ([0 * v + 12, 0 * i + 2], three[::3]),
        "silence": ([0 * v, 0 * i], three[::3]),
        "dead phase": ([0 * v, v, np.roll(v, 67), 0 * i, i, i], three),
        "split": (None, None),
    }[case]
    user = launch(
        replaying(write_table(tmp_path / "odd.csv", np.array(rows), names))
        if rows
        else simulating("split-phase")
    )
    user.until(lambda: user.bench.snapshot)
    user.click("Reference")
    for _ in range(2):
        for key in VIEWS:
            user.window.tabs.select(key)
            user.until(lambda: not user.window.tabs.view.excuse.text().startswith("Waiting"))
            for job in ("view", "frame"):  # on a live source, the two may never rest at once
                user.until(lambda job=job: not user.bench.painter.is_busy(job))
            assert not user.window.grab().isNull()
            assert "fault in nonsine" not in " ".join(message.text for message in user.bench.unread)
        user.press("P")


def test_the_phasors_tables_are_of_the_present_window_like_their_diagrams(launch):
    user = launch(simulating("motor"))
    view, scenario = user.go_to("phasors"), user.bench.scenario
    user.bench.turn(replace(scenario, supply=replace(scenario.supply, voltage=100.0)))
    user.until(lambda: user.bench.snapshot.reading["V"] < 101)
    user.choose(user.window.commands.mode, "Maximum")
    user.until(lambda: user.window.readouts.tag == "max" and not user.bench.painter.is_busy("view"))
    assert user.bench.snapshot.values["V"] > 200
    figure, unit = by_first_cell(view.board.grids["powers"])["P_1"]
    assert unit == "W" and number(figure) == approx(view.triangle.legs[0].length, rel=1e-3)
