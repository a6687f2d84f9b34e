"""Plays a capture's readings like a tape."""

import math
import time


class Transport:
    """Says when the next reading is due, and where the next pass starts."""

    def __init__(self) -> None:
        self.playing = True
        self.loop = False
        self.speed = 1.0
        self.target: float | None = None
        self._steps = 0
        self._shown_at: float | None = None
        self._at_end = False

    def play(self, playing: bool) -> None:
        if playing and self._at_end and self.target is None:
            self.target = 0.0
        self.playing = playing

    def step(self) -> None:
        self.playing = False
        self._steps += not self._at_end

    def begin_pass(self) -> float:
        start, self.target = self.target or 0.0, None
        self._at_end, self._steps, self._shown_at = False, 0, None
        return start

    def admit(self, duration: float) -> float:
        """Seconds until the next reading is due. At 0 it counts as shown."""
        now = time.monotonic()
        if self._shown_at is None or self._steps:
            self._steps -= self._shown_at is not None
            self._shown_at = now
            return 0.0
        if not self.playing:
            return math.inf
        due = self._shown_at + duration / self.speed
        if now >= due:
            self._shown_at = due if now - due < 0.1 else now
        return max(due - now, 0.0)

    def run_out(self, duration: float) -> float:
        """After a pass: seconds until there is something to do."""
        if not (self.playing and self.loop):
            self.playing, self._at_end = False, True
            return math.inf
        if not (wait := self.admit(duration)):  # the last reading gets its time on screen too
            self.target = 0.0
        return wait
