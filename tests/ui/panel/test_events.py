"""The list of events, their waveforms and their samples, of a capture and live."""

import threading
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from pytest import approx

from acquisition.notes import Note, cure
from app.analysis.events import events
from app.running.event_samples import EventSamples
from app.scope.scan import Scan
from app.setup import Setup
from meter import Settings
from meter.quality import finder
from tests.app.recordings import write_recording
from tests.app.supplies import RATE, LiveSupply, supply
from tests.files import read_rows, write_table
from tests.ui.panel.user import LEFT, number, replaying, simulating
from ui.panel import theme
from ui.panel.dialogs.settings import SettingsDialog
from ui.panel.state.messages import curing_command

CHANGES = [(1.0, 0.1, 0.5, 1), (2.0, 0.6, 1.25, 1), (3.5, 0.2, 1, 4)]


def listed(user, *kinds):
    """The table's rows, once they are of these kinds."""
    table = user.view.table

    def rows():
        return [table.words(k) for k in range(table.model().rowCount())]

    user.until(lambda: tuple(row["kind"] for row in rows()) == kinds)
    return rows()


def figure(words):
    return number(words.split()[0]) * (1e-3 if words.endswith("ms") else 1)


def click_row(user, k):
    table = user.view.table
    user.click(table.viewport(), table.visualRect(table.model().index(k, 1)).center())


def drawn(user, start, end):
    """The voltage's lowest and highest half-cycle rms, once the waveform shows just these times."""
    viewer = user.view.waveform.viewer
    user.until(lambda: viewer.isVisible() and viewer.sweep and viewer.sweep[:2] == viewer.across)
    user.until(
        lambda: (
            viewer.sweep and [t - viewer.origin for t in viewer.sweep[:2]] == approx([start, end], abs=0.02)
        )
    )
    band = viewer.sweep.rms[viewer.lanes[0][0]]
    return np.nanmin(band.low), np.nanmax(band.high)


def save(user, control, name, said):
    user.click(control)
    user.name_file(name)
    user.is_told(said)
    user.until(lambda: Path(name).exists())


def paused(launch, path):
    user = launch(replaying(path))
    user.bench.instrument.play(False)
    user.go_to("events")
    return user


@pytest.fixture
def recording(launch, tmp_path):
    """It began 120 s into its run, and its replay stands before the first event."""
    user = paused(launch, write_recording(tmp_path / "run.tdms", supply(0, 5 * RATE, CHANGES)))
    user.until(lambda: user.bench.scope.scan.done)
    assert user.bench.status.reading.t < 120.8
    return user


@pytest.fixture
def live(launch, monkeypatch):
    def start(changes, **settings):
        source, user = LiveSupply(monkeypatch, changes), launch(Setup(meter=Settings(**settings)))
        user.run_to = lambda seconds: source.run_to(seconds, user.bench.instrument, user.until)
        return user

    return start


def test_a_steady_source_has_one_calm_line_and_no_count(launch):
    user = launch(simulating("motor"))
    user.until(lambda: user.bench.snapshot)
    user.press("E")
    user.until(lambda: user.view.calm.text() == "No dip, swell or interruption was found.")
    assert "230 V, assumed" in user.view.basis.text() and not user.view.table.isVisible()
    assert not user.window.status.fields["events"].isVisible()


