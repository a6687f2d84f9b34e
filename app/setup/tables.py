"""Reading TOML into checked tables, with errors that name the key."""

import re
import tomllib
from difflib import get_close_matches
from importlib.resources.abc import Traversable
from typing import Any, TypeVar

import msgspec

from app.errors import InputError

_T = TypeVar("_T")


def read_text(path: Traversable) -> str:
    """UTF-8, or the UTF-16 that Notepad and PowerShell can write."""
    try:
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    except UnicodeError as error:
        raise InputError(f"{path} is not UTF-8 text. Save it again with that encoding.") from error


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{origin} is not valid TOML: {error}.") from error


def parse_versioned(text: str, origin: str, known: int) -> dict[str, Any]:
    """The table without its `version`, which must be the `known` one."""
    table = parse_toml(text, origin)
    version = table.pop("version", None)
    if type(version) is not int:
        raise InputError(f"{origin} has no version number. Make `version = {known}` its first line.")
    if version != known:
        raise InputError(f"{origin} has version {version}; this nonsine reads {known}. Upgrade nonsine.")
    return table


def validate(table: dict[str, Any], kind: type[_T], origin: str) -> _T:
    try:
        return msgspec.convert(table, kind)
    except msgspec.ValidationError as error:
        cause, _, place = str(error).partition(" - at `$")
        place = place.strip(".`").replace("[...]", "")
        if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause):
            near = get_close_matches(unknown[1], _field_names(msgspec.inspect.type_info(kind)), n=1)
            cure = f" Did you mean {near[0]}?" if near and near[0] != unknown[1] else ""
            raise InputError(f"{origin}: unknown key {f'{place}.{unknown[1]}'.lstrip('.')}.{cure}") from error
        raise InputError(f"{origin}: {place + ': ' if place else ''}{cause.rstrip('.')}.") from error


def _field_names(info: Any) -> set[str]:
    fields = getattr(info, "fields", ())
    inner = [field.type for field in fields] + list(getattr(info, "types", ()))
    inner += [getattr(info, name) for name in ("item_type", "value_type") if hasattr(info, name)]
    return {field.name for field in fields}.union(*map(_field_names, inner))
