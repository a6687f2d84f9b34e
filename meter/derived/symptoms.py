"""What a window shows of a sensor's bias, of DC, and of burst firing."""

import math

import numpy as np

from meter.reading import Reading
from meter.windows.locking.bursts import pauses
from meter.windows.window import Window

_LEAST_BIAS = 0.1  # of the alternating part
_SHORTEST_PAUSE = 0.015  # seconds; nearly a cycle of any mains


def is_mains(frequency: float) -> bool:
    return 45 < frequency < 65


def _rows(window: Window, kind: str) -> range:
    first = window.phases * (kind == "current")
    return range(first, first + window.phases)


def _alternating(window: Window, row: int) -> float:
    return math.sqrt(max(window.squares[row] - window.means[row] ** 2, 0.0))


def _strongest(window: Window, kind: str) -> int:
    return max(_rows(window, kind), key=lambda row: window.squares[row])


def is_dc(reading: Reading, kind: str) -> bool:
    window = reading.window
    row = _strongest(window, kind)
    return _alternating(window, row) <= 0.3 * abs(window.means[row]) and kind not in biased(reading)


def biased(reading: Reading) -> list[str]:
    """The kinds of channel with a DC that no rectifier explains, since one would add even harmonics too."""
    window, cycles = reading.window, reading.cycles
    if not cycles or window.lines.shape[1] <= 2 * cycles:
        return []

    def even(row: int) -> float:
        return float(np.linalg.norm(window.lines[row, 2 * cycles : 7 * cycles : 2 * cycles]))

    def has_bias(row: int) -> bool:
        dc = abs(window.means[row])
        return dc > _LEAST_BIAS * _alternating(window, row) and even(row) < 0.15 * dc

    # Ripple on a DC supply is lopsided, or small and at no mains frequency.
    lead = _strongest(window, window.locked_to)
    fundamental = abs(window.lines[lead, cycles])
    is_large = fundamental > 0.3 * abs(window.means[lead])
    supply = _strongest(window, "voltage")
    is_on_dc = lead != supply and _alternating(window, supply) < 0.1 * abs(window.means[supply])
    if is_on_dc or even(lead) > 0.1 * fundamental or not (is_large or is_mains(window.frequency)):
        return []
    found = []
    for kind in ("voltage", "current"):
        largest = math.sqrt(window.squares[_strongest(window, kind)])
        if any(has_bias(row) and abs(window.means[row]) > 0.05 * largest for row in _rows(window, kind)):
            found.append(kind)
    return found


def mains_above(reading: Reading) -> float | None:
    """The mains frequency, if the lock is on one of its subharmonics."""
    window, cycles = reading.window, reading.cycles
    if not cycles:
        return None
    sizes = np.abs(window.lines[_strongest(window, window.locked_to), ::cycles])
    orders = [n for n in range(2, len(sizes)) if is_mains(n * window.frequency) and sizes[n] > 0.8 * sizes[1]]
    return max(orders, key=sizes.item) * window.frequency if orders else None


def has_pauses(reading: Reading, kind: str) -> bool:
    """It alternates, and rests at zero for a cycle or more."""
    window = reading.window
    samples = window.samples[_strongest(window, kind), window.inside]
    return bool(pauses(samples, _SHORTEST_PAUSE * window.rate).any())
