"""What the next window locks to, and at which period."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from meter.arrays import Reals
from meter.input.wiring import Wiring
from meter.settings import LOWEST_FREQUENCY, Settings
from meter.windows.backlog import Backlog, NotYet
from meter.windows.locking import frequency, short_record
from meter.windows.locking.bursts import period_of_bursts
from meter.windows.locking.frequency import NEAR, SHORTEST_PERIOD, Tone
from meter.windows.locking.search import Finding, Spectrum
from meter.windows.weights import Edge

_FIRST_LOOK = 0.2  # seconds; all that mains needs
_LONGER_LOOKS = (0.8, 3.2)
_CYCLES_IN_A_LOOK = 2.5
_REST_AFTER_DRIFT = 10.0  # seconds without a longer look, unless the slow part grows
_LOOK_AGAIN = 1.0  # seconds after which a doubtful lock is questioned


@dataclass
class Reference:
    """Channels that the clock may follow."""

    name: str
    rows: slice
    is_fallback: bool = False
    has_common_mode: bool = False
    no_longer_look_until: float = -math.inf
    drift: float = 0.0

    def of(self, samples: Reals) -> Reals:
        rows = samples[self.rows]
        return rows - rows.mean(axis=0) if self.has_common_mode else rows


def references(wiring: Wiring, settings: Settings, voltages: int, currents: int) -> list[Reference]:
    # Three wires to any common point, such as an inverter's DC minus, carry what drives no current.
    floating = wiring.kind == "3p3w" and voltages == 3 and not wiring.voltage_pairs
    voltage = Reference("voltage", slice(voltages), has_common_mode=floating)
    # The neutral's current may be all third harmonic.
    lines = slice(voltages, voltages + min(currents, wiring.phases))
    current = Reference("current", lines, is_fallback=settings.sync == "auto" and voltages > 0)
    present = [each for each, count in ((voltage, voltages), (current, currents)) if count]
    found = [each for each in present if settings.sync in ("auto", each.name)]
    if not found and settings.sync != "none":
        raise ValueError(f"there is no {settings.sync} to lock to")
    return found


class Found(NamedTuple):
    reference: Reference
    period: float
    cycles: int
    is_doubtful: bool = False
    """It may be a carrier, or the voltage may have come back."""
    is_whole_run: bool = False
    """It starts at the run's first sample, and has no room for its edges."""


