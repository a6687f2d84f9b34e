"""A field for a number."""

import math
import re

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLineEdit

from app.errors import InputError

_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class NumberEdit(QLineEdit):
    """Takes a decimal point or comma. A value that the user leaves alone keeps all its digits."""

    def __init__(self, name: str, value: float | None = None, factor: float = 1.0, blank: str = "") -> None:
        super().__init__()
        self.name, self._factor = name, factor
        self.setAccessibleName(name)
        self.setPlaceholderText(blank)
        self.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.set_value(value)

    def set_value(self, value: float | None, digits: int = 7) -> None:
        self._value = value
        self._written = "" if value is None else f"{float(f'{value * self._factor:.{digits}g}'):.12g}"
        self.setText(self._written)

    def value(self) -> float | None:
        typed = self.text().strip().replace("−", "-")
        if typed == self._written:
            return self._value
        if not typed:
            return None
        if _THOUSANDS_OR_DECIMALS.fullmatch(typed):
            raise InputError(
                f"{self.name}: is {typed} meant as {typed.replace(',', '')} or {typed.replace(',', '.')}? Type that."
            )
        try:
            number = float(typed.replace(",", "."))
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise InputError(f"{self.name}: {typed} is not a number.")
        return number / self._factor

    def required(self) -> float:
        if (number := self.value()) is None:
            raise InputError(f"{self.name}: type a number.")
        return number
