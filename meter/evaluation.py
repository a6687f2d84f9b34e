"""From a window to the value of every key."""

from meter import catalogue
from meter.settings import Settings
from meter.theories.phase import Phase
from meter.theories.srf import Srf
from meter.theories.system import System
from meter.windows.window import Window


class Evaluator:
    def __init__(self, wiring: str, settings: Settings, has_voltage: bool, has_current: bool) -> None:
        self._settings = settings
        self._prefixes = catalogue.phase_prefixes(wiring)
        self._blank: dict[str, float | None] = dict.fromkeys(catalogue.quantities(wiring, settings.srf))
        self._unmeasurable = dict.fromkeys(
            key for key in self._blank if not catalogue.can_be_measured(key, has_voltage, has_current)
        )
        steps = [
            (prefix, compute, {q.key: prefix + theory.key(q.key) for q in theory.quantities}, needs_lock)
            for prefix, theory in catalogue.groups(wiring)
            for compute, needs_lock in ((theory.from_samples, False), (theory.from_lines, True))
            if compute
        ]
        self._steps = {
            locked: [step[:3] for step in steps if locked or not step[3]] for locked in (False, True)
        }
        self._srf: list[Srf] = []

    def restart(self) -> None:
        """The next window does not follow the last one."""
        self._srf = []

    def evaluate(self, window: Window) -> tuple[dict[str, float | None], dict[str, Phase | System]]:
        """The values, and what they were computed from, by prefix."""
        values = self._blank.copy()
        phases = [Phase(window, k, self._settings.threshold) for k in range(window.phases)]
        subjects: dict[str, Phase | System] = dict(zip(self._prefixes, phases, strict=True))
        if len(phases) > 1:
            subjects[catalogue.TOTAL] = system = System(window, phases, self._settings)
            system.results = values
        for prefix, compute, keys in self._steps[bool(window.cycles)]:
            for name, value in compute(subjects[prefix]).items():
                values[keys[name]] = value
        if window.cycles:
            values["f"] = window.frequency
        if self._settings.srf:
            self._run_srf(window, phases, values)
        values.update(self._unmeasurable)
        return values, subjects

    def _run_srf(self, window: Window, phases: list[Phase], values: dict[str, float | None]) -> None:
        if not window.cycles:
            self.restart()
            return
        if not self._srf:
            self._srf = [Srf(window.rate, window.frequency) for _ in phases]
        for prefix, phase, srf in zip(self._prefixes, phases, self._srf, strict=True):
            for name, value in srf.advance(window.samples[list(phase.rows), window.inside]).items():
                values[f"{prefix}srf.{name}"] = value
