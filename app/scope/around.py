"""The signal around an event, to look at and to save."""

import dataclasses
from pathlib import Path
from typing import Literal, NamedTuple

from msgspec.structs import replace

from app.display.quality.event_list import ONGOING
from app.results.account import Account
from app.running.event_samples import MARGIN, Kept
from app.scope.samples import HeldStore, Store
from app.scope.signal import Signal
from app.scope.stretch import Stretch
from meter import Event

Part = Literal["whole", "start", "end"]
_CYCLES_BESIDE = 4  # at least, on each side of what is looked at
_CYCLES_AT_AN_EDGE = 6


class Surroundings(NamedTuple):
    """`start` and `end` are one signal, unless the middle of a long event was not kept."""

    account: Account
    store: Store
    start: Signal
    end: Signal

    @classmethod
    def in_capture(cls, account: Account, signal: Signal) -> "Surroundings":
        return cls(account, signal.store, signal, signal)

    @classmethod
    def of_kept(cls, account: Account, frequency: float, kept: Kept) -> "Surroundings":
        is_split = kept.start and kept.end and kept.start[-1].end < kept.end[0].index
        parts = [kept.start, kept.end] if is_split else [kept.blocks]
        signals = [Signal.held(account, frequency, blocks, ()) for blocks in parts]
        return cls(account, HeldStore(kept.blocks), signals[0], signals[-1])

    def parts(self, event: Event) -> list[Part]:
        """Those that there are samples of."""
        has_start = self.start.span[0] <= event.t + 1 / self.start.rate
        has_end = self.end.span[1] >= event.end - 1 / self.end.rate and ONGOING not in event.flags
        found: dict[Part, bool] = {
            "whole": has_start and has_end and self.start is self.end,
            "start": has_start,
            "end": has_end,
        }
        return [part for part, is_there in found.items() if is_there]

    def shortfall(self, event: Event) -> str:
        """Why a replay of these samples would not give the same event, if that is so."""
        parts = self.parts(event)
        if ONGOING in event.flags:
            return "The event was not over, so they hold only its start."
        if "whole" in parts:
            return ""
        if len(parts) == 1:
            return f"Only the event's {parts[0]} was kept."
        return "The middle of so long an event is not kept, so a replay has a gap there, and may list two."

    def look_at(self, event: Event, part: Part, frequency: float) -> tuple[Signal, float, float]:
        """The signal, and the times between which it shows that part."""
        if part == "whole":
            beside = max(0.15 * event.duration, _CYCLES_BESIDE / frequency)
            return self.start, event.t - beside, event.end + beside
        signal, edge = (self.start, event.t) if part == "start" else (self.end, event.end)
        return signal, edge - _CYCLES_AT_AN_EDGE / frequency, edge + _CYCLES_AT_AN_EDGE / frequency

    def save(self, path: Path, event: Event) -> None:
        """The nominal voltage is declared in the recording, since so short a one might suggest another."""
        account = self.account
        if nominal := account.quality.nominal:
            meter = replace(account.setup.meter, nominal=nominal.volts)
            account = dataclasses.replace(account, setup=replace(account.setup, meter=meter))
        signal = dataclasses.replace(self.start, account=account, store=self.store)
        first, last = max(event.t - MARGIN, self.start.span[0]), min(event.end + MARGIN, self.end.span[1])
        metered = [probe for probe in signal.digest.probes if probe.kind]
        Stretch(signal, first, last, account.info.first_time).export(path, metered)
