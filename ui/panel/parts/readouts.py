"""The row of large figures."""

from PySide6.QtCore import QEvent, QRectF, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from app.display.formatting import NO_VALUE, Shown, explanation, placed_symbol
from app.display.sections import headline_keys
from ui.panel import theme
from ui.panel.state.snapshot import Snapshot
from ui.panel.widgets import text

_GAP = 5
_COLOURS = {"V": theme.VOLTAGE, "A": theme.CURRENT, "W": theme.POWER}


class Readouts(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._snapshot: Snapshot | None = None
        self.shown: dict[str, Shown] = {}
        self.tag = ""
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(600, round(4.8 * theme.size()))

    def restyle(self) -> None:
        self.updateGeometry()

    def present(self, snapshot: Snapshot | None, tag: str) -> None:
        """The tag warns that the figures are something other than the present window's."""
        self._snapshot, self.tag = snapshot, tag
        keys = headline_keys(snapshot.reading.wiring, snapshot.place) if snapshot else []
        self.shown = {key: snapshot.show(key) for key in keys if snapshot}
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        pitch, size = (self.width() + _GAP) / 8, theme.size()
        large = round(min(2.4 * size, pitch / 5.9))
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for k, key in enumerate(self.shown or [""] * 8):
                tile = QRectF(round(k * pitch), 0, round(pitch - _GAP), self.height())
                painter.setPen(Qt.PenStyle.NoPen)
                painter.setBrush(theme.colour("card"))
                painter.drawRoundedRect(tile, 5, 5)
                if self._snapshot:
                    self._draw(
                        painter, tile.adjusted(0.6 * size, 0, -0.6 * size, 0), self._snapshot, key, large
                    )
                else:
                    text.draw(
                        painter, tile.center().x(), tile.center().y(), NO_VALUE, large, "muted", anchor=0.5
                    )

    def _draw(self, painter: QPainter, tile: QRectF, snapshot: Snapshot, key: str, large: int) -> None:
        size, quantity, shown = theme.size(), snapshot.quantity(key), self.shown[key]
        corner, name = self.tag, placed_symbol(quantity)
        colour = "alarm" if snapshot.stale else "warning"
        if key in snapshot.doubtful and not corner:
            corner = "doubtful"
        elif quantity.theory == "distortion" and not corner and snapshot.reference is None and shown.unit:
            corner, colour = f"to order {snapshot.reading.highest_thd_order}", "muted"
        if snapshot.reference is not None and not snapshot.stale:
            corner = f"{self.tag * (key == next(iter(self.shown)))} Δ {snapshot.difference(key).number}"
        text.draw(painter, tile.left(), size, name, size + 1, _COLOURS.get(quantity.unit, "muted"), bold=True)
        room = tile.width() - text.width(name, size + 1, bold=True) - 4
        small = max(min(size, int(size * room / (text.width(corner, size) or 1))), 8)
        text.draw(painter, tile.right(), size, corner, small, colour, anchor=1)
        unit_size, middle = round(0.5 * large), 3.15 * size
        right = tile.right() - max(text.width(shown.unit, unit_size) + 4, 0.9 * large)
        text.draw(painter, right, middle, shown.number, large, snapshot.colour(key), anchor=1)
        text.draw(painter, right + 4, middle + 0.36 * (large - unit_size), shown.unit, unit_size, "muted")

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and self._snapshot:
            key = list(self.shown)[min(8 * event.pos().x() // self.width(), 7)]
            QToolTip.showText(event.globalPos(), explanation(self._snapshot.quantity(key)), self)
            return True
        return super().event(event)
