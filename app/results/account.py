"""All that there is to say about a run, beside its readings."""

from dataclasses import dataclass

from acquisition import StreamInfo
from app.setup import Setup
from app.setup.plan import Plan


@dataclass(frozen=True)
class Account:
    setup: Setup
    info: StreamInfo
    plan: Plan
    lost_samples: int
    present_hints: tuple[str, ...]
    """For the latest readings."""
    hints: tuple[str, ...]
    """For the run as a whole."""

    @property
    def assumptions(self) -> tuple[str, ...]:
        return *self.info.notes, *self.plan.notes

    @property
    def shortfalls(self) -> tuple[str, ...]:
        """What was not metered."""
        return (f"{self.lost_samples} samples are missing; no window spans a gap.",) * bool(self.lost_samples)
