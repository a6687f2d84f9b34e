"""How the meter measures."""

import math
import re
from typing import Literal, get_args

import msgspec

LOWEST_FREQUENCY = 1.0
HIGHEST_FREQUENCY = 5000.0
_SECONDS_IN = {"ms": 0.001, "": 1.0, "s": 1.0, "min": 60.0, "h": 3600.0}

Sync = Literal["auto", "voltage", "current", "none"]
RemoveDc = Literal["none", "voltage", "current", "both"]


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
    sync: Sync = "auto"
    """What the windows lock to. "auto" is the voltage, or else the current; "none" gives fixed 200 ms windows."""
    frequency: float | None = None
    """The fundamental to look near, in Hz."""
    remove_dc: RemoveDc = "none"
    """Subtract each window's mean from these channels."""
    thd_order: int = 40
    """The highest order in the THD, THC and F_HL of `distortion`."""
    interval: str | None = None
    """Results are one row for each such time, as "3s" or "10min", or one for "all"."""
    shortest_window: float = 0.0
    """In seconds. A shorter window takes a multiple of its cycles."""
    uncertainty: bool = False
    """Give each key K its K.U95."""
    clock_tolerance: float = 0.0
    """How far the sample rate may be off, as a ratio: 5e-5 is 50 ppm."""
    nominal: float | None = None
    """The declared voltage of each voltage channel. By default the nearest usual one."""
    dip: float = 0.9
    swell: float = 1.1
    interruption: float = 0.05
    hysteresis: float = 0.02
    """These four are shares of the nominal voltage; for an inrush, the hysteresis is one of its threshold."""
    inrush: float | None = None
    """A one-cycle rms above this many amperes is an inrush."""
    flicker: bool = False
    """Also run the flickermeter."""
    lamp: Literal[120, 230] | None = None
    """The flickermeter's. By default the nominal voltage decides."""

    def __post_init__(self) -> None:
        if self.cycles != "iec" and not (isinstance(self.cycles, int) and 1 <= self.cycles <= 1000):
            raise ValueError(f"cycles must be a whole number from 1 to 1000, or iec, not {self.cycles!r}")
        if not 0 < self.threshold < 1:
            raise ValueError(f"threshold must lie between 0 and 1 (0.001 is 0.1 %), not {self.threshold}")
        if not 1 <= self.max_order <= 1000:
            raise ValueError(f"max_order must be from 1 to 1000, not {self.max_order}")
        if not 2 <= self.thd_order <= 1000:
            raise ValueError(f"thd_order must be from 2 to 1000, not {self.thd_order}")
        for name, choices in (("sync", get_args(Sync)), ("remove_dc", get_args(RemoveDc))):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} is one of {', '.join(choices)}, not {getattr(self, name)!r}")
        if self.frequency is not None and not LOWEST_FREQUENCY <= self.frequency <= HIGHEST_FREQUENCY:
            band = f"{LOWEST_FREQUENCY:g} to {HIGHEST_FREQUENCY:g} Hz"
            raise ValueError(f"frequency must be from {band}, not {self.frequency:g}")
        if not 0 <= self.shortest_window <= 10:
            raise ValueError(f"shortest_window must be from 0 to 10 seconds, not {self.shortest_window}")
        if not 0 <= self.clock_tolerance <= 0.1:
            raise ValueError(
                f"clock_tolerance is a ratio from 0 to 0.1 (5e-5 is 50 ppm), not {self.clock_tolerance}"
            )
        if self.interval is not None:
            seconds_of(self.interval)
        for name in ("rho", "epsilon"):
            if not 0 <= getattr(self, name) < math.inf:
                raise ValueError(f"{name} must be zero or more, not {getattr(self, name)}")
        self._check_quality()

    def _check_quality(self) -> None:
        for name, unit in (("nominal", "volts"), ("inrush", "amperes")):
            if (value := getattr(self, name)) is not None and not 0 < value < 1e15:
                raise ValueError(f"{name} is in {unit} and must be above zero, not {value:g}")
        for name, low, high in (("dip", 0, 1), ("swell", 1, 10), ("interruption", 0, self.dip)):
            if not low < (value := getattr(self, name)) < high:
                raise ValueError(
                    f"{name} is a ratio to the nominal voltage between {low} and {high:g} (0.9 is 90 %), not {value:g}"
                )
        if not 0 <= self.hysteresis < min(1 - self.dip, self.swell - 1):
            raise ValueError(
                "hysteresis is a ratio (0.02 is 2 %) that leaves the nominal voltage outside of dips and swells, "
                f"not {self.hysteresis:g}"
            )
        if self.lamp not in (None, 120, 230):
            raise ValueError(f"lamp is 120 or 230, not {self.lamp!r}")

    def cycles_at(self, frequency: float) -> int:
        if self.cycles != "iec":
            cycles = self.cycles
        elif 42 <= frequency <= 70:
            cycles = 10 if frequency < 55 else 12
        else:
            cycles = max(round(0.2 * frequency), 1)
        if not self.shortest_window:
            return cycles
        return cycles * max(math.ceil(self.shortest_window * frequency / cycles - 0.01), 1)


def seconds_of(interval: str) -> float:
    """Infinite for "all"."""
    if interval == "all":
        return math.inf
    match = re.fullmatch(r"\s*([0-9]{1,9}\.?[0-9]{0,9})\s*(ms|s|min|h|)\s*", str(interval))
    if not match or not float(match[1]):
        raise ValueError(f"interval is a time such as 3s, 10min or 2h, or all, not {interval!r}")
    return float(match[1]) * _SECONDS_IN[match[2]]
