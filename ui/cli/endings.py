"""How a command ends when it does not end well."""

import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def on_interrupt(action: Callable[[int], object]) -> Iterator[None]:
    """For Ctrl-C, and for every other polite request to end."""
    before = [signal.signal(number, lambda number, _: action(number)) for number in _SIGNALS]
    try:
        yield
    finally:
        for number, handler in zip(_SIGNALS, before, strict=True):
            signal.signal(number, handler)


def _interrupt(number: int) -> None:
    raise KeyboardInterrupt(number)


@contextmanager
def exit_status() -> Iterator[None]:
    """2 for a user's mistake, with its cause. A signal unwinds the stack, so that no draft is left."""
    try:
        with on_interrupt(_interrupt):
            yield
            if sys.stdout:
                sys.stdout.flush()
    except KeyboardInterrupt as interrupt:
        print("Cancelled.", file=sys.stderr)
        sys.exit(128 + (interrupt.args[0] if interrupt.args else signal.SIGINT))
    except Exception as error:
        from app.errors import USER_ERRORS
        from app.results.sinks import ReaderLeft
        from ui.cli.console.wording import tell

        if isinstance(error, ReaderLeft):
            return
        if not isinstance(error, USER_ERRORS):
            raise
        tell(error, "Error")
        sys.exit(2)
