"""Watches the readings for things that the user should be told. It never corrects one."""

from collections import Counter

from acquisition import StreamInfo
from acquisition.notes import Note, cure
from app.display.flags import REASONS
from app.display.formatting import brief
from app.display.quality.events import nominal_text
from app.setup.channels.plan import Plan
from app.setup.channels.trust import UNALIGNED
from meter import Reading, wiring_hints
from meter.derived import symptoms
from meter.quality.events import KINDS
from meter.quality.nominal import Nominal
from meter.settings import HIGHEST_FREQUENCY, LOWEST_FREQUENCY

_LOOK_EVERY = 1.0  # seconds of signal
_FIRST_LOOKS = 5  # windows, so that one odd window does not speak for a short record
_USUAL_FREQUENCIES = ((16, 17.5), (24, 26), (42, 70), (360, 440))
_FASTEST_TREND = 500.0


class Adviser:
    """`current` holds the hints for the latest readings, `mistakes()` and `tallies()` those for the whole run."""

    def __init__(self, info: StreamInfo, plan: Plan, is_capture: bool) -> None:
        self._info, self._plan, self._is_capture = info, plan, is_capture
        self._doubts = list[str](dict.fromkeys(doubt.hint for doubt in plan.doubts))
        self.current: tuple[str, ...] = tuple(self._doubts)
        self.remarks: tuple[str, ...] = ()
        self._seen: list[str] = []
        self._confirmed: list[str] = []
        self._counts: Counter[str] = Counter()
        self._flags: Counter[str] = Counter()
        self._clipped: set[int] = set()
        self._looks = self._windows = self._touched = 0
        self._next_look = 0.0

    def consider(self, reading: Reading, has_gaps: bool) -> None:
        is_remainder = self._looks and "short" in reading.flags and not has_gaps
        if (reading.t >= self._next_look or self._looks < _FIRST_LOOKS) and not is_remainder:
            hints = self._hints(reading, has_gaps)
            # What one look alone shows is an event, not a mistake.
            self._confirmed = [hint for hint in hints if hint in self._seen or not self._looks]
            self._seen, self._next_look = hints, reading.t + _LOOK_EVERY * (hints == self._confirmed)
            self._counts.update(hints)
            self._looks += 1
            self.remarks = self.remarks or _bandwidth_remarks(reading)
        self._windows += 1
        self._touched += any(flag in KINDS for flag in reading.flags)
        self._flags.update(reading.flags)
        self._clipped.update(reading.clipped)
        self.current = (*self._doubts, *self._clipping(set(reading.clipped)), *self._confirmed)

    def mistakes(self) -> tuple[str, ...]:
        """A fault in a record upsets a few windows; a wiring mistake upsets most."""
        most = [hint for hint, n in self._counts.items() if 2 * n > self._looks]
        return *self._doubts, *self._clipping(self._clipped), *most

    def tallies(self, nominal: Nominal | None) -> tuple[str, ...]:
        flagged = [
            f"{self._share(count)} {flag}: {reason}."
            for flag, reason in REASONS.items()
            if (count := self._flags[flag])
        ]
        return *flagged, *self._events(nominal)

    def _share(self, count: int) -> str:
        if self._windows == 1:
            return "The only window is"
        return f"{count} of {self._windows} windows {'is' if count == 1 else 'are'}"

    def _events(self, nominal: Nominal | None) -> list[str]:
        if not (kinds := [kind for kind in KINDS if self._flags[kind]]):
            return []
        fact = f"{self._share(self._touched)} touched by an event: {', '.join(kinds)}."
        if not nominal or kinds == ["inrush"]:
            return [Note(fact, see="events")]
        cures = [cure("nominal", condition="If that is wrong")] * (nominal.origin != "declared")
        return [Note(f"{fact} {nominal_text(nominal, self._plan)}", *cures, see="events")]

    def _clipping(self, channels: set[int]) -> list[str]:
        names = ", ".join(self._plan.names[k] for k in sorted(channels))
        return [f"Clipping on {names}: use a wider range or less gain."] if names else []

    def _hints(self, reading: Reading, has_gaps: bool) -> list[str]:
        if not REASONS.keys() & reading.flags and (kinds := symptoms.biased(reading)):  # a fault has real DC
            return [_bias_hint(kinds)]  # it upsets what the other hints go by
        # A lag looks like a reversed or a misplaced probe.
        wiring = [] if UNALIGNED in self._plan.flags else wiring_hints(reading)
        return wiring + self._lock_hints(reading, has_gaps)

    def _lock_hints(self, reading: Reading, has_gaps: bool) -> list[str]:
        settings, info = reading.settings, self._info
        kind = "voltage" if self._plan.voltages and settings.sync != "current" else "current"
        if settings.sync == "none":
            return []
        if symptoms.is_dc(reading, kind):
            may_be_trend = (
                self._is_capture and info.rate < _FASTEST_TREND and (reading.values.get("V") or 0) > 90
            )
            return [
                "The voltage hardly alternates: it is DC, or a trend of rms values and no waveform."
            ] * may_be_trend
        if not settings.frequency and (burst := _burst_hint(reading, kind)):
            return [burst]
        condition = f"If {info.rate:.6g} S/s is not the true rate"
        doubt = [cure("rate", condition=condition)] * self._is_capture
        if frequency := reading["f"]:
            hints: list[str] = []
            if reading.window.locked_to != kind:
                hints.append("The voltage has no usable fundamental, so the windows follow the current.")
            if doubt and not (settings.frequency or any(a <= frequency <= b for a, b in _USUAL_FREQUENCIES)):
                hints.append(Note("The fundamental is at no usual mains frequency.", *doubt))
            if settings.cycles == 10 and not 20 < frequency < 125:
                fact = f"Ten cycles last far {'longer' if frequency < 50 else 'less'} than 200 ms here."
                hints.append(
                    Note(fact, cure("cycles", condition="For windows of about that length", value="iec"))
                )
            return hints
        if "short" in reading.flags and has_gaps:
            return ["Gaps leave too few cycles in a row to lock to, so most theories have no value."]
        if "short" in reading.flags and reading.duration < 1 / 70:
            lasts = f"lasts {brief(reading.duration, 3, 's')}, less than a mains cycle."
            if info.duration > reading.duration + 1 / 70:
                return [f"The stretch that is read {lasts}"]
            return [Note(f"The record {lasts}", *doubt)]
        band = f"between {LOWEST_FREQUENCY:g} and {HIGHEST_FREQUENCY:g} Hz"
        where = f"near {settings.frequency:g} Hz" if settings.frequency else band
        return [Note(f"The {kind} has no fundamental {where}, so most theories have no value.", *doubt)]


