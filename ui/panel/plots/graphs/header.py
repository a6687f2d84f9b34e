"""The lines above a plot: its title, its legend, and what its cursors read."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from app.display.formatting import to_html
from ui.panel import theme
from ui.panel.widgets import text

_SMALLEST = 11  # pixels of type
_LEAST_SHARE = 0.7  # of the ordinary type
_BETWEEN = "\N{NO-BREAK SPACE}" * 3


class Piece(NamedTuple):
    """Words that stay on one line."""

    words: str
    colour: theme.Colour = "text"
    bold: bool = False
    mark: str = ""
    """Stands before the words, and takes the colour in their place."""
    shorter: str = ""
    """Will do where there is little room."""

    def width(self, size: int) -> float:
        return text.width(f"{self.mark} " * bool(self.mark) + self.words, size, self.bold)

    def html(self) -> str:
        words, colour = to_html(self.words), theme.colour(self.colour).name()
        words = f"<b>{words}</b>" if self.bold else words
        if self.mark:
            return f"<font color='{colour}'>{self.mark}</font> {words}"
        return f"<font color='{colour}'>{words}</font>"


class Header(QLabel):
    """Nothing is clipped: a line that is too long gets smaller type, and then goes on below."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.RichText)
        self.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self._title: Sequence[Piece] = ()
        self._readings: Sequence[Piece] = ()
        self._reading_widths: list[float] = []

    def write(self, title: Sequence[Piece], readings: Sequence[Piece]) -> None:
        if (title, readings) != (self._title, self._readings):
            if title != self._title or len(readings) != len(self._readings):
                self._reading_widths = []
            self._title, self._readings = title, readings
            self._set()

    def restyle(self) -> None:
        self._reading_widths = []
        self._set()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() != event.oldSize().width():
            self._set()

    def _set(self) -> None:
        size = theme.size()
        # Readings keep the most room that they ever took, or the plot would jump with their digits.
        needed = (each.width(size) for each in self._readings)
        self._reading_widths = [
            max(pair) for pair in zip_longest(needed, self._reading_widths, fillvalue=0.0)
        ]
        pieces, corner = self._title, 1.4 * size
        if sum(each.width(size) + size for each in pieces) > self.width() - corner:
            pieces = [each._replace(words=each.shorter or each.words) for each in pieces]
        title = self._fitted(pieces, [each.width(size) for each in pieces], corner)
        self.setText("<br>".join(filter(None, (title, self._fitted(self._readings, self._reading_widths)))))

    def _fitted(self, pieces: Sequence[Piece], widths: Sequence[float], kept_free: float = 0.0) -> str:
        if not pieces:
            return ""
        full, room = theme.size(), 0.97 * self.width() - kept_free
        gap = text.width(_BETWEEN, full)
        fitting = int(full * room / (sum(widths) + gap * (len(pieces) - 1) or 1))
        size = max(min(fitting, full), round(_LEAST_SHARE * full), _SMALLEST)
        words, used = pieces[0].html(), widths[0]
        for piece, width in zip(pieces[1:], widths[1:], strict=True):
            fits = (used + gap + width) * size / full <= room
            words += (_BETWEEN if fits else "<br>") + piece.html()
            used = used + gap + width if fits else width
        return f"<span style='font-size: {size}px'>{words}</span>"
