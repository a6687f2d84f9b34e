"""The wiring that the chosen channels stand for."""

from collections.abc import Sequence

from acquisition.notes import Note, cure
from acquisition.vocabulary.phases import Place, says_between_lines
from app.setup.channels.choice import DERIVE, Choice
from app.setup.channels.listing import ChoiceNeeded
from app.setup.model import Channels
from meter import Wiring


def choose_wiring(kind: str | None, wanted: Channels, choice: Choice, names: Sequence[str]) -> Wiring:
    """`names` start with the voltages'. Adds what it assumes to the choice's notes."""
    voltages, currents = (
        [_lines(choice.meanings[row].place) for row in rows] for rows in (choice.voltages, choice.currents)
    )
    notes = choice.notes
    if wanted.derive_voltages:
        return _derived_wiring(kind, wanted, voltages, currents, "".join(names[:1]), notes)
    pairs = tuple(voltages)
    pairs = wanted.voltage_pairs or (pairs if len(pairs) > 1 and all(len(p) == 2 for p in pairs) else ())
    counts = len(voltages), len(currents)
    if kind in (None, "3p3w") and counts[0] == 3 and not pairs and all(map(says_between_lines, names[:3])):
        fact = "The voltages lie between lines, but their names do not say between which."
        raise ChoiceNeeded(Note(fact, cure("voltage_pairs")))
    if kind is None:
        if pairs or counts == (3, 2):
            kind = "3p3w"
        elif max(counts) <= 1:
            kind = "1p2w"
        elif counts[0] in (0, 3) and counts[1] in (0, 3, 4):
            kind = "3p4w"
            notes.append(
                Note("Four wires are assumed.", cure("wiring", condition="With no neutral", value="3p3w"))
            )
        else:
            raise ChoiceNeeded(
                Note(
                    f"Cannot tell the wiring from {counts[0]} voltage(s) and {counts[1]} current(s): "
                    "1p3w and 3p3w both take two of each.",
                    cure("wiring"),
                    cure("voltage", "current", condition="For other channels"),
                    *[DERIVE] * (counts[0] == 1),
                )
            )
    if kind == "3p3w" and not pairs and len(common := set("123") - set(voltages)) == 1 and len(voltages) == 2:
        pairs = tuple(line + min(common) for line in voltages)  # two wattmeters, named by their own lines
    lines = wanted.current_lines or ()
    if kind == "3p3w" and not lines and len(currents) == 2:
        if all(len(line) == 1 for line in currents):
            lines = tuple(map(int, currents))
        elif len(pairs) == 2 and pairs[0][1:] == pairs[1][1:] and all(pair.isdecimal() for pair in pairs):
            lines = tuple(int(pair[0]) for pair in pairs)  # two wattmeters that share their return line
    if kind != "3p3w" and pairs and not wanted.voltage_pairs:
        notes.append(f"The voltages' names suggest line-to-line values, but {kind} takes them to neutral.")
        pairs = ()
    try:
        wiring = Wiring(kind, pairs, lines)
        wiring.check(*counts)
    except ValueError as error:
        cures = [DERIVE] * (counts[0] == 1 < counts[1])
        raise ChoiceNeeded(Note(f"The channels do not fit: {error}.", *cures)) from error
    return wiring


def _derived_wiring(
    kind: str | None,
    wanted: Channels,
    voltages: Sequence[str],
    currents: Sequence[str],
    name: str,
    notes: list[str],
) -> Wiring:
    if len(voltages) != 1 or len(currents) < 2:
        fact = "To derive voltages, choose one voltage and several currents."
        raise ChoiceNeeded(Note(fact, cure("voltage", "current")))
    origin = (wanted.voltage_pairs or voltages)[0]
    if kind is None and len(currents) == 2:
        raise ChoiceNeeded(Note("Two currents may be those of 1p3w or of 3p3w.", cure("wiring")))
    kind = kind or ("3p3w" if len(origin) == 2 else "3p4w")
    origin = origin or ("12" if kind == "3p3w" else "1")
    by_name = tuple(map(int, currents)) if kind == "3p3w" and list(map(len, currents)) == [1, 1] else ()
    try:
        wiring = Wiring(kind, (), wanted.current_lines or by_name, origin)
        wiring.check(1, len(currents))
    except ValueError as error:
        raise ChoiceNeeded(f"The channels do not fit: {error}.") from error
    where = f"between lines {'–'.join(origin)}" if len(origin) == 2 else f"of L{origin}"
    how = "its mirror image" if kind == "1p3w" else "like it, in the rotation L1, L2, L3"
    others = "The other leg is" if kind == "1p3w" else "The others are"
    notes.append(f"{name} is taken as the voltage {where}. {others} assumed to be {how}.")
    return wiring


def _lines(place: Place) -> str:
    """The number of an input, as in CH2, says nothing of its line."""
    return place.lines if place.explicit or len(place.lines) == 2 else ""
