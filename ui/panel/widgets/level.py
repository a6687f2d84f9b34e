"""An input's peak level, in decibels below its limit."""

import math

from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from app.running.levels import Level
from ui.panel import theme
from ui.panel.widgets import text

_DECIBELS = 60


class LevelBar(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.level: Level | None = None
        self.setMinimumSize(14 * theme.size(), round(1.6 * theme.size()))

    def set_level(self, level: Level | None) -> None:
        if level != self.level:
            self.level = level
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("card"))
            if not (level := self.level):
                return
            filled = min(1 + 20 * math.log10(level.share) / _DECIBELS, 1) if level.share > 0 else 0
            colour = "alarm" if level.share >= 1 else "warning" if level.share > 0.9 else "accent"
            painter.fillRect(
                0, 0, round(max(filled, 0) * self.width()), self.height(), theme.colour(colour, 110)
            )
            words = f"{level.peak:.4f} {level.channel.unit or 'FS'} peak"
            text.draw(painter, 6, self.height() / 2, words + ", clipping" * (level.share >= 1), theme.size())
