"""The meter's settings."""

from typing import Any

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QWidget

from app.running.instrument import Done
from app.setup.tables import validate
from meter import Settings
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, plain
from ui.panel.widgets.number import NumberEdit

_SYNC = {
    "auto": "The voltage, or else the current",
    "voltage": "The voltage",
    "current": "The current",
    "none": "Nothing: fixed 200 ms, as for DC",
}
_REMOVE_DC = {"none": "No", "voltage": "From the voltage", "current": "From the current", "both": "From both"}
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
        groups: dict[str, list[tuple[str, QWidget]]] = {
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
        form = QFormLayout()
        for title, rows in groups.items():
            form.addRow(plain(title, "heading"))
            for name, widget in rows:
                form.addRow(name, widget)
        self.show_with(form)

    def apply(self) -> Done:
        setup = self._bench.status.setup
        table: dict[str, Any] = asdict(setup.meter) | {
            key: field.required() for key, field in self.fields.items()
        }
        table |= {key: int(table[key]) for key in _WHOLE_NUMBERS if table[key] % 1 == 0}
        table |= {
            "cycles": "iec" if self.iec.isChecked() else table["cycles"],
            "srf": self.srf.isChecked(),
            "sync": self.sync.key,
            "remove_dc": self.remove_dc.key,
            "frequency": self.frequency.value(),
            "interval": self.interval.text().strip() or None,
        }
        return self._bench.retune(replace(setup, meter=validate(table, Settings, "Settings")))
