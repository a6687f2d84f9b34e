"""A setup: source, channels, calibration and meter settings, as one TOML file."""

import datetime
import math
from pathlib import Path
from typing import Any, Literal

import msgspec
import tomli_w
from msgspec.structs import replace

from acquisition import Source
from acquisition.devices import NiDaq, NiDaqSettings, SoundCard, SoundCardSettings
from acquisition.files import open_capture
from acquisition.files.writing.safe_file import WriteError, write_whole
from acquisition.simulator import Scenario, Simulator, preset, presets
from app.errors import InputError
from app.setup.tables import parse_versioned, read_text, validate
from meter import Correction, Settings, Tolerance
from meter.limits.standard import Installation

VERSION = 1
_LATER_SETTINGS = ("uncertainty", "clock_tolerance", "dip", "swell", "interruption", "hysteresis", "flicker")


class _Table(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class SimulatorSource(_Table, frozen=True, kw_only=True, tag_field="kind", tag="simulator"):
    preset: str = "demo"
    scenario: Scenario | None = None
    """If given, it stands in for the preset's."""

    def resolved(self) -> Scenario:
        return self.scenario or preset(self.preset).scenario

    @property
    def title(self) -> str:
        named = presets().get(self.preset) if self.scenario else preset(self.preset)
        return named.title if named and self.scenario in (None, named.scenario) else "Simulator"


class FileSource(_Table, frozen=True, kw_only=True, tag_field="kind", tag="file"):
    paths: tuple[str, ...]
    rate: float | None = None
    start: float | None = None
    end: float | None = None
    """The stretch to meter, in seconds on the time axis of the readings."""

    def __post_init__(self) -> None:
        for name, value in (("start", self.start), ("end", self.end)):
            if value is not None and not 0 <= value < 1e9:
                raise InputError(f"The {name} must be a time of 0 seconds or more, not {value:g}.")
        if self.end is not None and self.end <= (self.start or 0):
            raise InputError(f"The end, {self.end:g} s, must lie after the start, {self.start or 0:g} s.")


class Channels(_Table, frozen=True, kw_only=True):
    """Whatever is left out is chosen from the channels' units and names."""

    wiring: Literal["1p2w", "1p3w", "3p3w", "3p4w"] | None = None
    voltage: tuple[str | int, ...] | None = None
    current: tuple[str | int, ...] | None = None
    voltage_scale: float | None = None
    current_scale: float | None = None
    voltage_pairs: tuple[str, ...] | None = None
    current_lines: tuple[int, ...] | None = None
    voltage_offset: float | None = None
    current_offset: float | None = None
    derive_voltages: bool | None = None

    def __post_init__(self) -> None:
        for name in ("voltage_scale", "current_scale"):
            scale = getattr(self, name)
            if scale is not None and not (math.isfinite(scale) and scale):
                raise InputError(f"{name} must be a number other than zero, not {scale}")


class Conditions(_Table, frozen=True, kw_only=True):
    """What a calibration was made under. `device`, `range` and `skew` are as its `Channel` gave them."""

    date: datetime.date | None = None
    device: str = ""
    rate: float
    range: tuple[float, float] | None = None
    skew: float = 0.0
    against: str = ""
    """The channel that the delay was found against, if it was found."""

    def __post_init__(self) -> None:
        if not 0 < self.rate < math.inf:
            raise ValueError(f"rate must be above zero, not {self.rate}")
        if not all(map(math.isfinite, (self.skew, *(self.range or ())))):
            raise ValueError("range and skew must be finite")


class Calibration(_Table, frozen=True, kw_only=True):
    """One channel's. But for `made`, the fields are those of `meter.Correction`."""

    scale: float | None = None
    offset: float = 0.0
    invert: bool = False
    delay: float = 0.0
    response: tuple[tuple[float, float, float], ...] = ()
    integrate: bool = False
    tolerance: Tolerance = Tolerance()
    made: Conditions | None = None

    def __post_init__(self) -> None:
        self.correction()

    def edited_to(self, typed: "Calibration") -> "Calibration":
        """The conditions stay for as long as the scale or the delay that was found under them does."""
        made = self.made
        if made and typed.delay != self.delay:
            made = replace(made, against="")
        is_left = made and (made.against or (typed.scale is not None and typed.scale == self.scale))
        return replace(typed, made=made if is_left else None)

    def correction(self) -> Correction:
        scale = 1.0 if self.scale is None else self.scale
        return Correction(
            -scale if self.invert else scale,
            self.offset,
            self.delay,
            self.response,
            integrate=self.integrate,
            tolerance=self.tolerance,
        )


class Limits(Installation, frozen=True, kw_only=True):
    standard: str
    """A name, or the path of a limits file."""

    @staticmethod
    def is_path(standard: str) -> bool:
        return standard.lower().endswith(".toml") or Path(standard).name != standard

    def found_from(self, folder: Path) -> "Limits":
        is_path = self.is_path(self.standard)
        return replace(self, standard=str(folder.absolute() / self.standard)) if is_path else self


AnySource = SimulatorSource | FileSource | NiDaqSettings | SoundCardSettings


class Setup(_Table, frozen=True, kw_only=True):
    source: AnySource = SimulatorSource()
    channels: Channels = Channels()
    calibration: dict[str, Calibration] = msgspec.field(default_factory=dict)
    meter: Settings = Settings()
    limits: Limits | None = None

    def judged_by(self, limits: Limits | None) -> "Setup":
        """The usual 10 cycles become the standards' 10 or 12. Other windows were somebody's choice, and stay."""
        cycles = "iec" if limits and self.meter.cycles == Settings().cycles else self.meter.cycles
        return replace(self, limits=limits, meter=replace(self.meter, cycles=cycles))

    def make_source(self) -> Source:
        match self.source:
            case SimulatorSource():
                return Simulator(self.source.resolved(), name=self.source.title)
            case FileSource(paths=paths, rate=rate):
                return open_capture([Path(path) for path in paths], rate=rate)
            case NiDaqSettings():
                return NiDaq(self.source)
            case SoundCardSettings():
                return SoundCard(self.source)

    def to_toml(self) -> str:
        tables = msgspec.to_builtins(self)
        for key in _LATER_SETTINGS:  # unless they are used, earlier releases can read it
            if tables["meter"][key] == getattr(Settings(), key):
                del tables["meter"][key]
        if (scenario := tables["source"].get("scenario")) and not scenario["disturbances"]:
            del scenario["disturbances"]
        return tomli_w.dumps({"version": VERSION} | _for_toml(tables))

    def save(self, path: Path | str) -> None:
        try:
            write_whole(Path(path), self.to_toml())
        except WriteError as error:
            raise InputError(*error.args) from error


def parse_setup(text: str, origin: str) -> Setup:
    table = parse_versioned(text, origin, VERSION)
    try:
        return validate(table, Setup, origin)
    except InputError as error:
        raise InputError(f"{error}{_whose_fault(table.get('calibration'), str(error), origin)}") from error


def _whose_fault(calibrations: object, fault: str, origin: str) -> str:
    """msgspec does not say under which key of a table it found a fault."""
    for name, calibration in calibrations.items() if isinstance(calibrations, dict) else ():
        try:
            validate({"calibration": {name: calibration}}, Setup, origin)
        except InputError as error:
            if str(error) == fault:
                return f" That is in the calibration of {name}."
    return ""


def load_setup(path: Path | str) -> Setup:
    """File names in it are relative to its own folder."""
    path = Path(path)
    setup = parse_setup(read_text(path), str(path))
    setup = replace(setup, limits=setup.limits and setup.limits.found_from(path.parent))
    if isinstance(setup.source, FileSource):
        paths = tuple(str(path.parent.absolute() / name) for name in setup.source.paths)
        return replace(setup, source=replace(setup.source, paths=paths))
    return setup


def _for_toml(value: Any) -> Any:
    """TOML has no null."""
    if isinstance(value, dict):
        return {key: _for_toml(each) for key, each in value.items() if each is not None and each != {}}
    return [_for_toml(each) for each in value] if isinstance(value, list | tuple) else value
