"""What happened, and which setting cures it. Each user interface words the cure in its own way."""

from collections.abc import Callable
from typing import NamedTuple, Self


class Cure(NamedTuple):
    settings: tuple[str, ...]
    """Named as in a setup or a Python call."""
    condition: str = ""
    """How its sentence starts, such as "If you know it"."""
    value: str = ""


def cure(*settings: str, condition: str = "", value: str = "") -> Cure:
    return Cure(settings, condition, value)


class Note(str):
    """As a string, it is worded for Python. `see` names a command that would help, such as devices."""

    fact: str
    cures: tuple[Cure, ...]
    see: str

    def __new__(cls, fact: str, *cures: Cure, see: str = "") -> Self:
        note = super().__new__(cls, _sentences(fact, cures, _for_python))
        note.fact, note.cures, note.see = fact, cures, see
        return note

    def worded(self, advise: Callable[[Cure], str]) -> str:
        """`advise` gives what to do, in lower case and with no full stop; or nothing, to leave a cure out."""
        return _sentences(self.fact, self.cures, advise)

    def about(self, subject: str) -> "Note":
        return Note(f"{subject}: {self.fact}", *self.cures, see=self.see)


def as_note(message: str | BaseException) -> Note:
    """An error carries its note as its only argument."""
    text = message.args[0] if isinstance(message, BaseException) and message.args else message
    return text if isinstance(text, Note) else Note(str(message))


def _sentences(fact: str, cures: tuple[Cure, ...], advise: Callable[[Cure], str]) -> str:
    for each in cures:
        if advice := advise(each):
            fact += (
                f" {each.condition}, {advice}." if each.condition else f" {advice[0].upper()}{advice[1:]}."
            )
    return fact


def _for_python(each: Cure) -> str:
    return f"set {' and '.join(each.settings)}" + f" to {each.value}" * bool(each.value)
