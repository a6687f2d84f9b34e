"""From a cut of the stream to the value of every key."""

import copy
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from meter import catalogue
from meter.input.correction import Correction
from meter.input.wiring import Wiring
from meter.quantity import Place, Values
from meter.reading import Reading
from meter.settings import Settings
from meter.theories import steadiness
from meter.theories.phase import Phase
from meter.theories.system import System
from meter.uncertainty.measured import Measured
from meter.windows.conditioner import Conditioner
from meter.windows.cut import Cut
from meter.windows.jumps import JumpWatch


class _Step(NamedTuple):
    place: Place
    compute: Callable[[Any], Values]
    keys: dict[str, str]
    """By the names that `compute` gives."""


class Evaluator:
    def __init__(
        self,
        conditioner: Conditioner,
        wiring: Wiring,
        settings: Settings,
        counts: tuple[int, int],
        corrections: Sequence[Correction],
    ) -> None:
        self._corrections = corrections
        self._conditioner, self._wiring, self._settings = conditioner, wiring, settings
        self._sorts_lines = catalogue.needs_every_line(settings)
        self._places = catalogue.phases(wiring.kind)
        listed = catalogue.listing(wiring.kind, settings)
        self._blank: dict[str, float | None] = dict.fromkeys(listed)
        missing = {kind for kind, count in zip("VI", counts, strict=True) if not count}
        self._unmeasurable = dict.fromkeys(key for key, each in listed.items() if missing & set(each.needs))
        # With no period, voltages cannot be turned.
        self._unmeasurable_unlocked = self._unmeasurable | dict.fromkeys(
            key for key, each in listed.items() if conditioner.turns_voltages and "V" in each.needs
        )
        keys_of: dict[tuple[Place, str], dict[str, str]] = defaultdict(dict)
        for key, each in listed.items():
            keys_of[each.place, each.theory][each.name] = key
        self._groups = [
            (place, theory, keys_of[place, theory.name])
            for place, theory in catalogue.groups(wiring.kind, settings)
        ]
        self._change_keys = [list(keys_of[place, steadiness.THEORY.name].values()) for place in self._places]
        self._unlocked_steps = [
            _Step(place, theory.from_samples, keys)
            for place, theory, keys in self._groups
            if theory.from_samples
        ]
        self._locked_steps: list[_Step] = []
        self._jumps = JumpWatch(steadiness.LIMITS["V"])

    def read(self, cut: Cut) -> Reading:
        window, clipped = self._conditioner.window(cut), self._conditioner.clipped(cut)
        values = self._blank.copy()
        phases = [Phase(window, k, self._settings, self._sorts_lines) for k in range(window.phases)]
        subjects: dict[Place, Phase | System] = dict(zip(self._places, phases, strict=True))
        if len(phases) > 1:
            subjects[Place.TOTAL] = System(window, phases, self._settings, values)
        for place, compute, keys in self._steps_for(cut):
            for name, value in compute(subjects[place]).items():
                values[keys[name]] = value
        if cut.cycles:
            values["f"] = window.frequency
        values.update(self._unmeasurable if cut.cycles else self._unmeasurable_unlocked)
        if cut.after_gap:
            self._jumps.forget()
        change = steadiness.flag(phases, [[values[key] for key in keys] for keys in self._change_keys])
        if not cut.is_leftover and self._jumps.sees_jump(window, change == "unsteady"):
            change = "unsteady"
        flags = (
            cut.short and "short",
            not cut.cycles and "unlocked",
            cut.after_gap and "gap",
            clipped and "clipped",
            change,
            self._wiring.derived_from and "derived",
        )
        conditioner = copy.copy(self._conditioner) if self._conditioner.remembers_dc else self._conditioner
        return Reading(
            t=cut.start / window.rate,
            duration=cut.length / window.rate,
            cycles=cut.cycles or None,
            flags=tuple(flag for flag in flags if flag and isinstance(flag, str)),
            values=values,
            wiring=self._wiring.kind,
            clipped=clipped,
            window=window,
            subjects=subjects,
            settings=self._settings,
            is_leftover=cut.is_leftover,
            measure=partial(Measured, cut, window, conditioner, self._corrections),
        ).with_uncertainty(self._settings.uncertainty)

    def _steps_for(self, cut: Cut) -> list[_Step]:
        """Each unbroken run of locked windows gets followers of its own."""
        if not cut.is_leftover and (cut.after_gap or not cut.cycles):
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
