"""Jumps of the phase that a window's own envelope does not show, as when samples go missing unreported."""

import cmath
import math

import numpy as np

from meter.windows.window import Window

_SAME_TONE = 0.05  # how far two windows' frequencies may differ
_ABOVE_NOISE = 4
_SAME_SIZE = 0.03
_LEAST_TURN = 0.2  # radians in two cycles; a ramp of 1 Hz/s stays under it


class JumpWatch:
    """Compares what each window is locked to with the window before.

    `limit` is the departure, as a share of the rms, up to which a window is steady.
    """

    def __init__(self, limit: float) -> None:
        self._limit = limit
        self._last: Window | None = None
        self._steady_periods: list[float | None] = []
        """Of the last two windows; None for one that was not steady."""

    def forget(self) -> None:
        self._last, self._steady_periods = None, []

    def sees_jump(self, window: Window, is_unsteady: bool) -> bool:
        """`is_unsteady` says that the window is flagged already. One jump is reported once."""
        if not (window.cycles and window.departures):
            self.forget()
            return False
        last, found = self._last, False
        if last and last.locked_to == window.locked_to and abs(window.start - last.start - last.length) <= 1:
            if window.locked_to == "voltage":
                found = self._jumps_at_seam(last, window)
            elif periods := [each for each in self._steady_periods if each]:
                is_suspect = not (self._is_steady(last) and self._is_steady(window))
                if is_suspect or self._jumps_at_seam(last, window):
                    found = _only_shifts(last, window, periods[0])
        else:
            self.forget()
        period = window.length / window.cycles if self._is_steady(window) else None
        self._steady_periods = [*self._steady_periods[-1:], period]
        self._last = None if found or is_unsteady else window
        return found

    def _is_steady(self, window: Window) -> bool:
        return max(map(window.departures.__getitem__, window.reference_rows)) <= self._limit * _rms(window)

    def _jumps_at_seam(self, last: Window, window: Window) -> bool:
        """Each window's phase is carried to their common edge. A ramp bends both alike, and cancels."""
        if (step := abs(window.frequency / last.frequency - 1)) > _SAME_TONE:
            return False
        to_edge = _angle_at(window, window.start) - _angle_at(last, window.start)
        allowed = self._limit * _rms(window)
        for row in window.reference_rows:
            before, after = last.lines.item(row, last.cycles), window.lines.item(row, window.cycles)
            turn = cmath.phase(after * before.conjugate()) + to_edge
            jump = 2 * abs(math.sin(turn / 2)) * min(abs(before), abs(after))
            # A step within a window departs from the mean by half its height.
            doubt = 2 * (allowed + last.departures[row] + window.departures[row])
            doubt += math.pi * step * abs(after)  # a step of the frequency just beside the edge turns it too
            if jump > doubt and jump > _ABOVE_NOISE * window.noise[row] * math.sqrt(window.cycles):
                return True
        return False


def _rms(window: Window) -> float:
    return math.sqrt(max(map(window.squares.__getitem__, window.reference_rows)))


def _angle_at(window: Window, index: float) -> float:
    """By which its fundamental has turned there, from the middle sample."""
    middle: int = window.first + window.samples.shape[1] // 2
    return 2 * math.pi * (index - middle) * window.cycles / window.length


def _only_shifts(last: Window, window: Window, period: float) -> bool:
    """Whether a current's phase jumps while its size holds. Another load would change the size too."""
    row = max(window.reference_rows, key=window.squares.__getitem__)
    samples = np.concatenate([last.samples[row, : window.first - last.first], window.samples[row]])
    sums = np.cumsum(samples * np.exp(np.arange(len(samples)) * (-2j * math.pi / period)))
    # Counted back from the end, so that the newest samples are in.
    ends = np.arange(len(samples) - 1, 0, -period)
    cycles = np.diff(np.interp(ends, np.arange(len(samples)), sums))
    sizes = np.abs(cycles)
    is_usual = np.abs(sizes - np.median(sizes)) < _SAME_SIZE * np.median(sizes)
    if np.count_nonzero(~is_usual) > 1:  # the cycle with the splice may have any size
        return False
    turns = np.abs(np.angle(cycles[2:] * cycles[:-2].conjugate()))[is_usual[2:] & is_usual[:-2]]
    return len(turns) > 2 and bool(turns.max() > _LEAST_TURN + 2 * np.median(turns))
