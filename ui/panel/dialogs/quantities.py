"""Choose quantities, for a trend or a log."""

from collections.abc import Callable, Collection

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from app.errors import InputError
from ui.panel import theme
from ui.panel.dialogs.prompts import Form
from ui.panel.state.snapshot import Snapshot
from ui.panel.widgets.controls import button, column, row

_STATES = {True: Qt.CheckState.Checked, False: Qt.CheckState.Unchecked}


class QuantityChooser(Form):
    def __init__(
        self,
        parent: QWidget,
        title: str,
        snapshot: Snapshot,
        keys: Collection[str],
        chosen: Callable[[list[str]], object],
    ) -> None:
        super().__init__(parent, title)
        self._chosen = chosen
        self.tree = QTreeWidget()
        self.tree.setHeaderLabels(["Key", "Unit", "Meaning"])
        self.items: dict[str, QTreeWidgetItem] = {}
        for section in snapshot.sections:
            group = QTreeWidgetItem(self.tree, [section.heading])
            group.setFlags(group.flags() | Qt.ItemFlag.ItemIsAutoTristate)
            for each in section.quantities:
                self.items[each.key] = item = QTreeWidgetItem(
                    group, [each.key, each.unit.strip("%"), each.meaning]
                )
                item.setCheckState(0, _STATES[each.key in keys])
            group.setExpanded(group.checkState(0) == Qt.CheckState.PartiallyChecked)
        self.tree.setColumnWidth(0, 21 * theme.size())
        self.tree.setColumnWidth(1, 4 * theme.size())
        self.all, self.none = (
            button("All", lambda: self._tick(True)),
            button("None", lambda: self._tick(False)),
        )
        self.resize(60 * theme.size(), 520)
        self.show_with(column(row(self.all, self.none, None), self.tree))

    def _tick(self, ticked: bool) -> None:
        for item in self.items.values():
            item.setCheckState(0, _STATES[ticked])

    def apply(self) -> None:
        keys = [key for key, item in self.items.items() if item.checkState(0) == Qt.CheckState.Checked]
        if not keys:
            raise InputError("Tick at least one quantity.")
        self._chosen(keys)
