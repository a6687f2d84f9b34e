"""Limits files: ours, and the user's own."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

from msgspec.structs import asdict

from acquisition.notes import Note, cure
from app.errors import InputError
from app.setup.model import Limits
from app.setup.preferences import config_folder
from app.setup.tables import parse_versioned, read_text, validate
from meter.limits.check import LimitCheck
from meter.limits.standard import Standard

VERSION = 1
PARAMETERS = {
    "short_circuit_ratio": "the short-circuit ratio",
    "demand_current": "the demand current",
    "rated_power": "the rated power",
}


def own_limits_folder() -> Path:
    return config_folder() / "limits"


def _listed() -> list[tuple[str, Traversable]]:
    own = own_limits_folder()
    found: list[Traversable] = []
    for folder in (files("resources") / "limits", *[own] * own.is_dir()):
        found += sorted(folder.iterdir(), key=lambda file: file.name[:-5])
    return [(file.name[:-5], file) for file in found if file.name.lower().endswith(".toml")]


def standard_names() -> list[str]:
    """Ours and then the user's."""
    return list(dict.fromkeys(name for name, _ in _listed()))


def load_standard(name: str | Path) -> Standard:
    """By its name, in either case, or by the path of a limits file."""
    if isinstance(name, Path) or Limits.is_path(name):
        return _load(Path(name))
    found = [file for each, file in _listed() if each.lower() == name.lower()]
    if len(found) > 1:
        raise InputError(f"{found[-1]} has the name of other limits. Rename it.")
    if not found:
        raise InputError(
            f"There is no standard {name!r}. These are known: {', '.join(standard_names())}. "
            f"For your own, give the path of a .toml file, or put it in {own_limits_folder()}."
        )
    return _load(found[0])


def _load(file: Traversable) -> Standard:
    table = parse_versioned(read_text(file), str(file), VERSION)
    return validate(table, Standard, str(file))


def check_for(limits: Limits) -> LimitCheck:
    standard, given = load_standard(limits.standard), asdict(limits)
    if missing := [name for name in standard.needs if given[name] is None]:
        needed = " and ".join(PARAMETERS[name] for name in missing)
        raise InputError(Note(f"{standard.title} needs {needed}.", cure(*missing)))
    return LimitCheck(standard, **{name: given[name] for name in standard.takes})
