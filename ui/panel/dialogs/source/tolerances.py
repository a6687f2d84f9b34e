"""How far each channel and the clock may be off."""

from collections.abc import Callable

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from app.errors import InputError
from app.running.instrument import Done
from app.setup import Calibration, FileSource
from app.setup.remembered import RememberedChoices
from app.setup.transformer_classes import CLASSES, class_limits
from meter import Settings, Tolerance
from ui.panel import theme
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, button, column, holding, plain, row
from ui.panel.widgets.number import NumberEdit

# A heading, the unit, what a stored value is multiplied by to be in it, and a tooltip.
_COLUMNS = {
    "gain": ("Gain", "%", 100, "Of the reading, for the probe and the input together."),
    "offset": ("Offset", "V or A", 1, "After scaling: what may be left at zero."),
    "delay": ("Delay", "µs", 1e6, "Its angle grows with the frequency."),
    "phase": ("Phase", "°", 1, "The same angle at every order."),
    "flatness": ("Flatness", "% at 1 kHz", 100, "A further gain error, which grows with the frequency."),
}
_INTRODUCTION = (
    "Type how far each channel may still be off, either way, after its calibration. These limits set each number's ±, "
    "and change no value. An empty field counts as exact. Noise is measured, so leave it out."
)
_OF_CLASSES = (
    "A class holds at the rated frequency and burden, and leaves out the input's own error. The limits come from "
    "secondary sources: the standard's own text was not read."
)


class ToleranceDialog(Form):
    def __init__(self, parent: QWidget, bench: Bench) -> None:
        if not (account := bench.status.account):
            raise InputError("Tolerances belong to a source's channels. Open a source first.")
        super().__init__(parent, "Tolerances")
        self._bench, self._info, plan = bench, account.info, account.plan
        self._currents = plan.names[len(plan.voltages) :]
        self.rows = {
            name: _fields(name, correction.tolerance)
            for name, correction in zip(plan.names, plan.corrections, strict=True)
        }
        self.clock = NumberEdit("Sample clock", account.setup.meter.clock_tolerance or None, 1e6, "0")
        self.transformer = Choice(
            ({"": "All currents"} if len(self._currents) > 1 else {})
            | {name: name for name in self._currents}
        )
        self.accuracy_class = Choice({name: name for name in CLASSES}, "0.5")
        self.percent = NumberEdit("Share of the rated current")
        self.fill = button("Fill in", self._fill)
        self.assumed = plain(wrap=True)
        self.assumed.setMinimumHeight(3 * theme.size())
        for field in (self.clock, self.percent):
            field.setFixedWidth(5 * theme.size())
        classes = holding(
            column(
                plain("Current transformer, by its class in IEC 61869-2", "heading"),
                row(
                    self.transformer,
                    "class",
                    self.accuracy_class,
                    "at",
                    self.percent,
                    "% of its rated current",
                    self.fill,
                    None,
                ),
                plain(_OF_CLASSES, "muted", wrap=True),
                self.assumed,
            )
        )
        if not self._currents:
            classes.hide()
        content = column(
            plain(_INTRODUCTION, wrap=True),
            self._grid(),
            row("Sample clock", self.clock, "ppm", None),
            classes,
            None,
        )
        content.setSpacing(theme.size())
        self.setMinimumWidth(52 * theme.size())
        self.show_with(content)

    def _grid(self) -> QGridLayout:
        grid = QGridLayout()
        grid.setVerticalSpacing(4)
        grid.addWidget(plain("Channel", "heading"), 0, 0)
        for place, (title, unit, _, tip) in enumerate(_COLUMNS.values(), 1):
            grid.addWidget(
                head := plain(f"{title} ({unit})", "heading"), 0, place, Qt.AlignmentFlag.AlignRight
            )
            head.setToolTip(tip)
            grid.setColumnStretch(place, 1)
        for k, (name, fields) in enumerate(self.rows.items(), 1):
            for place, widget in enumerate([plain(name), *fields.values()]):
                grid.addWidget(widget, k, place)
        return grid

    def _fill(self) -> None:
        name = self.accuracy_class.key
        try:
            limits = class_limits(name, percent := self.percent.required())
        except InputError as error:
            self.refuse(error)
            return
        self.problem.clear()
        channels = [self.transformer.key] if self.transformer.key else self._currents
        for channel in channels:
            self.rows[channel]["gain"].set_value(limits.gain)
            self.rows[channel]["phase"].set_value(limits.phase, digits=4)
        self.assumed.setText(
            f"{', '.join(channels)}: gain and phase are now those of class {name} at {limits.column} %"
            + f", the safe side for {percent:g} %" * (percent != limits.column)
            + f". They do not hold below {limits.column} % of the rated current."
        )

    def apply(self) -> Done:
        bench, setup = self._bench, self._bench.status.setup
        calibration = dict(setup.calibration)
        for name, fields in self.rows.items():
            limits = {key: _limit(field, key, _COLUMNS[key][1], Tolerance) for key, field in fields.items()}
            calibration[name] = replace(calibration.get(name, Calibration()), tolerance=Tolerance(**limits))
        setup = replace(
            setup,
            calibration={name: each for name, each in calibration.items() if each != Calibration()},
            meter=replace(
                setup.meter, clock_tolerance=_limit(self.clock, "clock_tolerance", "ppm", Settings)
            ),
        )
        done, info = bench.retune(setup), self._info
        if isinstance(setup.source, FileSource):
            bench.follow(done, lambda: RememberedChoices(bench.preferences).keep(setup, info), lambda _: None)
        return done


def _fields(name: str, tolerance: Tolerance) -> dict[str, NumberEdit]:
    return {
        key: NumberEdit(f"{title} of {name}", getattr(tolerance, key) or None, factor, "0")
        for key, (title, _, factor, _) in _COLUMNS.items()
    }


def _limit(field: NumberEdit, key: str, unit: str, judge: Callable[..., object]) -> float:
    """The judge's own refusal is in a setup's units, which are not the form's."""
    limit = field.value() or 0.0
    try:
        judge(**{key: limit})
    except ValueError as error:
        cause = "is negative. A limit holds either way" if limit < 0 else "is too wide for a tolerance"
        raise InputError(f"{field.name} ({unit}): {field.text().strip()} {cause}.") from error
    return limit
