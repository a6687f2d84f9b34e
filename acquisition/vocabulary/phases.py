"""Which lines a name speaks of. Names that differ only in their phase explain each other."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

NEUTRAL, RESIDUAL = "N", "0"

_ALPHABETS = (
    *(tuple(letters) for letters in ("123", "abc", "rst", "uvw", "ryb")),
    ("red", "yellow", "blue"),
    ("red", "white", "blue"),
)
_LOOKALIKES = str.maketrans("авс", "abc")
_UNUSUAL = tuple("xyz")  # phases only if all three are there
_MARKS = {alphabet: re.compile(f"(?=({'|'.join(alphabet)}))") for alphabet in (*_ALPHABETS, _UNUSUAL)}
_LONGEST_STEM, _LONGEST_JOINT = 80, 16
_INPUT = re.compile(r"(?:ch|channel|kanal|ai|in|input|n0*|col|column)[\W_]*$")
_EDGE = r"(?:^|[\W_])"
_AFTER_SYMBOL = re.compile(rf"{_EDGE}(?:[vui][\W_]?l?|l|(?:phase|line|ph|фаза)[\W_]*)$")
_AFTER_WORD = re.compile(r"(?:volts?|voltage|current|spannung|strom)[\W_]*$")
_ENDS = re.compile(r"n?(?:$|[\W_])")
_BETWEEN_LINES = re.compile(
    rf"{_EDGE}(?:[vu]?l-?l(?![a-z]{{2}})|(line|phase|ph)[-_ ](to[-_ ])?\1(?![a-z])|verkettet)"
)
_NEUTRAL = re.compile(rf"{_EDGE}(?:[vui]?l?n|neutral)(?:$|[\W_])")
_RESIDUAL = re.compile(rf"{_EDGE}(?:3?[vui]_?(?:[0oeg]|n[eg]|res|sum)|residual|earth|ground|zero)(?:$|[\W_])")


class Place(NamedTuple):
    lines: str = ""
    """One line, such as "1"; the two that a voltage lies between, such as "12"; NEUTRAL or RESIDUAL."""
    family: tuple[str, str] | None = None
    """What stands before and after the phase, in this name and its siblings."""
    explicit: bool = False
    """The name itself speaks of a phase, unlike the number of an input or a node."""


class _Mark(NamedTuple):
    key: tuple[str, str, tuple[str, ...], str | None]
    """What stands before and after, the alphabet, and what joins the two lines of a pair."""
    lines: str
    explicit: bool


def places_in(stems: Sequence[str]) -> list[Place]:
    """For names without their units."""
    stems = [stem.lower().translate(_LOOKALIKES)[-_LONGEST_STEM:] for stem in stems]
    # Beside Voltage 13, Current 2 is in line 2. Otherwise it may be just the second input.
    digits_are_lines = any(re.search(r"(?<![0-9])[123][-_–l]*[123](?![0-9])", stem) for stem in stems)
    marks = [list(_marks(stem, digits_are_lines)) for stem in stems]
    families = defaultdict(list)
    for mark in {mark for own in marks for mark in own}:
        families[mark.key].append(mark.lines)

    def weight(mark: _Mark) -> tuple[int, bool, int, int]:
        return (
            len(set(map(frozenset, families[mark.key]))),
            mark.explicit,
            len(mark.lines),
            len(mark.key[2][0]),
        )

    places = []
    for own in marks:
        best = max(
            (m for m in own if m.explicit or len(families[m.key]) == weight(m)[0] == 3),
            key=weight,
            default=None,
        )
        places.append(Place(best.lines, best.key[:2], best.explicit) if best else Place())
    known = {place.family for place in places if place.family and len(place.lines) == 1}
    return [
        place if place.lines else _beside_phases(stem, known)
        for stem, place in zip(stems, places, strict=True)
    ]


def says_between_lines(name: str) -> bool:
    """Whether a name says so, with or without saying which lines."""
    return bool(_BETWEEN_LINES.search(name.lower()))


def lines_stated(fields: Sequence[str]) -> list[str]:
    """For a format's own phase fields. The same entry for every channel is a filler."""
    fields = [field.strip() for field in fields]
    if len(set(map(str.lower, fields))) == 1:
        return [""] * len(fields)
    places = places_in([f"v {re.sub(r'(?i)(?<=.)[-_ ]?[neg]$', '', f) if len(f) < 5 else f}" for f in fields])
    return [place.lines if field else "" for field, place in zip(fields, places, strict=True)]


def _marks(stem: str, digits_are_lines: bool) -> Iterator[_Mark]:
    """Every way to read a line, or two, into a name."""
    for alphabet, pattern in _MARKS.items():
        found = [(*match.span(1), str(alphabet.index(match[1]) + 1)) for match in pattern.finditer(stem)]
        usual = alphabet != _UNUSUAL
        for start, end, line in found:
            before, by_letter = stem[:start], stem[start].isalpha()
            at_edge = bool(re.search(f"{_EDGE}$", before))
            led, worded = bool(_AFTER_SYMBOL.search(before)), bool(_AFTER_WORD.search(before))
            named = led or (worded and (by_letter or digits_are_lines)) or (end - start > 1 and at_edge)
            yield _Mark(
                (before, stem[end:], alphabet, None), line, usual and named and bool(_ENDS.match(stem, end))
            )
            for second_start, second_end, other in found:
                if other == line or not 0 <= second_start - end <= _LONGEST_JOINT:
                    continue
                joint, after = stem[end:second_start], stem[second_end:]
                if not (joint or by_letter) and _INPUT.search(before):
                    continue  # channel 12 is one input
                # In U_V the first letter is a symbol, but U-V and 1-2 lie between lines.
                stands_alone = at_edge and (
                    bool(joint.strip("_ ")) or (by_letter and stem[start] not in "uv")
                )
                explicit = (
                    (led or worded or stands_alone) and _joins(joint, before) and re.match(r"$|[\W_]", after)
                )
                yield _Mark((before, after, alphabet, joint), line + other, usual and bool(explicit))


def _joins(joint: str, before: str) -> bool:
    """Whether only marks stand between two lines, or a dash and the first one's lead, as in Va-Vb."""
    words = re.sub(r"\bto\b|[\W_]", "", joint.replace("_", " "))
    repeats = re.search(r"[-–>]|to", joint) and re.sub(r"[\W_]", "", before).endswith(words)
    return words in ("", "l") or bool(repeats)


def _beside_phases(stem: str, families: set[tuple[str, str]]) -> Place:
    for before, after in families:
        if any(
            stem == start + word + after
            for start in (before, before.removesuffix("l"))
            for word in ("n", "neutral")
        ):
            return Place(NEUTRAL, (before, after))
    return Place(RESIDUAL if _RESIDUAL.search(stem) else NEUTRAL if _NEUTRAL.search(stem) else "")
