from pathlib import Path

import numpy as np
from pytest import approx

from tests.files import RATE, TRUE, load_samples, read_rows, write_table
from tests.signals import LOAD, SUPPLY, balanced, sample
from tests.ui.panel.user import by_first_cell, replaying, simulating

TRUE_P = f"{TRUE['P']:.1f} W"


def colours(user):
    cells = (cell for grid in user.view.board.grids.values() for row in grid.rows for cell in row)
    return {cell.tip.key: cell.colour for cell in cells if cell.right and hasattr(cell.tip, "key")}


def test_an_unsteady_window_marks_what_needs_a_spectrum_and_says_why(launch, tmp_path):
    samples = load_samples(0.21)
    samples[:, 800:1200] *= 0.5
    user = launch(replaying(write_table(tmp_path / "dip.csv", samples)))
    user.is_told("Amber numbers are unsteady: the voltage's fundamental changes")
    assert [colours(user)[key] for key in ("budeanu.Q", "ieee1459.V_1", "P", "fryze.Q")] == [
        "warning"
    ] * 2 + ["text"] * 2
    assert "f" in user.bench.snapshot.doubtful


def test_a_fluctuating_load_leaves_the_voltage_unmarked(launch):
    user = launch(simulating("burst-heater"))
    user.is_told("Amber numbers are fluctuating")
    assert [colours(user)[key] for key in ("budeanu.D", "ieee1459.V_1")] == ["warning", "text"]
    user.sees("PF", f"{0.4**0.5:.4f}")


def test_a_thd_with_next_to_no_fundamental_has_no_value(launch, tmp_path):
    v, i = load_samples(0.21)
    user = launch(replaying(write_table(tmp_path / "off.csv", np.array([v, 4 + 1e-3 * i]))))
    user.sees("distortion.THD_I", "—")
    assert user.bench.snapshot.reading["ieee1459.THD_I"] > 300
    assert str(user.bench.snapshot.show("ieee1459.THD_I")) == "—"


def test_the_angle_says_lead_or_lag(launch):
    user = launch(simulating("capacitive"))
    assert by_first_cell(user.view.board.grids["distortion"])["φ_1"][1] == "° lead"


def test_a_bias_is_cured_from_its_hint(launch, tmp_path):
    user = launch(
        replaying(write_table(tmp_path / "biased.csv", load_samples(0.21) + np.array([[400], [25]])))
    )
    user.is_told("set “Remove DC” to both under Meter → Settings")
    user.click(user.window.notices.cure)
    dialog = user.dialog()
    user.choose(dialog.remove_dc, "both")
    user.click(dialog.ok)
    user.sees("P", TRUE_P)


def test_fixed_windows_and_a_log_by_interval(launch, tmp_path):
    user = launch(replaying(write_table(tmp_path / "load.csv", load_samples(1))))
    user.sees("P", TRUE_P)
    user.press("Ctrl+M")
    dialog = user.dialog()
    user.choose(dialog.sync, "Nothing")
    user.enter(dialog.interval, "all")
    user.until(lambda: user.window.status.fields["lock"].text().startswith("Fixed windows"))
    user.click("Log")
    user.click(user.dialog().ok)
    user.name_file("log")
    user.is_told("log.csv")
    (row,) = read_rows(Path("log.csv"))
    assert (float(row["duration"]), float(row["P"])) == approx((1, TRUE["P"]))


def test_derived_voltages_and_a_stretch_in_the_channels_dialog(launch, tmp_path):
    samples = np.vstack([sample(SUPPLY, 50, RATE, 1), sample(balanced(LOAD), 50, RATE, 1)])
    samples[1:, :5000] = 0
    user = launch(
        replaying(write_table(tmp_path / "clamps.csv", samples, ("V (V)", "I1 (A)", "I2 (A)", "I3 (A)")))
    )
    dialog = user.dialog()
    user.choose(dialog.table.wiring, "3p4w")
    for row, role in zip(dialog.table.rows.values(), ("V1", "I1", "I2", "I3"), strict=True):
        user.choose(row.role, role)
    user.tick(dialog.table.derive)
    user.type(dialog.start, 0.5)
    user.click(dialog.ok)
    user.sees("total.P", f"{3 * TRUE['P']:.1f} W")
    assert user.bench.snapshot.statistics.minimum()["total.P"] == approx(3 * TRUE["P"])
    assert "derived" in user.bench.snapshot.flags
