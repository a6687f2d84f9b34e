"""Rohde & Schwarz saves a header as NAME.bin, and the samples as NAME.Wfm.bin."""

from pathlib import Path

HEADER, SAMPLES = ".bin", ".Wfm.bin"


def holds_samples(path: Path) -> bool:
    return path.name.lower().endswith(SAMPLES.lower())


def samples_file(header: Path) -> Path | None:
    return next((each for each in _spellings(header, header.stem, SAMPLES) if each.is_file()), None)


def main_file(path: Path) -> Path:
    headers = _spellings(path, path.name[: -len(SAMPLES)], HEADER) if holds_samples(path) else []
    return next((each for each in headers if each.is_file()), path)


def names_taken(path: Path) -> list[Path]:
    if path.suffix.lower() != HEADER:
        return []
    stem = path.name[: -len(SAMPLES)] if holds_samples(path) else path.stem
    return _spellings(path, stem, HEADER) + _spellings(path, stem, SAMPLES)


def _spellings(beside: Path, stem: str, ending: str) -> list[Path]:
    return [beside.with_name(stem + each) for each in dict.fromkeys([ending, ending.lower(), ending.upper()])]
