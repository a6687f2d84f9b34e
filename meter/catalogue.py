"""Which theories and quantities a reading has, and under which keys."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from meter import theories
from meter.input.wiring import Wiring
from meter.quantity import Place, Quantity, Theory
from meter.settings import Settings
from meter.theories import basic

EVERYTHING = Settings(srf=True)
"""With every theory switched on."""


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
    return (Place.ONLY,) if count == 1 else (Place.L1, Place.L2, Place.L3)[:count]


@lru_cache
def groups(wiring: str, settings: Settings = EVERYTHING) -> tuple[Group, ...]:
    of_the_system = {1: (), 2: theories.OF_SPLIT_PHASE, 3: theories.OF_THREE_PHASES}[Wiring(wiring).phases]
    every = (
        *(Group(place, theory) for place in phases(wiring) for theory in theories.OF_A_PHASE),
        *(Group(Place.TOTAL, theory) for theory in of_the_system),
    )
    return tuple(each for each in every if not each.theory.setting or getattr(settings, each.theory.setting))


@lru_cache
def listing(wiring: str, settings: Settings = EVERYTHING) -> Mapping[str, Quantity]:
    listed = [each for place, theory in groups(wiring, settings) for each in theory.listed(place)]
    return {each.key: each for each in (basic.FREQUENCY, *listed)}


def quantities(wiring: str = "1p2w", srf: bool = False) -> dict[str, Quantity]:
    """Every quantity of a reading, by key, in the order of the reading."""
    return dict(listing(wiring, Settings(srf=srf)))
