"""The guided calibration."""

from collections.abc import Callable
from contextlib import suppress

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from acquisition import Block
from app.errors import InputError
from app.results.account import Account
from app.running.instrument import Done
from app.setup import Calibration, Setup
from app.setup.calibration import (
    SECONDS,
    Accuracy,
    Onset,
    OnsetNeeded,
    Zero,
    calibrate,
    measure_onset,
    measure_zero,
    needs_onset,
)
from meter import Tolerance
from ui.panel import theme
from ui.panel.dialogs.prompts import Form
from ui.panel.dialogs.source.device import SAFETY
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, button, column, holding, plain, row
from ui.panel.widgets.number import NumberEdit

_ZERO = "Switch the supply off, and leave the transducers connected and powered."
_ONSET = (
    "One input may lag the other by half a cycle or more. With the supply off, connect a heater, and put the "
    "voltage probe on the heater's side of the switch. Switch on, then press Catch within 8 seconds."
)
_LOOK_BACK = 10.0  # seconds, which is what the ring holds
_Result = Zero | Onset | Setup
_LOAD = "Connect a resistive load, such as a heater, and switch on. Type what a true-rms multimeter reads."
_ACCURACY = "Optional: the multimeter's accuracy, from which Measure fills in the tolerances."
_NOT_COVERED = (
    "Tolerances from here hold near this load. They do not cover phase, delay, flatness or drift: type those under "
    "Tolerances."
)


class AccuracyRow:
    def __init__(self, kind: str, unit: str) -> None:
        self.of_reading = NumberEdit(f"{kind} accuracy, % of the reading", factor=100)
        self.fixed = NumberEdit(f"{kind} accuracy, fixed part")
        label = plain(f"{kind} ±")
        label.setMinimumWidth(5 * theme.size())
        for field in (self.of_reading, self.fixed):
            field.setFixedWidth(6 * theme.size())
        self.layout = row(label, self.of_reading, "% of the reading +", self.fixed, unit, None)

    def accuracy(self) -> Accuracy | None:
        parts = self.of_reading.value(), self.fixed.value()
        return None if parts == (None, None) else Accuracy(*(part or 0.0 for part in parts))


