"""Every channel of a source, with its name, unit and scale as the scope shows it."""

from typing import NamedTuple

from acquisition import StreamInfo
from app.results.account import Account
from meter import Correction
from meter.arrays import Reals


class Probe(NamedTuple):
    """Its samples are (raw − offset)·scale, and happened `delay` seconds before their index says."""

    row: int
    name: str
    unit: str
    correction: Correction
    kind: str = ""
    """"V" or "I" if it is metered."""
    lines: str = ""
    """Among several phases: "1", a pair such as "13", or "N"."""
    centred: bool = False

    @property
    def phase(self) -> int:
        """From 1. The neutral, a single phase and what is not metered have 0."""
        return int(self.lines[0]) if self.lines.isdigit() else 0

    @property
    def role(self) -> str:
        """Such as "V_L1"; empty if it is not metered."""
        is_line = len(self.lines) == 1 and self.lines != "N"
        return f"{self.kind}_{'L' * is_line}{self.lines}" if self.lines else self.kind

    def scaled(self, raw: Reals) -> Reals:
        return (raw - self.correction.offset) * self.correction.scale


def probes_of(account: Account) -> tuple[Probe, ...]:
    """The voltages, the currents, and then what is not metered."""
    plan, info, remove_dc = account.plan, account.info, account.setup.meter.remove_dc
    probes = []
    for row, kind, lines, correction in zip(plan.rows, plan.kinds, plan.lines, plan.corrections, strict=True):
        unit = "FS" if plan.uncalibrated else "V" if kind == "V" else "A"
        name = info.channels[row].name + ", as sampled" * correction.is_filter
        centred = remove_dc in ("both", "voltage" if kind == "V" else "current")
        probes.append(Probe(row, name, unit + "/s" * correction.integrate, correction, kind, lines, centred))
    return (*probes, *(_as_it_is(info, row) for row in range(len(info.channels)) if row not in plan.rows))


def _as_it_is(info: StreamInfo, row: int) -> Probe:
    channel = info.channels[row]
    unit = channel.unit or "FS" * bool(channel.limits)
    return Probe(row, channel.name, unit, Correction(delay=-channel.skew))
