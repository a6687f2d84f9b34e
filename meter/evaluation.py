"""From a cut of the stream to the value of every key."""

from collections.abc import Callable
from typing import Any, NamedTuple

from meter import catalogue
from meter.input.stream import CleanStream
from meter.input.wiring import Wiring
from meter.quantity import Place, Values
from meter.reading import Reading
from meter.settings import Settings
from meter.theories.phase import Phase
from meter.theories.system import System
from meter.windows.clock import Cut
from meter.windows.equaliser import Equaliser
from meter.windows.window import Window, line_count


class _Step(NamedTuple):
    place: Place
    compute: Callable[[Any], Values]
    keys: dict[str, str]
    """By the names that `compute` gives."""


class Evaluator:
    def __init__(self, stream: CleanStream, rate: float, wiring: Wiring, settings: Settings) -> None:
        self._stream, self._rate, self._wiring, self._settings = stream, rate, wiring, settings
        self._equaliser = Equaliser(stream.corrections, rate)
        self._places = catalogue.phases(wiring.kind)
        listed = catalogue.listing(wiring.kind, settings)
        self._blank: dict[str, float | None] = dict.fromkeys(listed)
        missing = {kind for kind, count in zip("VI", stream.counts, strict=True) if not count}
        self._unmeasurable = dict.fromkeys(key for key, each in listed.items() if missing & set(each.needs))
        self._groups = [
            (place, theory, {each.name: each.key for each in theory.listed(place)})
            for place, theory in catalogue.groups(wiring.kind, settings)
        ]
        self._unlocked_steps = [
            _Step(place, theory.from_samples, keys)
            for place, theory, keys in self._groups
            if theory.from_samples
        ]
        self._locked_steps: list[_Step] = []

    def read(self, cut: Cut) -> Reading:
        rate, settings = self._rate, self._settings
        clipped = self._stream.clipped(cut.samples[:, cut.inside])
        samples = self._equaliser.apply(
            cut.samples, cut.weights, cut.length, line_count(cut, rate, settings.max_order)
        )
        window = Window(cut, self._stream.wired(samples), rate, self._wiring, settings.max_order)
        values = self._blank.copy()
        phases = [Phase(window, k, settings.threshold) for k in range(window.phases)]
        subjects: dict[Place, Phase | System] = dict(zip(self._places, phases, strict=True))
        if len(phases) > 1:
            subjects[Place.TOTAL] = System(window, phases, settings, values)
        for place, compute, keys in self._steps_for(cut):
            for name, value in compute(subjects[place]).items():
                values[keys[name]] = value
        if cut.cycles:
            values["f"] = window.frequency
        values.update(self._unmeasurable)
        raised = {"short": cut.short, "unlocked": not cut.cycles, "gap": cut.after_gap, "clipped": clipped}
        return Reading(
            t=cut.start / rate,
            duration=cut.length / rate,
            cycles=cut.cycles or None,
            flags=tuple(flag for flag, is_raised in raised.items() if is_raised),
            values=values,
            wiring=self._wiring.kind,
            clipped=clipped,
            window=window,
            subjects=subjects,
            settings=settings,
        )

    def _steps_for(self, cut: Cut) -> list[_Step]:
        """Each unbroken run of locked windows gets followers of its own."""
        if cut.after_gap or not cut.cycles:
            self._locked_steps = []
        if not cut.cycles:
            return self._unlocked_steps
        self._locked_steps = self._locked_steps or [
            _Step(place, compute, keys)
            for place, theory, keys in self._groups
            for compute in (
                theory.from_samples,
                theory.from_lines,
                theory.follower() if theory.follower else None,
            )
            if compute
        ]
        return self._locked_steps