def test_a_whole_capture_is_listed_and_a_row_or_a_point_shows_the_waveform(recording):
    dip, swell = listed(recording, "dip", "swell")
    view = recording.view
    assert [figure(dip[key]) for key in ("start", "duration", "extreme")] == approx([1, 0.1, 115], abs=0.01)
    assert swell["of nominal"] == "125.0 %" and swell["time"][:21] in (
        "2026-03-01 14:02:02.0",
        "2026-03-01 14:02:01.9",
    )
    recording.until(lambda: recording.window.status.fields["events"].text() == "2 events")
    click_row(recording, 1)
    assert drawn(recording, 1.91, 2.69) == approx((230, 287.5), abs=0.5)
    recording.choose(view.waveform.part, "Its end")
    drawn(recording, 2.48, 2.72)
    # 100 ms is two of the five decades from 1 ms, and 50 % a quarter of the height.
    recording.click(view.itic, view.itic.at((0.4, 0.25)).toPoint())
    assert (
        drawn(recording, 0.92, 1.18) == approx((115, 230), abs=0.5) and view.table.currentIndex().row() == 0
    )
    viewer = view.waveform.viewer
    QTest.keyClick(viewer, Qt.Key.Key_Down)
    drawn(recording, 0.79, 1.31)
    QTest.mouseDClick(viewer, LEFT)
    drawn(recording, 0.92, 1.18)


def test_the_list_is_copied_exported_and_reported_whole(recording):
    listed(recording, "dip", "swell")
    recording.press("Ctrl+C")
    head, *rows = (line.split("\t") for line in QApplication.clipboard().text().splitlines())
    assert [float(row[head.index("elapsed")]) for row in rows] == approx([1, 2], abs=0.01)
    save(recording, recording.view.export, "events.csv", "The events are in")
    rows = read_rows(Path("events.csv"))
    assert list(rows[0]) == head and [float(row["t"]) for row in rows] == approx([121, 122], abs=0.01)
    save(recording, "Report", "report.html", "The report is in")
    page = Path("report.html").read_text(encoding="utf-8")
    assert "2 events: 1 dip, 1 swell. The whole capture was searched." in page and "287.5 V" in page


def test_a_captures_event_is_saved_but_never_over_the_capture(recording, tmp_path):
    listed(recording, "dip", "swell")
    before = (tmp_path / "run.tdms").read_bytes()
    recording.click(recording.view.waveform.save)
    recording.name_file("run.tdms", replace="Yes")
    recording.until(lambda: any(each.is_problem for each in recording.bench.unread))
    assert (tmp_path / "run.tdms").read_bytes() == before
    save(recording, recording.view.waveform.save, "dip.tdms", "The samples are in")
    (dip,) = events("dip.tdms")
    assert (dip.t, dip.duration, dip.extreme) == approx((121, 0.1, 115), abs=0.01)


@pytest.mark.parametrize("is_cancelled", [False, True])
def test_a_report_waits_for_the_search_and_says_if_that_was_cancelled(
    launch, tmp_path, monkeypatch, is_cancelled
):
    may_go_on, read = threading.Event(), Scan._read_samples
    monkeypatch.setattr(Scan, "_read_samples", lambda scan: may_go_on.wait(20) and read(scan))
    user = paused(launch, write_table(tmp_path / "a.csv", supply(0, 3 * RATE, CHANGES)))
    user.until(lambda: user.view.calm.text() == "The search has reached 0.0 s.")
    user.click("Report")
    user.name_file("report.html")
    user.is_told("once the whole capture has been searched")
    if is_cancelled:
        user.click(user.window.replay.cancel)
    may_go_on.set()
    user.is_told("The report is in")
    page = Path("report.html").read_text(encoding="utf-8")
    assert ("later events are missing" in page, "1 dip, 1 swell" in page) == (is_cancelled, not is_cancelled)


def test_a_capture_that_starts_within_a_dip_has_it_from_the_start(launch, tmp_path):
    user = paused(launch, write_table(tmp_path / "a.csv", supply(0, 2 * RATE, [(0, 0.7, 0.7, 1)])))
    user.until(lambda: user.bench.scope.scan.done)
    (dip,) = listed(user, "dip")
    assert (dip["start"], dip["extreme"], dip["flags"]) == ("0.000 s", "161.0 V", "short")
    user.until(lambda: "short: the record starts or ends within it" in user.view.basis.text())
    signal = user.bench.scope.signal
    assert signal.sweep([], 0, 2, 200).spans["dip"].tolist() == [approx([0, 0.8], abs=0.02)]


