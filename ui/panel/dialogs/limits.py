"""Choose the harmonic limits to check."""

from PySide6.QtWidgets import QFormLayout, QWidget

from app.running.instrument import Done
from app.setup.model import Limits
from app.setup.tables import validate
from meter.limits.standard import Standard
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import plain
from ui.panel.widgets.number import NumberEdit

_FIELDS = {
    "short_circuit_ratio": "Short-circuit ratio",
    "demand_current": "Maximum demand current (A)",
    "rated_power": "Rated power (W)",
}


def choose_limits(bench: Bench, limits: Limits | None) -> Done:
    """The caller shows a refusal. A capture is played from its start, so that the verdict covers all of it."""

    def rewind() -> None:
        if limits and bench.status.is_capture:
            bench.follow(bench.instrument.seek(0.0))
            bench.hold(False)

    done = bench.retune(bench.status.setup.judged_by(limits))
    bench.follow(done, rewind, lambda _: None)
    return done


class LimitsDialog(Form):
    """What a standard asks of the installation."""

    def __init__(self, parent: QWidget, bench: Bench, name: str, standard: Standard) -> None:
        super().__init__(parent, "Limits")
        self._bench, self._name, self._standard = bench, name, standard
        now, form = bench.status.setup.limits, QFormLayout()
        form.addRow(plain(standard.title, "heading"))
        self.fields = {
            key: NumberEdit(
                _FIELDS[key], getattr(now, key, None), blank="as measured" * (key not in standard.needs)
            )
            for key in standard.takes
        }
        for field in self.fields.values():
            form.addRow(field.name, field)
        self.show_with(form)

    def apply(self) -> Done:
        needs = self._standard.needs
        given = {key: x.required() if key in needs else x.value() for key, x in self.fields.items()}
        return choose_limits(self._bench, validate({"standard": self._name} | given, Limits, "Limits"))
