"""Notes and errors in the words of the panel."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from acquisition.notes import Cure, Note, as_note
from app.display.flags import REASONS
from app.errors import USER_ERRORS


class Dialog(NamedTuple):
    menu: str
    command: str


_CHANNELS, _METER = Dialog("Source", "Channels"), Dialog("Meter", "Settings")
_CALIBRATE = Dialog("Source", "Calibrate")
_SETTINGS = {
    "calibration": ("the calibration", _CALIBRATE),
    "rate": ("the sample rate", _CHANNELS),
    "voltage": ("the voltage's channel", _CHANNELS),
    "current": ("the current's channel", _CHANNELS),
    "voltage_scale": ("the voltage's scale", _CHANNELS),
    "current_scale": ("the current's scale", _CHANNELS),
    "wiring": ("the wiring", _CHANNELS),
    "voltage_pairs": ("each voltage's lines", _CHANNELS),
    "voltage_offset": ("the voltage's offset", _CHANNELS),
    "current_offset": ("the current's offset", _CHANNELS),
    "derive_voltages": ("“Derive the other voltages”", _CHANNELS),
    "remove_dc": ("“Remove DC”", _METER),
    "sync": ("“Lock to”", _METER),
    "frequency": ("the frequency", _METER),
    "cycles": ("the cycles", _METER),
    "max_order": ("the highest order analysed", _METER),
    "srf": ("the SRF method", _METER),
    "nominal": ("the nominal voltage", _METER),
    "dip": ("“Dip below”", _METER),
    "swell": ("“Swell above”", _METER),
    "interruption": ("“Interruption below”", _METER),
    "hysteresis": ("the hysteresis", _METER),
    "inrush": ("“Inrush above”", _METER),
    "flicker": ("“Run the flickermeter”", _METER),
    "lamp": ("the lamp", _METER),
}


class Message(NamedTuple):
    notes: tuple[Note, ...]
    is_problem: bool

    @property
    def text(self) -> str:
        return " ".join(map(in_words, self.notes))


def note_of(problem: str | Exception) -> Note:
    is_expected = isinstance(problem, (str, *USER_ERRORS))
    return as_note(problem if is_expected else f"This is a fault in nonsine: {problem!r}")


def in_words(problem: str | Exception) -> str:
    return note_of(problem).worded(_as_place)


def amber_notes(flags: Collection[str]) -> list[str]:
    """For figures that are made of several windows."""
    is_amber = any(flag in flags for flag in REASONS)
    return ["Amber numbers take in windows that were unsteady or fluctuating."] * is_amber


def curing_command(notes: Iterable[str]) -> str | None:
    """The command that cures the first of them that has a cure."""
    for note in map(as_note, notes):
        for cure in note.cures:
            if cure.settings[0] in _SETTINGS:
                return _SETTINGS[cure.settings[0]][1].command
        if note.see == "devices":
            return "Device"
    return None


def _as_place(cure: Cure) -> str:
    if cure.settings[0] not in _SETTINGS:
        return ""
    titles, (dialog, *_) = zip(*(_SETTINGS[name] for name in cure.settings), strict=True)
    if dialog == _CALIBRATE:
        return f"choose {dialog.menu} → {dialog.command}"
    value = f" to {cure.value}" * bool(cure.value)
    return f"set {' and '.join(titles)}{value} under {dialog.menu} → {dialog.command}"
