"""Questions, warnings and file names."""

from collections.abc import Callable, Mapping
from concurrent.futures import Future
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLayout,
    QMessageBox,
    QPushButton,
    QSplitter,
    QToolButton,
    QTreeView,
    QWidget,
)

from app.errors import USER_ERRORS
from ui.panel import theme
from ui.panel.dialogs.folders import use_last_folder
from ui.panel.state.messages import in_words
from ui.panel.state.worker import Worker, when_done
from ui.panel.widgets.controls import column, plain, scrolling

_Button = QMessageBox.StandardButton
_T = TypeVar("_T")
_FRAME = QSize(16, 48)  # room for what a window manager puts around a dialog
_FILE_BUTTONS = {
    "backButton": "Back",
    "forwardButton": "Forward",
    "toParentButton": "Up",
    "newFolderButton": "New folder",
    "listModeButton": "List",
    "detailModeButton": "Details",
}


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.is_open = True
        """Background work may finish after the dialog has gone."""

    def open_with(self, layout: QLayout, margin: int = 12, default: QPushButton | None = None) -> None:
        layout.setContentsMargins(margin, margin, margin, margin)
        self.setLayout(layout)
        if default:  # any earlier, and the dialog forgets it once a button has had the focus
            default.setDefault(True)
        _open(self)

    def done(self, result: int) -> None:
        self.is_open = False
        super().done(result)


class Form(Dialog):
    """OK calls `apply`. If that refuses, the dialog stays open and shows why."""

    def __init__(self, parent: QWidget, title: str, ok: str = "OK") -> None:
        super().__init__(parent, title)
        self.problem = plain(style="problem", wrap=True)
        self._buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.ok = self._buttons.addButton(ok, QDialogButtonBox.ButtonRole.AcceptRole)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self._pending: Future[None] | None = None

    def show_with(self, content: QLayout) -> None:
        self.open_with(column((content, 1), self.problem, self._buttons), default=self.ok)

    def apply(self) -> Future[None] | None:
        """With a future, the dialog waits for its outcome."""
        raise NotImplementedError

    def after_trial(
        self, worker: Worker, trial: Callable[[], _T], passed: Callable[[_T], object]
    ) -> Future[None]:
        """For `apply`. Nothing follows from a trial if the dialog is cancelled meanwhile."""
        outcome: Future[None] = Future()

        def go_on(result: _T) -> None:
            if self.is_open:
                QDialog.accept(self)
                passed(result)

        worker.submit(outcome, trial, go_on, outcome.set_exception)
        return outcome

    def refuse(self, error: Exception) -> None:
        if self.is_open:
            self.problem.setText(in_words(error))

    def accept(self) -> None:
        if self._pending and not self._pending.done():
            return
        self.problem.clear()
        try:
            self._pending = self.apply()
        except USER_ERRORS as error:
            self.refuse(error)
            return
        if self._pending:
            when_done(self._pending, self, super().accept, self.refuse)
        else:
            super().accept()


def inform(parent: QWidget, words: str) -> None:
    box = _box(parent, QMessageBox.Icon.NoIcon, words, _Button.Ok)
    _open(box)
    if box.height() > _room(box).height():  # a message box cannot scroll
        box.close()
        page, ok = Dialog(parent, "nonsine"), QDialogButtonBox(QDialogButtonBox.StandardButton.Ok)
        ok.accepted.connect(page.accept)
        page.resize(60 * theme.size(), 40 * theme.size())
        page.open_with(column((scrolling(plain(words, wrap=True)), 1), ok))


def confirm(parent: QWidget, question: str, agreed: Callable[[], object]) -> None:
    box = _box(parent, QMessageBox.Icon.Question, question, _Button.Yes | _Button.Cancel)
    box.setDefaultButton(_Button.Cancel)
    box.finished.connect(lambda answer: agreed() if answer == _Button.Yes else None)
    _open(box)


def ask_to_open(
    parent: QWidget, title: str, filters: list[str], chosen: Callable[[list[Path]], object]
) -> None:
    dialog = QFileDialog(parent, title)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    dialog.setNameFilters([*filters, "All files (*)"])
    use_last_folder(dialog)
    dialog.accepted.connect(lambda: chosen([Path(name) for name in dialog.selectedFiles()]))
    _open_file_dialog(dialog)


def ask_to_save(
    parent: QWidget, title: str, kinds: Mapping[str, str], name: str, chosen: Callable[[Path], object]
) -> None:
    """`kinds` are titles by suffix. The dialog itself asks before a file is replaced."""
    suffixes = {f"{kind} (*.{suffix})": suffix for suffix, kind in kinds.items()}
    dialog = QFileDialog(parent, title)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters(list(suffixes))
    dialog.setDefaultSuffix(next(iter(kinds)))
    use_last_folder(dialog)
    dialog.selectFile(name)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(suffixes[kind]))
    dialog.accepted.connect(lambda: chosen(Path(dialog.selectedFiles()[0])))
    _open_file_dialog(dialog)


def _open_file_dialog(dialog: QFileDialog) -> None:
    """Where the system has none, Qt shows its own, whose black arrows vanish in a dark theme."""
    size = theme.size()
    dialog.resize(68 * size, 36 * size)
    _open(dialog)
    if not (files := dialog.findChild(QTreeView, "treeView")):
        return
    for name, title in _FILE_BUTTONS.items():
        if each := dialog.findChild(QToolButton, name):
            each.setText(title)
            each.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)
            each.setFixedSize(each.sizeHint())
    for place, width in enumerate((24, 7, 10, 12)):
        files.setColumnWidth(place, width * size)
    if splitter := dialog.findChild(QSplitter):
        splitter.setSizes([9 * size, 55 * size])


def _box(parent: QWidget, icon: QMessageBox.Icon, words: str, buttons: _Button) -> QMessageBox:
    box = QMessageBox(icon, "nonsine", words, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def _open(dialog: QDialog) -> None:
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
        dialog.resize(dialog.size().boundedTo(_room(dialog)))
    dialog.open()


def _room(dialog: QDialog) -> QSize:
    return dialog.screen().availableSize() - _FRAME
