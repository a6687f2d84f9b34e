"""What the names and units in a file say. A unit is set only where the file states one."""

import re
from collections.abc import Sequence

import numpy as np

from acquisition.files.reader import CaptureFile, check_channel_count
from acquisition.source import Channel, Samples

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_MEGA_OR_MILLI = ("MV", "MA")  # many programs write all units in capitals
_PREFIX_WORDS = {"kilo": "k", "mega": "M", "milli": "m", "micro": "u", "nano": "n"}
_ELECTRICAL = re.compile(
    r"((?i:kilo|mega|milli|micro|nano)|[kKMmuµμn]?)(?i:(v|volts?|volt[ai]?ge)|a|amps?|amp[eè]res?)"
)
_SECONDS = re.compile(r"(milli|micro|nano|[muµμnp]?)(?:s|secs?|seconds?|sekunden?|secondes?|segundos?)")
_LONG_TIMES = {"min": 60.0, "minute": 60.0, "minutes": 60.0, "h": 3600.0, "hour": 3600.0, "hours": 3600.0}
_OTHER_UNIT = re.compile(
    r"[kMm]?(?:W|VA|var|VAr|Hz|Wh|Nm|N|Pa|[VA] ?rms|Ω)|Hertz|rpm|deg|rad|pu|g|%|°.?|.+/s.*"
)

_SPICE_PROBE = re.compile(r"([VI])[a-z]?\(([^()]+)\)|([vi])\(([^()]+)\)")
_BRACKETED = re.compile(r"(.*?)[\s_]*(?:\(([^()]*)\)|\[([^\[\]]*)\])")
_TRAILING = re.compile(r"(.+?)(?:\s*/\s*| in |[_ ]|(?<=^CH\d))([^\W\d_]+)")
_NUMBERING = re.compile(r"^\d+\s*[-.:]\s*")
_TIME_NAME = re.compile(
    r"t|x|x[-_ ]?(axis|value)(_\d+)?|tout|tt?ime|zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間"
    r"|(rel(ative)?|abs(olute)?|elapsed|sample|date|unix|epoch)?[-_ /]?time([-_ ]?(stamps?|utc|axis))?",
)
_INDEX_NAME = re.compile(
    r"#|n|no\.?|nr\.?|idx|index|row|sequence|(sample|point)s?([-_ ]?(no\.?|n|number|index))?"
)
_VOLTAGE_STEM = re.compile(r"volt|spannung|tension|(?<![a-z])[uv]([abcn]{1,2}|l?\d*)(?![a-z])", re.IGNORECASE)
_CURRENT_STEM = re.compile(r"curr|strom|courant|(?<![a-z])i([abcn]|l?\d*)(?![a-z])", re.IGNORECASE)


def electrical_unit(unit: str) -> tuple[str, float] | None:
    """V or A, and the factor of its prefix."""
    match = _ELECTRICAL.fullmatch(_bare(unit))
    if not match or match[1] == "M":
        return None
    return "V" if match[2] else "A", _PREFIXES[_PREFIX_WORDS.get(match[1].lower(), match[1])]


def seconds_in(unit: str) -> float | None:
    unit = _bare(unit).lower()
    if match := _SECONDS.fullmatch(unit):
        return 1e-12 if match[1] == "p" else _PREFIXES[_PREFIX_WORDS.get(match[1], match[1])]
    return _LONG_TIMES.get(unit)


def is_unit(text: str) -> bool:
    bare = _bare(text)
    return bare != text.strip() or _is_known_unit(bare) or bare == "Sequence"


def time_unit_in(name: str) -> str | None:
    """The unit in a time column's name ("" if it has none), or None if this is no time column."""
    name = _NUMBERING.sub("", _plain_brackets(name).strip())
    if _TIME_NAME.fullmatch(name.lower()):
        return ""
    if len(name) > 1 and seconds_in(name):
        return name
    if match := _BRACKETED.fullmatch(name):
        unit = match[2] or match[3] or ""
        if _TIME_NAME.fullmatch(match[1].lower()) and not electrical_unit(unit) and "°" not in unit:
            return "" if unit.upper() == "UTC" else unit
    match = _TRAILING.fullmatch(name) or re.fullmatch(r"(?i)(time)(\w+)", name)
    if match and _TIME_NAME.fullmatch(match[1].lower()) and seconds_in(match[2]):
        return match[2]
    return None


