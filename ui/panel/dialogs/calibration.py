"""The guided calibration."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from acquisition import Block
from app.errors import InputError
from app.results.account import Account
from app.running.instrument import Done
from app.setup import Setup
from app.setup.calibration import SECONDS, Zero, calibrate, measure_zero
from ui.panel import theme
from ui.panel.dialogs.device import SAFETY
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.number import NumberEdit

_ZERO = "Switch the supply off, and leave the transducers connected and powered."
_LOAD = "Connect a resistive load, such as a heater, and switch on. Type what a true-rms multimeter reads."


class CalibrationDialog(Form):
    def __init__(self, parent: QWidget, bench: Bench, account: Account) -> None:
        super().__init__(parent, "Calibration", "Use it")
        self._bench, self._account = bench, account
        self._zero: Zero | None = None
        self._setup = self._start = bench.status.setup
        self.zero, self.measure = button("Zero", self._take_zero), button("Measure", self._take_load)
        self.zeroed, self.found = plain(style="muted"), plain(wrap=True)
        self.V, self.I = NumberEdit("Voltage"), NumberEdit("Current")
        phases = self._account.plan.wiring.phases
        self.phase = Choice({str(k + 1): f"L{k + 1}" for k in range(phases)})
        if phases == 1:
            self.phase.hide()
        self.found.setMinimumHeight(5 * theme.size())
        self.setMinimumWidth(46 * theme.size())
        self._enable(busy=False)
        self.show_with(
            column(
                plain(SAFETY, "problem", wrap=True),
                plain("1. Zero the inputs", "heading"),
                plain(_ZERO, wrap=True),
                row(self.zero, (self.zeroed, 1)),
                plain("2. Measure a known load", "heading"),
                plain(_LOAD + " Do this for each phase." * (phases > 1), wrap=True),
                row(self.phase, self.V, "V", self.I, "A", self.measure),
                (self.found, 1),
            )
        )

    def _enable(self, busy: bool) -> None:
        self.zero.setEnabled(not busy)
        self.measure.setEnabled(not busy and self._zero is not None)
        self.ok.setEnabled(not busy and self._setup is not self._start)

    def _with_fresh_samples(self, work: Callable[[Block], Zero | Setup]) -> None:
        """Only what arrives after the click counts."""
        newest, count = self._bench.instrument.newest, round(SECONDS * self._account.info.rate)
        earliest = last.end if (last := newest(1)) else 0

        def collect() -> Zero | Setup:
            block = newest(count)
            if not block or block.index < earliest or block.end - block.index < count:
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

    def _take_load(self) -> None:
        try:
            V, I = self.V.required(), self.I.required()
        except InputError as error:
            self.refuse(error)
            return
        setup, info, zero, phase = self._setup, self._account.info, self._zero, int(self.phase.key)
        assert zero
        self._with_fresh_samples(lambda block: calibrate(setup, info, zero, block, V, I, phase))

    def _failed(self, error: Exception) -> None:
        if self.is_open:
            self.refuse(error)
            self.zeroed.setText("Done." if self._zero else "")
            self._enable(busy=False)

    def _show(self, result: Zero | Setup) -> None:
        if not self.is_open:
            return
        if isinstance(result, Zero):
            self._zero = result
            self.zeroed.setText("Done.")
        else:
            self._setup = result
            self.found.setText(
                "\n".join(
                    f"{name}: scale {each.scale:.6g}, offset {each.offset:.3g}, delay {each.delay * 1e6:z.2f} µs"
                    + ", inverted" * each.invert
                    for name, each in result.calibration.items()
                    if each != self._start.calibration.get(name)
                )
            )
        self._enable(busy=False)

    def apply(self) -> Done:
        return self._bench.retune(self._setup)
