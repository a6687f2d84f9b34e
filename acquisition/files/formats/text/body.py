"""The rows of a text table, a megabyte at a time.

NumPy's parser takes every regular piece. Only a piece with something odd in it is read line by line.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress
from math import nan

import numpy as np

from acquisition.files.formats.text.cells import Dialect, is_comment
from acquisition.files.formats.text.lines import PADDING, TextFile
from acquisition.files.formats.text.regular import RegularRows
from acquisition.files.formats.text.stamps import Stamps
from acquisition.files.meaning.timeline import Piece, Skim, Table
from acquisition.files.reader import quoted
from acquisition.source import Samples

_PIECE_BYTES = 1 << 20
_KEPT_BYTES = 24 << 20
"""Each opening reads about so far to fit the clock, and the panel opens a file several times."""
_DIGITS = b"0123456789+-.eE"

SKIP, GAP, STOP = "skip", "gap", "stop"


@dataclass
class Body(Table):
    text: TextFile
    dialect: Dialect
    start: int
    width: int
    values: Sequence[int]
    """The columns of the channels."""
    factors: Samples | float = 1.0
    time: int | None = None
    stamp_columns: Sequence[int] = ()
    """The date and the time of day, which then stand for `time`."""
    stamps: Stamps | None = None
    on_words: Callable[[str], str] = field(default=lambda line: STOP)
    """What to do at a line of words: SKIP, GAP or STOP."""

    def __post_init__(self) -> None:
        self.end, self.slow = self.text.file.size, True
        self.time_of_day = self.stamps is not None and not self.stamps.dated
        self._numeric = [*([] if self.time is None else [self.time]), *self.values]
        self._timed = self.time is not None or self.stamps is not None
        self._needed = max([*self._numeric, *self.stamp_columns]) + 1
        self._regular = RegularRows(
            self.dialect,
            self.text.line_end,
            self.width,
            tuple(self._numeric),
            tuple(self.stamp_columns),
            self.stamps.first if self.stamps else None,
        )

    def piece(self, position: int) -> Piece:
        rows, _, after = self._rows(position)
        if not self._timed:
            return Piece(None, rows * self.factors, after)
        return Piece(rows[0], rows[1:] * self.factors, after)

    def where(self, position: int, row: int) -> str:
        return self._line(position, self._rows(position)[1]()[row])

    def _line(self, position: int, offset: int) -> str:
        return f"line {self.text.line_number(position) + offset}"

    def _note(self, topic: str, position: int, offset: int, fact: str) -> None:
        """Only the first note of a topic is kept, so only its line is counted."""
        if topic not in self.text.file.notes:
            self.text.file.note(f"In {self._line(position, offset)}, {fact}", topic=topic)

    def _rows(self, position: int) -> tuple[Samples, Callable[[], Sequence[int]], int]:
        """The rows of a piece, a way to learn which of its lines they are, and the next position."""
        data = self.text.whole_lines(position, _PIECE_BYTES)
        after = position + len(data) if data else self.end
        text = self.text.decode(data)
        if after >= self.end:
            text = self._without_cut_row(text, position)
        parse = self._regular.parse_and_keep if position < _KEPT_BYTES else self._regular.parse
        rows = parse(text)
        if rows is None and after < self.end and self.dialect.separator:
            rows = parse(_empty_cells_filled(text, self.dialect.separator))
        found: list[int] | None = None
        if rows is None:
            rows, found, stopped = self._parse_by_line(self.text.split(text), position, after >= self.end)
            after = self.end if stopped else after

        def offsets() -> list[int]:
            return found or [k for k, line in enumerate(self.text.split(text)) if line.strip()]

        placed = np.isfinite(rows[0])
        if self._timed and not placed.all():
            filled = np.flatnonzero(~placed & np.isfinite(rows[1:]).any(axis=0))
            if len(filled):
                fact = "the row has no time that can be read. Such rows are left out."
                self._note("no time", position, offsets()[filled[0]], fact)
            return rows[:, placed], lambda: list(compress(offsets(), placed)), after
        return rows, offsets, after

    def skim(self, position: int) -> Skim | None:
        data = self.text.whole_lines(position, _PIECE_BYTES)
        newline = self.text.newline
        if position + len(data) >= self.end or not data.endswith(newline):
            return None
        last = data[self.text.line_start(data, len(data) - len(newline)) :]
        row = self._regular.parse(self.text.decode(last))
        if row is None or row.shape[1] != 1:
            return None
        count = self.text.count_lines(data)
        if not self._timed:
            # With no time to check the count by, every line must be built like the last.
            marks = _DIGITS + (b"," if self.dialect.decimal_comma else b"")
            if data.translate(None, marks) != last.translate(None, marks) * count:
                return None
            if self._needed == 1 and re.search(
                r"(?m)^\s*$", self.text.decode(data).replace("\r\n", "\n")[:-1]
            ):
                return None
        return Skim(count, float(row[0, 0]), position + len(data))

    def _parse_by_line(
        self, lines: list[str], position: int, at_end: bool
    ) -> tuple[Samples, list[int], bool]:
        """The rows, which of the lines they are, and whether the table ends among these."""
        offsets: list[int] = []
        rows: list[list[float]] = []
        stamps: list[str] = []
        nothing = [nan] * len(self._numeric)
        filled, stopped = 0, False
        for offset, line in enumerate(lines):
            line = line.strip("\r" + PADDING)
            if not line.strip() or is_comment(line):
                if self.width == 1 and not line.strip():
                    self.text.file.note("Blank lines are skipped, not taken as lost samples.")
                continue
            cells = self.dialect.split(line)
            stamp = " ".join(cells[k] for k in self.stamp_columns if k < len(cells))
            numbers = [self.dialect.number(cells[k]) if k < len(cells) else nan for k in self._numeric]
            if self._is_words(cells, numbers, stamp):
                action = self.on_words(line)
                if action == STOP:
                    fact = f"the table ends at {quoted(line)}. What follows is not read."
                    self._note("end", position, offset, fact)
                    stopped = True
                    break
                if action == SKIP:
                    continue
                rows.append(nothing)
            else:
                rows.append(self._checked(line, cells, numbers, position, offset))
                filled = len(rows) if any(cells) else filled
            stamps.append(stamp)
            offsets.append(offset)
        if at_end or stopped:
            del rows[filled:], stamps[filled:], offsets[filled:]
        table = np.array(rows, dtype=np.float64).reshape(-1, len(nothing)).T
        return np.vstack([self.stamps.seconds(stamps), table]) if self.stamps else table, offsets, stopped

    def _is_words(self, cells: list[str], numbers: list[float | None], stamp: str) -> bool:
        first = next((cell for cell in cells if cell), "")
        if self.dialect.number(first) is not None or re.match(r"[-+.]?\d", first):
            return False
        if self.stamps:
            return bool(np.isnan(self.stamps.seconds([stamp])[0]))
        if not any(number is not None and number == number for number in numbers):
            return True
        # Words among numbers: a label in a column of labels, a spoilt number, or the start of something else.
        labelled = cells[0] == first and 0 not in self._numeric and self.on_words(first) == STOP
        spoilt = len(cells) == self.width and bool(re.search(r"\d[.,]\d", first))
        return not labelled and not spoilt

    def _checked(
        self, line: str, cells: list[str], numbers: list[float | None], position: int, offset: int
    ) -> list[float]:
        extra = any(cell and self.dialect.number(cell) is not None for cell in cells[self.width :])
        if extra or (len(cells) < self._needed and any(cells)):
            fact = f"the row {quoted(line)} has too {'many' if extra else 'few'} cells. Such rows are gaps."
            self._note("row", position, offset, fact)
            kept = numbers[:1] if self.time == 0 and len(cells) > 1 and not extra else []
            numbers = [*kept, *[nan] * (len(numbers) - len(kept))]
        elif None in numbers[self.time is not None :]:  # a row with no time has a note of its own
            cell = cells[self._numeric[numbers.index(None, self.time is not None)]]
            fact = f"{quoted(cell)} is not a number. Such cells are gaps."
            self._note("cell", position, offset, fact)
        return [nan if number is None else number for number in numbers]

    def _without_cut_row(self, text: str, position: int) -> str:
        """A last line with no line end may have lost digits, which shows if it differs from those before."""
        text = text.rstrip(PADDING)
        lines = self.text.split(text[-20_000:])[-12:]
        if len(lines) < 4 or text[-1] in "\r\n" or not re.match(r"[\s,;\"]*[-+.0-9]", lines[-1]):
            return text
        *before, last = (self.dialect.split(line) for line in lines[1:])
        column = self._needed - 1
        if any(len(cells) <= column for cells in before) or len(last) > self._needed:
            return text
        endings = {_ending(cells[column]) for cells in before}
        if len(last) == self._needed:
            ending = _ending(last[column])
            lost_exponent = "e" not in ending and all("e" in other for other in endings)
            if not lost_exponent and (len(endings) > 1 or len(ending) >= len(min(endings))):
                return text
        fact = f"the last row, {quoted(lines[-1])}, is cut off and left out."
        self._note("cut row", position, len(self.text.split(text)) - 1, fact)
        return text[: -len(lines[-1])]


def _empty_cells_filled(text: str, separator: str) -> str:
    for before, after in (
        (separator, separator),
        (separator, separator),
        (separator, "\r"),
        (separator, "\n"),
    ):
        text = text.replace(before + after, f"{before}nan{after}")
    return ("\n" + text).replace("\n" + separator, "\nnan" + separator)[1:]


def _ending(cell: str) -> str:
    """The shape of a number from its decimal mark on."""
    return re.sub("[-+0-9]", "0", cell.lower().lstrip("+-0123456789"))
