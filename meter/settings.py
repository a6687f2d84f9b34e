"""How the meter measures."""

import math
from typing import Literal

import msgspec

LOWEST_FREQUENCY = 15.0
HIGHEST_FREQUENCY = 500.0


class Settings(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    cycles: int | Literal["iec"] = 10
    """Cycles in a window. "iec" is 10 at 50 Hz, 12 at 60 Hz, and the nearest to 200 ms elsewhere."""
    threshold: float = 0.001
    """A line is present when its voltage is at least this share of V."""
    max_order: int = 100
    """The highest order analysed, if it lies below 0.45 of the sample rate."""
    rho: float = 1.0
    """IEEE 1459: resistance of the neutral over that of a line."""
    epsilon: float = 1.0
    """IEEE 1459: power of the delta loads over that of the star loads."""
    srf: bool = False
    """Also run the synchronous reference frame method."""

    def __post_init__(self) -> None:
        if self.cycles != "iec" and not (isinstance(self.cycles, int) and 1 <= self.cycles <= 1000):
            raise ValueError(f"cycles must be a whole number from 1 to 1000, or iec, not {self.cycles!r}")
        if not 0 < self.threshold < 1:
            raise ValueError(f"threshold must lie between 0 and 1 (0.001 is 0.1 %), not {self.threshold}")
        if not 1 <= self.max_order <= 1000:
            raise ValueError(f"max_order must be from 1 to 1000, not {self.max_order}")
        for name in ("rho", "epsilon"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be zero or more, not {getattr(self, name)}")

    def cycles_at(self, frequency: float) -> int:
        if self.cycles != "iec":
            return self.cycles
        if 42 <= frequency <= 70:
            return 10 if frequency < 55 else 12
        return round(0.2 * frequency)
