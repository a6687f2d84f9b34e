"""What one name says: its unit, and whether it is a voltage, a current, a time or an index."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from acquisition.vocabulary.units import (
    electrical_unit,
    is_known_unit,
    mega_or_milli,
    multiple_of,
    plain_text,
    seconds_in,
)

_LONGEST_NAME = 200
_PROBE = re.compile(r"(?:[VI][a-z]?|[vi])\(([^()]+)\)")
_BRACKETED = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
_WORD = re.compile(r"(?:(?<![^\W_])|(?<=^CH\d))[^\W\d_]+(?![^\W_])")
_GLUED = re.compile(r"(?:(?<=[a-z]{3})|(?<=\d))(?:[kmuμ][VA]|[KM][va]|(?:Kilo|Milli|Micro)[A-Za-z]+)$")
_MARKED_END = re.compile(r"(?:/|,| in ) *([^/,]+)$")
_ALSO_PARTS = re.compile(r"[Nghs]|(?i:vac|vdc)|[Vv]a")
_OTHER_PHASES = {"a": "bc", "а": "вс", "в": "с", "v": "uw", "s": "rt"}
_NUMBERING = re.compile(r"^\d+\s*[-.:]\s*(?=\D)")
_TIME = re.compile(
    r"t|x|x[-_ ]?(axis|value)(_\d+)?|tout|tt?ime|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間|elapsed"
    r"|(rel(ative)?|abs(olute)?|elapsed|sample|date|unix|epoch)?[-_ /]?time([-_ ]?(stamps?|utc|axis))?",
)
_INDEX = re.compile(r"#|n|no\.?|nr\.?|idx|index|row|sequence|(sample|point)s?([-_ ]?(no\.?|n|number|index))?")
_KIND_WORDS = {
    "A": re.compile(
        r"curr|strom|courant|corrente|corriente|(?<![a-z])amps?(?![a-z])|ampere|(?<![а-я])ток|电流|電流"
    ),
    "V": re.compile(r"volt|spannung|tensi[oó]n|tens[aã]o|напряж|电压|電[壓圧]"),
}
_SYMBOL = re.compile(r"3?([vui])((?:l?[0-3a-cor-wy]){0,2}n?)")


class Parts(NamedTuple):
    stem: str
    """The name without its unit or a leading column number."""
    unit: str
    """As it is written."""


def split_unit(name: str, siblings: Sequence[str] = ()) -> Parts:
    """The names beside it tell a unit from a phase or a node: `I_A`, `V(mv)`."""
    name = plain_text(name)[:_LONGEST_NAME]
    siblings = [plain_text(sibling) for sibling in siblings]
    if is_probe(name, siblings):
        return Parts(name, "V" if name[0] in "Vv" else "A")
    for start, end, unit, marked in _possible_units(name):
        stem = f"{name[:start].rstrip(' _/,')} {name[end:].lstrip(' _/,')}".strip().removesuffix(" in")
        if not _is_phase(name, name.index(unit, start), unit, siblings) and _suits(stem, unit, marked):
            return Parts(_NUMBERING.sub("", stem), unit)
    return Parts(_NUMBERING.sub("", name), "")


def is_probe(name: str, siblings: Sequence[str] = ()) -> bool:
    """Whether this is a simulator's V(node) or I(part), and not a symbol with its unit."""
    match = _PROBE.fullmatch(name)
    if not match or not is_known_unit(match[1]) or _ALSO_PARTS.fullmatch(match[1]):
        return bool(match)
    # Among other probes, v(mv) is a node. No part has a current I(ma), though.
    may_be_one = match[1].islower() and name[0] in "Vv" if len(match[1]) > 1 else True
    return may_be_one and any(map(is_probe, siblings))


