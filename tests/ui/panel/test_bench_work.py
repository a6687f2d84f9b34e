import threading
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox
from pytest import approx

from app import analyze
from app.setup import load_setup
from tests.files import read_rows
from tests.ui.panel.user import by_first_cell, number, simulating
from ui.panel import theme


@pytest.fixture
def user(launch):
    """On 230 V across 100 Ω, with the knobs out."""
    user = launch(simulating("resistor"))
    user.click("Knobs")
    turn(user, "supply.voltage", 230)
    turn(user, "load.resistance", 100)
    user.sees("P", "529.00 W")
    return user


def turn(user, key, value):
    field = user.window.knobs.knobs[key].field
    user.until(lambda: field.isVisible() and field.isEnabled())
    user.enter(field, value)


def test_the_first_launch_runs_the_demo_and_closing_ends_every_thread(launch):
    before = set(threading.enumerate())
    user = launch()
    user.sees("f", "49.970 Hz")
    user.menu("Source", "Change to", "From the papers", "example 1")
    user.sees("S", "4000.0 VA")
    user.menu("File", "Quit")
    assert not user.window.isVisible()
    user.until(lambda: set(threading.enumerate()) <= before)


def test_knobs_change_the_circuit_with_no_restart(user):
    run, knobs = user.bench.status.run, user.window.knobs
    turn(user, "harmonic.5", "7,5")
    user.sees("distortion.THD_V", "7.50 %")
    QTest.keyClick(knobs.knobs["supply.frequency"].slider, Qt.Key.Key_PageUp)
    user.sees("f", "52.000 Hz")
    turn(user, "harmonic.5", 0)
    user.choose(knobs.kind, "dimmer")
    turn(user, "load.inductance", 0)
    turn(user, "load.firing_angle", 90)
    user.until(lambda: user.bench.snapshot.reading["P"] == approx(529 / 2))
    assert user.bench.status.run == run


def test_a_bad_value_is_explained_and_the_knob_goes_back(user):
    for typed, told in (("-5", "resistance"), ("ten", "not a number"), ("1,000", "1000 or 1.000")):
        turn(user, "load.resistance", typed)
        user.is_told(told)
        user.until(lambda: user.window.knobs.knobs["load.resistance"].field.text() == "100")


def test_hold_freezes_the_display_and_not_the_meter(user):
    user.click("Hold")
    turn(user, "load.resistance", 200)
    user.until(lambda: user.bench.status.reading["P"] == approx(264.5))
    user.until(lambda: user.window.readouts.tag == "held")
    assert user.readout("P") == "529.00 W"
    user.click("Hold")
    user.sees("P", "264.50 W")


def test_a_reference_and_the_extremes(user):
    view = user.go_to("statistics")
    user.click(view.reset)
    user.click("Reference")
    user.until(lambda: user.bench.snapshot.statistics.minimum().get("P") == approx(529))
    user.until(lambda: user.bench.snapshot.statistics.maximum().get("P") == approx(529))
    turn(user, "load.resistance", 200)
    user.until(lambda: by_first_cell(view.table)["P"][-2] == "−264.50")
    now, mean, low, high, reference, _ = map(number, by_first_cell(view.table)["P"][1::2])
    assert (now, low, high, reference) == (264.5, 264.5, 529, 529) and low < mean < high
    user.choose(user.window.commands.mode, "Maximum")
    user.sees("P", "529.00 W")
    user.until(lambda: user.window.readouts.tag == "max")


def test_settings_are_checked_and_applied(user):
    user.press("Ctrl+M")
    dialog = user.dialog()
    user.enter(dialog.fields["cycles"], 0)
    assert "cycles must be" in dialog.problem.text()
    user.tick(dialog.srf)
    user.enter(dialog.fields["cycles"], 5)
    user.until(lambda: user.window.status.fields["lock"].text() == "Locked, 5 cycles")
    user.until(
        lambda: (
            "srf" in user.view.board.grids and by_first_cell(user.view.board.grids["srf"])["P"][0] == "529.00"
        )
    )


def test_log_recording_and_report(user):
    user.click("Record")
    user.name_file("run")
    user.click("Log")
    user.click(user.dialog().ok)
    user.name_file("log")
    user.until(lambda: user.bench.status.log and user.bench.status.log.amount >= 3)
    user.until(lambda: "Recorded" in user.window.status.fields["writing"].text())
    user.menu("Source", "Restart")
    assert "ends the recording and the log" in user.dialog(QMessageBox).text()
    user.answer("Cancel")
    user.click("Report")
    user.name_file("report")
    user.is_told("report.html")
    assert "529.00 W" in Path("report.html").read_text(encoding="utf-8")
    user.window.close()
    assert user.window.isVisible()
    user.answer("Yes")
    user.until(lambda: not user.window.isVisible())
    assert analyze("run.tdms")["P"] == approx(529)
    assert [float(row["P"]) for row in read_rows(Path("log.csv"))[:3]] == approx([529] * 3)


def test_settings_are_refused_under_a_log(user):
    user.click("Log")
    user.click(user.dialog().ok)
    user.name_file("log")
    user.press("Ctrl+M")
    dialog = user.dialog()
    user.enter(dialog.fields["cycles"], 5)
    user.until(lambda: "Stop the log first" in dialog.problem.text())


def test_a_save_that_is_under_way_is_finished_before_the_end(user):
    user.bench.save((may_go_on := threading.Event()).wait)
    user.click("Report")
    user.name_file("report")
    user.window.close()
    assert not user.window.isVisible() and not Path("report.html").exists()
    may_go_on.set()
    user.window.shut_down()
    assert "529.00 W" in Path("report.html").read_text(encoding="utf-8")


def test_a_file_is_replaced_only_with_consent(user):
    Path("bench.toml").write_text("mine")
    user.press("Ctrl+S")
    user.name_file("bench", replace="No")
    assert Path("bench.toml").read_text() == "mine"
    user.name_file("bench", replace="Yes")
    user.is_told("The setup is in")
    assert load_setup("bench.toml").source.scenario.load.resistance == 100


def test_the_panel_comes_back_as_it_was_left(user, launch):
    user.press("T")
    user.press("F9")
    user.press("Ctrl+3")
    user.window.shut_down()
    theme.apply("dark", False)
    again = launch()
    again.sees("P", "529.00 W")
    assert again.window.tabs.key == "compare" and again.window.knobs.isVisible()
    assert (theme.colour("card").name(), theme.size()) == ("#ffffff", 18)


def test_lessons_set_the_stage_and_show_the_papers_figures(launch):
    user = launch()
    user.click("Lessons")
    lessons = user.window.lessons
    user.choose(lessons.choice, "resistors alone")
    user.until(lambda: by_first_cell(lessons.figures).get("S") == ["4000.0", "VA", "4000"])
    user.until(lambda: user.view.theory.key == "bidirectional")
    for view in ("harmonics", "compensation", "windows", "harmonics", "currents", "compare", "compare"):
        title = lessons.title.text()
        user.click(lessons.next)
        user.until(
            lambda before=title: lessons.title.text() != before and lessons.figures.isVisible() and user.view
        )
        assert user.window.tabs.key == view
    user.menu("Source", "Change to", "Single phase", "Demo")
    user.until(lambda: not lessons.figures.isVisible() and not lessons.title.text())
