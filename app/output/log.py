"""Readings as rows of CSV or JSON Lines."""

import csv
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import fields
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, TextIO

import msgspec
import numpy as np

from app.errors import InputError
from app.storage import cannot_write
from meter import Harmonics, Reading, catalogue
from meter.reading import RECORD_HEAD, Record

HARMONIC_COLUMNS = tuple(field.name for field in fields(Harmonics))


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from running a name as a formula."""
    return (
        "'" + cell
        if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r"))
        else cell
    )


def format_of(path: Path | None, default: str) -> str:
    return {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}.get(
        path.suffix.lower() if path else "", default
    )


def select_keys(available: Iterable[str], patterns: Sequence[str]) -> list[str]:
    """A pattern is a key, a theory or a phase, with * as a wildcard; without a phase it means every phase."""
    keys = list(available)
    chosen: dict[str, None] = {}
    for pattern in patterns:
        forms = [start + pattern + end for start in ("", "L[123].", catalogue.TOTAL) for end in ("", ".*")]
        found = [key for key in keys if any(fnmatchcase(key, form) for form in forms)]
        if not found:
            cure = "Give --srf for those." if "srf" in pattern else "`nonsine quantities` lists them."
            raise InputError(f"There is no quantity {pattern!r}. {cure}")
        chosen |= dict.fromkeys(found)
    return list(chosen) if patterns else keys


def open_text(path: Path, overwrite: bool) -> TextIO:
    exclusive = not overwrite and (path.is_file() or not path.exists())  # a device or a pipe holds nothing
    try:
        return path.open("x" if exclusive else "w", encoding="utf-8", newline="")
    except OSError as error:
        raise cannot_write(path, error) from error


class Rows:
    """Writes records at full precision, and flushes each batch. With `name`, it owns and closes the stream."""

    def __init__(self, stream: TextIO, form: str, columns: Sequence[str], name: Path | None = None) -> None:
        self._stream, self._columns, self.path = stream, list(columns), name
        self._csv = csv.writer(stream, lineterminator="\n") if form == "csv" else None
        self._header = [self._columns]
        self.count = 0

    def write(self, records: Iterable[Record]) -> None:
        try:
            if self._csv:
                self._csv.writerows(self._header)
                self._header = []
            for record in records:
                if self._csv:
                    self._csv.writerow([_cell(record.get(column)) for column in self._columns])
                else:
                    whole = len(record) == len(self._columns)
                    chosen = record if whole else {column: record.get(column) for column in self._columns}
                    self._stream.write(msgspec.json.encode(chosen).decode() + "\n")
                self.count += 1
            self._stream.flush()
        except BrokenPipeError:
            raise
        except OSError as error:
            raise cannot_write(self.path or "the output", error) from error

    def close(self) -> None:
        if self.path:
            with suppress(OSError):  # only rows whose failure has been reported can still be waiting
                self._stream.close()


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(value)
    return as_text(value) if isinstance(value, str) else value


class Log(Rows):
    """A row for each window."""

    def __init__(self, stream: TextIO, form: str, keys: Sequence[str], name: Path | None = None) -> None:
        super().__init__(stream, form, (*RECORD_HEAD, *keys), name)

    def add(self, reading: Reading) -> None:
        self.write([reading.record()])


class HarmonicsLog(Rows):
    """A row for each window, phase and order."""

    def __init__(self, stream: TextIO, form: str, highest: int | None, name: Path | None = None) -> None:
        super().__init__(stream, form, ("t", "phase", *HARMONIC_COLUMNS), name)
        self._highest = highest

    def add(self, reading: Reading) -> None:
        for phase in range(1, reading.window.phases + 1) if reading.cycles else ():
            harmonics = reading.harmonics(phase, self._highest)
            table = np.array([getattr(harmonics, column) for column in HARMONIC_COLUMNS]).T.tolist()
            self.write({"t": reading.t, "phase": phase} | _harmonic_row(row) for row in table)


def _harmonic_row(row: list[float]) -> Record:
    record: Record = {key: None if x != x else x for key, x in zip(HARMONIC_COLUMNS, row, strict=True)}
    return record | {key: int(record[key]) for key in ("order", "present", "direction")}