def _possible_units(name: str) -> Iterator[tuple[int, int, str, bool]]:
    """Start, end, the unit, and whether brackets or the like mark it as one. The likeliest come first."""
    brackets = [(match, (match[1] or match[2] or "").strip()) for match in _BRACKETED.finditer(name)][::-1]
    for match, unit in brackets:
        if is_known_unit(unit):
            yield match.start(), match.end(), unit, True
    if (end := _MARKED_END.search(name)) and (electrical_unit(end[1]) or multiple_of(end[1])):
        yield end.start(), end.end(), end[1], True
    words = [*_WORD.finditer(name), *_GLUED.finditer(name)]
    # A lone A or V may well be a phase, so any longer word goes first.
    for word in sorted(words, key=lambda word: (len(word[0]) == 1, -word.start())):
        before, unit = name[: word.start()], word[0]
        is_last = not re.search(r"\w", re.sub(r"(?i)[ad]c$", "", name[word.end() :]))
        is_rating = re.search(r"(?<![^\W_])\d[\d.,]+[ _]?$", before) and re.fullmatch("(?i)k?[va]", unit)
        is_electrical = electrical_unit(unit) and (len(unit) > 1 or (is_last and not before.endswith("-")))
        is_symbol = not before and len(unit) == 2 and unit[0] == "u"  # uA is the voltage of phase A
        if not (is_rating or is_symbol) and (is_electrical or (is_last and before and _is_plain_unit(unit))):
            yield word.start(), word.end(), unit, bool(re.fullmatch(r"CH\d", before))
    for match, unit in brackets:
        if match[2] and len(unit) > 1 and not unit.isdigit() and match.end() == len(name):
            yield match.start(), match.end(), unit, True


def _is_plain_unit(word: str) -> bool:
    """Us and Ms are more likely a voltage and a name than a time."""
    return bool(mega_or_milli(word) or (seconds_in(word) and word.islower()))


def _is_phase(name: str, at: int, unit: str, siblings: Sequence[str]) -> bool:
    """A, V, uA and us also name phases and inputs. Then a sibling has another phase's letter there."""
    if len(unit) > 2 or (len(unit) == 2 and unit[0] not in "uU"):
        return False
    name, end = name.lower(), at + len(unit)
    others = _OTHER_PHASES.get(unit[-1].lower(), "")
    # In U-V and V-W the letter before differs too.
    same = end - 3 if re.search(r"[uw][-_ ]?v$", name[:end]) else end - 1
    return any(
        len(other) == len(name)
        and other[end - 1] in others
        and other[end:] == name[end:]
        and other.startswith(name[: max(same, 0)])
        for other in map(str.lower, siblings)
    )


def _suits(stem: str, unit: str, marked: bool) -> bool:
    """Whether the rest of the name allows this unit. A current may be given in volts, from a probe."""
    kind, known = kind_in(stem), electrical_unit(unit)
    if known is None:
        return marked or not (kind and seconds_in(unit))
    if known[0] == "A" and kind == "V":
        return False
    if marked:
        return True
    if re.fullmatch(r"(?i)volt[ai]?ge|[va][ad]c", unit):
        return False  # the quantity's name
    if len(unit) == 1 or re.fullmatch("[un][av]", unit):
        return kind == known[0] and unit != "uv"
    return True


def kind_in(stem: str) -> str:
    """V or A. A word outranks a symbol, Ua outranks a lone I, and the first of equals wins."""
    stem = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", stem).lower()
    for kind, words in _KIND_WORDS.items():
        if words.search(stem):
            return kind
    symbols = [match for word in re.split(r"[\W_]+", stem) if (match := _SYMBOL.fullmatch(word))]
    if not symbols:
        return ""
    # In I_uv the second word is the place, and in V_in it is a word.
    is_led = symbols[0].string == re.split(r"[\W_]+", stem)[0]
    best = symbols[0] if is_led else min(symbols, key=lambda match: not match[2])
    return "A" if best[1] == "i" else "V"


def time_unit_in(name: str) -> str | None:
    """The unit in a time column's name ("" if it has none), or None if this is no time column."""
    name = _NUMBERING.sub("", plain_text(name))
    if _TIME.fullmatch(name.lower()):
        return ""
    if len(name) > 1 and seconds_in(name) and name not in ("Us", "US"):
        return name
    if match := re.fullmatch(r"(.*?)[\s_]*[(\[]([^()\[\]]*)[)\]]", name):
        stem, unit = match.groups()
        if _TIME.fullmatch(stem.lower()) and not electrical_unit(unit) and "°" not in unit:
            return "" if unit.upper() == "UTC" else unit
    match = re.fullmatch(r"(.+?)(?:\s*[/,]\s*| in |[_ ])([^\W\d_]+)", name) or re.fullmatch(
        r"(?i)(time)(\w+)", name
    )
    if match and _TIME.fullmatch(match[1].lower()) and seconds_in(match[2]):
        return match[2]
    return None


def is_index_name(name: str) -> bool:
    return bool(_INDEX.fullmatch(name.strip().lower()))