class Lock:
    """Its methods raise NotYet if they need samples that are still to come."""

    def __init__(self, rate: float, settings: Settings, followed: list[Reference], edge: Edge) -> None:
        self._rate, self._settings, self._references, self._edge = rate, settings, followed, edge
        self.last: Found | None = None
        """Of the window before, if that was locked."""
        self._question_at = math.inf

    def forget(self) -> None:
        self.last = None
        for each in self._references:
            each.no_longer_look_until = -math.inf

    def find(self, backlog: Backlog, start: float, ended: bool, may_be_whole_run: bool) -> Found | None:
        """Once the run has `ended`, fewer cycles than a window's will do."""
        for reference, guess in self._guesses(
            backlog, backlog.first if ended and may_be_whole_run else start, ended
        ):

            def take(first: int, end: int, reference: Reference = reference) -> Reals:
                return reference.of(backlog.take(first, end))

            try:
                found = self._window(take, reference, start, guess)
            except NotYet:
                # In a part of a cycle, a search would find only ripple or a carrier.
                is_used_up = self.last and backlog.end - self._edge.reach - start < 1.05 * self.last.period
                if not ended or (is_used_up and not may_be_whole_run):
                    raise
                if may_be_whole_run:
                    found = self._whole_run(take(backlog.first, backlog.end), reference, guess)
                else:
                    found = self._remainder(take, reference, backlog, start, guess)
            if found:
                return found
        return None

    def settle(self, found: Found | None, start: float) -> None:
        """That window has been cut."""
        if not self.last or start >= self._question_at or self._question_at == math.inf:
            self._question_at = start + _LOOK_AGAIN * self._rate
        self.last = found

    def _guesses(self, backlog: Backlog, start: float, ended: bool) -> Iterator[tuple[Reference, float]]:
        last = self.last
        is_questioned = bool(last and last.is_doubtful and start >= self._question_at)
        if last and not is_questioned:
            yield last.reference, last.period
        for reference in self._references:
            for period in self._search(
                reference, backlog, math.ceil(start), ended, patient=not is_questioned
            ):
                yield reference, period
        if last and is_questioned:
            yield last.reference, last.period

    def _search(
        self, reference: Reference, backlog: Backlog, first: int, ended: bool, patient: bool
    ) -> list[float]:
        rate = self._rate

        def look(seconds: float) -> tuple[Spectrum | None, float]:
            end = first + min(math.ceil(seconds * rate), backlog.capacity // 2)
            signal = reference.of(backlog.take(first, max(min(end, backlog.end), first) if ended else end))
            size = signal.shape[1]
            return Spectrum(signal, rate) if size >= SHORTEST_PERIOD else None, size / rate

        if named := self._settings.frequency:
            spectrum, _ = look(max(_FIRST_LOOK, 4 / named))
            return [period] if spectrum and (period := spectrum.near(named)) else []
        spectrum, _ = look(_FIRST_LOOK)
        finding = quick = spectrum.fundamental(_CYCLES_IN_A_LOOK / _FIRST_LOOK) if spectrum else Finding()
        is_resting = first < reference.no_longer_look_until and quick.slow <= 3 * reference.drift
        # Waiting for a slow fundamental would hold back the readings of every DC load that changes.
        if not (reference.is_fallback or is_resting) and (quick.slow or (patient and quick.may_be_carrier)):
            for wanted in _LONGER_LOOKS:
                spectrum, seconds = look(wanted)
                assert spectrum
                cycles = _CYCLES_IN_A_LOOK if seconds > 0.99 * wanted else 1.8
                finding = spectrum.fundamental(max(cycles / seconds, LOWEST_FREQUENCY), amid_drift=True)
                if not finding.slow:
                    break
            else:
                reference.no_longer_look_until, reference.drift = first + _REST_AFTER_DRIFT * rate, quick.slow
                finding = quick
        return [period for period in dict.fromkeys([finding.period, quick.period]) if period]

    def _window(
        self, take: Callable[[int, int], Reals], reference: Reference, start: float, period: float
    ) -> Found | None:
        found = None
        for _ in range(2):  # with "iec", the frequency found may call for other cycles than the guess did
            cycles = self._settings.cycles_at(self._rate / period)
            if found and found.cycles == cycles:
                break
            if not (found := self._follow(take, reference, start, cycles, period)):
                return None
            period = found.period
        assert found
        take(*self._edge.span(start, found.cycles * period))
        return found

    def _remainder(
        self,
        take: Callable[[int, int], Reals],
        reference: Reference,
        backlog: Backlog,
        start: float,
        period: float,
    ) -> Found | None:
        room = backlog.end - self._edge.reach - 1 - start
        most = min(int(room / period + 0.01), self._settings.cycles_at(self._rate / period))
        for cycles in range(most, max(most - 2, 0), -1):
            since = start - period * (cycles == 1)  # a lone cycle is measured together with the one before
            if since - self._edge.reach < backlog.first:
                return None
            try:
                found = self._follow(take, reference, since, cycles, period)
            except NotYet:
                continue
            if not found or cycles * found.period <= room:
                return found
        return None

    def _whole_run(self, signal: Reals, reference: Reference, guess: float) -> Found | None:
        tone = short_record.find_tone(signal, guess, self._rate, self._edge)
        if not (tone and self._accepts(tone)):
            return None
        wanted = self._settings.cycles_at(self._rate / tone.period)
        cycles = min(short_record.whole_cycles(signal.shape[1], tone.period), wanted)
        return Found(reference, tone.period, cycles, is_whole_run=True)

    def _follow(
        self,
        take: Callable[[int, int], Reals],
        reference: Reference,
        start: float,
        cycles: int,
        period: float,
    ) -> Found | None:
        span = max(cycles, 2)
        tone = frequency.follow(take, start, span, period, self._edge, self._rate)
        if (named := self._settings.frequency) and (not tone or tone.beside > 1e-6):
            fitted = period_of_bursts(take(math.ceil(start), math.ceil(start + span * period)), period)
            if fitted and 1 / NEAR < fitted / period < NEAR:
                tone = frequency.tone_at(take, start, span, fitted, self._edge)
        if not (tone and self._accepts(tone)):
            return None
        may_be_carrier = not named and self._rate / tone.period > 100 and tone.share < 0.95
        return Found(reference, tone.period, cycles, may_be_carrier or reference.is_fallback)

    def _accepts(self, tone: Tone) -> bool:
        if named := self._settings.frequency:
            return 1 / NEAR < self._rate / tone.period / named < NEAR and tone.stands_out(is_expected=True)
        is_expected = self.last is not None and abs(tone.period / self.last.period - 1) < 0.1
        return tone.stands_out(is_expected) and not tone.is_broken
