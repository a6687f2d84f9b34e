"""How a theory and its quantities are declared."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Generic, Literal, NamedTuple, Protocol, TypeVar

from meter.arithmetic import root
from meter.arrays import Reals

Values = Mapping[str, float | None]
Subject = TypeVar("Subject")


class Place(StrEnum):
    """What a quantity belongs to. As a string, it is how that quantity's key starts."""

    ONLY = ""
    L1 = "L1."
    L2 = "L2."
    L3 = "L3."
    TOTAL = "total."

    @property
    def phase(self) -> int | None:
        """Counted from 1."""
        return {Place.ONLY: 1, Place.L1: 1, Place.L2: 2, Place.L3: 3}.get(self)

    @property
    def label(self) -> str:
        return "" if self is Place.ONLY else self.name.capitalize()


LINES = (Place.L1, Place.L2, Place.L3)


class Parts(Protocol):
    """Other quantities over the same interval. If one has no value, neither has what is made of it."""

    def __getitem__(self, name: str) -> float:
        """Of the same theory, or else of the same place."""

    def of_phases(self, name: str) -> list[float]: ...

    def any_of(self, *names: str) -> list[float]:
        """Those that have a value."""


OverTime = Literal["rms", "mean", "max"] | Callable[[Parts], float | None]


@dataclass(frozen=True)
class Quantity:
    """In `symbol` and `formula`, `_` starts a subscript and `^` a superscript."""

    key: str
    symbol: str
    unit: str
    """An SI unit, "" for a ratio, or "%" for a ratio that people read in percent."""
    meaning: str
    formula: str
    source: str = ""
    needs: str = "VI"
    """The kinds of channel without which it has no value: V, I, both or neither."""
    over_time: OverTime = field(default="rms", repr=False, compare=False)
    """How many windows make one value: a magnitude as rms, what has a sign as a mean, or from its parts."""
    signs: tuple[str, str] | None = None
    """Words for positive and negative, which displays use in place of the sign."""
    shown_with: str = ""
    """The key, within its place, of a quantity without which it is not worth showing."""
    is_part: bool = False
    """It is there for others to be aggregated from, and crowded tables leave it out."""
    place: Place = Place.ONLY
    theory: str = ""
    name: str = ""
    """Once a theory has listed it, its key is made of place, theory and name."""
    needs_whole_cycles: bool = False
    """Parts of cycles are left out of its aggregate, if there are whole ones."""
    is_signed: bool = False
    """For one that has a sign although it is made from its parts."""

    @property
    def has_sign(self) -> bool:
        """Otherwise it is a magnitude, which errors only push away from zero."""
        return self.over_time == "mean" or self.unit == "°" or self.is_signed


class Part(NamedTuple):
    """One of the orthogonal currents that a theory splits i into."""

    symbol: str
    name: str
    samples: Reals


@dataclass(frozen=True)
class Theory(Generic[Subject]):
    """A group of quantities, computed for one phase or for a whole system."""

    name: str
    title: str
    source: str
    quantities: tuple[Quantity, ...]
    resolution: tuple[str, ...] = ()
    """Keys whose squares add up to the square of `whole`."""
    whole: str = "S"
    from_samples: Callable[[Subject], Values] | None = field(default=None, repr=False)
    from_lines: Callable[[Subject], Values] | None = field(default=None, repr=False)
    """Runs only on a locked window."""
    follower: Callable[[], Callable[[Subject], Values]] | None = field(default=None, repr=False)
    """For a method with a memory: makes the function that gets each window of one unbroken, locked run."""
    setting: str = ""
    """The field of `Settings` that switches it on, if it is not always on."""
    currents: Callable[[Subject], list[Part]] | None = field(default=None, repr=False)
    needs_every_line: bool = True
    """False if the fundamental, the harmonics of the THD and the sums over the samples are all that it uses."""
    builds_on: tuple[str, ...] = ()
    """The names of theories whose results it uses, besides those that every reading has."""

    def key(self, name: str) -> str:
        return f"{self.name}.{name}" if self.name else name

    def listed(self, place: Place = Place.ONLY) -> list[Quantity]:
        """The quantities under the keys that a reading has for them."""
        return [
            replace(
                q, key=place + self.key(q.key), source=self.source, place=place, theory=self.name, name=q.key
            )
            for q in self.quantities
        ]


def nonactive(x: Parts, whole: str = "S") -> float:
    return root(x[whole] ** 2 - x["P"] ** 2)
