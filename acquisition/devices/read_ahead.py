"""Turns a call that may block for long into one that returns soon."""

import queue
import threading
from collections.abc import Callable
from typing import Generic, TypeVar

BLOCK_SECONDS = 0.02
"""Short enough for a lively panel, yet only 50 reads a second: thousands would choke a USB device."""
BUFFER_SECONDS = 5.0
"""How long a consumer may stall before samples are lost."""
WAIT_SECONDS = 0.05

Item = TypeVar("Item")


class ReadAhead(Generic[Item]):
    """Calls `fetch` over and over in a thread, pausing while its results go untaken."""

    def __init__(self, fetch: Callable[[], Item], name: str) -> None:
        self._fetch = fetch
        self._items: queue.Queue[Item] = queue.Queue(maxsize=25)
        self._failure: Exception | None = None
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)
        self._thread.start()

    def take(self) -> Item | None:
        """The next result, or None after a short wait. Raises what `fetch` raised, in its turn."""
        failure = self._failure
        if failure is not None and self._items.empty():
            raise failure
        try:
            return self._items.get(timeout=WAIT_SECONDS)
        except queue.Empty:
            return None

    def stop(self) -> None:
        """Returns once the call in progress has."""
        self._stopping.set()
        while not self._items.empty():
            self._items.get_nowait()
        self._thread.join()

    def _run(self) -> None:
        try:
            while not self._stopping.is_set():
                self._items.put(self._fetch())
        except Exception as failure:
            self._failure = failure