def test_a_capture_lists_more_events_than_the_meter_keeps(launch, tmp_path, monkeypatch):
    monkeypatch.setattr(finder, "_MOST_KEPT", 20)
    changes = [(0.5 + 0.5 * k, 0.1, 0.5, 1) for k in range(30)]
    user = paused(launch, write_recording(tmp_path / "a.tdms", supply(0, 16 * RATE, changes)))
    starts = [figure(row["start"]) for row in listed(user, *["dip"] * 30)]
    assert starts == approx([each[0] for each in changes], abs=0.01)


def test_the_settings_change_what_is_found(recording):
    listed(recording, "dip", "swell")
    recording.click(recording.view.settings)
    dialog = recording.dialog(SettingsDialog)
    assert dialog.optional["nominal"].placeholderText() == "230 is assumed"
    recording.enter(dialog.fields["dip"], 120)
    assert "must rise in this order" in dialog.problem.text()
    recording.enter(dialog.fields["dip"], 99)
    assert "The hysteresis must be" in dialog.problem.text()
    for field, words in (
        (dialog.fields["dip"], 85),
        (dialog.fields["swell"], 130),
        (dialog.optional["inrush"], 25),
    ):
        recording.type(field, words)
    recording.tick(dialog.flicker)
    recording.choose(dialog.lamp, "120")
    recording.enter(dialog.optional["nominal"], 250)
    dip, inrush = listed(recording, "dip", "inrush")
    assert (dip["of nominal"], inrush["extreme"], inrush["peak"]) == ("46.0 %", "40.00 A", "56.57 A")
    recording.until(lambda: "250 V, as declared" in recording.view.basis.text())
    expected = Settings(nominal=250, dip=0.85, swell=1.3, inrush=25, flicker=True, lamp=120)
    assert recording.bench.status.setup.meter == expected
    for name in ("nominal", "dip", "swell", "interruption", "hysteresis", "inrush", "flicker", "lamp"):
        assert curing_command([Note("So.", cure(name))]) == "Settings"


def test_tabs_and_settings_fit_a_small_screen_in_projector_mode(recording):
    recording.press("F9")
    recording.until(lambda: theme.size() > 12)
    tabs = recording.window.tabs
    assert tabs.groups.sizeHint().width() + tabs.members.sizeHint().width() < 1300
    recording.press("Ctrl+M")
    size = recording.dialog(SettingsDialog).sizeHint()
    assert size.width() <= 1350 and size.height() <= 720 and recording.window.size().toTuple() == (1366, 768)


def test_live_samples_are_kept_in_any_view_and_replay_with_the_same_event(live):
    user = live([(1.0, 0.14, 0.3, 1), (2.0, 0.2, 1, 4)], inrush=25)
    user.run_to(14)  # the ring has lost both
    user.go_to("events")
    listed(user, "dip", "inrush")
    assert drawn(user, 0.92, 1.22) == approx((69, 230), abs=0.5)
    for k, original in enumerate(user.bench.status.account.quality.listed()):
        click_row(user, k)
        save(user, user.view.waveform.save, f"{k}.tdms", f"{k}.tdms")
        (again,) = events(f"{k}.tdms")
        assert (again.kind, again.channel, again.flags) == (original.kind, original.channel, ())
        # Its windows lie elsewhere, which may move an edge within its half cycle.
        assert (again.t, again.end) == approx((original.t, original.end), abs=0.01)
        assert again.extreme == approx(original.extreme, rel=1e-3)
    user.restarts(lambda: user.window.opener.files([Path("0.tdms").absolute()]))
    (dip,) = listed(user, "dip")
    assert figure(dip["start"]) == approx(0.5, abs=0.01) and dip["extreme"] == "69.0 V"


