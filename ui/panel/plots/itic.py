"""Events as points on the ITIC curve. A click chooses the nearest."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap

from app.display.quality import itic
from app.running.event_samples import Key, key_of
from meter import Event
from ui.panel import theme
from ui.panel.plots.picture import Picture
from ui.panel.plots.scope.lanes import EVENT_COLOURS
from ui.panel.widgets import text

_MOST_APART = 500
_TITLE_REMARK = "meant for 120 V, 60 Hz"


class IticPlot(Picture):
    chosen = Signal(object)
    """With the event."""

    def __init__(self) -> None:
        super().__init__()
        self.chart = itic.chart_of([])
        self._selected: Key | None = None
        self.setMinimumSize(200, 140)
        self.setToolTip(f"<p>{itic.SCOPE} {itic.HOLLOW} Click a point for its waveform.</p>")

    def set_events(self, events: Sequence[Event]) -> None:
        self.chart = itic.chart_of(events)
        self.update()

    def select(self, event: Event | None) -> None:
        self._selected = key_of(event) if event else None
        self.update()

    @property
    def area(self) -> QRectF:
        size = theme.size()
        return QRectF(self.rect()).adjusted(4 * size, 2.4 * size, -1.9 * size, -1.9 * size)

    def at(self, place: itic.Point) -> QPointF:
        return _within(self.area, place)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        area = self.area

        def distance(dot: itic.Dot) -> float:
            return QLineF(_within(area, dot.place), event.position()).length()

        nearest = min(self.chart.dots, key=distance, default=None)
        if (
            event.button() == Qt.MouseButton.LeftButton
            and nearest
            and distance(nearest) <= 1.5 * theme.size()
        ):
            self.chosen.emit(nearest.event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        with QPainter(self) as painter:
            self._draw_axes(painter)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._draw_dots(painter)
            self._draw_curves(painter)

    def _draw_axes(self, painter: QPainter) -> None:
        chart, area, size = self.chart, self.area, theme.size() - 1
        text.draw(painter, 6, 1.1 * size, itic.TITLE, size + 1, bold=True)
        after = 6 + text.width(itic.TITLE, size + 1, True) + size
        text.draw(painter, after, 1.1 * size, _TITLE_REMARK, size, "muted")
        widest = max(text.width(words, size) for _, words in chart.x_ticks) + size / 2
        stride = 1 + int(widest * (len(chart.x_ticks) - 1) / area.width())
        for k, (across, words) in enumerate(chart.x_ticks):
            x = round(self.at((across, 0)).x())
            painter.setPen(theme.colour("muted", 35))
            painter.drawLine(QLineF(x, area.top(), x, area.bottom() + 3))
            if not k % stride:
                text.draw(painter, x, area.bottom() + 1.1 * size, words, size, "muted", anchor=0.5)
        for up, words in chart.y_ticks:
            y = round(self.at((0, up)).y())
            painter.setPen(theme.colour("muted", 35))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            text.draw(painter, area.left() - 5, y, words, size, "muted", anchor=1)

    def _draw_curves(self, painter: QPainter) -> None:
        chart, size = self.chart, min(theme.size() - 1, max(round(self.area.height() / 14), 9))
        for curve, corners in ((chart.upper, [(1.0, 1.0), (0.0, 1.0)]), (chart.lower, [(1.0, 0.0)])):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(theme.colour("muted", 26))
            painter.drawPolygon([self.at(each) for each in (*curve, *corners)])
            painter.setPen(QPen(theme.colour("muted"), theme.size() / 9))
            painter.drawPolyline([self.at(each) for each in curve])
        for place, words in chart.regions:
            text.draw(painter, self.at(place).x(), self.at(place).y(), words, size, "muted", anchor=0.5)

    def _draw_dots(self, painter: QPainter) -> None:
        area, radius, dots = self.area, 0.33 * theme.size(), self.chart.dots
        columns, rows = area.width() / radius, area.height() / radius
        if len(dots) > _MOST_APART:  # most cover each other
            cells = {(int(x.place[0] * columns), int(x.place[1] * rows), x.event.kind): x for x in dots}
            dots = list(cells.values())
        looks = {(dot.event.kind, dot.is_hollow) for dot in dots}
        stamps = {look: _stamp(*look, radius, self.devicePixelRatioF()) for look in looks}
        for dot in dots:
            stamp = stamps[dot.event.kind, dot.is_hollow]
            half = stamp.deviceIndependentSize().width() / 2
            painter.drawPixmap(_within(area, dot.place) - QPointF(half, half), stamp)
        painter.setPen(QPen(theme.colour("text"), radius / 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for dot in self.chart.dots:
            if key_of(dot.event) == self._selected:
                painter.drawEllipse(_within(area, dot.place), 2.1 * radius, 2.1 * radius)


def _stamp(kind: str, is_hollow: bool, radius: float, pixel_ratio: float) -> QPixmap:
    """Qt copies a picture many times faster than it draws a smooth circle."""
    side, colour = math.ceil(3 * radius * pixel_ratio), theme.colour(EVENT_COLOURS[kind])
    stamp = QPixmap(side, side)
    stamp.setDevicePixelRatio(pixel_ratio)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(colour, radius / 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush if is_hollow else colour)
        painter.drawEllipse(QPointF(side, side) / (2 * pixel_ratio), radius, radius)
    return stamp


def _within(area: QRectF, place: itic.Point) -> QPointF:
    return QPointF(area.left() + place[0] * area.width(), area.bottom() - place[1] * area.height())
