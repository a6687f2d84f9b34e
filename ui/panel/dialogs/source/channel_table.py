"""A row for each channel: what it measures, and its calibration. The import and device dialogs share it."""

from collections.abc import Mapping, Sequence

from msgspec.structs import replace
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QWidget

from app.errors import InputError
from app.setup import Calibration, Setup
from app.setup.channels.roles import ROLES, WIRING_TITLES, channels_from
from ui.panel import theme
from ui.panel.widgets.controls import Choice, column, holding, plain, row, scrolling
from ui.panel.widgets.number import NumberEdit

_HEADINGS = {
    "Measures": "V12 is the voltage from line 1 to line 2, and IN the neutral's current.",
    "Scale": "Volts or amperes for one unit of the samples: a probe's ratio, or 1 / R of a shunt.",
    "Invert": "For a probe that faces the wrong way.",
    "Offset": "What the channel reads with nothing connected, before scaling.",
    "Delay (µs)": "How much the channel lags the truth.",
    "Integrate": "For a Rogowski coil with no integrator. Its scale is 1 / M, with M in henries.",
}


class ChannelRow:
    def __init__(self, name: str, calibration: Calibration) -> None:
        self._calibration = calibration
        self.role = Choice({})
        self.scale = NumberEdit(f"Scale of {name}", calibration.scale, blank="not given")
        self.invert = QCheckBox()
        self.invert.setChecked(calibration.invert)
        self.integrate = QCheckBox()
        self.integrate.setChecked(calibration.integrate)
        self.offset = NumberEdit(f"Offset of {name}", calibration.offset or None, blank="0")
        self.delay = NumberEdit(f"Delay of {name}", calibration.delay or None, factor=1e6, blank="0")
        for field, width in ((self.scale, 7), (self.offset, 6), (self.delay, 5)):
            field.setFixedWidth(width * theme.size())

    def calibration(self) -> Calibration:
        scale, offset, delay = (field.value() for field in (self.scale, self.offset, self.delay))
        try:
            typed = Calibration(
                scale=scale,
                invert=self.invert.isChecked(),
                offset=offset or 0.0,
                delay=delay or 0.0,
                integrate=self.integrate.isChecked(),
                response=self._calibration.response,
                tolerance=self._calibration.tolerance,
            )
        except ValueError as error:
            raise InputError(f"{self.scale.name.removeprefix('Scale of ')}: {error}.") from error
        return self._calibration.edited_to(typed)


class ChannelTable(QWidget):
    roles_changed = Signal()

    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.wiring = Choice(WIRING_TITLES).when_chosen(self._rewire)
        self.derive = QCheckBox("Derive the other voltages from one")
        self.rows: dict[str, ChannelRow] = {}
        self._area = scrolling(QWidget())
        self.setLayout(column(row("Wiring", self.wiring, self.derive, None, *buttons), (self._area, 1)))

    def fill(
        self,
        titles: Mapping[str, str],
        setup: Setup,
        wiring: str,
        roles: Mapping[str, str],
        more: Mapping[str, Sequence[QWidget]],
    ) -> None:
        """`titles` and `roles` go by channel name. `more` has further columns by heading; the first stretches."""
        grid = QGridLayout()
        grid.setContentsMargins(0, 0, 6, 0)
        grid.setVerticalSpacing(4)
        for k, title in enumerate(["Channel", *more, *_HEADINGS]):
            grid.addWidget(head := plain(title, "heading"), 0, k)
            head.setToolTip(_HEADINGS.get(title, ""))
        self.rows = {}
        for k, (name, title) in enumerate(titles.items()):
            self.rows[name] = each = ChannelRow(name, _with_common(setup, name, roles.get(name, "")))
            each.role.when_chosen(lambda _: self.roles_changed.emit())
            own = (widgets[k] for widgets in more.values())
            for place, widget in enumerate(
                [
                    plain(title),
                    *own,
                    each.role,
                    each.scale,
                    each.invert,
                    each.offset,
                    each.delay,
                    each.integrate,
                ]
            ):
                grid.addWidget(widget, k + 1, place)
            for box in (each.invert, each.integrate):
                grid.setAlignment(box, Qt.AlignmentFlag.AlignHCenter)
        grid.setColumnStretch(1, 1)
        grid.setRowStretch(len(titles) + 1, 1)
        self._area.setWidget(holding(grid))
        self.wiring.select(wiring)
        self.derive.setChecked(bool(setup.channels.derive_voltages))
        self._offer(roles)

    def roles(self) -> dict[str, str]:
        return {name: each.role.key for name, each in self.rows.items() if each.role.key}

    def applied_to(self, setup: Setup, only_used: bool = False) -> Setup:
        roles = self.roles()
        calibrations = {
            name: each.calibration() for name, each in self.rows.items() if name in roles or not only_used
        }
        return replace(
            setup,
            channels=channels_from(
                self.wiring.key, roles, self.derive.isEnabled() and self.derive.isChecked()
            ),
            calibration={name: each for name, each in calibrations.items() if each != Calibration()},
        )

    def _rewire(self, wiring: str) -> None:
        first_phase = {"V1": "V", "I1": "I"} if wiring == "1p2w" else {"V": "V1", "I": "I1"}
        self._offer({name: first_phase.get(role, role) for name, role in self.roles().items()})
        self.roles_changed.emit()

    def _offer(self, roles: Mapping[str, str]) -> None:
        self.derive.setEnabled(self.wiring.key != "1p2w")
        titles = {"": "not used"} | {role: role for role in ROLES[self.wiring.key]}
        for name, each in self.rows.items():
            each.role.offer(titles, roles.get(name, ""))


def _with_common(setup: Setup, name: str, role: str) -> Calibration:
    own = setup.calibration.get(name, Calibration())
    channels = setup.channels
    scale, offset = {
        "V": (channels.voltage_scale, channels.voltage_offset),
        "I": (channels.current_scale, channels.current_offset),
    }.get(role[:1], (None, None))
    return replace(
        own, scale=scale * (own.scale or 1.0) if scale else own.scale, offset=own.offset + (offset or 0.0)
    )
