"""Everything that a view needs to draw one reading."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

from app.display.formatting import Ranges, Shown
from app.results.history import History
from app.results.statistics import Statistics
from meter import Energy, Quantity, Reading, catalogue, quantities


@dataclass(frozen=True)
class Snapshot:
    reading: Reading
    history: History
    statistics: Statistics
    energy: Energy
    values: Mapping[str, float | None]
    """The reading's own, or the mean, minimum or maximum so far."""
    reference: Mapping[str, float | None] | None
    prefix: str
    """Of the phase or the total that the user looks at."""
    ranges: Ranges
    hidden: frozenset[str]
    """Names of theories."""
    stale: bool

    @property
    def is_total(self) -> bool:
        return self.prefix == catalogue.TOTAL

    @property
    def phase(self) -> int:
        """Views of one phase show the first in place of the total."""
        return int(self.prefix[1]) if self.prefix.startswith("L") else 1

    @property
    def phase_prefix(self) -> str:
        return catalogue.phase_prefixes(self.reading.wiring)[self.phase - 1]

    @property
    def phases(self) -> list[int]:
        return list(range(1, self.reading.window.phases + 1)) if self.is_total else [self.phase]

    @property
    def has_srf(self) -> bool:
        return self.phase_prefix + "srf.P" in self.reading.values

    def measures(self, key: str) -> bool:
        return self.reading[self.phase_prefix + key] is not None

    def quantity(self, key: str) -> Quantity:
        return _quantities(self.reading.wiring)[key]

    def show(self, key: str, values: Mapping[str, float | None] | None = None) -> Shown:
        return self.ranges.show((self.values if values is None else values).get(key), self.quantity(key).unit)

    def difference(self, key: str, values: Mapping[str, float | None] | None = None) -> Shown:
        now, then = (self.values if values is None else values).get(key), (self.reference or {}).get(key)
        change = None if now is None or then is None else now - then
        return self.ranges.show(change, self.quantity(key).unit, signed=True, like=then or 0.0)


@cache
def _quantities(wiring: str) -> dict[str, Quantity]:
    return quantities(wiring, srf=True)
