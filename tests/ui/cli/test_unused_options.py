"""A command says so when it gives no result for an option that it accepts."""

import numpy as np
import pytest

from tests.files import RATE, write_table
from tests.signals import lines, sample
from ui.cli.actions import qt_platform

NOTES = {
    "--interval=1s": "The interval is not used here.",
    "--uncertainty": "No uncertainty is given here.",
    "--flicker": "No flicker is given here. See `nonsine flicker`.",
    "--standard=iec61000-3-2-A": "No limits are checked here. See `nonsine limits`.",
}
INTERVAL, UNCERTAINTY, FLICKER, STANDARD = NOTES


@pytest.fixture(scope="module")
def capture(tmp_path_factory):
    """Long enough for the flickermeter."""
    rows = np.array([sample(lines((1, rms, 0)), 50, RATE, 7.1) for rms in (230, 5)])
    return write_table(tmp_path_factory.mktemp("unused") / "load.csv", rows)


def told(result):
    return {option for option, note in NOTES.items() if note in result.stderr}


@pytest.mark.parametrize(
    ("command", "unused"),
    [
        (["analyze"], set()),
        (["batch", "--jobs=1"], {INTERVAL, FLICKER}),
        (["events"], {INTERVAL, UNCERTAINTY, FLICKER}),
        (["flicker"], {INTERVAL, UNCERTAINTY}),
        (["limits", STANDARD], {INTERVAL, FLICKER}),
        (["report", STANDARD, "-o", "report.html", "--overwrite"], {INTERVAL}),
        (["panel", STANDARD], {INTERVAL, FLICKER, STANDARD}),
    ],
    ids=lambda each: each[0] if isinstance(each, list) else "",
)
def test_only_what_is_asked_for_and_not_given_is_told(nonsine, capture, monkeypatch, command, unused):
    monkeypatch.setattr(qt_platform, "platform", lambda: None)  # the panel's tables, with no display
    assert told(nonsine(*command, capture, INTERVAL, UNCERTAINTY, FLICKER)) == unused
    assert told(nonsine(*command, capture)) == unused & set(command)


@pytest.mark.parametrize(("command", "unused"), [("flicker", {INTERVAL}), ("batch", set())])
def test_one_interval_over_all_is_unused_where_a_result_covers_less(nonsine, capture, command, unused):
    assert told(nonsine(command, capture, "--interval=all")) == unused
