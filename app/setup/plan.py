"""Which channels of a source are metered, in what wiring, with what corrections."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass

from msgspec.structs import replace

from acquisition import Channel, StreamInfo
from acquisition.devices import SoundCardSettings
from acquisition.notes import Note, cure
from app.errors import InputError
from app.setup.channel_names import kinds_of, lines_named, phase_sets, without_unit
from app.setup.model import Calibration, Channels, Setup, SimulatorSource
from meter import Correction, Wiring

_WORDS = {"V": "voltage", "A": "current"}
_MOST_LISTED = 24
_DERIVE = cure("derive_voltages", condition="For one voltage and several clamps")
Rows = tuple[int, ...]


class ChoiceNeeded(InputError):
    """The user has to say which channels to meter, or how they are wired."""


@dataclass(frozen=True)
class Plan:
    wiring: Wiring
    voltages: tuple[int, ...]
    currents: tuple[int, ...]
    names: tuple[str, ...]
    """Of the voltages and then the currents, as are `corrections`."""
    corrections: tuple[Correction, ...]
    uncalibrated: bool
    """Some channel is in fractions of a converter's full scale, and no scale was given for it."""
    from_sound_card: bool
    summary: str = dataclasses.field(compare=False)
    assumptions: tuple[str, ...] = dataclasses.field(compare=False)

    @property
    def notes(self) -> tuple[str, ...]:
        return self.summary, *self.assumptions

    @property
    def rows(self) -> list[int]:
        return [*self.voltages, *self.currents]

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
    voltages, currents, notes = _choose(info, wanted)
    chosen = [info.channels[row] for row in (*voltages, *currents)]
    names = tuple(channel.name for channel in chosen)
    kind = wanted.wiring
    if kind is None and isinstance(setup.source, SimulatorSource) and not (wanted.voltage or wanted.current):
        kind = setup.source.resolved().wiring
    wiring = _wiring(kind, wanted, names[: len(voltages)], names[len(voltages) :], notes)
    if unknown := set(setup.calibration) - {channel.name for channel in info.channels}:
        raise InputError(f"There is a calibration for {min(unknown)}, but no such channel. {_listing(info)}")

    corrections, uncalibrated = [], False
    unscaled: dict[tuple[str, str, bool], list[str]] = {}
    for place, channel in enumerate(chosen):
        is_voltage = place < len(voltages)
        unit, common = ("V", wanted.voltage_scale) if is_voltage else ("A", wanted.current_scale)
        calibration = setup.calibration.get(channel.name, Calibration())
        if common is None and calibration.scale is None and channel.unit != unit:
            uncalibrated |= bool(channel.limits and not channel.unit)
            unscaled.setdefault((unit, channel.unit, bool(channel.limits)), []).append(channel.name)
        own = calibration.correction()
        scale, delay = own.scale * (common or 1.0), own.delay - channel.skew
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
    if (sync := setup.meter.sync) in _WORDS.values() and not (voltages if sync == "voltage" else currents):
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
        tuple(notes),
    )


def spelled_out(setup: Setup, plan: Plan) -> Setup:
    """With nothing left to a preset or to an automatic choice."""
    if isinstance(setup.source, SimulatorSource):
        setup = replace(setup, source=replace(setup.source, scenario=setup.source.resolved()))
    return replace(setup, channels=plan.as_channels(setup.channels))


def describe(channel: Channel) -> str:
    return (
        f"{channel.name} [{channel.unit}]"
        if channel.unit and without_unit(channel.name) == channel.name.strip()
        else channel.name
    )


def _listing(info: StreamInfo) -> str:
    listed = [f"{k}: {describe(channel)}" for k, channel in enumerate(info.channels[:_MOST_LISTED], 1)]
    more = f", and {len(info.channels) - len(listed)} more" if len(info.channels) > len(listed) else ""
    return f"The channels are {', '.join(listed)}{more}."


