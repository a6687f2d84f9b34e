"""Which channels of a source are metered, in what wiring, with what corrections."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from acquisition import StreamInfo
from acquisition.devices import SoundCardSettings
from acquisition.notes import Note, cure
from app.errors import InputError
from app.setup.channels.checks import milli_if_sure
from app.setup.channels.choice import choose
from app.setup.channels.listing import WORDS, listing
from app.setup.channels.trust import Doubt, Trust
from app.setup.channels.wiring import choose_wiring
from app.setup.model import Calibration, Channels, Setup, SimulatorSource
from meter import Correction, Tolerance, Wiring


@dataclass(frozen=True)
class Plan:
    wiring: Wiring
    voltages: tuple[int, ...]
    currents: tuple[int, ...]
    names: tuple[str, ...]
    """Of the voltages and then the currents, as are `corrections`."""
    corrections: tuple[Correction, ...] = dataclasses.field(compare=False)
    uncalibrated: bool
    """Some channel is in fractions of a converter's full scale, and no scale was given for it."""
    from_sound_card: bool
    summary: str = dataclasses.field(compare=False)
    assumptions: tuple[str, ...] = dataclasses.field(compare=False)
    doubts: tuple[Doubt, ...] = dataclasses.field(default=(), compare=False)
    _nominal: tuple[Correction, ...] = dataclasses.field(init=False, repr=False)
    """Plans are equal if they give the same values, which tolerances do not change."""

    def __post_init__(self) -> None:
        nominal = tuple(dataclasses.replace(each, tolerance=Tolerance()) for each in self.corrections)
        object.__setattr__(self, "_nominal", nominal)

    @property
    def flags(self) -> tuple[str, ...]:
        """Those that every reading gets."""
        doubted = dict.fromkeys(flag for doubt in self.doubts for flag in doubt.flags)
        return (*["uncalibrated"] * (self.uncalibrated and self.from_sound_card), *doubted)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.summary, *self.assumptions

    @property
    def rows(self) -> list[int]:
        return [*self.voltages, *self.currents]

    @property
    def kinds(self) -> str:
        """V or I for each of `rows`."""
        return "V" * len(self.voltages) + "I" * len(self.currents)

    @property
    def lines(self) -> list[str]:
        """For each of `rows`: "1", a pair such as "13", or "N". A single phase has only ""."""
        wiring, voltages, currents = self.wiring, len(self.voltages), len(self.currents)
        if wiring.phases == 1:
            return [""] * (voltages + currents)
        named = [wiring.derived_from] if wiring.derived_from else wiring.pairs_for(voltages)
        return [
            *(named or map(str, range(1, voltages + 1))),
            *(str(line) if line <= wiring.phases else "N" for line in wiring.lines_for(currents)),
        ]

    def as_channels(self, wanted: Channels) -> Channels:
        """With every choice spelled out, so that a later release cannot choose otherwise."""
        return replace(
            wanted,
            wiring=self.wiring.kind,
            voltage=self.names[: len(self.voltages)],
            current=self.names[len(self.voltages) :],
            voltage_pairs=self.wiring.voltage_pairs
            or (self.wiring.derived_from,) * bool(self.wiring.derived_from)
            or None,
            current_lines=self.wiring.current_lines or None,
        )


