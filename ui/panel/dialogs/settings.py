"""The meter's settings."""

from typing import Any

from msgspec.structs import replace
from PySide6.QtWidgets import QCheckBox, QFormLayout, QWidget

from app.running.instrument import Done
from app.setup.tables import validate
from meter import Settings
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.number import NumberEdit


class SettingsDialog(Form):
    def __init__(self, parent: QWidget, bench: Bench) -> None:
        super().__init__(parent, "Meter settings")
        self._bench, now = bench, bench.status.setup.meter
        self.iec = QCheckBox("IEC: 10 cycles at 50 Hz, 12 at 60 Hz")
        self.srf = QCheckBox("Also run the SRF method")
        self.fields = {
            "cycles": NumberEdit("Cycles in a window", 10 if now.cycles == "iec" else now.cycles),
            "threshold": NumberEdit("A line is present from (% of V)", now.threshold, factor=100),
            "max_order": NumberEdit("Highest order analysed", now.max_order),
            "rho": NumberEdit("IEEE 1459 ρ: neutral over line resistance", now.rho),
            "epsilon": NumberEdit("IEEE 1459 ε: delta over star load", now.epsilon),
        }
        self.iec.toggled.connect(self.fields["cycles"].setDisabled)
        self.iec.setChecked(now.cycles == "iec")
        self.srf.setChecked(now.srf)
        form = QFormLayout()
        for field in self.fields.values():
            form.addRow(field.name, field)
        form.insertRow(1, "", self.iec)
        form.addRow("", self.srf)
        self.show_with(form)

    def apply(self) -> Done:
        table: dict[str, Any] = {key: field.required() for key, field in self.fields.items()}
        table |= {key: int(table[key]) for key in ("cycles", "max_order") if table[key] % 1 == 0}
        table |= {"srf": self.srf.isChecked()} | ({"cycles": "iec"} if self.iec.isChecked() else {})
        return self._bench.retune(
            replace(self._bench.status.setup, meter=validate(table, Settings, "Settings"))
        )