def _find(info: StreamInfo, choice: str | int) -> int:
    names = [channel.name for channel in info.channels]
    if isinstance(choice, str):
        for fold in (
            str.strip,
            lambda name: name.strip().casefold(),
            lambda name: without_unit(name).casefold(),
        ):
            folded = [fold(name) for name in names]
            if folded.count(fold(choice)) == 1:
                return folded.index(fold(choice))
    if str(choice).strip().isdecimal() and 1 <= int(choice) <= len(names):
        return int(choice) - 1
    raise ChoiceNeeded(f"{info.name} has no channel {choice}.\n{_listing(info)}")


def _choose(info: StreamInfo, wanted: Channels) -> tuple[Rows, Rows, list[str]]:
    voltages, currents = (
        None if choices is None else tuple(_find(info, choice) for choice in choices)
        for choices in (wanted.voltage, wanted.current)
    )
    taken = [*(voltages or ()), *(currents or ())]
    if twice := [row for row in taken if taken.count(row) > 1]:
        raise ChoiceNeeded(f"Channel {info.channels[twice[0]].name} is chosen twice. {_listing(info)}")
    if voltages is not None and currents is not None:
        return voltages, currents, []

    kinds = {row: kind for row, kind in enumerate(kinds_of(info.channels)) if row not in taken}
    unlabelled = [row for row, kind in kinds.items() if not kind and not info.channels[row].unit]
    nothing_given = voltages is None and currents is None
    if nothing_given and len(info.channels) == len(unlabelled) == 1:
        return (0,), (), ["The only channel is taken as a voltage."]
    meant_as_pair = info.live or (wanted.voltage_scale and wanted.current_scale)
    if nothing_given and meant_as_pair and len(kinds) == 2 and kinds[0] == kinds[1] != "A":
        return (0,), (1,), ["Nothing says which channel is which: the first is taken as the voltage."]

    notes: list[str] = []
    if voltages is None:
        voltages = _pick(info, [row for row, kind in kinds.items() if kind == "V"], "V", notes)
    if currents is None:
        currents = _pick(info, [row for row, kind in kinds.items() if kind == "A"], "A", notes)
    if voltages and currents and ((len(voltages) == 1) == (len(currents) == 1) or wanted.derive_voltages):
        return voltages, currents, notes
    may_derive = voltages and currents and len(voltages) == 1
    # Several channels in volts and none in amperes is what a scope with a current probe writes.
    other_may_hide = nothing_given and (unlabelled or len(voltages or ()) > 1)
    if (
        voltages is not None
        and currents is not None
        and bool(voltages) != bool(currents)
        and not other_may_hide
    ):
        return voltages, currents, notes
    raise ChoiceNeeded(
        Note(
            f"Cannot tell which channels of {info.name} to meter. {_listing(info)}",
            cure("voltage", "current"),
            cure("voltage_scale", "current_scale", condition="For probes"),
            *[_DERIVE] * bool(may_derive),
        )
    )


def _pick(info: StreamInfo, candidates: list[int], unit: str, notes: list[str]) -> Rows | None:
    """The channels to use among those of one kind, or None if that is ambiguous."""
    sets = phase_sets([info.channels[row].name for row in candidates])
    if len(sets) == 1:
        return tuple(candidates[place] for place in sets[0][: 3 if unit == "V" else 4])
    if len(candidates) in (2, 3):
        notes.append(f"The {_WORDS[unit]}s are taken in the order in which they stand.")
    return tuple(candidates) if len(candidates) <= 3 else None


