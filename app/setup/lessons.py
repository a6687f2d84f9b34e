"""Lessons: a preset, a view and a few sentences, each in a TOML file."""

from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Literal

import msgspec

from acquisition.notes import Note, as_note
from acquisition.simulator import Scenario
from app.errors import USER_ERRORS, InputError
from app.setup.model import SimulatorSource
from app.setup.preferences import config_folder
from app.setup.tables import parse_toml, read_text, validate
from meter import Quantity, Reading, quantities
from meter.derived import window_lab
from meter.derived.compensation import Compensation

# The keys of figures that are no reading's, and the quantity that each stands for.
_LAB = {f"lab.{name}.{key}": key for name in window_lab.TITLES for key in window_lab.QUANTITIES}
_COMPENSATED = {f"compensation.{name}": "PF" for name in ("budeanu", "fryze", "Q_1", "kusters_moore")}


class Figure(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    key: str
    """A reading's key, `lab.WINDOW.KEY` from the window lab, or `compensation.THEORY` for the PF it gives."""
    label: str = ""
    published: float | None = None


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
    srf: bool = False
    source: str = ""
    """Where the published figures stand."""
    figures: tuple[Figure, ...] = ()
    version: Literal[1] = 1

    def simulator(self) -> SimulatorSource:
        return SimulatorSource(preset=self.preset, scenario=self.scenario)

    def quantity(self, figure: Figure) -> Quantity:
        known = quantities(self.simulator().resolved().wiring, self.srf)
        plain = quantities()
        known |= {key: plain[like] for key, like in (_LAB | _COMPENSATED).items()}
        if figure.key not in known:
            raise InputError(Note(f"there is no quantity {figure.key}.", see="quantities"))
        return known[figure.key]

    def live_values(self, reading: Reading) -> list[float | None]:
        values = dict(reading.values)
        wanted = {figure.key for figure in self.figures}
        if reading.cycles and wanted & _LAB.keys():
            for name, outcome in window_lab.compare_windows(reading).items():
                values |= {f"lab.{name}.{key}": value for key, value in outcome.values.items()}
        if reading.cycles and wanted & _COMPENSATED.keys() and (values.get("S") or values.get("L1.S")):
            values |= {f"compensation.{each.theory}": each.PF for each in Compensation(reading).suggestions}
        return [values.get(figure.key) for figure in self.figures]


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
    text = read_text(file) if isinstance(file, Path) else file.read_text(encoding="utf-8")
    lesson = validate(parse_toml(text, file.name), Lesson, file.name)
    try:
        lesson.simulator().resolved()
        for figure in lesson.figures:
            lesson.quantity(figure)
    except USER_ERRORS as error:
        raise InputError(as_note(error).about(file.name)) from error
    return lesson
