"""Choose a device and its inputs, with live level meters."""

from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from typing import NamedTuple

from msgspec.structs import replace
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from acquisition.devices import (
    DeviceList,
    NiDaqSettings,
    NiDevice,
    SoundCardSettings,
    SoundDevice,
    list_devices,
)
from acquisition.devices.ni.rehearsal import read_terminals
from app.display.formatting import rate_text
from app.errors import InputError
from app.running.levels import Level, LevelMonitor, levels_of
from app.running.trial import try_beside
from app.setup import Setup
from app.setup.channels.plan import make_plan
from app.setup.channels.roles import roles_of
from app.setup.devices import (
    Device,
    DeviceSettings,
    expected_info,
    highest_rate_for,
    inputs_in_common,
    offers,
    share_a_device,
)
from app.setup.model import AnySource
from app.setup.preferences import LAST_DEVICE
from app.setup.tables import validate
from ui.panel import theme
from ui.panel.dialogs.prompts import Form
from ui.panel.dialogs.source.channel_table import ChannelTable
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.level import LevelBar
from ui.panel.widgets.number import NumberEdit

SAFETY = "Never connect mains to a sound card or a ±10 V input. Use isolated transducers."
_NI_RATE = 10_000.0
_AT_START = "Other inputs and ranges show their levels once you start them."


class NiFields(NamedTuple):
    type: Choice
    range: NumberEdit
    terminals: Choice