def make_plan(info: StreamInfo, setup: Setup) -> Plan:
    wanted = setup.channels
    choice = choose(info, setup)
    voltages, currents, _, notes = choice
    chosen = [info.channels[row] for row in (*voltages, *currents)]
    names = tuple(channel.name for channel in chosen)
    kind = wanted.wiring
    if kind is None and isinstance(setup.source, SimulatorSource) and not (wanted.voltage or wanted.current):
        kind = setup.source.resolved().wiring
    wiring = choose_wiring(kind, wanted, choice, names)
    if unknown := set(setup.calibration) - {channel.name for channel in info.channels}:
        raise InputError(f"There is a calibration for {min(unknown)}, but no such channel. {listing(info)}")

    trust = Trust(info, setup.calibration)
    doubled = trust.doubled(chosen)
    notes += trust.remarks(chosen)
    corrections, uncalibrated = [], False
    unscaled: dict[tuple[str, str, bool], list[str]] = {}
    for place, (row, channel) in enumerate(zip((*voltages, *currents), chosen, strict=True)):
        is_voltage = place < len(voltages)
        unit, common = ("V", wanted.voltage_scale) if is_voltage else ("A", wanted.current_scale)
        calibration = setup.calibration.get(channel.name, Calibration())
        is_unscaled = common is None and calibration.scale is None and channel.unit != unit
        if is_unscaled and milli_if_sure(info, row, unit):
            common = 1e-3
            notes.append(f"{channel.unit} is taken as m{unit}, since mega would be absurd.")
        elif is_unscaled:
            uncalibrated |= bool(channel.limits and not channel.unit)
            unscaled.setdefault((unit, channel.unit, bool(channel.limits)), []).append(channel.name)
        own = calibration.correction()
        scale, delay = own.scale * (common or 1.0), own.delay - channel.skew - doubled.get(channel.name, 0.0)
        offset = own.offset + ((wanted.voltage_offset if is_voltage else wanted.current_offset) or 0.0)
        if own.integrate:
            notes.append(f"{channel.name} is integrated in each window, which leaves out its DC.")
        try:
            corrections.append(
                dataclasses.replace(own, scale=scale, offset=offset, delay=delay, limits=channel.limits)
            )
        except ValueError as error:
            raise InputError(f"{info.name}: {channel.name} cannot be corrected: its {error}.") from error
    notes += [_unscaled_note(named, *case) for case, named in unscaled.items()]
    if (sync := setup.meter.sync) in WORDS.values() and not (voltages if sync == "voltage" else currents):
        raise InputError(Note(f"There is no {sync} to lock to.", cure("sync", value="auto")))
    if (centred := setup.meter.remove_dc) != "none":
        notes.append(f"DC is removed from the {'voltage and the current' if centred == 'both' else centred}.")
    from_sound_card = isinstance(setup.source, SoundCardSettings)
    summary = _summary(wiring, names, len(voltages), corrections)
    return Plan(
        wiring,
        voltages,
        currents,
        names,
        tuple(corrections),
        uncalibrated,
        from_sound_card,
        summary,
        tuple(dict.fromkeys(notes)),
        trust.doubts(chosen[: len(voltages)], chosen[len(voltages) :]),
    )


def spelled_out(setup: Setup, plan: Plan) -> Setup:
    """With nothing left to a preset or to an automatic choice."""
    if isinstance(setup.source, SimulatorSource):
        setup = replace(setup, source=replace(setup.source, scenario=setup.source.resolved()))
    return replace(setup, channels=plan.as_channels(setup.channels))


def _summary(wiring: Wiring, names: Sequence[str], voltages: int, corrections: Sequence[Correction]) -> str:
    shown = [
        name if c.scale == 1 else f"{name} × {c.scale:g}" for name, c in zip(names, corrections, strict=True)
    ]
    text = f"Wiring {wiring.kind}; voltage: {', '.join(shown[:voltages]) or 'none'}"
    if pairs := wiring.pairs_for(voltages):
        text += f" (between lines {', '.join('–'.join(pair) for pair in pairs)})"
    text += f"; current: {', '.join(shown[voltages:]) or 'none'}"
    if wiring.kind == "3p3w" and len(names) - voltages == 2:
        text += f" (in lines {' and '.join(map(str, wiring.lines_for(2)))})"
    return text + "."


def _unscaled_note(names: list[str], unit: str, own_unit: str, has_full_scale: bool) -> Note:
    scale = f"{WORDS[unit]}_scale"
    they_are = f"{', '.join(names)} {'is' if len(names) == 1 else 'are'}"
    if own_unit:
        return Note(f"{they_are} in {own_unit}, taken as 1 {unit} per {own_unit}.", cure(scale))
    if has_full_scale:
        return Note(
            f"{they_are} uncalibrated, in fractions of full scale (FS) and not in {unit}.", cure(scale)
        )
    return Note(f"{they_are} without a unit, and taken as {unit}.", cure(scale, condition="Otherwise"))