class CalibrationDialog(Form):
    def __init__(self, parent: QWidget, bench: Bench, account: Account) -> None:
        super().__init__(parent, "Calibration", "Use it")
        self._bench, self._account = bench, account
        self._zero: Zero | None = None
        self._onsets: dict[int, Onset] = {}
        self._too_wide: set[int] = set()
        """The phases whose angle a steady load could not explain."""
        self._setup = self._start = bench.status.setup
        self.zero, self.measure = button("Zero", self._take_zero), button("Measure", self._take_load)
        self.zeroed, self.found = plain(style="muted"), plain(wrap=True)
        self.catch, self.caught = button("Catch", self._take_onset), plain(style="muted")
        self._onset_step = holding(
            column(
                plain("2. Catch the switch-on", "heading"),
                plain(_ONSET, wrap=True),
                row(self.catch, (self.caught, 1)),
            )
        )
        self._load_heading = plain(style="heading")
        self.V, self.I = NumberEdit("Voltage"), NumberEdit("Current")
        self.accuracies = AccuracyRow("Voltage", "V"), AccuracyRow("Current", "A")
        for each in self.accuracies:
            for field in (each.of_reading, each.fixed):
                field.textEdited.connect(self._accuracy_edited)
        phases = self._account.plan.wiring.phases
        self.phase = Choice({str(k + 1): f"L{k + 1}" for k in range(phases)})
        self.phase.when_chosen(lambda _: self._enable(busy=False))
        if phases == 1:
            self.phase.hide()
        self.found.setMinimumHeight(5 * theme.size())
        self.setMinimumWidth(46 * theme.size())
        self.show_with(
            column(
                plain(SAFETY, "problem", wrap=True),
                plain("1. Zero the inputs", "heading"),
                plain(_ZERO, wrap=True),
                row(self.zero, (self.zeroed, 1)),
                self._onset_step,
                self._load_heading,
                plain(_ACCURACY, "muted", wrap=True),
                *(each.layout for each in self.accuracies),
                plain(_LOAD + " Do this for each phase." * (phases > 1), wrap=True),
                row(self.phase, self.V, "V", self.I, "A", self.measure),
                (self.found, 1),
            )
        )
        self._enable(busy=False)

    @property
    def _phase(self) -> int:
        return int(self.phase.key)

    def _accuracy_edited(self) -> None:
        if self._setup is not self._start:
            self.problem.setText("This accuracy counts only once you press Measure again.")

    def _lag_is_in_doubt(self) -> bool:
        with suppress(InputError):  # a wiring that cannot be calibrated is refused on Measure
            return needs_onset(self._setup, self._account.info, self._phase)
        return False

    def _enable(self, busy: bool) -> None:
        onset, in_doubt = self._onsets.get(self._phase), self._lag_is_in_doubt()
        has_step = bool(onset) or in_doubt or self._phase in self._too_wide
        self._onset_step.setVisible(has_step)
        self._load_heading.setText(f"{2 + has_step}. Measure a known load")
        self.caught.setText(
            _lag_in_words(onset) if onset else f"For L{self._phase}." * self.phase.isVisible()
        )
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
        self.phase.setEnabled(not busy)
        self.zero.setEnabled(not busy)
        self.catch.setEnabled(not busy and self._zero is not None)
        self.measure.setEnabled(not busy and self._zero is not None and (bool(onset) or not in_doubt))
        self.ok.setEnabled(not busy and self._setup is not self._start)

    def _with_fresh_samples(self, work: Callable[[Block], _Result], seconds: float = SECONDS) -> None:
        """Waits for samples that arrive after the click. With more `seconds`, those before it count too."""
        newest, count = self._bench.instrument.newest, round(SECONDS * self._account.info.rate)
        earliest = last.end if (last := newest(1)) else 0

        def collect() -> _Result:
            block = newest(round(seconds * self._account.info.rate))
            if not block or block.end < earliest + count or block.end - block.index < count:
                raise InputError("Samples were lost, or the device has stopped. Try again.")
            return work(block)

        def wait() -> None:
            status = self._bench.status
            if status.position < earliest + count and not status.stale:
                QTimer.singleShot(50, self, wait)
            else:
                self._bench.chores.submit(self, collect, self._show, self._failed)

        self.problem.clear()
        self._enable(busy=True)
        wait()

    def _take_zero(self) -> None:
        self.zeroed.setText("Measuring…")
        self._with_fresh_samples(measure_zero)

    def _take_onset(self) -> None:
        setup, info, zero, phase = self._setup, self._account.info, self._zero, self._phase
        assert zero
        self._onsets.pop(phase, None)
        self._with_fresh_samples(lambda block: measure_onset(setup, info, zero, block, phase), _LOOK_BACK)

    def _take_load(self) -> None:
        try:
            V, I = self.V.required(), self.I.required()
            of_V, of_I = (each.accuracy() for each in self.accuracies)
        except InputError as error:
            self.refuse(error)
            return
        setup, info, zero, phase = self._setup, self._account.info, self._zero, self._phase
        assert zero
        onset = self._onsets.get(phase)
        self._with_fresh_samples(
            lambda block: calibrate(setup, info, zero, block, V, I, phase, onset, (of_V, of_I))
        )

    def _failed(self, error: Exception) -> None:
        if self.is_open:
            self.refuse(error)
            if isinstance(error, OnsetNeeded):
                self._too_wide.add(self._phase)
            self.zeroed.setText("Done." if self._zero else "")
            self._enable(busy=False)

    def _show(self, result: _Result) -> None:
        if not self.is_open:
            return
        if isinstance(result, Zero):
            self._zero = result
            self.zeroed.setText("Done.")
        elif isinstance(result, Onset):
            self._onsets[self._phase] = result
        else:
            self._setup = result
            self.found.setText("\n".join(self._findings()))
        self._enable(busy=False)

    def _findings(self) -> list[str]:
        plan, lines, has_filled = self._account.plan, [], False
        for name, each in self._setup.calibration.items():
            if each != (before := self._start.calibration.get(name, Calibration())):
                unit = "V" if name in plan.names[: len(plan.voltages)] else "A"
                has_filled |= each.tolerance != before.tolerance
                lines.append(
                    f"{name}: scale {each.scale or 1:.6g}, offset {each.offset:.3g}, delay {each.delay * 1e6:z.2f} µs"
                    + ", inverted" * each.invert
                    + _tolerance_in_words(each.tolerance, before.tolerance, unit)
                )
        return lines + [_NOT_COVERED] * has_filled

    def apply(self) -> Done:
        return self._bench.retune(self._setup)


def _tolerance_in_words(now: Tolerance, before: Tolerance, unit: str) -> str:
    if now == before:
        return "; its tolerances are kept" * now.is_stated
    gain, offset = (f"±{now.gain * 100:.3g} %", f"±{now.offset:.2g} {unit}")
    was = f", in place of ±{before.gain * 100:.3g} % and ±{before.offset:.2g} {unit}"
    return f"; gain {gain}, offset {offset}" + was * bool(before.gain or before.offset)


def _lag_in_words(onset: Onset) -> str:
    order = "after" if onset.lag >= 0 else "before"
    return f"The current starts about {abs(onset.lag) * 1e3:.1f} ms {order} the voltage."
