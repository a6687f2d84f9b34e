"""How each theory divides the same S²."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLayout, QToolTip

from app.display.formatting import Shown, explanation
from app.display.sections import theories_of
from meter import Quantity
from ui.panel import theme
from ui.panel.plots.picture import Picture
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets import text
from ui.panel.widgets.controls import column, plain, scrolling
from ui.panel.widgets.grid import Cell, as_spreadsheet, value

_SMALLEST = 11  # pixels of type


class Share(NamedTuple):
    quantity: Quantity
    shown: Shown
    share: float
    """Of the largest square in the chart."""


class Bar(NamedTuple):
    title: str
    whole: str
    shares: list[Share]


def bars_of(snapshot: Snapshot) -> list[Bar]:
    values, place = snapshot.reading.values, snapshot.place
    theories = [
        theory
        for theory in theories_of(snapshot.reading.wiring, place)
        if theory.resolution and theory.name not in snapshot.hidden
        if values[place + theory.whole] and None not in (values[place + key] for key in theory.resolution)
    ]
    largest = max((values[place + theory.whole] or 0.0 for theory in theories), default=0.0)
    bars = []
    for theory in theories:
        whole = place + theory.whole
        scale = largest if snapshot.is_total else values[whole] or 0.0
        shares = [
            Share(snapshot.quantity(key), snapshot.show(key, values), ((values[key] or 0.0) / scale) ** 2)
            for key in (place + name for name in theory.resolution)
        ]
        bars.append(
            Bar(theory.title, f"{snapshot.quantity(whole).symbol} = {snapshot.show(whole, values)}", shares)
        )
    return bars


class Chart(Picture):
    def __init__(self) -> None:
        super().__init__()
        self.bars: Sequence[Bar] = ()
        self._tips: list[tuple[QRectF, Share]] = []

    def draw(self, bars: Sequence[Bar]) -> None:
        self.bars = bars
        self.setMinimumHeight(round((3.1 * len(bars) + 3) * _SMALLEST))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        fitting = min(self.height() / (3.1 * len(self.bars) + 3), self.width() / 70)
        size = int(min(max(fitting, _SMALLEST), theme.size() + 5))
        left = max((text.width(bar.title, size, bold=True) for bar in self.bars), default=0) + 2.5 * size
        left = max(left, 11 * size)
        width, top = self.width() - left - 2.5 * size, 2.2 * size
        pitch = min((self.height() - top) / max(len(self.bars), 1), 6.0 * size)
        self._tips = []
        with QPainter(self) as painter:
            for percent in range(0, 101, 20):
                x = left + width * percent / 100
                painter.fillRect(QRectF(x, top - 0.5 * size, 1, 0.3 * size), theme.colour("muted"))
                text.draw(painter, x, size, f"{percent} %", size - 1, "muted", anchor=0.5)
            for k, bar in enumerate(self.bars):
                place = QRectF(left, top + k * pitch, width, min(pitch - 1.9 * size, 3 * size))
                text.draw(painter, size, place.center().y(), bar.title, size, "accent", bold=True)
                text.draw(painter, size, place.bottom() + 0.8 * size, bar.whole, size - 1, "muted")
                self._draw_shares(painter, bar, place, size)

    def _draw_shares(self, painter: QPainter, bar: Bar, place: QRectF, size: int) -> None:
        x = legend = place.left()
        below = place.bottom() + 0.8 * size
        for colour, share in enumerate(bar.shares):
            piece = QRectF(x, place.top(), share.share * place.width(), place.height())
            painter.fillRect(piece.adjusted(0, 0, -min(1.5, piece.width() / 2), 0), theme.colour(colour))
            symbol = share.quantity.symbol
            if text.width(symbol, size, bold=True) + 6 < piece.width():
                text.draw(
                    painter, piece.center().x(), piece.center().y() - 1, symbol, size, "card", True, 0.5
                )
            words = f"{symbol} {share.shown}"
            room = max(text.width(words, size - 1) + 2 * size, 11 * size)
            painter.fillRect(QRectF(legend, below - 0.3 * size, 0.6 * size, 0.6 * size), theme.colour(colour))
            text.draw(painter, legend + size, below, words, size - 1)
            self._tips += [(piece, share), (QRectF(legend, below - 0.6 * size, room, 1.2 * size), share)]
            x, legend = piece.right(), legend + min(room, place.width() / len(bar.shares))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent):
            tips = (explanation(share.quantity) for place, share in self._tips if place.contains(event.pos()))
            QToolTip.showText(event.globalPos(), next(tips, ""), self)
            return True
        return super().event(event)


class CompareView(View[list[Bar]]):
    title = "Compare"
    needs_load = True

    def build(self) -> QLayout:
        self.note, self.chart = plain(style="muted", wrap=True), Chart()
        return column(self.note, (scrolling(self.chart), 1))

    def job(self, snapshot: Snapshot) -> Callable[[], list[Bar]]:
        return lambda: bars_of(snapshot)

    def present(self, snapshot: Snapshot, prepared: list[Bar]) -> None:
        self.note.setText(
            "Each bar is the square of a theory's apparent power, cut into the squares of its components. "
            + (
                "Even the wholes can differ; 100 % is the largest."
                if snapshot.is_total
                else "The whole is the same."
            )
        )
        self.chart.draw(prepared)

    def tables_as_text(self) -> str:
        return as_spreadsheet(
            [
                [
                    Cell(bar.title),
                    Cell(share.quantity.symbol),
                    *value(share.shown),
                    Cell(f"{share.share:.6f}"),
                ]
                for bar in self.chart.bars
                for share in bar.shares
            ]
        )
