"""Everything that a view needs to draw one reading."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from app.display.flags import doubtful_keys
from app.display.formatting import Ranges, Shown, shown_value
from app.display.sections import Section, sections
from app.display.uncertain import Marked, Widths, marked
from app.results.statistics import Statistics
from app.setup.channels.plan import Plan
from meter import Energy, Quantity, Reading, catalogue
from meter.quantity import Place
from ui.panel.state.reference import Comparison, Origin


@dataclass(frozen=True)
class Snapshot:
    reading: Reading
    plan: Plan
    statistics: Statistics
    energy: Energy
    values: Mapping[str, float | None]
    """The reading's own, or the mean, minimum or maximum so far."""
    reference: Mapping[str, float | None] | None
    """None also while the reference cannot be compared with this source."""
    place: Place
    """The phase or the total that the user looks at."""
    ranges: Ranges
    hidden: frozenset[str]
    """Names of theories."""
    stale: bool
    flags: tuple[str, ...]
    """Of the windows that `values` come from."""
    readouts: tuple[str, ...] = ()
    """The keys of the large figures."""
    comparison: Comparison = field(default_factory=Comparison)
    widths: Widths | None = None
    """Of `values`. None while ± is off, and empty where they have none."""

    @property
    def window_widths(self) -> Widths | None:
        return self.reading.uncertainty.U95 if self.reading.uncertainty else None

    @cached_property
    def of_window(self) -> "Snapshot":
        """For charts and the tables beside them, which do not follow Mean, Minimum and Maximum."""
        return replace(self, values=self.reading.values, widths=self.window_widths, flags=self.reading.flags)

    @property
    def is_noise_alone(self) -> bool:
        return bool(self.reading.uncertainty and not self.reading.uncertainty.is_stated)

    @property
    def overlay(self) -> Origin | None:
        """The reference, if its waveforms and spectra are to be drawn."""
        return self.comparison.origin if self.comparison.overlays else None

    @cached_property
    def doubtful(self) -> frozenset[str]:
        return doubtful_keys(self.reading, self.flags)

    def colour(self, *keys: str) -> str:
        """Of a number that is worked out from these."""
        return "muted" if self.stale else "text" if self.doubtful.isdisjoint(keys) else "warning"

    def difference_colour(self, key: str, doubtful: frozenset[str] | None = None) -> str:
        """Amber if either side is doubtful."""
        origin, now = self.comparison.origin, self.doubtful if doubtful is None else doubtful
        return (
            "muted"
            if self.stale
            else "warning"
            if key in now or (origin and key in origin.doubtful)
            else "accent"
        )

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

    def show(
        self, key: str, values: Mapping[str, float | None] | None = None, widths: Widths | None = None
    ) -> Shown | Marked:
        """Other `values` than its own come with their own `widths`, or have none."""
        if values is None:
            values, widths = self.values, self.widths
        return marked(self.ranges, self.quantity(key), values, None if self.widths is None else widths or {})

    def difference(self, key: str, values: Mapping[str, float | None] | None = None) -> Shown:
        quantity = self.quantity(key)
        now = shown_value(quantity, self.values if values is None else values)
        then = shown_value(quantity, self.reference or {})
        change = None if now is None or then is None else now - then
        if change is not None and quantity.unit == "°":
            change = (change + 180) % 360 - 180
        return self.ranges.show(change, quantity.unit, signed=True, like=then or 0.0)


def widths_of_mean(statistics: Statistics) -> Widths:
    """Too slow for the GUI thread."""
    found = statistics.uncertainty_of_mean()
    return found.U95 if found else {}
