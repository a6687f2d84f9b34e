"""What a channel's unit and name say it is."""

import re
from collections.abc import Sequence

from acquisition import Channel

_VOLTAGE_WORDS = re.compile(r"volt|spannung|tension|tensao")
_CURRENT_WORDS = re.compile(r"current|strom|courant|corrente|corriente|\bamps?\b|ampere")
_GENERIC = ("in1", "in2", "in3", "in ", "in_", "inp", "val", "var", "unt", "unn")  # input, value, untitled
_MARK = r"(l?[1-3a-crst]){0,2}n?"
_LINE_OF_LETTER = str.maketrans("abcrst", "123123")


def without_unit(name: str) -> str:
    return re.sub(r"(?i)\s*[(\[]\s*[kmµu]?[va]\s*[)\]]$", "", name.strip())


def _plain(name: str) -> str:
    """Lower case, without a leading column number or a trailing unit."""
    return re.sub(r"^\d+\s*[-.:]\s*", "", without_unit(name).lower())


def kinds_of(channels: Sequence[Channel]) -> list[str]:
    """For each channel: V for a voltage, A for a current, else empty."""
    kinds = [_kind_of(channel) for channel in channels]
    # One name that starts with V or I says little; three that differ only in a phase letter say enough.
    for rows in phase_sets([channel.name for channel in channels]):
        for row in rows:
            if not (kinds[row] or channels[row].unit or _plain(channels[row].name).startswith(_GENERIC)):
                kinds[row] = {"v": "V", "u": "V", "i": "A"}.get(_plain(channels[row].name)[0], "")
    return kinds


def _kind_of(channel: Channel) -> str:
    """The name goes before a unit of volts, in which scopes also label a current probe's output."""
    if channel.unit not in ("V", ""):
        return channel.unit if channel.unit == "A" else ""
    name = _plain(channel.name)
    words = re.split(r"[\W_]+", name)
    if _CURRENT_WORDS.search(name) or any(re.fullmatch(f"i{_MARK}", word) for word in words):
        return "A"
    if _VOLTAGE_WORDS.search(name) or any(re.fullmatch(f"[vu]{_MARK}", word) for word in words):
        return "V"
    return channel.unit


def phase_sets(names: Sequence[str]) -> list[list[int]]:
    """Places of names that differ only in a phase letter, in phase order; a neutral comes fourth."""
    plain = [_plain(name) for name in names]
    found = []
    for name in plain:
        for place, letter in enumerate(name):
            for letters in ("abcn", "123n", "rstn", "uvwn"):
                siblings = [name[:place] + each + name[place + 1 :] for each in letters]
                if letter == letters[0] and all(each in plain for each in siblings[:3]):
                    found.append([plain.index(each) for each in siblings if each in plain])
    return found


def lines_named(name: str) -> str:
    """The lines that a name such as Vab, U_L1L2 or Ic speaks of, as digits."""
    found = re.search(
        r"(?:^|[\W_])[vui][\W_]?l?([1-3a-crst])(?:[-_]?l?([1-3a-crst]))?(?:$|[\W_])", _plain(name)
    )
    return "".join(found.groups("")).translate(_LINE_OF_LETTER) if found else ""