def _wiring(
    kind: str | None, wanted: Channels, voltages: Sequence[str], currents: Sequence[str], notes: list[str]
) -> Wiring:
    if wanted.derive_voltages:
        return _derived_wiring(kind, wanted, voltages, currents, notes)
    pairs = tuple(lines_named(name) for name in voltages)
    pairs = wanted.voltage_pairs or (pairs if len(pairs) > 1 and all(len(p) == 2 for p in pairs) else ())
    counts = len(voltages), len(currents)
    if kind is None:
        if pairs or counts == (3, 2):
            kind = "3p3w"
        elif max(counts) <= 1:
            kind = "1p2w"
        elif counts[0] in (0, 3) and counts[1] in (0, 3, 4):
            kind = "3p4w"
            notes.append(
                Note("Four wires are assumed.", cure("wiring", condition="With no neutral", value="3p3w"))
            )
        else:
            raise ChoiceNeeded(
                Note(
                    f"Cannot tell the wiring from {counts[0]} voltage(s) and {counts[1]} current(s): "
                    "1p3w and 3p3w both take two of each.",
                    cure("wiring"),
                    cure("voltage", "current", condition="For other channels"),
                    *[_DERIVE] * (counts[0] == 1),
                )
            )
    lines = wanted.current_lines or ()
    if kind == "3p3w" and not lines and len(currents) == 2:
        named = [lines_named(name) for name in currents]
        if all(len(line) == 1 for line in named):
            lines = tuple(map(int, named))
        elif len(pairs) == 2 and pairs[0][1:] == pairs[1][1:] and all(pair.isdecimal() for pair in pairs):
            lines = tuple(int(pair[0]) for pair in pairs)  # two wattmeters that share their return line
    if kind != "3p3w" and pairs and not wanted.voltage_pairs:
        notes.append(f"The voltages' names suggest line-to-line values, but {kind} takes them to neutral.")
        pairs = ()
    try:
        wiring = Wiring(kind, pairs, lines)
        wiring.check(*counts)
    except ValueError as error:
        cures = [_DERIVE] * (counts[0] == 1 < counts[1])
        raise ChoiceNeeded(Note(f"The channels do not fit: {error}.", *cures)) from error
    return wiring


def _derived_wiring(
    kind: str | None, wanted: Channels, voltages: Sequence[str], currents: Sequence[str], notes: list[str]
) -> Wiring:
    if len(voltages) != 1 or len(currents) < 2:
        fact = "To derive voltages, choose one voltage and several currents."
        raise ChoiceNeeded(Note(fact, cure("voltage", "current")))
    origin = (wanted.voltage_pairs or (lines_named(voltages[0]),))[0]
    if kind is None and len(currents) == 2:
        raise ChoiceNeeded(Note("Two currents may be those of 1p3w or of 3p3w.", cure("wiring")))
    kind = kind or ("3p3w" if len(origin) == 2 else "3p4w")
    origin = origin or ("12" if kind == "3p3w" else "1")
    named = [lines_named(name) for name in currents]
    by_name = tuple(map(int, named)) if kind == "3p3w" and list(map(len, named)) == [1, 1] else ()
    try:
        wiring = Wiring(kind, (), wanted.current_lines or by_name, origin)
        wiring.check(1, len(currents))
    except ValueError as error:
        raise ChoiceNeeded(f"The channels do not fit: {error}.") from error
    where = f"between lines {'–'.join(origin)}" if len(origin) == 2 else f"of L{origin}"
    how = "its mirror image" if kind == "1p3w" else "like it, in the rotation L1, L2, L3"
    others = "The other leg is" if kind == "1p3w" else "The others are"
    notes.append(f"{voltages[0]} is taken as the voltage {where}. {others} assumed to be {how}.")
    return wiring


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
    scale = f"{_WORDS[unit]}_scale"
    they_are = f"{', '.join(names)} {'is' if len(names) == 1 else 'are'}"
    if own_unit:
        return Note(f"{they_are} in {own_unit}, taken as 1 {unit} per {own_unit}.", cure(scale))
    if has_full_scale:
        return Note(
            f"{they_are} uncalibrated, in fractions of full scale (FS) and not in {unit}.", cure(scale)
        )
    return Note(f"{they_are} without a unit, and taken as {unit}.", cure(scale, condition="Otherwise"))