def stated_unit(name: str, siblings: Sequence[str] = ()) -> str:
    """The unit written in a column's name, as it is written."""
    name = _plain_brackets(name)
    if probe := _SPICE_PROBE.fullmatch(name):
        base = "V" if name[0] in "Vv" else "A"
        inner = probe[2] or probe[4]
        # I(mA) holds a unit, but v(mv) from a simulator is a node.
        return inner if inner.endswith(base) and electrical_unit(inner) else base
    if match := _BRACKETED.fullmatch(name):
        stem, unit = match[1], (match[2] or match[3] or "").strip()
        if "(" in stem or not ((match[3] and not unit.isdigit() and len(unit) > 1) or _is_known_unit(unit)):
            return ""
        bracketed = True
    elif (match := _TRAILING.fullmatch(name)) and _is_known_unit(match[2]):
        stem, unit, bracketed = match[1], match[2], "/" in name or " in " in name
        if not (electrical_unit(unit) or seconds_in(unit) or unit in _MEGA_OR_MILLI):
            return ""
    else:
        return ""
    return "" if _is_phase_letter(name, stem, unit, bracketed, siblings) else unit


def is_index_name(name: str) -> bool:
    return bool(_INDEX_NAME.fullmatch(name.strip().lower()))


def is_spice_probe(name: str) -> bool:
    return bool(_SPICE_PROBE.fullmatch(name)) and not electrical_unit(name[name.index("(") :])


def unique_names(names: Sequence[str]) -> list[str]:
    unique: list[str] = []
    for number, written in enumerate(names, 1):
        name = stem = "".join(c if c.isprintable() else " " for c in written).strip() or f"CH{number}"
        copy = 1
        while name in unique:
            copy += 1
            name = f"{stem} #{copy}"
        unique.append(name)
    return unique


def make_channels(
    file: CaptureFile, names: Sequence[str], units: Sequence[str] | None = None
) -> tuple[tuple[Channel, ...], Samples]:
    """The channels, and a column of the factors that take their samples to V and A."""
    check_channel_count(len(names))
    names = [name.strip() for name in names]
    channels, factors, converted = [], [], {}
    for k, name in enumerate(unique_names(names)):
        written = _bare(units[k] if units else "") or stated_unit(names[k], names)
        unit, factor = electrical_unit(written) or (written, 1.0)
        if unit in _MEGA_OR_MILLI:
            file.note(
                f"{unit} may stand for mega or for milli, so {name} is not converted. Give a scale.",
                topic=unit,
            )
        if factor != 1:
            converted[f"{written} to {unit} (× {factor:g})"] = True
        channels.append(Channel(name, unit))
        factors.append(factor)
    if converted:
        file.note(f"Values are converted from {', '.join(converted)}.")
    return tuple(channels), np.array(factors).reshape(-1, 1)


def _bare(unit: str) -> str:
    unit = _plain_brackets(unit).strip()
    unit = unit[1:-1].strip() if unit[:1] + unit[-1:] in ("()", "[]") else unit
    return unit if unit.strip("-–") else ""


def _plain_brackets(text: str) -> str:
    return text.translate(str.maketrans("（）［］【】", "()[][]"))


def _is_known_unit(unit: str) -> bool:
    return bool(
        electrical_unit(unit) or seconds_in(unit) or _OTHER_UNIT.fullmatch(unit) or unit in _MEGA_OR_MILLI
    )


def _is_phase_letter(name: str, stem: str, unit: str, bracketed: bool, siblings: Sequence[str]) -> bool:
    """A and V also name phases (A, B, C and U, V, W) and inputs, as in `Voltage_A` and `Channel A`."""
    if unit.upper() not in ("A", "V"):
        return False
    at = name.rindex(unit)
    others = {name[:at] + letter + name[at + 1 :] for letter in ("BCbc" if unit in "Aa" else "UWuw")}
    agrees, contradicts = (_CURRENT_STEM, _VOLTAGE_STEM) if unit in "Aa" else (_VOLTAGE_STEM, _CURRENT_STEM)
    if others.intersection(siblings) or (contradicts.search(stem) and not agrees.search(stem)):
        return True
    return not bracketed and not agrees.search(stem) and not re.fullmatch(r"CH\dV", name)
