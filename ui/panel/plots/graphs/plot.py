"""The plot that every view uses: steady axes, a legend and cursors."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy

from meter.arrays import Reals
from ui.panel import theme
from ui.panel.plots.graphs.header import Header, Piece
from ui.panel.plots.graphs.series import REFERENCE, Series, read_at
from ui.panel.plots.picture import Picture
from ui.panel.plots.scales import Logarithmic, steady_span, tick_labels, tick_spacing, value_spacing
from ui.panel.widgets.controls import column

_MARKS = {"dashed": "╍", "outline": "□"}


class _ValueAxis(pg.AxisItem):  # type: ignore[misc]
    def boundingRect(self) -> QRectF:
        """pyqtgraph drops a label that reaches beyond this, as those at the ends do."""
        return QRectF(super().boundingRect()).adjusted(0, -theme.size(), 0, theme.size())


class Plot(Picture):
    """The wheel zooms and dragging pans along x; a double click shows everything again."""

    cursors_moved = Signal(float, float)
    zoomed = Signal(float, float)

    def __init__(self, x_unit: str = "", show_x: bool = True, digits: int = 4) -> None:
        super().__init__()
        self.x_unit = x_unit
        self.remark = ""
        """Stands after the unit, from the next drawing on."""
        self.series: Sequence[Series] = ()
        self.header = Header()
        # Several entries of pyqtgraph's own menu fail.
        self.canvas: Any = pg.PlotWidget(enableMenu=False, axisItems={"left": _ValueAxis("left")})
        self.canvas.setFrameShape(QFrame.Shape.NoFrame)
        self.canvas.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.canvas.setAcceptDrops(False)
        self.canvas.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.canvas.hideButtons()
        self.canvas.disableAutoRange()
        self.canvas.setMouseEnabled(x=True, y=False)
        self.canvas.showGrid(x=True, y=True, alpha=0.16)
        self.canvas.scene().sigMouseClicked.connect(lambda click: self.unzoom() if click.double() else None)
        self.canvas.getViewBox().sigRangeChangedManually.connect(
            lambda _: self.zoom(*self.canvas.viewRange()[0])
        )
        self._left, self._bottom = self.canvas.getAxis("left"), self.canvas.getAxis("bottom")
        self._left.tickStrings = tick_labels
        self._bottom.tickStrings = self._x_labels
        self._left.setStyle(maxTickLevel=0, hideOverlappingLabels=False, tickTextOffset=3)
        self._bottom.setStyle(maxTickLevel=0)
        self._show_x, self._digits = show_x, digits
        self._items: list[tuple[object, Any]] = []
        self.cursors: list[Any] = []
        self._title = self._unit = self._phase = ""
        self._x_span: tuple[float, float] | None = None
        self._zoomed_to: tuple[float, float] | None = None
        self._y_span: tuple[float, float] | None = None
        self._log: Logarithmic | None = None
        layout = column(self.header, (self.canvas, 1))
        layout.setContentsMargins(4, 3, 7, 2)
        layout.setSpacing(1)
        self.setLayout(layout)
        self.setMinimumSize(120, 48)
        self.restyle()

    def restyle(self) -> None:
        size = theme.size()
        self.canvas.setBackground(theme.colour("card"))
        for axis in (self._left, self._bottom):
            axis.setPen(theme.colour("line"))
            axis.setTickPen(theme.colour("muted"))
            axis.setTextPen(theme.colour("muted"))
            axis.setTickFont(theme.font(size - 1))
        self._left.tickSpacing = partial(value_spacing, size)
        self._bottom.tickSpacing = partial(tick_spacing, (3 if self.x_unit == "order" else 5.5) * size)
        self._left.setWidth((0.62 * self._digits + 1.2) * size)
        show_x = self._show_x or self.is_maximised  # the plot below, whose axis it shares, is then covered
        self._bottom.setStyle(showValues=show_x)
        self._bottom.setHeight(1.45 * size if show_x else 0.4 * size)
        self.canvas.getPlotItem().layout.setContentsMargins(0, 0.4 * size, 1, 0)
        for cursor in self.cursors:
            cursor.setPen(self._pen("text", dashed=True))
        self._items = [(None, item) for _, item in self._items]

    def toggle_maximised(self) -> None:
        super().toggle_maximised()
        self.restyle()

    def draw(
        self,
        title: str,
        unit: str,
        series: Sequence[Series],
        x_span: tuple[float, float],
        y_span: tuple[float, float] | None = None,
        log: Logarithmic | None = None,
        phase: str = "",
    ) -> None:
        """`y_span` is what must be in sight besides the series. `phase` is theirs, if their labels do not say."""
        self._phase = phase
        if (title, unit, log) != (self._title, self._unit, self._log):
            self._y_span = None
        self._title, self._unit, self.series, self._log = title, unit, series, log
        heights = [log.place(each.y) if log else each.y for each in series]
        self._draw_items(heights)
        self._fit_x(*x_span)
        everything = np.concatenate([*heights, *(s.low for s in series if s.low is not None), y_span or ()])
        everything = everything[np.isfinite(everything)]
        if len(everything):
            self._fit_y(steady_span(self._y_span, float(everything.min()), float(everything.max())))
        self._write_header()

    def unzoom(self) -> None:
        if self._x_span:
            self.zoom(*self._x_span)

    def zoom(self, low: float, high: float) -> None:
        if self._x_span and (low, high) != self._zoomed_to:
            self._zoomed_to = low, high
            self.canvas.setXRange(low, high, padding=0)
            self.zoomed.emit(low, high)

    def follow(self, other: "Plot") -> None:
        """Share its zoom and its cursors."""
        for one, another in ((self, other), (other, self)):
            one.zoomed.connect(another.zoom)
            one.cursors_moved.connect(another.move_cursors)

    def show_cursors(self, shown: bool) -> None:
        if shown == bool(self.cursors):
            return
        for cursor in self.cursors:
            self.canvas.removeItem(cursor)
        self.cursors = []
        low, high = self.canvas.viewRange()[0]
        for share in (0.125, 0.375) if shown else ():
            cursor = pg.InfiniteLine(
                low + share * (high - low), movable=True, pen=self._pen("text", dashed=True)
            )
            cursor.setZValue(10)
            cursor.sigPositionChanged.connect(self._cursor_moved)
            self.canvas.addItem(cursor, ignoreBounds=True)
            self.cursors.append(cursor)
        self._write_header()

    def move_cursors(self, first: float, second: float) -> None:
        for cursor, x in zip(self.cursors, (first, second), strict=False):
            cursor.setValue(x)

    def add_menu_entries(self, menu: QMenu) -> None:
        menu.addAction("Show everything", self.unzoom)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._mark_decades()

    def _x_labels(self, values: list[float], scale: float, spacing: float) -> list[str]:
        return [f"{value:z.8g} {self.x_unit}".removesuffix(" order") for value in values]

    def _cursor_moved(self) -> None:
        self._write_header()
        self.cursors_moved.emit(*(cursor.value() for cursor in self.cursors))

    def _pen(self, colour: theme.Colour, dashed: bool = False, alpha: int = 255) -> Any:
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        width = (
            theme.line_width(crowded=sum(each.style == "line" for each in self.series) > 1)
            * self.devicePixelRatioF()
        )
        return pg.mkPen(theme.colour(colour, alpha), width=width, style=style)

    def _new_item(self, series: Series) -> Any:
        brush = theme.colour(series.colour)
        if series.style == "bars":
            return pg.BarGraphItem(x=[0], height=[0], width=1, brush=brush, pen=pg.mkPen(brush))
        if series.style == "outline":
            pen = pg.mkPen(theme.colour(series.colour, 150))
            return pg.BarGraphItem(x=[0], height=[0], width=1, brush=pg.mkBrush(None), pen=pen)
        if series.style == "points":
            return pg.ScatterPlotItem(size=0.85 * theme.size(), brush=brush, pen=theme.colour("card"))
        pen = self._pen(series.colour, series.style == "dashed", 90 if series.style == "band" else 255)
        curve = pg.PlotCurveItem(pen=pen, antialias=True)
        if series.style != "dashed" and pen.widthF() > 1:
            curve.setSegmentedLineMode("on")  # Qt is very slow to stroke a long path wider than a pixel
        return curve

    def _draw_items(self, heights: list[Reals]) -> None:
        looks = [(each.style, each.colour) for each in self.series]
        if looks != [look for look, _ in self._items]:
            for _, item in self._items:
                self.canvas.removeItem(item)
            self._items = [
                (look, self._new_item(each)) for look, each in zip(looks, self.series, strict=True)
            ]
            for _, item in self._items:
                self.canvas.addItem(item, ignoreBounds=True)
        for (_, item), each, y in zip(self._items, self.series, heights, strict=True):
            if each.style in ("bars", "outline"):
                drawn = np.nan_to_num(y) != 0
                item.setVisible(bool(drawn.any()))
                if drawn.any():
                    item.setOpts(x=each.x[drawn], height=y[drawn], width=each.width)
            elif each.low is not None:
                known = np.isfinite(y)
                ends = np.column_stack([each.low[known], y[known]]).ravel()
                item.setData(np.repeat(each.x[known], 2), ends, connect="pairs")
            elif each.style == "points":
                item.setData(x=each.x[np.isfinite(y)], y=y[np.isfinite(y)])
            elif not np.isfinite(y).any():
                item.setData([], [])
            else:
                item.setData(each.x, y, connect="all" if np.isfinite(y).all() else "finite")

    def _fit_x(self, low: float, high: float) -> None:
        old = self._x_span
        if old and max(abs(low - old[0]), abs(high - old[1])) <= 0.002 * (high - low):
            return
        shown = self.canvas.viewRange()[0]
        zoomed = old and shown[1] - shown[0] < 0.98 * (old[1] - old[0]) and low <= shown[0] < shown[1] <= high
        self._x_span = low, high
        self.canvas.setLimits(xMin=low, xMax=high)
        if not zoomed:
            self._zoomed_to = low, high
            self.canvas.setXRange(low, high, padding=0)
        for cursor, share in zip(self.cursors, (0.125, 0.375), strict=False):
            if not (old and low <= cursor.value() <= high):
                cursor.setValue(low + share * (high - low))

    def _fit_y(self, span: tuple[float, float]) -> None:
        if span != self._y_span:
            self._y_span = span
            self.canvas.setYRange(*span, padding=0)
            self._mark_decades()

    def _mark_decades(self) -> None:
        most = max(self.height() / theme.size() - 3.2, 2)
        self._left.setTicks([self._log.ticks(*self._y_span, most)] if self._log and self._y_span else None)

    def _write_header(self) -> None:
        unit = self._unit.replace("%,", "%")
        units = f"in {unit}" * bool(unit) + ", by order" * (self.x_unit == "order")
        title = [Piece(self._title + f", {self._phase}" * bool(self._phase), bold=True)]
        title += [Piece(units, "muted", shorter=unit)] * bool(units)
        title += [Piece(self.remark, "muted")] * bool(self.remark)
        title += dict.fromkeys(
            Piece(
                each.label,
                "text" if each.label == REFERENCE else each.colour,
                mark=_MARKS.get(each.style, "■"),
            )
            for each in self.series
            if each.label
        )
        readings = []
        if self.cursors:
            places = [cursor.value() for cursor in self.cursors]
            read = read_at(self.series, places, self.x_unit, self._unit.split(",")[0], self._phase)
            readings = [Piece(words, "muted", mark="│") for words in read] or [Piece("\N{NO-BREAK SPACE}")]
        self.header.write(title, readings)
