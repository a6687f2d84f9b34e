"""What the panel remembers from one run to the next."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from platformdirs import user_config_path

from acquisition.files.writing.safe_file import write_whole, writing
from app.errors import InputError
from app.setup.model import Setup, load_setup

LAST_SETUP = "last-setup.toml"
LAST_DEVICE = "last-device.toml"
"""Kept apart, so that a look at a capture or a preset does not cost the bench its calibration."""
_T = TypeVar("_T")


def config_folder() -> Path:
    return Path(os.environ.get("NONSINE_CONFIG_DIR") or user_config_path("nonsine", appauthor=False))


class Preferences:
    """Trouble with its files never stops the panel. `later` runs a write; without it, no file is touched."""

    def __init__(
        self, tell: Callable[[str], None], later: Callable[[Callable[[], None]], object] | None
    ) -> None:
        self._tell, self._later = tell, later
        self._setups: dict[str, Setup] = {}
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
        return self._setups.get(name) or self._read(name, load_setup)

    def keep_setup(self, name: str, setup: Setup) -> None:
        self._setups[name] = setup
        self._write(name, setup.to_toml())

    def _read(self, name: str, load: Callable[[Path], _T]) -> _T | None:
        path = config_folder() / name
        try:
            return load(path) if self._later and path.exists() else None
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
            self._later = None
            return "Nothing is remembered this time."
        return f"It is kept as {aside.name}."

    def _write(self, name: str, text: str) -> None:
        folder = config_folder()

        def write() -> None:
            with writing(folder):
                folder.mkdir(parents=True, exist_ok=True)
            write_whole(folder / name, text)

        if self._later:
            self._later(write)


def _load_choices(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path} is damaged.") from error
