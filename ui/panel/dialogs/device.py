"""Choose a device and its inputs, with live level meters."""

from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit, QWidget

from acquisition import Channel, StreamInfo
from acquisition.devices import (
    DeviceList,
    NiDaqSettings,
    NiDevice,
    SoundCardSettings,
    SoundDevice,
    list_devices,
)
from app.display.formatting import rate_text
from app.errors import InputError
from app.running.levels import LevelMonitor
from app.setup import Setup
from app.setup.channels.plan import make_plan
from app.setup.channels.roles import roles_of
from app.setup.preferences import LAST_DEVICE
from app.setup.tables import validate
from ui.panel import theme
from ui.panel.dialogs.channel_table import ChannelTable
from ui.panel.dialogs.prompts import Form
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.level import LevelBar
from ui.panel.widgets.number import NumberEdit

SAFETY = "Never connect mains to a sound card or a ±10 V input. Use isolated transducers."
_NI_RATE = 10_000.0
_Device = SoundDevice | tuple[NiDevice, ...]


class NiFields(NamedTuple):
    type: Choice
    range: NumberEdit
    terminals: Choice


class DeviceDialog(Form):
    """Cancelling starts the device again that was stopped for it."""

    def __init__(self, parent: QWidget, bench: Bench) -> None:
        super().__init__(parent, "Device", "Start")
        self._bench = bench
        self._interrupted = bench.status.setup if bench.status.is_device else None
        self._before = self._interrupted or bench.preferences.setup(LAST_DEVICE) or Setup()
        self._last_user: LevelMonitor | None = None
        self._devices: dict[str, _Device] = {}
        self._listed_server: str | None = None
        self.ni_fields: dict[str, NiFields] = {}
        self.bars: dict[str, LevelBar] = {}
        self.monitor: LevelMonitor | None = None
        self.device = Choice({}).when_chosen(lambda _: self._fill())
        self.rate = NumberEdit("Sample rate")
        self.rate.setFixedWidth(7 * theme.size())
        self.rate.editingFinished.connect(self._watch)
        self.server = QLineEdit(getattr(self._before.source, "grpc_server", None) or "")
        self.server.setPlaceholderText("host:port, if NI's driver is on another computer")
        self.search = button("Search again", self._search)
        self.table = ChannelTable()
        self.table.roles_changed.connect(self._watch)
        self.advice, self.status = plain(style="muted", wrap=True), plain(wrap=True)
        timer = QTimer(self, interval=60)
        timer.timeout.connect(self._show_levels)
        timer.start()
        self.resize(min(94 * theme.size(), parent.width()), 480)
        first = row("Device", (self.device, 1), "Sample rate (S/s)", self.rate)
        second = row("NI gRPC Device Server", (self.server, 1), self.search)
        self.show_with(
            column(plain(SAFETY, "problem", True), first, second, self.advice, (self.table, 1), self.status)
        )
        self._search()

    def _search(self) -> None:
        server = self.server.text().strip() or None
        self.advice.setText("Searching…")
        self._bench.chores.submit(
            "devices", lambda: list_devices(server), lambda found: self._found(found, server)
        )

    def _found(self, found: DeviceList, server: str | None) -> None:
        if not self.is_open:
            return
        self._listed_server = server
        self._devices = {f"{each.name} ({each.product})": (each,) for each in found.ni}
        if len(found.ni) > 1:
            self._devices["Several NI modules in one chassis"] = found.ni
        self._devices |= {f"{each.name} ({each.host_api})": each for each in found.sound}
        self.advice.setText("\n".join(found.advice))
        used = next((title for title, each in self._devices.items() if self._was_used(each)), "")
        self.device.offer({title: title for title in self._devices}, used)
        self._fill()

    def _was_used(self, device: _Device) -> bool:
        source = self._before.source
        if isinstance(device, SoundDevice):
            return (
                isinstance(source, SoundCardSettings)
                and source.device.casefold() in device.name.casefold()
                and (source.host_api or "").casefold() in device.host_api.casefold()
            )
        offered = {name for each in device for name in each.inputs}
        return isinstance(source, NiDaqSettings) and all(each.channel in offered for each in source.inputs)

    def _fill(self) -> None:
        device = self._devices.get(self.device.key, ())
        before = self._before if device and self._was_used(device) else Setup()
        self.ni_fields = {} if isinstance(device, SoundDevice) else self._make_ni_fields(device, before)
        names = (
            [f"in{k + 1}" for k in range(device.channels)]
            if isinstance(device, SoundDevice)
            else list(self.ni_fields)
        )
        usual = device.default_rate if isinstance(device, SoundDevice) else _NI_RATE
        self.rate.set_value(getattr(before.source, "rate", None) or usual)
        self.bars = {name: LevelBar() for name in names}
        more: dict[str, list[QWidget]] = {"Level": list(self.bars.values())}
        for k, title in enumerate(("Input", "Range (±)", "Terminals") if self.ni_fields else ()):
            more[title] = [fields[k] for fields in self.ni_fields.values()]
        wiring, roles = _roles_in(before) or ("1p2w", dict(zip(names, "VI", strict=False)))
        self.table.fill({name: name for name in names}, before, wiring, roles, more)
        self._watch()

    def _make_ni_fields(self, devices: tuple[NiDevice, ...], before: Setup) -> dict[str, NiFields]:
        used = {each.channel: each for each in getattr(before.source, "inputs", ())}
        made = {}
        for device in devices:
            for name in device.inputs:
                old = used.get(name)
                terminals: dict[str, str] = {each: each for each in ("default", *device.terminals)}
                made[name] = fields = NiFields(
                    Choice({each: each for each in device.types}, old.type if old else ""),
                    NumberEdit(f"Range of {name}", old.range if old else 10.0),
                    Choice(terminals, old.terminals if old else ""),
                )
                fields.type.when_chosen(lambda _: self._watch())
                fields.terminals.when_chosen(lambda _: self._watch())
                fields.range.editingFinished.connect(self._watch)
                fields.range.setFixedWidth(5 * theme.size())
        return made

    def _source(self, names: list[str]) -> NiDaqSettings | SoundCardSettings:
        device, rate = self._devices.get(self.device.key), self.rate.value()
        if not device:
            raise InputError("There is no device to start.")
        if isinstance(device, SoundDevice):
            inputs = [int(name.removeprefix("in")) for name in names]
            table = {"device": device.name, "host_api": device.host_api, "rate": rate, "inputs": inputs}
            return validate(table, SoundCardSettings, "Device")
        chosen = [
            {"channel": name, "type": kind.key, "range": limit.required(), "terminals": terminals.key}
            for name, (kind, limit, terminals) in self.ni_fields.items()
            if name in names
        ]
        timing = {"rate": self.rate.required(), "grpc_server": self._listed_server}
        return validate({"inputs": chosen, **timing}, NiDaqSettings, "Device")

    def _watch(self) -> None:
        """All inputs of a sound card; of an NI device only those in use, since they share its converter."""
        if not self.is_open:
            return
        self._stop_watching()
        self.problem.clear()
        names = list(self.table.roles() if self.ni_fields else self.bars)
        try:
            if names:
                source = Setup(source=self._source(names)).make_source()
                self._last_user = self.monitor = LevelMonitor(source, self._last_user)
        except InputError as error:
            self.refuse(error)

    def _stop_watching(self) -> None:
        if self.monitor:
            self.monitor.stop()
        self.monitor = None

    def _show_levels(self) -> None:
        monitor = self.monitor
        levels = {level.channel.name: level for level in monitor.levels} if monitor else {}
        for name, bar in self.bars.items():
            bar.set_level(levels.get(name))
        running = f"Running at {rate_text(monitor.info.rate)}. " if monitor and monitor.info else ""
        self.status.setText(running + monitor.message if monitor else "")

    def apply(self) -> None:
        setup = self.table.applied_to(Setup(meter=self._bench.status.setup.meter), only_used=True)
        self._interrupted = replace(setup, source=self._source(list(self.table.roles())))

    def done(self, result: int) -> None:
        if self.is_open:
            self._stop_watching()
            if self._last_user:
                self._bench.wait_for(self._last_user)
            if self._interrupted:
                self._bench.open(self._interrupted)
        super().done(result)


def _roles_in(setup: Setup) -> tuple[str, dict[str, str]] | None:
    """Worked out from the names that the device's channels will have."""
    match setup.source:
        case NiDaqSettings(inputs=inputs):
            channels = [Channel(each.channel, "A" if each.type == "current" else "V") for each in inputs]
        case SoundCardSettings(inputs=numbers):
            channels = [Channel(f"in{number}") for number in numbers]
        case _:
            return None
    with suppress(InputError):
        plan = make_plan(StreamInfo("", 1.0, tuple(channels), live=True), setup)
        return plan.wiring.kind, roles_of(plan)
    return None
