"""What each channel measures, and where. What a format states outranks a name, and a name a position."""

from collections.abc import Sequence
from typing import NamedTuple

from acquisition.source import Channel
from acquisition.vocabulary.names import kind_in, split_unit
from acquisition.vocabulary.phases import Place, places_in
from acquisition.vocabulary.units import mega_or_milli, multiple_of

_GENERIC = ("in1", "in2", "in3", "in ", "in_", "inp", "val", "var", "unt", "unn")  # input, value, untitled
_SYMBOLS = {"v": "V", "u": "V", "i": "A"}


class Meaning(NamedTuple):
    kind: str
    """V for a voltage, A for a current, or empty."""
    place: Place
    stated: bool = False
    """The format gives the phase."""
    overruled: bool = False
    """Its name speaks of another."""


def meanings_of(channels: Sequence[Channel]) -> list[Meaning]:
    names = [channel.name for channel in channels]
    parts = [split_unit(name, names) for name in names]
    # In "L1 (V)" and "L1 (A)" the stems are equal, and each is still of a family of three.
    places = places_in([part.stem for part in parts])
    stems = [part.stem for part in parts]
    return [
        _with_stated_phase(_kind(channel.unit, stem, place, places, stems), place, channel.phase)
        for channel, stem, place in zip(channels, stems, places, strict=True)
    ]


def _kind(unit: str, stem: str, place: Place, places: Sequence[Place], stems: Sequence[str]) -> str:
    """The name goes before a unit of volts, in which scopes also label a current probe's output."""
    base = unit if unit in ("V", "A") else mega_or_milli(unit) or multiple_of(unit)
    if base == "A":
        return base
    in_family = place.family and len({other.lines for other in places if other.family == place.family}) > 2
    named = (kind_in(" ".join(place.family)) if place.family and in_family else "") or kind_in(stem)
    if named or unit or stem.lower().startswith(_GENERIC):
        return named or base
    # One name that starts with V or I says little. Three phases do, and so do Vout and Iout.
    stem, stems = stem.lower(), [other.lower() for other in stems]
    own = _SYMBOLS.get(stem[:1], "")
    has_partner = any(other[1:] == stem[1:] and _SYMBOLS.get(other[:1], own) != own for other in stems)
    return own if in_family or has_partner else ""


def _with_stated_phase(kind: str, place: Place, phase: str) -> Meaning:
    # Recorders put A in the field of the voltage from A to B, which the name then completes.
    if not phase or (len(place.lines) == 2 and place.lines[0] == phase):
        return Meaning(kind, place)
    overruled = place.explicit and place.lines != phase
    return Meaning(kind, Place(phase, place.family, True), True, overruled)