def test_a_long_event_shows_as_ongoing_and_then_has_a_start_and_an_end(live):
    user = live([(1.0, 14, 0.5, 1)])
    user.run_to(3)
    user.until(lambda: user.window.status.fields["lock"].text() == "Locked, 10 cycles, dip")
    user.until(lambda: user.view.v.remark == "(the whole window)")
    user.go_to("events")
    (dip,) = listed(user, "dip")
    assert dip["flags"] == "ongoing" and user.view.itic.chart.dots[0].is_hollow
    drawn(user, 0.88, 1.12)
    user.run_to(16)
    user.until(lambda: "flags" not in user.view.table.words(0))
    assert figure(user.view.table.words(0)["duration"]) == approx(14, abs=0.02)
    user.choose(user.view.waveform.part, "Its end")
    assert drawn(user, 14.88, 15.12) == approx((115, 230), abs=0.5) and user.view.waveform.part.count() == 2
    save(user, user.view.waveform.save, "long.tdms", "a replay has a gap there")
    first, last = events("long.tdms")
    assert (first.t, last.end) == approx((1, 15), abs=0.02) and first.flags == last.flags == ("gap",)
    user.press("Ctrl+M")
    assert any(
        "empties the list" in each.text() for each in user.dialog().findChildren(type(user.view.basis))
    )


def test_live_events_outlast_other_settings_but_not_their_own(live):
    user = live([(1.0, 0.1, 0.5, 1), (4.0, 0.1, 0.6, 1)])
    user.run_to(2)
    user.press("Ctrl+M")
    user.enter(user.dialog().fields["cycles"], 5)
    user.until(lambda: user.bench.status.setup.meter.cycles == 5)
    user.run_to(3)
    user.go_to("events")
    listed(user, "dip")
    assert drawn(user, 0.92, 1.18) == approx((115, 230), abs=0.5)
    user.click(user.view.settings)
    user.enter(user.dialog().optional["nominal"], 240)
    user.until(lambda: user.bench.status.setup.meter.nominal)
    user.run_to(5)
    user.until(lambda: [row["of nominal"] for row in listed(user, "dip")] == ["57.5 %"])
    assert drawn(user, 3.92, 4.18) == approx((138, 230), abs=0.5)


def test_the_view_says_when_samples_are_no_longer_kept(live, monkeypatch):
    monkeypatch.setattr("app.running.run.EventSamples", lambda: EventSamples(most_bytes=300_000))
    user = live([(1.0, 0.1, 0.5, 1), (3.0, 0.1, 0.0, 0)])
    user.run_to(4)
    waveform = user.go_to("events").waveform
    listed(user, "dip", "interruption")
    user.until(lambda: "no longer kept" in waveform.excuse.text())
    assert not waveform.save.isEnabled()
    click_row(user, 1)
    assert drawn(user, 2.92, 3.18) == approx((0, 230), abs=0.5) and waveform.save.isEnabled()


def test_a_real_record_that_ends_within_its_dip(launch, captures):
    user = paused(launch, captures / "comtrade/pqmonitor_1999_ascii.cfg")
    user.until(lambda: user.bench.scope.scan.done and user.view.listed.events)
    last = user.view.table.words(len(user.view.listed.events) - 1)
    assert (last["kind"], last["flags"]) == ("dip", "short") and last["time"].startswith(
        "2012-07-11 08:44:21"
    )


def test_on_a_projector_the_type_gives_way_so_that_no_column_is_cut_off(live):
    user = live([(1.0, 0.1, 0.0, 0), (2.0, 0.2, 1, 4)], inrush=25)
    user.run_to(3)
    table = user.go_to("events").table
    assert {"peak", "I²t", "time"} <= set(listed(user, "interruption", "inrush")[0])
    user.press("F9")
    user.until(lambda: theme.size() > 12 and table.horizontalHeader().length() <= table.viewport().width())
    user.window.resize(2400, 768)
    user.until(lambda: table.font().pixelSize() == theme.size())
