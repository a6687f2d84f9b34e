"""The list of events. Only the rows in sight are worded, since there may be thousands."""

import html
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QResizeEvent
from PySide6.QtWidgets import QApplication, QFrame, QHeaderView, QMenu, QTableView

from app.display.quality.event_list import FLAGS, WORD_COLUMNS, EventList
from app.output.event_table import event_records
from app.running.event_samples import key_of
from meter import Event
from ui.panel import theme
from ui.panel.plots.scope.lanes import EVENT_COLOURS
from ui.panel.widgets import text
from ui.panel.widgets.grid import Cell, as_spreadsheet

_Role, _Align = Qt.ItemDataRole, Qt.AlignmentFlag
_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_MEASURED_ROWS = 20  # at each end
_SMALLEST = 12  # pixels of type; a list that needs less scrolls
_STYLE = """
* {{ font-size: {size}px; }}
QTableView {{ background: {card}; border-radius: 5px; outline: 0; }}
QTableView::item {{ padding: 0 {pad}px; }}
QTableView::item:selected {{ background: {accent}; color: {card}; }}
QHeaderView {{ background: {card}; }}
QHeaderView::section {{ background: {card}; color: {accent}; font-weight: bold; border: none; padding: 2px {pad}px; }}
"""


class _Model(QAbstractTableModel):
    def __init__(self) -> None:
        super().__init__()
        self.listed: EventList | None = None
        self._rows: dict[int, list[str]] = {}

    def show(self, listed: EventList | None) -> None:
        self.beginResetModel()
        self.listed, self._rows = listed, {}
        self.endResetModel()

    def words(self, row: int) -> list[str]:
        assert self.listed
        if row not in self._rows:
            self._rows[row] = self.listed.row(self.listed.events[row])
        return self._rows[row]

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return len(self.listed.events) if self.listed and not parent.isValid() else 0

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return len(self.listed.headings) if self.listed and not parent.isValid() else 0

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if not self.listed or orientation != Qt.Orientation.Horizontal or section >= self.columnCount():
            return None
        heading = self.listed.headings[section]
        if role == _Role.TextAlignmentRole:
            return _Align.AlignVCenter | (_Align.AlignLeft if heading in WORD_COLUMNS else _Align.AlignRight)
        return heading if role == _Role.DisplayRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        assert self.listed
        if role == _Role.DisplayRole:
            return self.words(index.row())[index.column()]
        if role == _Role.TextAlignmentRole:
            return self.headerData(index.column(), Qt.Orientation.Horizontal, role)
        event = self.listed.events[index.row()]
        if role == _Role.ForegroundRole and not index.column():
            return theme.colour(EVENT_COLOURS[event.kind])
        if role == _Role.ToolTipRole:
            return "".join(f"<p>{flag}: {html.escape(FLAGS[flag])}.</p>" for flag in event.flags)
        return None


class EventTable(QTableView):
    """Where it is narrow its type shrinks, since a number that is cut off reads as another."""

    chosen = Signal(object)
    """With the event, when the user goes to its row."""

    def __init__(self) -> None:
        super().__init__()
        self._model = _Model()
        self._is_following = False
        self._measured: list[tuple[str, ...]] = []
        self.setModel(self._model)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().setHighlightSections(False)
        self.horizontalHeader().setSectionsClickable(False)
        self.selectionModel().currentRowChanged.connect(self._row_changed)
        self.restyle()

    def words(self, row: int) -> dict[str, str]:
        """By the columns' headings."""
        assert self._model.listed
        return dict(zip(self._model.listed.headings, self._model.words(row), strict=True))

    def restyle(self) -> None:
        # With room for the scroll bar, or the type would change as that comes and goes.
        room = self.width() - self.verticalScrollBar().sizeHint().width()
        sizes = range(theme.size(), _SMALLEST, -1)
        size = next((each for each in sizes if sum(self._widths(each)) <= room), _SMALLEST)
        colours = {name: theme.colour(name).name() for name in ("card", "accent")}
        if (style := _STYLE.format(size=size, pad=size // 2, **colours)) != self.styleSheet():
            self.setStyleSheet(style)
        self.verticalHeader().setDefaultSectionSize(round(1.6 * size))
        for k, width in enumerate(self._widths(size)):
            self.setColumnWidth(k, width)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.restyle()

    def set_list(self, listed: EventList | None, selected: Event | None) -> None:
        """It keeps its place, or its end if that was in sight and there is more."""
        bar, across = self.verticalScrollBar(), self.horizontalScrollBar().value()
        place, was_at_end = bar.value(), 0 < bar.maximum() == bar.value()
        self._model.show(listed)
        self._measured = _widest_cells(listed) if listed else []
        # Stretched, a column of numbers would stand far from the others.
        self.horizontalHeader().setStretchLastSection(bool(listed and listed.headings[-1] in WORD_COLUMNS))
        self.restyle()
        self.select(selected)
        self.updateGeometries()
        bar.setValue(bar.maximum() if was_at_end else place)
        self.horizontalScrollBar().setValue(across)

    def select(self, event: Event | None) -> None:
        events = self._model.listed.events if self._model.listed and event else []
        if event and (rows := [k for k, each in enumerate(events) if key_of(each) == key_of(event)]):
            self._is_following = True
            self.selectRow(rows[0])
            self._is_following = False

    def as_text(self) -> str:
        """For a spreadsheet: plain numbers, as in an exported file."""
        if not self._model.listed:
            return ""
        columns, records = event_records(self._model.listed)
        rows = [columns, *([_copied(record[name]) for name in columns] for record in records)]
        return as_spreadsheet([[Cell(each) for each in row] for row in rows])

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction("Copy table", lambda: QApplication.clipboard().setText(self.as_text()))
        menu.popup(event.globalPos())

    def _row_changed(self, index: QModelIndex) -> None:
        if self._model.listed and index.isValid() and not self._is_following:
            self.chosen.emit(self._model.listed.events[index.row()])

    def _widths(self, size: int) -> list[int]:
        found = []
        for heading, *cells in self._measured:
            widths = (text.width(each.replace("_", "n").replace("^", "n"), size) for each in cells)
            widest = min(max(text.width(heading, size, True), *widths, 0.0), 16 * size)
            found.append(round(widest + size + 10))
        return found


def _widest_cells(listed: EventList) -> list[tuple[str, ...]]:
    """Each column's heading, and those of its cells that may be the widest."""
    events = listed.events
    unlike = {(each.kind, each.channel, each.flags): each for each in events}.values()
    longest = sorted(events, key=lambda each: each.duration)[-1:]
    sample = (*events[:_MEASURED_ROWS], *events[-_MEASURED_ROWS:], *unlike, *longest)
    return list(zip(listed.headings, *map(listed.row, sample), strict=True))


def _copied(value: object) -> str:
    if isinstance(value, float):
        return f"{value:z.6f}".rstrip("0").rstrip(".").replace("-", "−")
    return " ".join(value) if isinstance(value, list) else str(value or "")
