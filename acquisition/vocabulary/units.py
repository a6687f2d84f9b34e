"""Units, however they are spelled."""

import re
from functools import lru_cache
from unicodedata import normalize

_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9, "p": 1e-12}
_PREFIX_WORDS = {"kilo": 1e3, "mega": 1e6, "milli": 1e-3, "micro": 1e-6, "mikro": 1e-6, "nano": 1e-9}
_FACTORS = _PREFIXES | _PREFIX_WORDS
_PREFIX_WORD = f"(?i:{'|'.join(_PREFIX_WORDS)})"
_ELECTRICAL = re.compile(
    rf"(?:({_PREFIX_WORD})[- ]?|([kKMmuμn]?))(?i:(v|volts?|volt[ai]?ge|voltios)|a|amps?|amp[eè]res?|amperios)"
    r"(?i:[ _,-]*(?:ac|dc|ac ?[+/] ?dc|inst\.?|pk|peak|[~=]))?"
)
_SECONDS = re.compile(rf"({_PREFIX_WORD}|[muμnp]?)(?:s|secs?|seconds?|sekunden?|secondes?|segundos?)")
_LONG_TIMES = {"min": 60.0, "minute": 60.0, "minutes": 60.0, "h": 3600.0, "hour": 3600.0, "hours": 3600.0}
_RATE = re.compile(r"([kmg]?)(?:hz|hertz|sps|(?:1|sa?|samples?)(?:/| per )s(?:ec(?:ond)?)?)")
_OTHER = re.compile(
    r"[kMm]?(?:W|VA|var|VAr|Hz|Wh|Nm|N|Pa|[VA] ?rms|Ω)|Hertz|rpm|deg|rad|pu|p\.u\.|g|%|°.?|.+/s.*"
)
_UNCLEAR = re.compile(r"(?i:(adc )?(counts?|lsb|codes?|digits)|(deci|centi)(amp|volt)\w*)|[cd][VA]|UA")
_MULTIPLE = re.compile(
    r"(?:[x×*] ?[0-9][0-9.,]*|10*|0[.,]0*1|1e[-+]?[0-9]+|10\^-?[0-9]+|1/10+) ?[x×*]? ?([^\W\d].*)"
    r"|(.+?) ?[x×*/] ?[0-9][0-9.,]*"
)
_FROM_CYRILLIC = {
    "вольт": "volt", "ампер": "amp", "кило": "kilo", "милли": "milli", "сек": "sec", "гц": "Hz", "мк": "u",
    "к": "k", "н": "n", "в": "V", "а": "A", "с": "s",
}  # fmt: skip
_CYRILLIC = re.compile("|".join(_FROM_CYRILLIC), re.IGNORECASE)
_BRACKETS = str.maketrans("【】{}", "[][]")


@lru_cache(1024)
def plain_text(text: str) -> str:
    """Full-width brackets and letters, subscripts and the two micro signs, each in one form."""
    return normalize("NFKC", text).translate(_BRACKETS).strip()


def bare(unit: str) -> str:
    unit = unit.strip()
    unit = unit[1:-1].strip() if plain_text(unit[:1] + unit[-1:]) in ("()", "[]") else unit
    return unit if unit.strip("-–") else ""


def _latin(unit: str) -> str:
    unit = _CYRILLIC.sub(lambda match: _FROM_CYRILLIC.get(match[0].lower(), match[0]), plain_text(bare(unit)))
    return unit.replace("м", "m").replace("М", "M")


def electrical_unit(unit: str) -> tuple[str, float] | None:
    """V or A, and the factor of its prefix."""
    match = _ELECTRICAL.fullmatch(_latin(unit))
    if not match or match[2] == "M":
        return None
    return "V" if match[3] else "A", _FACTORS.get((match[1] or match[2]).lower(), 1.0)


def mega_or_milli(unit: str) -> str:
    """V or A, if the unit has a capital M: many programs write all units in capitals."""
    match = _ELECTRICAL.fullmatch(_latin(unit))
    return "" if not match or electrical_unit(unit) else "V" if match[3] else "A"


def multiple_of(unit: str) -> str:
    """V or A, for a unit such as 10A or x0.1 V, which may be a factor or a range. 230V is a mere label."""
    match = _MULTIPLE.fullmatch(_latin(unit))
    known = electrical_unit(match[1] or match[2]) if match else None
    return known[0] if known else ""


def seconds_in(unit: str) -> float | None:
    unit = _latin(unit).lower()
    match = _SECONDS.fullmatch(unit)
    return _FACTORS.get(match[1]) if match else _LONG_TIMES.get(unit)


def hertz_in(unit: str) -> float | None:
    """Nobody samples a waveform in millihertz."""
    match = _RATE.fullmatch(_latin(unit).lower())
    return {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}[match[1]] if match else None


def is_other_unit(unit: str) -> bool:
    return bool(seconds_in(unit) or _OTHER.fullmatch(plain_text(unit)))


def is_known_unit(unit: str) -> bool:
    is_electrical = (
        electrical_unit(unit) or mega_or_milli(unit) or multiple_of(unit) or _UNCLEAR.fullmatch(unit)
    )
    return bool(is_electrical or is_other_unit(unit))
