"""What the panel remembers from one run to the next."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from app.errors import InputError
from app.setup.model import Setup, load_setup
from app.storage import config_folder, write_atomically

LAST_SETUP = "last-setup.toml"
LAST_DEVICE = "last-device.toml"
"""Kept apart, so that a look at a capture or a preset does not cost the bench its calibration."""
_T = TypeVar("_T")


class Preferences:
    """Trouble with its files is told, and never stops the panel. Without `lasting` it touches no file."""

    def __init__(self, tell: Callable[[str], None], lasting: bool = True) -> None:
        self._tell, self._lasting = tell, lasting
        self._choices: dict[str, Any] = self._read("panel.json", _load_choices) or {}

    def get(self, key: str, default: _T) -> _T:
        value = self._choices.get(key)
        return value if isinstance(value, type(default)) else default

    def names(self, key: str, default: tuple[str, ...] = ()) -> list[str]:
        return [name for name in self.get(key, list(default)) if isinstance(name, str)]

    def set(self, key: str, value: object) -> None:
        self._choices[key] = value

    def save(self) -> None:
        self._write("panel.json", json.dumps(self._choices, indent=1))

    def setup(self, name: str) -> Setup | None:
        return self._read(name, load_setup)

    def keep_setup(self, name: str, setup: Setup) -> None:
        self._write(name, setup.to_toml())

    def _read(self, name: str, load: Callable[[Path], _T]) -> _T | None:
        path = config_folder() / name
        try:
            return load(path) if self._lasting and path.exists() else None
        except (ValueError, OSError) as error:
            self._tell(f"{error} {self._set_aside(path)}")
            return None

    def _set_aside(self, path: Path) -> str:
        number = 1
        while (aside := path.with_stem(f"{path.stem}-unread-{number}")).exists():
            number += 1
        try:
            path.rename(aside)
        except OSError:
            self._lasting = False
            return "Nothing is remembered this time."
        return f"It is kept as {aside.name}."

    def _write(self, name: str, text: str) -> None:
        if not self._lasting:
            return
        try:
            config_folder().mkdir(parents=True, exist_ok=True)
            write_atomically(config_folder() / name, text)
        except (InputError, OSError) as error:
            self._tell(f"The panel cannot remember its state: {error}")


def _load_choices(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged.") from error
