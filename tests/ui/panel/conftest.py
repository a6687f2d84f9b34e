import gc
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from tests.ui.panel.user import User


@pytest.fixture
def launch(qtbot, tmp_path, monkeypatch):
    """Opens a panel. At the end it is closed, and must leave no thread and no fault of its own."""
    monkeypatch.chdir(tmp_path)
    before, users = set(threading.enumerate()), []
    gc.disable()  # as the application does: Qt objects must be collected on the GUI thread

    def open_panel(setup=None):
        users.append(User(qtbot, setup))
        return users[-1]

    yield open_panel
    for user in users:
        user.window.shut_down()
        assert "fault in nonsine" not in " ".join(message.text for message in user.bench.unread)
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    gc.enable()
    assert set(threading.enumerate()) <= before
