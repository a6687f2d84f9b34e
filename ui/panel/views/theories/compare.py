"""How each theory divides the same S²."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import NamedTuple

from PySide6.QtCore import QEvent, QRectF
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLayout, QToolTip

from app.display.formatting import Shown, explanation
from app.display.sections import theories_of
from app.display.uncertain import Marked
from meter import Quantity
from ui.panel import theme
from ui.panel.plots.diagram import PART_COLOURS
from ui.panel.plots.picture import Picture
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.widgets import text
from ui.panel.widgets.controls import column, plain, scrolling
from ui.panel.widgets.grid import Cell, as_spreadsheet, ask_for_budget, value

_SMALLEST = 11  # pixels of type
_LEAST_PITCH, _AXIS = 2.45, 1.9  # in letter heights: a bar with its legend, and the scale above them all


class Share(NamedTuple):
    quantity: Quantity
    shown: Shown | Marked
    share: float
    """Of the largest square in the chart."""
    colour: theme.Colour
    """Of its number."""
    reach: tuple[float, float] | None = None
    """The least and the greatest share within the value's half-width."""

    @property
    def words(self) -> str:
        return f"{self.quantity.symbol} {self.shown}"


class Bar(NamedTuple):
    title: str
    whole: str
    colour: theme.Colour
    """Of the whole's number."""
    shares: list[Share]

    @property
    def error_bars(self) -> list[tuple[float, float]]:
        starts = accumulate((share.share for share in self.shares), initial=0.0)
        pairs = zip(starts, (share.reach for share in self.shares), strict=False)
        return [(start + reach[0], start + reach[1]) for start, reach in pairs if reach]


def _share(snapshot: Snapshot, key: str, scale: float) -> Share:
    size, width = abs(snapshot.values[key] or 0.0), (snapshot.widths or {}).get(key)
    reach = None if width is None else ((max(size - width, 0) / scale) ** 2, ((size + width) / scale) ** 2)
    return Share(snapshot.quantity(key), snapshot.show(key), (size / scale) ** 2, snapshot.colour(key), reach)


def bars_of(snapshot: Snapshot) -> list[Bar]:
    values, place = snapshot.values, snapshot.place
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
        shares = [_share(snapshot, place + name, scale) for name in theory.resolution]
        words = f"{snapshot.quantity(whole).symbol} = {snapshot.show(whole)}"
        bars.append(Bar(theory.title, words, snapshot.colour(whole), shares))
    return bars


def _legend_width(share: Share, size: int) -> float:
    return text.width(share.words, size - 1) + 1.5 * size


def _draw_legend(painter: QPainter, x: float, middle: float, share: Share, size: int) -> None:
    head = f"{share.quantity.symbol} {share.shown.number}"
    end, dim = x + text.width(head, size), share.shown.dim if isinstance(share.shown, Marked) else 0
    text.draw_number(painter, end, middle, head, dim, size, share.colour)
    text.draw(painter, end, middle, share.words.removeprefix(head), size, share.colour)


