"""The named scenarios that ship in resources/presets, one TOML file each."""

from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable

import msgspec

from acquisition.simulator.scenario import Scenario
from acquisition.source import SourceError


class Preset(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A scenario with the words that a menu needs."""

    name: str
    title: str
    group: str
    description: str
    scenario: Scenario


def presets() -> dict[str, Preset]:
    """Every preset by name, in menu order."""
    placed = sorted((_read(name) for name in _files()), key=lambda entry: entry[0])
    return {found.name: found for _, found in placed}


def preset(name: str) -> Preset:
    """One preset, or a SourceError that suggests similar names."""
    names = sorted(_files())
    if name in names:
        return _read(name)[1]
    wanted = name.lower()
    near = [known for known in names if wanted and wanted in known] or get_close_matches(wanted, names)
    cure = f"Did you mean {' or '.join(near)}?" if near else f"Choose one of {', '.join(presets())}."
    raise SourceError(f"There is no preset {name!r}. {cure}")


@cache
def _files() -> dict[str, Traversable]:
    folder = files("resources") / "presets"
    return {file.name.removesuffix(".toml"): file for file in folder.iterdir() if file.name.endswith(".toml")}


@cache
def _read(name: str) -> tuple[int, Preset]:
    """A preset and its position in the menu."""
    table = msgspec.toml.decode(_files()[name].read_bytes())
    position = table.pop("position")
    return position, msgspec.convert({**table, "name": name}, Preset)
