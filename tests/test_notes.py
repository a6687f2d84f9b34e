"""Lower layers name the setting that cures something; each user interface words it."""

import ast
import pickle
import re
from pathlib import Path

from acquisition import SourceError
from acquisition.notes import Note, as_note, cure
from ui.cli.console import wording
from ui.panel.state import messages

NOTE = Note("Four wires are assumed.", cure("wiring", condition="With no neutral", value="3p3w"))


def test_one_note_in_three_wordings():
    note = pickle.loads(pickle.dumps(as_note(SourceError(NOTE.about("a.csv")))))
    start = "a.csv: Four wires are assumed. With no neutral, "
    assert note == start + "set wiring to 3p3w."
    assert wording.in_words(note) == start + "give --wiring 3p3w."
    assert messages.in_words(note) == start + "set the wiring to 3p3w under Source → Channels."
    assert messages.curing_command(["Nothing cures this.", note]) == "Channels"


def test_no_lower_layer_spells_an_option_or_a_command():
    root = Path(__file__).parents[1]
    for path in (
        each for package in ("acquisition", "app", "meter") for each in (root / package).rglob("*.py")
    ):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                assert not re.search(r"(^|\s)--[a-z]|`nonsine ", node.value), (path, node.value)
