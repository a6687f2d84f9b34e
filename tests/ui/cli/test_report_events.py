"""The events in a report, and at the end of a measurement."""

import html
import math
import re
from dataclasses import replace
from pathlib import Path

import pytest
from pytest import approx

from app.display.quality.event_list import EventList
from app.output.report.events import section
from app.running.pipeline import Pipeline
from app.setup.options import Options
from meter import Event, Quality
from meter.quality.nominal import Nominal
from tests.app.recordings import write_recording
from tests.app.supplies import RATE, supply
from tests.files import write_table


@pytest.fixture
def part(nonsine):
    def run(*arguments):
        nonsine("report", *arguments, "-o", "report.html")
        page = Path("report.html").read_text(encoding="utf-8")
        return page.split("<h2>Source")[1].split("</ul>")[1].split("<h2>Waveforms")[0]

    return run


def rows(page):
    found = re.findall(r"<tr>(.*?)</tr>", page)
    return [list(map(html.unescape, re.findall(r"<td.*?>(.*?)</td>", each))) for each in found[1:]]


def plotted(page):
    """Seconds and per cent of each point, read off the plot by its own labels."""

    def label(words):
        return tuple(map(float, re.search(rf'<text x="(\S+)" y="(\S+)"[^>]*>{words}<', page).groups()))

    (second, _), (ten, _), (_, zero), (_, full) = map(label, ("1 s", "10 s", "0 %", "100 %"))
    points = [(float(x), float(y) + 4) for x, y in re.findall(r'<circle cx="(\S+)" cy="(\S+)"', page)]
    return [(10 ** ((x - second) / (ten - second)), 100 * (y - zero) / (full - zero)) for x, y in points]


def test_no_events_get_one_calm_line_with_what_was_assumed(part, tmp_path):
    page = part(write_table(tmp_path / "calm.csv", supply(0, RATE, [])))
    assert "No dip, swell or interruption was found." in page and "230 V, assumed" in page
    assert (
        "below 90 %" in page and "IEC 61000-4-30" in page and "Events</h2>" not in page and "<svg" not in page
    )


def test_events_are_listed_in_a_recordings_own_time_and_plotted(part, tmp_path):
    changes = [(0.5, 0.1, 0.4, 1), (1, 1, 1.3, 1), (2.5, 0.2, 1, 5)]
    page = part(write_recording(tmp_path / "run.tdms", supply(0, 3 * RATE, changes)), "--inrush", "20")
    dip, swell, inrush = rows(page)
    assert (dip[0], swell[0], inrush[0], inrush[3]) == ("dip", "swell", "inrush", "50.00 A")
    assert [float(row[3].removesuffix(" V")) for row in (dip, swell)] == approx([92, 299], abs=0.002 * 230)
    assert float(swell[1].split()[0]) == approx(1, abs=0.01) and inrush[-1].startswith("2026-03-01 14:02:02.")
    (x1, y1), (x2, y2) = plotted(page)
    assert (x1, x2) == approx((0.1, 1), rel=0.05) and (y1, y2) == approx((40, 130), abs=0.6)
    assert "120 V, 60 Hz" in page and "above 20 A rms" in page


def test_thousands_give_a_bounded_table_with_the_worst(tmp_path):
    with Pipeline.of_files([write_table(tmp_path / "a.csv")], Options(), print) as pipeline:
        account = pipeline.account
    depths = (70 + 15 * math.sin(k) for k in range(10_000))
    events = [Event("dip", k, 0.1, 2.3 * depth, "<b>V", depth) for k, depth in enumerate(depths)]
    events[7000] = Event("dip", 7000, 0.1, 23, "<b>V", 10)
    events[8000] = Event("dip", 8000, 900, 200, "<b>V", 87)
    events[9000] = Event("swell", 9000, 0.1, 690, "<b>V", 300)
    quality = Quality(Nominal(230, "declared"), 230, tuple(events), 12_345)
    page = section(EventList(replace(account, quality=quality)), str)
    starts = [row[1] for row in rows(page)]
    assert len(starts) == 50 and {"7000.000 s", "8000.000 s", "9000.000 s"} <= set(starts)
    assert "12345 events, of which only the latest 10000 are kept" in page and "The table has 50" in page
    assert "<b>" not in page and len(page) < 30_000
    assert [max(each) for each in zip(*plotted(page), strict=True)] == approx([900, 300], rel=0.03)


def test_a_record_that_starts_within_a_dip_has_it_in_its_report(part, tmp_path):
    (dip,) = rows(part(write_table(tmp_path / "a.csv", supply(0, 2 * RATE, [(0, 0.7, 0.7, 1)]))))
    assert (dip[:2], dip[3], dip[-1]) == (["dip", "0.000 s"], "161.0 V", "short")


@pytest.mark.parametrize("changes", [[], [(0.5, 0.1, 0.4, 1)]])
def test_a_measurement_ends_with_its_events_if_it_had_any(nonsine, tmp_path, changes):
    write_table(tmp_path / "a.csv", supply(0, RATE, changes))
    (tmp_path / "a.toml").write_text('version = 1\n[source]\nkind = "file"\npaths = ["a.csv"]\n')
    said = nonsine("measure", "--setup", "a.toml").stdout
    assert bool(re.search(r"dip .* 92\.0 V .* 40\.0 %", said)) == ("Thresholds" in said) == bool(changes)
