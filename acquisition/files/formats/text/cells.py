"""Cutting a line into cells, and reading a cell as a number."""

import csv
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from math import nan
from unicodedata import normalize

from acquisition.files.formats.text.stamps import is_date, is_stamp
from acquisition.vocabulary.units import electrical_unit, mega_or_milli, seconds_in

NUMBER, STAMP, DATE, MISSING, TEXT = "n", "s", "d", "-", "t"

_MISSING = re.compile(
    r"|[-–—?*]+|[-+]?(nan|inf|infinity|∞)|n/?a|null|none|#n/?[av]|#(value|num|div/0)!|o\.?l|overload",
    re.IGNORECASE,
)
_CELL_ERROR = re.compile(r"#(N/?[AV]\b|[A-Z/0]+[!?])")
_PLAIN = re.compile(r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")
_WITH_UNIT = re.compile(r"([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?) ?([^\W\d_][^\d]{0,20})")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}((,[0-9]{3})+\.[0-9]*|([ '’\xa0\u202f][0-9]{3})+(\.[0-9]*)?)")
_ACCOUNTING = re.compile(
    r"\(([0-9,]+\.[0-9]+)\)|([0-9,]+\.[0-9]+)-"
)  # negatives, as a spreadsheet may format them
SWAP_MARKS = str.maketrans(",.", ".,")


@dataclass(frozen=True)
class Dialect:
    separator: str | None
    """None stands for any run of blanks."""
    decimal_comma: bool = False
    has_units: bool = False
    """Cells such as 96.1 mV are numbers, in V, A or s."""

    def split(self, line: str) -> list[str]:
        if '"' not in line:
            return [cell.strip() for cell in line.split(self.separator)]
        line = line.replace("\r", "") if self.separator else " ".join(line.split())
        try:
            cells = next(csv.reader([line], delimiter=self.separator or " ", skipinitialspace=True))
        except csv.Error:
            cells = line.split(self.separator)
        return [cell.strip() for cell in cells]

    def number(self, cell: str) -> float | None:
        """NaN for a cell that says it has no value; None for one that is no number."""
        if self.decimal_comma:
            cell = cell.translate(SWAP_MARKS)
        if _PLAIN.fullmatch(cell):
            return float(cell)
        cell = normalize("NFKC", cell).replace("−", "-")
        if quantity := self._quantity(cell):
            return quantity[0]
        if negative := _ACCOUNTING.fullmatch(cell):
            cell = "-" + (negative[1] or negative[2])
        if _PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell):
            return float(re.sub("[, '’\xa0\u202f]", "", cell))
        return nan if _MISSING.fullmatch(cell) else None

    def unit_in(self, cell: str) -> str:
        cell = cell.translate(SWAP_MARKS) if self.decimal_comma else cell
        quantity = self._quantity(normalize("NFKC", cell).replace("−", "-"))
        return quantity[1] if quantity else ""

    def _quantity(self, cell: str) -> tuple[float, str] | None:
        match = _WITH_UNIT.fullmatch(cell) if self.has_units else None
        unit = _base_unit(match[2]) if match else None
        # In decimals, so that times keep their round digits.
        return (float(Decimal(match[1]) * unit[1]), unit[0]) if match and unit else None

    def kinds(self, line: str) -> str:
        """A letter for each cell."""
        return "".join(map(self._kind, self.split(line)))

    def _kind(self, cell: str) -> str:
        number = self.number(cell)
        if number is not None:
            return NUMBER if number == number else MISSING
        return STAMP if is_stamp(cell) else DATE if is_date(cell) else TEXT


@lru_cache(256)
def _base_unit(text: str) -> tuple[str, Decimal] | None:
    base, factor = electrical_unit(text) or ((text, 1.0) if mega_or_milli(text) else ("s", seconds_in(text)))
    return (base, Decimal(repr(factor))) if factor else None


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "//")) and not _CELL_ERROR.match(line.lstrip())
