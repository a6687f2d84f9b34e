"""Plays a capture's readings like a tape."""

import threading
import time


class Transport:
    """The meter thread asks it before showing each reading; any other thread works its buttons."""

    def __init__(self) -> None:
        self.playing = True
        self.loop = False
        self.speed = 1.0
        self._changed = threading.Condition()
        self._target: float | None = None
        self._steps = 0
        self._shown_at: float | None = None
        self._closed = False
        self._at_end = False

    def play(self, playing: bool = True) -> None:
        with self._changed:
            if playing and self._at_end:
                self._target = 0.0
            self.playing = playing
            self._changed.notify_all()

    def set_speed(self, speed: float) -> None:
        with self._changed:
            self.speed = speed
            self._changed.notify_all()

    def seek(self, seconds: float) -> None:
        with self._changed:
            self._target = max(seconds, 0.0)
            self._changed.notify_all()

    def step(self) -> None:
        with self._changed:
            self.playing = False
            self._steps += not self._at_end
            self._changed.notify_all()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def admit(self, duration: float) -> bool:
        """Wait until the next reading is due. False means that this pass is to end."""
        with self._changed:
            while not self._closed and self._target is None:
                now = time.monotonic()
                if self._shown_at is None or self._steps:
                    self._steps -= self._shown_at is not None
                    self._shown_at = now
                    return True
                due = self._shown_at + duration / self.speed
                if self.playing and now >= due:
                    self._shown_at = due if now - due < 0.1 else now
                    return True
                self._changed.wait(due - now if self.playing else None)
            return False

    def next_start(self, duration: float) -> float | None:
        """After a pass: wait for where the next one starts, or None once closed."""
        if self.playing and self.loop:
            self.admit(duration)  # the last reading gets its time on screen too
        with self._changed:
            if self._target is None:
                if self.loop and self.playing:
                    self._target = 0.0
                else:
                    self.playing, self._at_end = False, True
            self._changed.wait_for(lambda: self._closed or self._target is not None)
            target, self._target = self._target, None
            self._at_end, self._steps, self._shown_at = False, 0, None
            return None if self._closed else target
