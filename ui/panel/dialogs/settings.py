"""The meter's settings."""

from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from app.errors import InputError
from app.running.instrument import Done
from app.setup.tables import validate
from meter import Settings
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, column, plain, row
from ui.panel.widgets.number import NumberEdit

_SYNC = {
    "auto": "The voltage, or else the current",
    "voltage": "The voltage",
    "current": "The current",
    "none": "Nothing: fixed 200 ms, as for DC",
}
_REMOVE_DC = {"none": "No", "voltage": "From the voltage", "current": "From the current", "both": "From both"}
_LAMPS = {"": "By the nominal voltage", "230": "230 V", "120": "120 V"}
_THRESHOLDS = {
    "dip": "Dip below (%)",
    "swell": "Swell above (%)",
    "interruption": "Interruption below (%)",
    "hysteresis": "Hysteresis (%)",
}
_NOMINAL_TIP = "Of each voltage channel: between lines only if the channels are. The percentages are of it."
_STARTS_AGAIN = "A change of these, or of Remove DC, empties the list of events and drops their samples."
_OUT_OF_ORDER = "The thresholds must rise in this order: 0, interruption, dip, 100 %, swell, 1000 %."
_TOO_WIDE = "The hysteresis must be 0 or more, and less than the distance of dip and of swell from 100 %."
_Rows = list[tuple[str, QWidget]]
_WHOLE_NUMBERS = ("cycles", "max_order", "thd_order")


class SettingsDialog(Form):
    def __init__(self, parent: QWidget, bench: Bench) -> None:
        super().__init__(parent, "Meter settings")
        self._bench, now = bench, bench.status.setup.meter
        self.iec = QCheckBox("IEC: 10 at 50 Hz, 12 at 60 Hz, else about 200 ms")
        self.srf = QCheckBox("Also run the SRF method")
        self.sync, self.remove_dc = Choice(_SYNC, now.sync), Choice(_REMOVE_DC, now.remove_dc)
        self.frequency = NumberEdit("Look near the frequency (Hz)", now.frequency, blank="any from 1 to 5000")
        self.interval = QLineEdit(now.interval or "", placeholderText="each window; or 3s, 10min, all")
        self.fields = fields = {
            "cycles": NumberEdit("Cycles in a window", 10 if now.cycles == "iec" else now.cycles),
            "shortest_window": NumberEdit("Shortest window (ms)", now.shortest_window, factor=1000),
            "threshold": NumberEdit("A line is present from (% of V)", now.threshold, factor=100),
            "max_order": NumberEdit("Highest order analysed", now.max_order),
            "thd_order": NumberEdit("Highest order in THD", now.thd_order),
            "rho": NumberEdit("IEEE 1459 ρ: neutral over line resistance", now.rho),
            "epsilon": NumberEdit("IEEE 1459 ε: delta over star load", now.epsilon),
        }
        self.iec.toggled.connect(fields["cycles"].setDisabled)
        self.iec.setChecked(now.cycles == "iec")
        self.srf.setChecked(now.srf)
        cycles, shortest, *of_theories = ((field.name, field) for field in fields.values())
        of_readings: dict[str, _Rows] = {
            "Windows": [
                ("Lock to", self.sync),
                (self.frequency.name, self.frequency),
                cycles,
                ("", self.iec),
                shortest,
            ],
            "Theories": [("Remove DC", self.remove_dc), *of_theories, ("", self.srf)],
            "Log": [("One row for each", self.interval)],
        }
        forms = row(*(column(_form(groups), None) for groups in (of_readings, self._of_the_supply(now))))
        forms.setSpacing(24)
        self.show_with(forms)

    def _of_the_supply(self, now: Settings) -> dict[str, _Rows]:
        listed = self._bench.scope.events()
        nominal = listed.account.quality.nominal if listed else None
        assumed = f"{nominal.volts:g} is assumed" if nominal and not now.nominal else "the nearest usual"
        self.optional = {
            "nominal": NumberEdit("Nominal voltage (V)", now.nominal, blank=assumed),
            "inrush": NumberEdit("Inrush above (A rms)", now.inrush, blank="not looked for"),
        }
        self.optional["nominal"].setToolTip(f"<p>{_NOMINAL_TIP}</p>")
        self.fields |= {key: NumberEdit(name, getattr(now, key), 100) for key, name in _THRESHOLDS.items()}
        self.flicker, self.lamp = QCheckBox("Run the flickermeter"), Choice(_LAMPS, str(now.lamp or ""))
        self.flicker.setChecked(now.flicker)
        numbers = (
            self.optional["nominal"],
            *map(self.fields.__getitem__, _THRESHOLDS),
            self.optional["inrush"],
        )
        groups: dict[str, _Rows] = {
            "Events": [(field.name, field) for field in numbers],
            "Flicker": [("", self.flicker), ("Lamp", self.lamp)],
        }
        if listed and listed.count and not self._bench.status.is_capture:
            groups["Events"].append(("", plain(_STARTS_AGAIN, "muted", wrap=True)))
        return groups

    def apply(self) -> Done:
        setup = self._bench.status.setup
        table: dict[str, Any] = asdict(setup.meter) | {
            key: field.required() for key, field in self.fields.items()
        }
        table |= {key: int(table[key]) for key in _WHOLE_NUMBERS if table[key] % 1 == 0}
        table |= {key: field.value() for key, field in self.optional.items()}
        _check_thresholds({key: table[key] for key in _THRESHOLDS})
        table |= {
            "flicker": self.flicker.isChecked(),
            "lamp": int(self.lamp.key) if self.lamp.key else None,
            "cycles": "iec" if self.iec.isChecked() else table["cycles"],
            "srf": self.srf.isChecked(),
            "sync": self.sync.key,
            "remove_dc": self.remove_dc.key,
            "frequency": self.frequency.value(),
            "interval": self.interval.text().strip() or None,
        }
        return self._bench.retune(replace(setup, meter=validate(table, Settings, "Settings")))


def _form(groups: dict[str, _Rows]) -> QFormLayout:
    form = QFormLayout()
    for title, rows in groups.items():
        form.addRow(plain(title, "heading"))
        for name, widget in rows:
            form.addRow(name, widget) if name else form.addRow(widget)
    return form


def _check_thresholds(thresholds: dict[str, Any]) -> None:
    """The meter judges them, but its own refusals speak of ratios, and the dialog of per cent."""
    for tried, refusal in ((thresholds | {"hysteresis": 0.0}, _OUT_OF_ORDER), (thresholds, _TOO_WIDE)):
        try:
            Settings(**tried)
        except ValueError as error:
            raise InputError(refusal) from error
