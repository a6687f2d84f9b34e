"""Guesses about channels, held against a capture's first samples. Where those say nothing, a guess stands."""

from collections.abc import Sequence

import numpy as np

from acquisition import StreamInfo
from acquisition.files.meaning.tones import strongest_tone
from acquisition.vocabulary.units import mega_or_milli

_LIKE_SIZE = 0.5
_MOST_OFF_120 = 30.0  # degrees
_IN_PHASE = 20.0  # degrees
_MOST_MEGAVOLTS = 2.0


def why_not_three_phases(info: StreamInfo, rows: Sequence[int], *, named: bool) -> str:
    """Voltages that are `named` as phases may hold a fault, so only a plain contradiction counts."""
    if info.first_samples is None:
        return ""
    voltages = info.first_samples[list(rows)]
    differences = voltages - np.roll(voltages, 1, axis=0)
    # They are free of an inverter's carrier, but vanish for equal voltages.
    differ = np.nansum(differences**2) > 1e-3 * np.nansum(voltages**2)
    tone = strongest_tone(voltages, by=differences if differ else None)
    if tone is None:
        return ""
    sizes = np.abs(tone.phasors)
    alike = sizes.min() > _LIKE_SIZE * sizes.max()
    apart = np.abs(np.angle(tone.phasors * np.roll(tone.phasors, 1).conj(), deg=True))
    if alike and apart.max() < _IN_PHASE:
        return "they are in phase"
    if named:
        return ""
    if not alike:
        return "they are of very different size"
    return "they are not 120° apart" if np.abs(apart - 120).max() > _MOST_OFF_120 else ""


def follows(info: StreamInfo, row: int, lead: int) -> bool:
    """Whether a channel alternates at the frequency of another."""
    if info.first_samples is None:
        return False
    own, other = (strongest_tone(info.first_samples[[k]]) for k in (row, lead))
    if not (own and other):
        return False
    order = own.cycles_a_sample / other.cycles_a_sample
    return min(abs(order - 1), abs(order - 3)) < 0.1


def milli_if_sure(info: StreamInfo, row: int, kind: str) -> bool:
    """Whether a unit of MA or MV can only mean milli. Nobody meters mega-amperes."""
    if mega_or_milli(info.channels[row].unit) != kind:
        return False
    samples = info.first_samples
    return kind == "A" or (samples is not None and bool(np.any(np.abs(samples[row]) > _MOST_MEGAVOLTS)))
