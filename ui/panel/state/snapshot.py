"""Everything that a view needs to draw one reading."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from app.display.flags import doubtful_keys
from app.display.formatting import Ranges, Shown
from app.display.sections import Section, sections
from app.results.statistics import Statistics
from app.setup.channels.plan import Plan
from meter import Energy, Quantity, Reading, catalogue
from meter.quantity import Place


@dataclass(frozen=True)
class Snapshot:
    reading: Reading
    plan: Plan
    statistics: Statistics
    energy: Energy
    values: Mapping[str, float | None]
    """The reading's own, or the mean, minimum or maximum so far."""
    reference: Mapping[str, float | None] | None
    place: Place
    """The phase or the total that the user looks at."""
    ranges: Ranges
    hidden: frozenset[str]
    """Names of theories."""
    stale: bool
    flags: tuple[str, ...]
    """Of the windows that `values` come from."""

    @cached_property
    def doubtful(self) -> frozenset[str]:
        return doubtful_keys(self.reading, self.flags)

    def colour(self, key: str) -> str:
        return "muted" if self.stale else "warning" if key in self.doubtful else "text"

    @property
    def is_total(self) -> bool:
        return self.place == Place.TOTAL

    @property
    def phase(self) -> int:
        """Views of one phase show the first in place of the total."""
        return self.place.phase or 1

    @property
    def phase_place(self) -> Place:
        return catalogue.phases(self.reading.wiring)[self.phase - 1]

    @property
    def phases(self) -> list[int]:
        return list(range(1, self.reading.window.phases + 1)) if self.is_total else [self.phase]

    @property
    def sections(self) -> tuple[Section, ...]:
        return sections(self.reading.wiring, self.reading.settings)

    def measures(self, key: str) -> bool:
        return self.reading[self.phase_place + key] is not None

    def quantity(self, key: str) -> Quantity:
        return catalogue.listing(self.reading.wiring)[key]

    def show(self, key: str, values: Mapping[str, float | None] | None = None) -> Shown:
        return self.ranges.of(self.quantity(key), self.values if values is None else values)

    def difference(self, key: str, values: Mapping[str, float | None] | None = None) -> Shown:
        now, then = (self.values if values is None else values).get(key), (self.reference or {}).get(key)
        change = None if now is None or then is None else now - then
        return self.ranges.show(change, self.quantity(key).unit, signed=True, like=then or 0.0)
