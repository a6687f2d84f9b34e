"""Small makers of labels, choices and layouts."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

Item = QWidget | QLayout | str | None
"""A string is a label; None is empty space that stretches."""


def plain(words: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """Whatever a user's file calls itself, it stays text."""
    made = QLabel(words)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setObjectName(style)
    made.setWordWrap(wrap)
    return made


def button(title: str, clicked: Callable[[], object]) -> QPushButton:
    made = QPushButton(title)
    made.setAutoDefault(False)
    made.clicked.connect(lambda: clicked())
    return made


class Choice(QComboBox):
    """Shows titles and deals in keys."""

    def __init__(self, titles: Mapping[str, str], key: str = "") -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.setMaxVisibleItems(20)
        self._titles: Mapping[str, str] = {}
        self.offer(titles, key)

    @property
    def key(self) -> str:
        return str(self.currentData() or "")

    def offer(self, titles: Mapping[str, str], key: str) -> None:
        if titles != self._titles:
            self._titles = dict(titles)
            self.clear()
            for each, title in titles.items():
                self.addItem(title, each)
        self.select(key)

    def select(self, key: str) -> None:
        self.setCurrentIndex(max(self.findData(key), 0))

    def when_chosen(self, callback: Callable[[str], object]) -> "Choice":
        """By the user, not by `select`."""
        self.activated.connect(lambda _: callback(self.key))
        return self


def row(*items: Item | tuple[Item, int]) -> QBoxLayout:
    """A number beside an item is its share of the spare room."""
    return _filled(QHBoxLayout(), items)


def column(*items: Item | tuple[Item, int]) -> QBoxLayout:
    return _filled(QVBoxLayout(), items)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidgetResizable(True)
    area.setWidget(widget)
    return area


def _filled(layout: QBoxLayout, items: tuple[Item | tuple[Item, int], ...]) -> QBoxLayout:
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(5)
    for each in items:
        item, stretch = each if isinstance(each, tuple) else (each, 0)
        if item is None:
            layout.addStretch(stretch or 1)
        elif isinstance(item, QLayout):
            layout.addLayout(item, stretch)
        else:
            layout.addWidget(plain(item, "muted") if isinstance(item, str) else item, stretch)
    return layout
