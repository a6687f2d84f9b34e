"""The panes beside the views."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QWidget

from ui.panel import theme
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import scrolling

_WIDTH = 25  # in letter heights
_FEATURES = QDockWidget.DockWidgetFeature.DockWidgetClosable | QDockWidget.DockWidgetFeature.DockWidgetMovable


class Docks:
    def __init__(self, window: QMainWindow, bench: Bench) -> None:
        self._window, self._bench = window, bench
        self.by_title: dict[str, QDockWidget] = {}

    def add(self, title: str, content: QWidget, side: Qt.DockWidgetArea) -> None:
        dock = self.by_title[title] = QDockWidget(title, self._window)
        dock.setObjectName(title)
        dock.setFeatures(_FEATURES)
        dock.setWidget(scrolling(content))
        self._window.addDockWidget(side, dock)
        dock.hide()

    def toggle(self, title: str) -> None:
        dock = self.by_title[title]
        dock.setVisible(dock.isHidden())
        self.arrange()
        dock.raise_()

    def arrange(self) -> None:
        """Where two would leave the views too little room, they share one place as tabs."""
        window, wanted = self._window, _WIDTH * theme.size()
        shown = [dock for dock in self.by_title.values() if not dock.isHidden()]
        if len(shown) == 2 and 2 * wanted > 0.5 * window.width():
            window.tabifyDockWidget(*reversed(shown))
        if shown:
            widths = [min(wanted, round(0.28 * window.width()))] * len(shown)
            window.resizeDocks(shown, widths, Qt.Orientation.Horizontal)
        self._bench.touch()