def _bias_hint(kinds: list[str]) -> Note:
    fact = (
        f"The {' and the '.join(kinds)} {'have' if len(kinds) > 1 else 'has'} a large DC part, which may be "
        "a sensor's or converter's bias. It counts in the rms values and powers."
    )
    removal = cure("remove_dc", condition="If it is not real", value=kinds[0] if len(kinds) == 1 else "both")
    return Note(fact, removal, cure(*(f"{kind}_offset" for kind in kinds), condition="Or, if you know it"))


def _burst_hint(reading: Reading, kind: str) -> Note | None:
    if mains := symptoms.mains_above(reading):
        fact = "The lock is on a subharmonic of the mains, as burst firing makes."
        return Note(
            fact, cure("frequency", condition="To lock on the mains", value="50" if mains < 55 else "60")
        )
    is_ragged = not reading.cycles or {"unsteady", "fluctuating"} & set(reading.flags)
    if is_ragged and symptoms.has_pauses(reading, kind):
        return Note(f"The {kind} comes in bursts.", cure("frequency", condition="To lock on the mains"))
    return None


def _bandwidth_remarks(reading: Reading) -> tuple[str, ...]:
    highest, wanted = reading.highest_thd_order, reading.settings.thd_order
    if highest >= wanted:
        return ()
    limit = "the highest order analysed" if highest == reading.settings.max_order else "this sample rate"
    return (f"With {limit}, harmonic distortion counts orders up to {highest}, not {wanted}.",)
