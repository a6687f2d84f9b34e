"""The files of a run: NAME.inf, NAME_01.out, NAME_02.out and so on."""

import re
from pathlib import Path

LISTING = ".inf"

_OUTPUT = re.compile(r"(.+)_([0-9]{2,3})\.out", re.IGNORECASE)


def output_number(path: Path) -> int | None:
    match = _OUTPUT.fullmatch(path.name)
    return int(match[2]) if match else None


def outputs(listing: Path) -> dict[int, Path]:
    """Those that exist, by number."""
    beside = sorted(listing.parent.iterdir()) if listing.parent.is_dir() else []
    matches = ((path, _OUTPUT.fullmatch(path.name)) for path in beside)
    stem = Path(listing.stem)  # paths compare as the system does, in any case on Windows
    return {int(match[2]): path for path, match in matches if match and Path(match[1]) == stem}


def main_file(path: Path) -> Path:
    """An .out with no listing beside it is a table of text."""
    return next((each for each in _listing_names(path) if each.is_file()), path)


def names_taken(path: Path) -> list[Path]:
    main = main_file(path)
    return [*_listing_names(path), *(outputs(main).values() if main.suffix.lower() == LISTING else ())]


def _listing_names(output: Path) -> list[Path]:
    match = _OUTPUT.fullmatch(output.name)
    return [output.with_name(match[1] + suffix) for suffix in (LISTING, LISTING.upper())] if match else []
