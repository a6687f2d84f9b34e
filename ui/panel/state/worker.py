"""Keeps computing off the GUI thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

_T = TypeVar("_T")
Failed = Callable[[Exception], None]
_Job = tuple[Callable[[], Any], Callable[[Any], None], Failed]


def when_done(future: Future[None], owner: QObject, done: Callable[[], object], failed: Failed) -> None:
    """Calls back on the GUI thread, unless the owner has gone by then."""

    def look() -> None:
        if not future.done():
            QTimer.singleShot(2, owner, look)
        elif isinstance(error := future.exception(), Exception):
            failed(error)
        else:
            done()

    QTimer.singleShot(0, owner, look)


class Worker(QObject):
    """Runs jobs in turn, and hands each result to the GUI thread. A waiting job yields to a newer one in its slot."""

    _finished = Signal(object, object, object)

    def __init__(self, name: str, failed: Failed) -> None:
        super().__init__()
        self._failed = failed
        self._waiting: dict[object, _Job] = {}
        self._under_way: list[object] = []
        self._changed = threading.Condition()
        self._closed = False
        self._finished.connect(self._deliver)
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def submit(
        self, slot: object, work: Callable[[], _T], done: Callable[[_T], None], failed: Failed | None = None
    ) -> None:
        with self._changed:
            self._waiting[slot] = work, done, failed or self._failed
            self._changed.notify()

    def is_busy(self, slot: object) -> bool:
        with self._changed:
            return slot in self._waiting or slot in self._under_way

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def join(self) -> None:
        self._thread.join(5)

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._waiting or self._closed)
                if self._closed:
                    return
                slot = next(iter(self._waiting))
                work, done, failed = self._waiting.pop(slot)
                self._under_way.append(slot)
            try:
                self._finished.emit(slot, done, [work()])
            except Exception as error:
                self._finished.emit(slot, failed, [error])

    def _deliver(self, slot: object, callback: Callable[[Any], None], outcome: list[Any]) -> None:
        with self._changed:
            self._under_way.remove(slot)
        if not self._closed:
            callback(outcome[0])
