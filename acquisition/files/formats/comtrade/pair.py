"""The two files of a record: a configuration, and the data of the same name."""

from pathlib import Path

CONFIGURATION, DATA = ".cfg", ".dat"


def half(path: Path, suffix: str) -> Path | None:
    """That half of the record that `path` belongs to, if it exists."""
    if path.suffix.lower() == suffix:
        return path
    return next((each for each in _spellings(path, suffix) if each.is_file()), None)


def main_file(path: Path) -> Path:
    """A .dat with no configuration beside it is a table of text."""
    return (path.suffix.lower() == DATA and half(path, CONFIGURATION)) or path


def names_taken(path: Path) -> list[Path]:
    if path.suffix.lower() not in (CONFIGURATION, DATA):
        return []
    return _spellings(path, CONFIGURATION) + _spellings(path, DATA)


def _spellings(path: Path, suffix: str) -> list[Path]:
    return [path.with_suffix(suffix), path.with_suffix(suffix.upper())]