class Chart(Picture):
    def __init__(self) -> None:
        super().__init__()
        self.bars: Sequence[Bar] = ()
        self._tips: list[tuple[QRectF, Share]] = []

    def draw(self, bars: Sequence[Bar]) -> None:
        self.bars = bars
        self.setMinimumHeight(round((_LEAST_PITCH * len(bars) + _AXIS) * _SMALLEST))
        self.update()

    @property
    def type_size(self) -> int:
        """The largest with which every bar and every legend fits."""
        fitting = min(self.height() / (_LEAST_PITCH * len(self.bars) + _AXIS), 1.4 * theme.size())
        for size in range(int(fitting), _SMALLEST, -1):
            legends = (sum(_legend_width(share, size) for share in bar.shares) for bar in self.bars)
            if self._left(size) + max(legends, default=0) <= self.width():
                return size
        return _SMALLEST

    def _left(self, size: int) -> float:
        widths = (max(text.width(bar.title, size, True), text.width(bar.whole, size)) for bar in self.bars)
        return max(widths, default=0) + 1.2 * size

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        size = self.type_size
        left, top = self._left(size), _AXIS * size
        furthest = max((high for bar in self.bars for _, high in bar.error_bars), default=1.0)
        # In steps, so that the scale does not tremble.
        width = (self.width() - left - size) / max(math.ceil(20 * furthest - 0.1) / 20, 1)
        pitch = min((self.height() - top) / max(len(self.bars), 1), 6.0 * size)
        height = max(min(pitch - 1.7 * size, 3 * size), 1.15 * size)
        self._tips = []
        with QPainter(self) as painter:
            for percent in range(0, 101, 20):
                x = left + width * percent / 100
                painter.fillRect(QRectF(x, top - 0.35 * size, 1, 0.25 * size), theme.colour("muted"))
                words = f"{percent} %"
                x = min(x, self.corner.x() - text.width(words, size - 1) / 2)
                text.draw(painter, x, 0.75 * size, words, size - 1, "muted", anchor=0.5)
            for k, bar in enumerate(self.bars):
                place = QRectF(left, top + k * pitch, width, height)
                below = place.bottom() + min(0.8 * size, 0.42 * (pitch - height))
                text.draw(painter, size / 2, place.center().y(), bar.title, size, "accent", bold=True)
                colour = "muted" if bar.colour == "text" else bar.colour
                text.draw(painter, size / 2, below, bar.whole, size - 1, colour)
                self._draw_shares(painter, bar, place, below, size)

    def _draw_shares(self, painter: QPainter, bar: Bar, place: QRectF, below: float, size: int) -> None:
        x = legend = place.left()
        inside = min(size, round(place.height() / 1.3))
        needed = [_legend_width(share, size) for share in bar.shares]
        # Legends stand in the same columns from bar to bar, where there is room for that.
        column_width = min(11 * size, (self.width() - legend) / max(len(each.shares) for each in self.bars))
        rooms = [max(each, column_width) for each in needed]
        rooms = rooms if legend + sum(rooms[:-1]) + needed[-1] <= self.width() else needed
        for share, room, colour in zip(bar.shares, rooms, PART_COLOURS, strict=False):
            piece = QRectF(x, place.top(), share.share * place.width(), place.height())
            painter.fillRect(piece.adjusted(0, 0, -min(1.5, piece.width() / 2), 0), theme.colour(colour))
            symbol, middle = share.quantity.symbol, piece.center()
            if text.width(symbol, inside, bold=True) + 6 < piece.width():
                text.draw(painter, middle.x(), middle.y() - 0.12 * inside, symbol, inside, "card", True, 0.5)
            painter.fillRect(QRectF(legend, below - 0.3 * size, 0.6 * size, 0.6 * size), theme.colour(colour))
            _draw_legend(painter, legend + 0.85 * size, below, share, size - 1)
            self._tips += [(piece, share), (QRectF(legend, below - 0.6 * size, room, 1.2 * size), share)]
            x, legend = piece.right(), legend + room
        self._draw_error_bars(painter, bar, place)

    def _draw_error_bars(self, painter: QPainter, bar: Bar, place: QRectF) -> None:
        """Each at a height of its own, since neighbours may overlap."""
        for k, ends in enumerate(bar.error_bars, 1):
            low, high = (place.left() + x * place.width() for x in ends)
            y, cap = place.top() + place.height() * k / (len(bar.shares) + 1), place.height() / 8
            strokes = [
                QRectF(low, y - 1, high - low, 2),
                *(QRectF(x - 1, y - cap, 2, 2 * cap) for x in (low, high)),
            ]
            for colour, rim in (("card", 1), ("text", 0)):
                for stroke in strokes:
                    painter.fillRect(stroke.adjusted(-rim, -rim, rim, rim), theme.colour(colour))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        below = (share.quantity for place, share in self._tips if place.contains(event.position()))
        ask_for_budget(self, event, next(below, ""))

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
        return lambda: bars_of(snapshot.of_window)

    def present(self, snapshot: Snapshot, prepared: list[Bar]) -> None:
        self.note.setText(
            "Each bar is the square of the whole, cut into the squares of a theory's components."
            + " Even the wholes can differ; 100 % is the largest." * snapshot.is_total
            + " An error bar shows where its piece would end, within that component's ±."
            * (snapshot.widths is not None)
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