class DeviceDialog(Form):
    """The running source goes on until another has passed its trial."""

    def __init__(self, parent: QWidget, bench: Bench) -> None:
        super().__init__(parent, "Device", "Start")
        self._bench = bench
        status = bench.status
        self._before = status.setup if status.is_device else bench.preferences.setup(LAST_DEVICE) or Setup()
        self._watched: DeviceSettings | None = None
        self._last_user: LevelMonitor | None = None
        self._devices: dict[str, Device] = {}
        self._listed_server: str | None = None
        self.ni_fields: dict[str, NiFields] = {}
        self.bars: dict[str, LevelBar] = {}
        self.monitor: LevelMonitor | None = None
        self.device = Choice({}).when_chosen(lambda _: self._fill())
        self.rate = NumberEdit("Sample rate")
        self.rate.setFixedWidth(7 * theme.size())
        self.rate.editingFinished.connect(self._watch)
        self._highest_rate: float | None = None
        self.highest = button("", self._use_highest_rate)
        self.highest.setToolTip("Use the highest rate at which the device can sample the inputs in use.")
        self.server = QLineEdit(getattr(self._before.source, "grpc_server", None) or "")
        self.server.setPlaceholderText("host:port, if NI's driver is on another computer")
        self.search = button("Search again", self._search)
        self.table = ChannelTable()
        self.table.roles_changed.connect(self._watch)
        self.advice, self.status = plain(style="muted", wrap=True), plain(wrap=True)
        timer = QTimer(self, interval=60)
        timer.timeout.connect(self._show_levels)
        timer.start()
        self.resize(94 * theme.size(), 40 * theme.size())
        first = row("Device", (self.device, 1), "Sample rate (S/s)", self.rate, self.highest)
        self.highest.hide()
        second = row("NI gRPC Device Server", (self.server, 1), self.search)
        self.show_with(
            column(plain(SAFETY, "problem", True), first, second, self.advice, (self.table, 1), self.status)
        )
        self._search()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if self.focusWidget() is self.server and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self._search()
        else:
            super().keyPressEvent(event)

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
        used = next((title for title, each in self._devices.items() if offers(each, self._before.source)), "")
        self.device.offer({title: title for title in self._devices}, used)
        self._fill()

    def _fill(self) -> None:
        device = self._devices.get(self.device.key, ())
        before = self._before if device and offers(device, self._before.source) else Setup()
        self.ni_fields = {} if isinstance(device, SoundDevice) else self._make_ni_fields(device, before)
        names = (
            [f"in{k + 1}" for k in range(device.channels)]
            if isinstance(device, SoundDevice)
            else list(self.ni_fields)
        )
        usual = device.default_rate if isinstance(device, SoundDevice) else _NI_RATE
        self.rate.set_value(getattr(before.source, "rate", None) or usual)
        self.bars = {name: LevelBar() for name in names}
        for bar in self.bars.values():
            bar.setMinimumWidth(12 * theme.size())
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
                fields.terminals.setMinimumWidth(12 * theme.size())  # for a default that is named later
                fields.range.editingFinished.connect(self._watch)
                fields.range.setFixedWidth(5 * theme.size())
        return made

    def _source(self, names: list[str]) -> DeviceSettings:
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
        self._offer_highest_rate(names)
        self._name_defaults({})
        try:
            self._watched = self._source(names) if names else None
        except InputError as error:
            self.refuse(error)
        if isinstance(self._watched, NiDaqSettings):
            self._ask_for_defaults(self._watched)

    def _offer_highest_rate(self, names: list[str]) -> None:
        self._highest_rate = highest_rate_for(self._devices.get(self.device.key, ()), names)
        self.highest.setVisible(self._highest_rate is not None)
        if self._highest_rate:
            self.highest.setText(f"Highest: {rate_text(self._highest_rate)}")

    def _use_highest_rate(self) -> None:
        self.rate.set_value(self._highest_rate, digits=10)
        self._watch()

    def _ask_for_defaults(self, source: NiDaqSettings) -> None:
        """A refusal is left to the level meters and to Start, which meet it too."""
        possible = replace(source, rate=min(source.rate, self._highest_rate or source.rate))
        by_default = {each.channel for each in source.inputs if each.terminals == "default"}

        def show(found: Mapping[str, str]) -> None:
            if self.is_open and self._watched == source:
                self._name_defaults({name: found[name] for name in by_default if found[name] != "default"})

        if by_default:
            self._bench.chores.submit("terminals", lambda: read_terminals(possible), show, lambda _: None)

    def _name_defaults(self, found: Mapping[str, str]) -> None:
        for name, fields in self.ni_fields.items():
            fields.terminals.setItemText(0, f"default: {found[name]}" if name in found else "default")

    def _stop_watching(self) -> None:
        if self.monitor:
            self.monitor.stop()
        self.monitor = self._watched = None

    def _show_levels(self) -> None:
        found, words = self._levels(self._watched) if self._watched else ([], "")
        levels = {level.channel.name: level for level in found}
        for name, bar in self.bars.items():
            bar.set_level(levels.get(name))
        self.status.setText(words)

    def _levels(self, watched: DeviceSettings) -> tuple[list[Level], str]:
        """Most devices can be opened only once, so those of the running one come from its run."""
        status = self._bench.status
        if not self.monitor and share_a_device(watched, running_source(self._bench)):
            if status.stale or not status.account:
                return [], "No samples are arriving."
            info, common = status.account.info, inputs_in_common(watched, status.setup.source)
            levels = [x for x in levels_of(info, self._bench.instrument.newest) if x.channel.name in common]
            more = _AT_START * (len(common) < len(watched.inputs))
            return levels, f"Running at {rate_text(info.rate)}, and still metering. {more}"
        if not self.monitor:
            self._last_user = self.monitor = LevelMonitor(
                Setup(source=watched).make_source(), self._last_user
            )
        running = f"Running at {rate_text(self.monitor.info.rate)}. " if self.monitor.info else ""
        return self.monitor.levels, running + self.monitor.message

    def apply(self) -> Future[None] | None:
        bench, status = self._bench, self._bench.status
        setup = self.table.applied_to(Setup(meter=status.setup.meter), only_used=True)
        setup = replace(setup, source=self._source(list(self.table.roles())))
        running, account = running_source(bench), status.account
        is_running = setup.source == running and not status.stale
        if is_running and account and make_plan(account.info, setup) == account.plan:
            return None
        watched, monitor = self._watched, self._last_user
        self._stop_watching()

        def trial() -> None:
            if monitor:
                monitor.join()
            try_beside(setup, running)

        outcome = self.after_trial(bench.chores, trial, lambda _: bench.open(setup))
        outcome.add_done_callback(lambda _: setattr(self, "_watched", self._watched or watched))
        return outcome

    def done(self, result: int) -> None:
        self._stop_watching()
        if self.is_open and (monitor := self._last_user):
            self._bench.wait_for(monitor)
            self._bench.chores.submit(monitor, monitor.join, lambda _: None)  # trials wait for it too
        super().done(result)


def running_source(bench: Bench) -> AnySource | None:
    return bench.status.setup.source if bench.status.state in ("opening", "running") else None


def _roles_in(setup: Setup) -> tuple[str, dict[str, str]] | None:
    if isinstance(setup.source, DeviceSettings):
        with suppress(InputError):
            plan = make_plan(expected_info(setup.source), setup)
            return plan.wiring.kind, roles_of(plan)
    return None
