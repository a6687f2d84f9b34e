"""Lessons: a preset, a view and a few sentences, each in a TOML file."""

from collections.abc import Mapping
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Literal

import msgspec

from acquisition.notes import Note, as_note
from acquisition.simulator import Scenario
from app.errors import USER_ERRORS, InputError
from app.setup.model import Calibration, Setup, SimulatorSource
from app.setup.preferences import config_folder
from app.setup.tables import parse_toml, read_text, validate
from meter import Quantity, Reading, Settings, Tolerance, catalogue, quantities
from meter.derived import window_lab
from meter.derived.compensation import Compensation

# The keys of figures that are no reading's, and the quantity that each stands for.
_LAB = {f"lab.{name}.{key}": key for name in window_lab.TITLES for key in window_lab.QUANTITIES}
_COMPENSATED = {f"compensation.{name}": "PF" for name in ("budeanu", "fryze", "Q_1", "kusters_moore")}
_POWERS = {"W": "VA", "var": "VA"}
# What a stored lesson that names no choice counts on, whatever the view itself opens with.
_FORMAT_1_CHOICES = {"harmonics": {"quantity": "P"}}


class Figure(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    key: str
    """A reading's key, `lab.WINDOW.KEY` from the window lab, or `compensation.THEORY` for the PF it gives."""
    label: str = ""
    published: float | None = None
    minus: str = ""
    over: str = ""
    """Further keys: the figure is (key − minus) / over."""

    @property
    def keys(self) -> list[str]:
        return [self.key, *filter(None, (self.minus, self.over))]

    def rests_on(self, wiring: str) -> list[str]:
        """The keys of a reading whose doubts it shares."""
        first = catalogue.phases(wiring)[0]
        likes = _LAB | dict.fromkeys(_COMPENSATED, "ieee1459.Q_1")
        return [first + likes[key] if key in likes else key for key in self.keys]

    def value(self, values: Mapping[str, float | None]) -> float | None:
        first = values.get(self.key)
        second = values.get(self.minus) if self.minus else 0.0
        divisor = values.get(self.over) if self.over else 1.0
        return None if first is None or second is None or not divisor else (first - second) / divisor


class Lesson(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    title: str
    text: str
    preset: str = "demo"
    scenario: Scenario | None = None
    view: Literal["overview", "harmonics", "currents", "compare", "phasors", "compensation", "windows"] = (
        "overview"
    )
    theory: str | None = None
    """Whose currents the view shows."""
    choices: dict[str, str] = {}
    """Of the view, by name. The others go back to their first entries."""
    knob: str = ""
    """The one that the text asks for."""
    srf: bool = False
    tolerances: dict[str, Tolerance] = {}
    """By the simulator's channels. With any, the lesson switches ± on."""
    source: str = ""
    """Where the published figures stand."""
    figures: tuple[Figure, ...] = ()
    version: Literal[1] = 1

    def simulator(self) -> SimulatorSource:
        return SimulatorSource(preset=self.preset, scenario=self.scenario)

    def setup(self) -> Setup:
        return Setup(
            source=self.simulator(),
            calibration={name: Calibration(tolerance=each) for name, each in self.tolerances.items()},
            meter=Settings(srf=self.srf, uncertainty=bool(self.tolerances)),
        )

    def view_choices(self) -> dict[str, str]:
        return _FORMAT_1_CHOICES.get(self.view, {}) | self.choices

    def quantity(self, figure: Figure) -> Quantity:
        known = quantities(self.simulator().resolved().wiring, self.srf)
        plain = quantities()
        known |= {key: plain[like] for key, like in (_LAB | _COMPENSATED).items()}
        for key in figure.keys:
            if key not in known:
                raise InputError(Note(f"there is no quantity {key}.", see="quantities"))
        first, *others = (known[key] for key in figure.keys)
        if not others:
            return first
        if len({_POWERS.get(each.unit, each.unit) for each in (first, *others)}) > 1:
            raise InputError(f"{' and '.join(figure.keys)} have different units.")
        symbol, formula = (
            _expression(figure, names) for names in ([each.symbol for each in (first, *others)], figure.keys)
        )
        unit = first.unit if not figure.over else "%" if figure.minus else ""
        return Quantity(formula, symbol, unit, "Worked out for this lesson", symbol)

    def live_values(self, reading: Reading, normalisation: str = "amplitude") -> list[float | None]:
        """`normalisation` is that of the window lab."""
        values = dict(reading.values)
        wanted = {key for figure in self.figures for key in figure.keys}
        if reading.cycles and wanted & _LAB.keys():
            for name, outcome in window_lab.compare_windows(reading, 1, normalisation).items():
                values |= {f"lab.{name}.{key}": value for key, value in outcome.values.items()}
        if reading.cycles and wanted & _COMPENSATED.keys() and (values.get("S") or values.get("L1.S")):
            values |= {f"compensation.{each.theory}": each.PF for each in Compensation(reading).suggestions}
        return [figure.value(values) for figure in self.figures]


def _expression(figure: Figure, names: list[str]) -> str:
    difference = " − ".join(names[: 1 + bool(figure.minus)])
    if not figure.over:
        return difference
    return f"({difference}) / {names[-1]}" if figure.minus else f"{difference} / {names[-1]}"


def own_lessons_folder() -> Path:
    return config_folder() / "lessons"


def load_lessons() -> tuple[dict[str, Lesson], list[Note]]:
    """Ours and then the teacher's own, by file name; and what is wrong with those that do not load."""
    own = own_lessons_folder()
    found: list[Traversable] = sorted((files("resources") / "lessons").iterdir(), key=lambda file: file.name)
    lessons, problems = {}, []
    for file in [*found, *(sorted(own.iterdir()) if own.is_dir() else ())]:
        if file.name.lower().endswith(".toml"):
            try:
                lessons[file.name[:-5]] = _load(file)
            except USER_ERRORS as error:
                problems.append(as_note(error))
    return lessons, problems


def _load(file: Traversable) -> Lesson:
    lesson = validate(parse_toml(read_text(file), file.name), Lesson, file.name)
    try:
        lesson.simulator().resolved()
        for figure in lesson.figures:
            lesson.quantity(figure)
    except USER_ERRORS as error:
        raise InputError(as_note(error).about(file.name)) from error
    return lesson
