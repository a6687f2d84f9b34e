"""A card with a drawing, which can be copied or saved."""

from pathlib import Path
from typing import Protocol, runtime_checkable

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QImageWriter, QPixmap
from PySide6.QtWidgets import QApplication, QFrame, QMenu

from acquisition.files.writing.safe_file import write_whole


def save_png(image: QImage, path: Path) -> None:
    """From any thread."""
    buffer = QBuffer()
    QImageWriter(buffer, b"PNG").write(image)
    write_whole(path, bytes(buffer.data().data()))


@runtime_checkable
class SavesPictures(Protocol):
    """The window that a picture stands in."""

    def save_picture(self, picture: QPixmap, name: str) -> None: ...


class Picture(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("card")

    def add_menu_entries(self, menu: QMenu) -> None:
        """For what a kind of picture has of its own."""

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.add_menu_entries(menu)
        menu.addAction("Copy picture", lambda: QApplication.clipboard().setPixmap(self.grab()))
        if isinstance(window := self.window(), SavesPictures):
            menu.addAction("Save as PNG…", lambda: window.save_picture(self.grab(), "plot"))
        menu.popup(event.globalPos())
