"""Flicker as people read it, and what measuring it assumed."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from acquisition.notes import Note, as_note, cure
from app.display.formatting import Ranges, brief, rate_text
from app.results.account import Account
from meter import Flicker, FlickerInterval, Quality
from meter.quality.flicker.course import Course
from meter.quality.flicker.filters import LOWEST_RATE
from meter.quality.flicker.intervals import SHORTEST
from meter.quality.flicker.sensation import SETTLING

METHOD = "Flicker follows the method of IEC 61000-4-15, edition 2, with no claim to a class."
FLICKER_FLAGS = {
    "short": "less than ten minutes, so it is not the standard's Pst",
    "gap": f"samples were lost; they and the next {SETTLING:g} s are left out",
    "dip": "a dip counts in it as flicker",
    "swell": "a swell counts in it as flicker",
    "interruption": "an interruption counts in it as flicker",
    "clipped": "the channel clipped, which hides some of the flicker",
    "frequency": "the frequency left the band that the filters were chosen for",
}
_SHORT_PLT = "Plt needs twelve whole intervals. “Short Plt” is the same mean over those that there are."
_AMPLE_RATE = 800.0
_PEAKY = 20


class Cells(NamedTuple):
    t: str
    duration: str
    channel: str
    Pst: str
    Pinst_max: str
    Plt: str
    Plt_short: str
    flags: str


HEADINGS = Cells("start", "duration", "channel", "Pst", "Pinst max", "Plt", "short Plt", "flags")
WORDS = ("time", "channel", "flags")
"""The headings of the columns that hold no numbers."""


def severity(value: float | None) -> str:
    return "" if value is None else f"{value:.{3 if value < 10 else 1 if value < 1000 else 0}f}"


def is_peaky(course: Course) -> bool:
    """One dip would flatten all else on a linear axis."""
    peaks = course.peaks[np.isfinite(course.peaks)]
    return bool(peaks.size and peaks.max() > _PEAKY * max(float(np.median(peaks)), 1))


def columns(rows: Sequence[FlickerInterval], origin: float = 0.0) -> dict[str, list[str]]:
    """By their headings, without the empty ones. `origin` is the time that the user sees as 0."""
    is_alone = len({each.t for each in rows}) == 1  # its short Plt would only repeat its Pst
    cells = [
        Cells(
            f"{each.t - origin:z.1f} s",
            f"{each.duration:.1f} s",
            each.channel,
            severity(each.Pst),
            severity(each.Pinst_max),
            severity(each.Plt),
            severity(None if is_alone else each.Plt_short),
            " ".join(each.flags),
        )
        for each in rows
    ]
    return {title: texts for title, *texts in zip(HEADINGS, *cells, strict=True) if any(texts)}


def legend(rows: Sequence[FlickerInterval]) -> list[str]:
    """What the flags and the Plt of these rows mean."""
    lines = [f"{flag}: {text}." for flag, text in FLICKER_FLAGS.items() if any(flag in x.flags for x in rows)]
    if any(each.Plt is None for each in rows):
        lines.append(_SHORT_PLT if len({each.t for each in rows}) > 1 else "Plt needs two hours.")
    if flags := [x for x in FLICKER_FLAGS if any(row.Plt is not None and x in row.Plt_flags for row in rows)]:
        lines.append(f"Plt takes in flagged intervals too: {', '.join(flags)}.")
    return lines


def flicker_notes(account: Account, quality: Quality) -> list[str]:
    """What was assumed, and what was left out."""
    flicker, plan = quality.flicker, account.plan
    if not (flicker and flicker.lamp and quality.nominal):
        return []
    volts = brief(quality.nominal.volts, 4, Ranges(plan.uncalibrated).unit("V"))
    why = {
        "declared": ", as set",
        "voltage": f", assumed from the nominal {volts}",
        "frequency": f", assumed from the frequency, since the nominal {volts} is no lamp's voltage",
    }[flicker.lamp.origin]
    cures = [cure("lamp", condition="For the other one")] * (flicker.lamp.origin != "declared")
    fact = f"Flicker on {flicker.mains} Hz mains is weighted for the {flicker.lamp.volts} V lamp{why}."
    notes: list[str] = [Note(fact, *cures)]
    if account.info.rate < _AMPLE_RATE:
        notes.append(f"At {rate_text(account.info.rate)}, harmonics may alias and read as flicker.")
    if integrated := [plan.names[k] for k in range(len(plan.voltages)) if plan.corrections[k].integrate]:
        notes.append(f"Integrated channels are given no flicker: {', '.join(integrated)}.")
    if plan.wiring.derived_from:
        notes.append("Only the measured voltage is given flicker, not those derived from it.")
    if flicker.left_out >= 0.05 and flicker.intervals:
        notes.append(f"A rest of {flicker.left_out:.1f} s is too short for an interval, and is left out.")
    return notes


def obstacle(account: Account, flicker: Flicker) -> Note | None:
    """Why the flickermeter does not run."""
    if flicker.obstacle == "no voltage":
        return Note(f"Flicker needs a voltage{' that is not integrated' * bool(account.plan.voltages)}.")
    if flicker.obstacle == "rate":
        return Note(f"Flicker needs at least {rate_text(LOWEST_RATE)}, not {rate_text(account.info.rate)}.")
    if not flicker.obstacle:
        return None
    if account.setup.meter.sync in ("current", "none"):
        return Note("Flicker needs windows that are locked to the voltage.", cure("sync", value="voltage"))
    found = f"is at {flicker.frequency:.4g} Hz" if flicker.frequency else "shows no fundamental"
    return Note(f"Flicker is defined for mains of 50 or 60 Hz, but the voltage {found}.")


def why_none(account: Account, flicker: Flicker) -> Note:
    """For a run that has given no interval."""
    needed = f"Flicker needs {SETTLING + SHORTEST:g} s of mains with no gap, {SETTLING:g} s of them to settle"
    if not account.info.live and (seconds := account.info.duration) and seconds < SETTLING + SHORTEST:
        return Note(f"{needed}, but the record lasts {brief(seconds, 3, 's')}.")
    cause = "gaps leave less" if account.lost_samples else "there is less"
    return as_note(obstacle(account, flicker) or f"{needed}, and {cause} than that.")
