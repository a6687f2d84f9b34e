"""Events as people read them, and what finding them assumed."""

import math
from typing import NamedTuple

from acquisition.notes import Note, cure
from app.display.formatting import Ranges, brief
from app.results.account import Account
from app.setup.channels.plan import Plan
from meter import Event, Quality, Settings
from meter.quality.nominal import Nominal

METHOD = "Events follow the method of IEC 61000-4-30, edition 3, with no claim to a class."
EVENT_FLAGS = {
    "short": "the record starts or ends within it, so it lasted longer",
    "gap": "samples were lost in it or at its edge",
    "clipped": "a channel clipped, so the true extreme is higher",
}
_ORIGINS = {
    "declared": "as declared",
    "usual": "assumed as the nearest usual voltage",
    "measured": "as measured at the start, since no usual voltage is near",
}
_ALIKE = 0.07  # of a ratio to √3


class Cells(NamedTuple):
    kind: str
    t: str
    duration: str
    extreme: str
    channel: str
    percent: str
    peak: str
    I2t: str
    flags: str


HEADINGS = Cells("kind", "start", "duration", "extreme", "channel", "of nominal", "peak", "I²t", "flags")


def cells(event: Event, uncalibrated: bool, origin: float = 0.0) -> Cells:
    """`origin` is the time that the user sees as 0."""
    volts, amperes = map(Ranges(uncalibrated).unit, "VA")
    return Cells(
        event.kind,
        f"{event.t - origin:z.3f} s",
        f"{1000 * event.duration:.0f} ms" if event.duration < 1 else f"{event.duration:.2f} s",
        _extreme(event, amperes if event.kind == "inrush" else volts),
        event.channel,
        "" if event.percent is None else f"{event.percent:.1f} %",
        "" if event.peak is None else brief(event.peak, 4, amperes),
        "" if event.I2t is None else f"{float(f'{event.I2t:.4g}'):,.10g} {amperes}²s".replace(",", " "),
        " ".join(event.flags),
    )


def _extreme(event: Event, unit: str) -> str:
    """A residual voltage has the digits that the nominal one would have."""
    nominal = 100 * event.extreme / event.percent if event.percent else event.extreme
    if not nominal:
        return f"0 {unit}"
    power = 3 if nominal >= 1000 else 0
    decimals = max(3 - math.floor(math.log10(nominal) + 1e-9) + power, 0)
    return f"{event.extreme / 10**power:.{decimals}f} {'k' * bool(power)}{unit}"


def nominal_text(nominal: Nominal, plan: Plan) -> str:
    size = brief(nominal.volts, 4, Ranges(plan.uncalibrated).unit("V"))
    count = len(plan.voltages)
    between = "between lines" if plan.wiring.pairs_for(count) else "for each phase" * (count > 1)
    return f"The nominal voltage is {size} {between}".rstrip() + f", {_ORIGINS[nominal.origin]}."


def thresholds_text(settings: Settings, quality: Quality) -> str:
    s, parts = settings, []
    if quality.nominal:
        parts.append(
            f"a dip is below {100 * s.dip:g} %, a swell above {100 * s.swell:g} %, "
            f"an interruption below {100 * s.interruption:g} %"
        )
    if s.inrush:
        parts.append(f"an inrush is above {brief(s.inrush, 4, 'A')} rms")
    return f"Thresholds: {'; '.join(parts)}; hysteresis {100 * s.hysteresis:g} %." if parts else ""


def event_notes(account: Account, quality: Quality, origin: float = 0.0) -> list[str]:
    """What was assumed, and what could not be looked for."""
    plan, settings = account.plan, account.setup.meter
    notes = _voltage_notes(plan, quality, origin)
    watched = plan.rows if settings.inrush else plan.voltages
    if integrated := [plan.names[k] for k in range(len(watched)) if plan.corrections[k].integrate]:
        notes.append(f"Integrated channels are not watched for events: {', '.join(integrated)}.")
    if plan.currents and not settings.inrush:
        notes.append(
            Note("Inrush is not looked for.", cure("inrush", condition="For its threshold in amperes"))
        )
    if settings.inrush and not plan.currents:
        notes.append("There is no current, so inrush cannot be found.")
    return notes


def _voltage_notes(plan: Plan, quality: Quality, origin: float) -> list[str]:
    if not plan.voltages:
        return ["There is no voltage, so dips, swells and interruptions cannot be found."]
    if not (nominal := quality.nominal):
        if all(each.integrate for each in plan.corrections[: len(plan.voltages)]):
            return []
        fact = (
            "The voltage shows no mains of 42 to 70 Hz to take a nominal voltage from, so it is not watched."
        )
        return [Note(fact, cure("nominal"))]
    cures = [cure("nominal", condition="If that is wrong")] * (nominal.origin != "declared")
    notes: list[str] = [Note(nominal_text(nominal, plan), *cures)]
    if nominal.since is not None:
        notes.append(
            f"The voltage first came near it at {nominal.since - origin:.3f} s, and is watched from then on."
        )
    if quality.first_voltage and abs(math.sqrt(3) * quality.first_voltage / nominal.volts - 1) < _ALIKE:
        fact = "The channels start at 1/√3 of the nominal voltage, as if that were given between lines."
        notes.append(
            Note(fact, cure("nominal", condition="If so", value=f"{nominal.volts / math.sqrt(3):.4g}"))
        )
    if plan.wiring.derived_from:
        notes.append("Only the measured voltage is watched, not those derived from it.")
    return notes
