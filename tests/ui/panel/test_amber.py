"""A number in doubt is amber in every view that shows it, and no other is."""

import pytest

from acquisition.devices import NiDaqSettings, NiInput
from app.setup import Setup
from app.setup.lessons import own_lessons_folder
from tests.app.setup.benches import Heater, bench
from tests.files import load_samples, write_table
from tests.ui.panel.user import replaying, simulating

VIEWS = ("harmonics", "windows", "currents", "compare", "compensation")
LESSON = """
title = "Bursts"
text = "A heater."
preset = "{}"
figures = [
    {{ key = "P", label = "P" }},
    {{ key = "ieee1459.V_1", label = "V_1" }},
    {{ key = "budeanu.D", label = "D" }},
    {{ key = "P", over = "ieee1459.S_1", label = "P/S_1" }},
    {{ key = "lab.hann.P", label = "lab P" }},
    {{ key = "lab.hann.budeanu.Q", label = "lab Q" }},
    {{ key = "compensation.fryze", label = "PF" }},
]
"""


def amber(user, key):
    """The names of the view's amber numbers: a quantity's key, or else the first words of the row."""
    view = user.go_to(key)
    if key == "compare":
        user.until(lambda: view.chart.bars)
        shares = (share for bar in view.chart.bars for share in bar.shares)
        wholes = {"whole" for bar in view.chart.bars if bar.colour == "warning"}
        return wholes | {share.quantity.key for share in shares if share.colour == "warning"}
    user.until(lambda: view.table.rows)
    return {
        getattr(cell.tip, "key", row[0].text)
        for row in view.table.rows
        for cell in row
        if cell.colour == "warning"
    }


@pytest.mark.parametrize("preset", ["demo", "resistor", "3p-unbalanced"])
def test_a_steady_load_has_none(launch, preset):
    user = launch(simulating(preset))
    assert [amber(user, key) for key in VIEWS] == [set()] * len(VIEWS)


def test_a_fluctuating_load_marks_what_needs_the_spectrum_of_the_current(launch):
    user = launch(simulating("burst-heater"))
    user.is_told("Amber numbers are fluctuating")
    of_current = {"I", "I_share", "I_subgroup", "I_interharmonic"}
    assert amber(user, "harmonics") == of_current | {"angle", "P", "Q", "G", "B"}
    assert amber(user, "windows") == {"budeanu.Q", "budeanu.D"}
    assert amber(user, "currents") == {"I_r", "I_s", "I_h"}
    compared = amber(user, "compare")
    assert {"budeanu.D", "czarnecki.D_h"} <= compared and not compared & {"whole", "P", "fryze.Q"}
    sized = amber(user, "compensation")
    assert {"Slider", "Budeanu"} <= sized and not sized & {"Nothing, as measured", "Active filter"}
    user.go_to("currents")
    user.choose(user.view.theory, "Fryze")
    user.until(lambda: len(user.view.table.rows) == 4)
    assert not amber(user, "currents")


def test_an_unsteady_window_marks_the_voltages_harmonics_too(launch, tmp_path):
    samples = load_samples(0.21)
    samples[:, 800:1200] *= 0.5
    user = launch(replaying(write_table(tmp_path / "dip.csv", samples)))
    user.is_told("Amber numbers are unsteady")
    assert {"V", "V_share", "I", "P"} <= amber(user, "harmonics")


def test_views_of_the_present_window_are_not_marked_for_an_earlier_one(launch, tmp_path):
    samples = load_samples(0.61)
    samples[:, 800:1200] *= 0.5
    user = launch(replaying(write_table(tmp_path / "dip.csv", samples)))
    user.until(lambda: user.bench.snapshot and user.bench.snapshot.statistics.count == 3)
    user.choose(user.window.commands.mode, "Mean")
    user.is_told("Amber numbers take in windows")
    assert [amber(user, key) for key in VIEWS] == [set()] * len(VIEWS)


def test_an_unknown_lag_marks_what_needs_both_channels(launch, monkeypatch):
    monkeypatch.setattr(Setup, "make_source", lambda _: Heater(bench(5000), [0, 2e-3], pace=1))
    user = launch(Setup(source=NiDaqSettings(rate=5000, inputs=(NiInput(channel="Dev1/ai0", range=10),))))
    user.is_told("is unknown")
    assert amber(user, "harmonics") == {"angle", "P", "Q", "G", "B"}
    assert amber(user, "currents") == {"I_a", "I_r", "I_s", "I_h"}
    assert {"whole", "P", "fryze.Q"} <= amber(user, "compare")
    assert {"Nothing, as measured", "Active filter"} <= amber(user, "compensation")


@pytest.mark.parametrize(
    ("preset", "marked"), [("burst-heater", {"D", "P/S_1", "lab Q", "PF"}), ("demo", set())]
)
def test_a_lessons_figures(launch, preset, marked):
    own_lessons_folder().mkdir(parents=True)
    (own_lessons_folder() / "bursts.toml").write_text(LESSON.format(preset), encoding="utf-8")
    user = launch(simulating("resistor"))
    user.press("L")
    lessons = user.window.lessons
    user.restarts(lambda: user.choose(lessons.choice, "Bursts"))
    user.until(lambda: lessons.figures.isVisible() and len(lessons.figures.rows) == 8)
    assert {row[0].text for row in lessons.figures.rows if row[1].colour == "warning"} == marked
