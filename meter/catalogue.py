"""Which theories and quantities a reading has, and under which keys."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import translate
from functools import cache, lru_cache
from typing import Any, NamedTuple

from msgspec.structs import asdict

from meter import theories
from meter.input.wiring import Wiring
from meter.quantity import LINES, Place, Quantity, Theory
from meter.settings import Settings
from meter.theories import basic

EVERYTHING = Settings(srf=True)
"""With every theory switched on."""

_ALWAYS = frozenset({"", "steadiness", "ieee1459", "distortion", "total."})  # flags and hints rest on them
_ORDERS_FOR_FLAGS = 20


class Narrowed(Settings, frozen=True, kw_only=True):
    """Settings under which only some keys are wanted."""

    keys: tuple[str, ...]
    group_keys: frozenset[str]
    """Those that are worked out."""
    needs_every_line: bool


class Group(NamedTuple):
    """A theory as it stands in a reading: for one phase or for the system."""

    place: Place
    theory: Theory[Any]

    @property
    def key(self) -> str:
        """Without the phase, as `Reading.currents` takes it."""
        return Place.TOTAL * (self.place is Place.TOTAL) + self.theory.name


@cache
def phases(wiring: str) -> tuple[Place, ...]:
    count = Wiring(wiring).phases
    return (Place.ONLY,) if count == 1 else LINES[:count]


@lru_cache
def groups(wiring: str, settings: Settings = EVERYTHING) -> tuple[Group, ...]:
    of_the_system = {1: (), 2: theories.OF_SPLIT_PHASE, 3: theories.OF_THREE_PHASES}[Wiring(wiring).phases]
    every = (
        *(Group(place, theory) for place in phases(wiring) for theory in theories.OF_A_PHASE),
        *(Group(Place.TOTAL, theory) for theory in of_the_system),
    )
    if isinstance(settings, Narrowed):
        return tuple(each for each in every if each.key in settings.group_keys)
    return tuple(each for each in every if not each.theory.setting or getattr(settings, each.theory.setting))


@lru_cache
def listing(wiring: str, settings: Settings = EVERYTHING) -> Mapping[str, Quantity]:
    listed = [each for place, theory in groups(wiring, settings) for each in theory.listed(place)]
    return {each.key: each for each in (basic.FREQUENCY, *listed)}


def quantities(wiring: str = "1p2w", srf: bool = False) -> dict[str, Quantity]:
    """Every quantity of a reading, by key, in the order of the reading."""
    return dict(listing(wiring, Settings(srf=srf)))


def matching(keys: Iterable[str], pattern: str) -> list[str]:
    """A pattern is a key, a theory or a phase, with * as a wildcard; without a phase it means every phase."""
    forms = [translate(place + pattern + end) for place in Place for end in ("", ".*")]
    return list(filter(re.compile("|".join(forms)).match, keys))


def narrowed(wiring: str, settings: Settings, patterns: Sequence[str]) -> Settings:
    """Under these, the theories that the patterns do not need are skipped."""
    if not patterns:
        return settings
    known, every = listing(wiring, settings), groups(wiring, settings)
    keys = tuple(dict.fromkeys(key for pattern in patterns for key in matching(known, pattern)))
    asked = {(known[key].place, known[key].theory) for key in keys}
    wanted = [each for each in every if (each.place, each.theory.name) in asked or each.key in _ALWAYS]
    for group in wanted:  # it grows on the way
        wanted += [each for each in every if each.theory.name in group.theory.builds_on]
    return Narrowed(
        **asdict(settings),
        keys=keys,
        group_keys=frozenset(each.key for each in wanted),
        needs_every_line=settings.uncertainty or any(each.theory.needs_every_line for each in wanted),
    )


def needs_every_line(settings: Settings) -> bool:
    return not isinstance(settings, Narrowed) or settings.needs_every_line


def highest_order(settings: Settings) -> int:
    """Of a window's lines."""
    if needs_every_line(settings):
        return settings.max_order
    return min(settings.max_order, max(settings.thd_order, _ORDERS_FOR_FLAGS))
