"""A card with a drawing, which can be copied or saved."""

from pathlib import Path

from PySide6.QtCore import QBuffer, Qt
from PySide6.QtGui import QContextMenuEvent, QPixmap
from PySide6.QtWidgets import QApplication, QFrame, QMenu

from app.errors import InputError
from app.storage import write_atomically
from ui.panel.dialogs.prompts import ask_to_save, warn


def save_png(picture: QPixmap, path: Path) -> None:
    buffer = QBuffer()
    picture.save(buffer, "PNG")
    write_atomically(path, bytes(buffer.data().data()))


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
        menu.addAction("Save as PNG…", self._save)
        menu.popup(event.globalPos())

    def _save(self) -> None:
        picture = self.grab()  # as it is now, not as it is once a name has been typed

        def write(path: Path) -> None:
            try:
                save_png(picture, path)
            except InputError as error:
                warn(self, str(error))

        ask_to_save(self, "Save the picture", {"png": "PNG picture"}, "plot", write)
