"""Watches the readings for things that the user should be told."""

from collections import Counter

import numpy as np

from acquisition import StreamInfo
from acquisition.notes import Note, cure
from app.setup.plan import Plan
from meter import Reading, wiring_hints
from meter.settings import HIGHEST_FREQUENCY, LOWEST_FREQUENCY

_LOOK_EVERY = 1.0  # seconds of signal
_USUAL_FREQUENCIES = ((16, 17.5), (24, 26), (42, 70), (360, 440))


class Adviser:
    """`current` holds the hints for the latest readings, `lasting()` those for the run as a whole."""

    def __init__(self, info: StreamInfo, plan: Plan) -> None:
        self._info, self._plan = info, plan
        self.current: tuple[str, ...] = ()
        self._hints: list[str] = []
        self._counts: Counter[str] = Counter()
        self._clipped: set[int] = set()
        self._looks = 0
        self._next_look = 0.0
        self._was_locked: bool | None = None

    def consider(self, reading: Reading) -> None:
        if reading.t >= self._next_look or bool(reading.cycles) != self._was_locked:
            self._next_look, self._was_locked = reading.t + _LOOK_EVERY, bool(reading.cycles)
            self._hints = wiring_hints(reading) + self._frequency_hints(reading)
            self._counts.update(self._hints)
            self._looks += 1
        self._clipped.update(reading.clipped)
        self.current = (*self._clipping(set(reading.clipped)), *self._hints)

    def lasting(self) -> list[str]:
        """A fault in a record upsets a few windows; a wiring mistake upsets most."""
        return self._clipping(self._clipped) + [
            hint for hint, n in self._counts.items() if 2 * n > self._looks
        ]

    def _clipping(self, channels: set[int]) -> list[str]:
        names = ", ".join(self._plan.names[k] for k in sorted(channels))
        return [f"Clipping on {names}: use a wider range or less gain."] if names else []

    def _frequency_hints(self, reading: Reading) -> list[str]:
        if not self._plan.voltages:
            return ["There is no voltage to lock to, so only rms, mean and peak currents are measured."]
        condition = f"If {self._info.rate:.6g} S/s is not the true rate"
        doubt = [] if self._info.live else [cure("rate", condition=condition)]
        if (frequency := reading["f"]) is not None:
            usual = any(low <= frequency <= high for low, high in _USUAL_FREQUENCIES)
            return (
                []
                if usual or not doubt
                else [Note("The fundamental is at no usual mains frequency.", *doubt)]
            )
        if reading.duration < 1 / 70 and "short" in reading.flags:
            return [
                Note(f"The record lasts {reading.duration * 1000:.3g} ms, less than a mains cycle.", *doubt)
            ]
        voltage = reading.window.samples[0]
        if np.std(voltage) < 0.1 * abs(np.mean(voltage)):
            return ["The voltage hardly alternates: it is DC, or a trend of rms values and no waveform."]
        band = f"between {LOWEST_FREQUENCY:g} and {HIGHEST_FREQUENCY:g} Hz"
        return [Note(f"The voltage has no fundamental {band}, so most theories have no value.", *doubt)]
