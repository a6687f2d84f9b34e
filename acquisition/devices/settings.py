"""What a setup's [source] table says about a device."""

import math
import re
from collections.abc import Sequence
from typing import Literal, get_args

import msgspec

InputType = Literal["voltage", "current"]
Terminals = Literal["default", "differential", "rse", "nrse", "pseudodifferential"]


class NiInput(msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, omit_defaults=True):
    """One analog input of an NI device."""

    channel: str
    """The physical channel, such as Dev1/ai0."""
    range: float
    """The largest peak expected at the terminals, in volts or amperes."""
    type: InputType = "voltage"
    """What the input itself measures: a current probe with a voltage output goes to a voltage input."""
    terminals: Terminals = "default"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/?[^/:,\s]+/[^/:,\s]+", self.channel):
            raise ValueError(f'channel must name one input, such as "Dev1/ai0", not "{self.channel}"')
        _require_positive("range", self.range, "the largest peak expected, in V or A")
        _require_one_of("type", self.type, get_args(InputType))
        _require_one_of("terminals", self.terminals, get_args(Terminals))


class NiDaqSettings(
    msgspec.Struct,
    frozen=True,
    kw_only=True,
    forbid_unknown_fields=True,
    omit_defaults=True,
    tag_field="kind",
    tag="nidaq",
):
    """Inputs of an NI-DAQmx device, or of several modules in one chassis."""

    inputs: tuple[NiInput, ...]
    rate: float
    """Samples a second in each input. The device picks a rate near it."""
    grpc_server: str | None = None
    """The host:port of an NI gRPC Device Server. Left out, this computer's driver is used."""

    def __post_init__(self) -> None:
        _require_distinct([each.channel.lstrip("/").lower() for each in self.inputs])
        _require_positive("rate", self.rate, "samples a second in each input")
        if self.grpc_server is not None:
            check_server_address(self.grpc_server)


class SoundCardSettings(
    msgspec.Struct,
    frozen=True,
    kw_only=True,
    forbid_unknown_fields=True,
    omit_defaults=True,
    tag_field="kind",
    tag="soundcard",
):
    """Inputs of a sound card."""

    device: str
    """The device's name, or a part of it that no other device has."""
    host_api: str | None = None
    """Such as WASAPI or ALSA. Needed where the device is offered through several."""
    rate: float | None = None
    """Samples a second in each input. Left out, the device's own rate."""
    inputs: tuple[int, ...] = (1, 2)
    """The inputs to deliver, counted from 1, in any order."""

    def __post_init__(self) -> None:
        if not self.device.strip():
            raise ValueError("device is empty: give the sound card's name")
        if self.host_api is not None and not self.host_api.strip():
            raise ValueError("host_api is empty: leave it out, or name one, such as WASAPI")
        if self.rate is not None:
            _require_positive("rate", self.rate, "samples a second in each input")
        _require_distinct(self.inputs)
        if min(self.inputs) < 1:
            raise ValueError(f"inputs are counted from 1, so there is no input {min(self.inputs)}")


def check_server_address(address: str) -> None:
    match = re.fullmatch(r"(?:[\w.-]+|\[[0-9A-Fa-f:.]+\]):([0-9]+)", address)
    if not match or not 0 < int(match[1]) < 65536:
        raise ValueError(f'grpc_server must be host:port, such as "localhost:31763", not "{address}"')


def _require_positive(key: str, value: float, meaning: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ValueError(f"{key} must be a number above 0 ({meaning}), not {value:g}")


def _require_one_of(key: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise ValueError(f'{key} must be one of {", ".join(choices)}, not "{value}"')


def _require_distinct(inputs: Sequence[object]) -> None:
    if not inputs:
        raise ValueError("inputs is empty: list at least one input")
    for each in inputs:
        if inputs.count(each) > 1:
            raise ValueError(f"inputs has {each} twice: list each input once")
