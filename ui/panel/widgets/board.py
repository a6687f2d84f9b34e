"""Packs tables into columns, as large as they can be with all of them in sight."""

import math
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QRect, QSize
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QScrollArea, QWidget

from ui.panel.widgets.grid import Grid, Row

_GAP = 5
_ZOOMS = (1.5, 1.4, 1.3, 1.2, 1.1, 1.0)
_WIDE = 6  # cells in a row, above which a table may take several columns


class Board(QScrollArea):
    def __init__(self) -> None:
        super().__init__()
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._sheet = QWidget()
        self.setWidget(self._sheet)
        self.grids: dict[str, Grid] = {}
        self._arranged: list[QSize] = []

    def set_tables(self, tables: Mapping[str, Sequence[Row]]) -> None:
        if list(tables) != list(self.grids):
            for grid in self.grids.values():
                grid.hide()
                grid.deleteLater()
            self.grids, self._arranged = {name: Grid() for name in tables}, []
            for grid in self.grids.values():
                grid.setParent(self._sheet)
                grid.show()
        for name, rows in tables.items():
            self.grids[name].set_rows(rows)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        room, sizes = self.size(), [grid.sizeHint() for grid in self.grids.values()]
        if not sizes or [room, *sizes] == self._arranged:
            return
        self._arranged = [room, *sizes]
        wide = [max(map(len, grid.rows)) >= _WIDE for grid in self.grids.values()]
        for zoom in _ZOOMS:
            places, whole = _pack([size * zoom for size in sizes], wide, room.width())
            if whole.height() <= room.height() and whole.width() <= room.width():
                break
        else:
            places, whole = _pack(sizes, wide, room.width() - self.verticalScrollBar().sizeHint().width() - 2)
        for grid, place in zip(self.grids.values(), places, strict=True):
            grid.zoom = zoom
            grid.setGeometry(place)
        self._sheet.resize(whole)


def _pack(sizes: list[QSize], wide: list[bool], width: int) -> tuple[list[QRect], QSize]:
    """Each table goes where it stands highest."""
    narrow = [size.width() for size, is_wide in zip(sizes, wide, strict=True) if not is_wide]
    width = max(width, *(size.width() for size in sizes))
    columns = max((width + _GAP) // (max(narrow, default=width) + _GAP), 1)
    pitch = (width + _GAP) // columns
    bottoms, places = [0] * columns, []
    for size in sizes:
        span = min(math.ceil((size.width() + _GAP) / pitch), columns)
        top, first = min((max(bottoms[k : k + span]), k) for k in range(columns - span + 1))
        places.append(QRect(first * pitch, top, span * pitch - _GAP, size.height()))
        bottoms[first : first + span] = [top + size.height() + _GAP] * span
    return places, QSize(width, max(bottoms) - _GAP)
