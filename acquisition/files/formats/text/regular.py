"""Rows with nothing odd in them, through NumPy's parser."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import sha256
from typing import Any

import numpy as np
from numpy.typing import NDArray

from acquisition.files.formats.text.cells import SWAP_MARKS, Dialect
from acquisition.files.formats.text.lines import split_lines
from acquisition.files.formats.text.stamps import Stamps
from acquisition.source import Samples

_MOST_KEPT_VALUES = 1 << 22  # 32 MB
_MOST_KEPT_PIECES = 64

_kept: dict[tuple["RegularRows", bytes], Samples] = {}
_keeping = threading.Lock()


@dataclass(frozen=True)
class RegularRows:
    """The same fields and the same text always give the same rows."""

    dialect: Dialect
    line_end: str
    width: int
    columns: tuple[int, ...]
    stamp_columns: tuple[int, ...]
    first_stamp: str | None

    def parse_and_keep(self, text: str) -> Samples | None:
        """Read-only. Rows are found again by their text, not by their file, so they cannot be stale."""
        key = self, sha256(text.encode()).digest()
        with _keeping:
            rows = _kept.get(key)
        if rows is None and (rows := self.parse(text)) is not None:
            rows.flags.writeable = False
            with _keeping:
                _kept[key] = rows
                while len(_kept) > _MOST_KEPT_PIECES or sum(map(np.size, _kept.values())) > _MOST_KEPT_VALUES:
                    del _kept[next(iter(_kept))]
        return rows

    def parse(self, text: str) -> Samples | None:
        """The stamps' seconds, if there are any, and then `columns`. None if a line is odd."""
        separator = self.dialect.separator
        if self.dialect.decimal_comma:
            if separator == ",":
                return None
            text = text.translate(SWAP_MARKS)
        lines = split_lines(text, self.line_end)
        try:
            if separator is None and self.first_stamp is None and max(self.columns) + 1 == self.width:
                rows = self._load(lines, None)
                return rows[list(self.columns)] if len(rows) == self.width else None
            rows = self._load(lines, self.columns)
            # NumPy does not count the cells beyond those it is asked for.
            cells = text.count(separator) + rows.shape[1] if separator else len(text.split())
            if cells != rows.shape[1] * self.width or (self.width == 1 and rows.shape[1] != len(lines)):
                return None
            if self.first_stamp is not None:
                parts = self._load(lines, self.stamp_columns, object)
                cells_of_stamps = parts[0] if len(parts) == 1 else map(" ".join, parts.T)
                times = Stamps(self.first_stamp).seconds(cells_of_stamps)
                return None if np.isnan(times).any() else np.vstack([times, rows])
        except ValueError:
            return None
        return rows

    def _load(self, lines: list[str], columns: Sequence[int] | None, dtype: type = float) -> NDArray[Any]:
        if not any(line.strip() for line in lines):
            raise ValueError("no rows")
        separator = self.dialect.separator
        return np.loadtxt(lines, dtype, None, separator, usecols=columns, ndmin=2, quotechar='"').T
