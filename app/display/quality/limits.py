"""A limit check as people read it, with what the run knows beside its readings."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from acquisition.notes import Note, cure
from app.display.durations import rough_time
from app.display.formatting import NO_VALUE
from app.results.account import Account
from app.setup import Calibration, FileSource
from app.setup.standards import PARAMETERS
from meter.limits.check import LimitCheck
from meter.limits.standard import Standard
from meter.limits.verdict import Doubt, LimitRow, Verdict

_CAVEAT = "This is a pre-compliance check, and no certificate."
_GROUPS = "Values are IEC 61000-4-7's harmonic groups"
_METHODS = {
    "smoothed": f"{_GROUPS}, smoothed over 1.5 s: their mean, and as the peak their greatest.",
    "percentiles": f"{_GROUPS}: the 95th percentile of their rms over 10 min, and as the peak the 99th over 3 s.",
}
_CURES = {
    "cycles": [cure("cycles", value="iec")],
    "no_current": [cure("current")],
    "no_voltage": [cure("voltage")],
    "miscalibrated": [cure("calibration")],
    "unaligned": [cure("calibration")],
    "supply": [cure("voltage_scale", condition="If that is a probe's output")],
    "idle": [cure("current_scale", condition="If that is a probe's output")],
}
_SOUND_FILES = (".wav", ".flac")  # one of floats has no limits to show that it is in fractions
_MOST_NAMED = 6
_WORTH_NAMING = 0.01  # of a limit


class Cells(NamedTuple):
    order: str
    value: str
    limit: str
    margin: str
    U95: str
    peak: str
    peak_limit: str
    verdict: str
    remark: str


_HEADINGS = Cells("order", "value", "limit", "margin", "±", "peak", "its limit", "verdict", "remark")
WORDS = ("verdict", "remark")
"""The headings of the columns that hold no numbers."""


class Section(NamedTuple):
    title: str
    headings: tuple[str, ...]
    cells: list[tuple[str, ...]]
    rows: list[LimitRow]


def verdict_of(check: LimitCheck, account: Account) -> Verdict:
    """Each doubt's reason is a `Note`, with its cure."""
    verdict, limits = check.verdict(_unscaled(account)), account.setup.limits
    cures = _CURES | {"max_order": [cure("max_order", value=str(check.standard.highest))]}
    doubts = (
        each._replace(reason=Note(each.reason, *cures[each.flag])) if each.flag in cures else each
        for each in verdict.doubts
    )
    unused = (
        f"These limits do not use {words}."
        for name, words in PARAMETERS.items()
        if getattr(limits, name, None) and name not in check.standard.takes
    )
    notes = [*verdict.notes, *unused]
    if verdict.outcome == "exempt" and not (limits and limits.rated_power):
        notes.append(
            Note("The exemption goes by the rated power.", cure("rated_power", condition="If that is more"))
        )
    return replace(verdict, doubts=tuple(doubts), notes=tuple(notes))


def _unscaled(account: Account) -> Iterator[Doubt]:
    """Channels in another unit, or in fractions of full scale, that nobody gave a scale."""
    plan, setup, names, scales = account.plan, account.setup, [], dict[str, None]()
    paths = setup.source.paths if isinstance(setup.source, FileSource) else ()
    is_sound = any(path.lower().endswith(_SOUND_FILES) for path in paths)
    for place, (row, correction) in enumerate(zip(plan.rows, plan.corrections, strict=True)):
        channel = account.info.channels[row]
        unit, scale = ("V", "voltage_scale") if place < len(plan.voltages) else ("A", "current_scale")
        is_given = getattr(setup.channels, scale) or setup.calibration.get(channel.name, Calibration()).scale
        is_foreign = channel.unit != unit and (channel.unit or channel.limits or is_sound)
        if is_foreign and not is_given and abs(correction.scale) == 1:
            names.append(channel.name)
            scales[scale] = None
    if names:
        fact = f"{', '.join(names)} {'is' if len(names) == 1 else 'are'} uncalibrated, so the values mean nothing."
        yield Doubt("uncalibrated", Note(fact, cure(*scales)), voids_fail=True)


def method_text(standard: Standard) -> str:
    return " ".join(filter(None, (_METHODS[standard.method], _CAVEAT, standard.note)))


def headline(verdict: Verdict, so_far: bool = False) -> str:
    """One or two sentences, without the doubts' reasons."""
    seconds = f"{verdict.seconds:.3g} s" if verdict.seconds < 100 else rough_time(verdict.seconds)
    outcome = "No verdict" if verdict.outcome == "inconclusive" else verdict.outcome.capitalize()
    words = f"{outcome}{' so far' * so_far}: {verdict.standard.title}"
    words += f", over {seconds}" * bool(verdict.seconds)
    if verdict.outcome == "exempt":
        return f"{words}. No limits apply below {verdict.standard.exempt_below:g} W."
    judged = [row for row in verdict.rows if row.margin is not None]
    is_void = any(each.voids_fail for each in verdict.doubts)
    if is_void or not judged:
        return words + "."
    several = len({row.phase for row in judged}) > 1
    if verdict.outcome in ("fail", "too close to call"):
        rows = [row for row in judged if row.verdict == verdict.outcome]
        which = "Beyond the limits" if verdict.outcome == "fail" else "Within the uncertainty of a limit"
        words += f". {which}: {_names(rows)}"
        judged = rows
    sized = [row for row in judged if row.unit != "°"]
    # What a rule lets pass beyond its limit is not what comes nearest to failing.
    worst = max(
        (x for x in sized if x.verdict == "fail" or not x.remark), key=lambda x: x.share, default=None
    )
    if worst and worst.share > _WORTH_NAMING:
        where = _names([worst]) + f" in L{worst.phase}" * several
        rank = "worst" if worst.share > 1 else "nearest"
        words += f". The {rank} is {where}, at {100 * worst.share:.1f} % of its limit"
    return words + "."


def _names(rows: Sequence[LimitRow]) -> str:
    parts = []
    for quantity, whose in (("I", ""), ("V", "the voltage's ")):
        orders = dict.fromkeys(row.order for row in rows if row.quantity == quantity)
        numbers = [str(n) for n in sorted(n for n in orders if isinstance(n, int))]
        more = f" and {len(numbers) - _MOST_NAMED} more" * (len(numbers) > _MOST_NAMED)
        parts += [f"{whose}order{'s' * (len(numbers) > 1)} {', '.join(numbers[:_MOST_NAMED])}{more}"] * bool(
            numbers
        )
        parts += [
            f"the current's {n}" if n.islower() else f"{whose or 'the '}{n}"
            for n in orders
            if isinstance(n, str)
        ]
    return "; ".join(parts)


def sections(verdict: Verdict) -> list[Section]:
    """One for each quantity and phase, without the columns that are empty in all."""
    groups: dict[tuple[str, int], list[LimitRow]] = {}
    for row in verdict.rows:
        groups.setdefault((row.quantity, row.phase), []).append(row)
    several, found = len({phase for _, phase in groups}) > 1, []
    for (quantity, phase), rows in groups.items():
        base = "demand current" if quantity == "I" else "fundamental"
        unit = f"% of the {base}" if rows[0].unit == "%" else rows[0].unit
        title = f"L{phase} · " * several + f"{'Current' if quantity == 'I' else 'Voltage'}, in {unit}"
        cells = [_cells(row, _decimals(rows)) for row in rows]
        columns = [each for each in zip(_HEADINGS, *cells, strict=True) if any(each[1:])]
        headings, *body = zip(*columns, strict=True)
        found.append(Section(title, headings, body, rows))
    return found


def _decimals(rows: Sequence[LimitRow]) -> int:
    """The least limit gets three digits."""
    least = min((row.limit for row in rows if row.limit), default=1.0)
    return min(max(2 - math.floor(math.log10(least)), 2), 6)


def _cells(row: LimitRow, decimals: int) -> Cells:
    def number(value: float | None, missing: str = "") -> str:
        if value is None:
            return missing
        return (f"{value:z.1f}°" if row.unit == "°" else f"{value:z.{decimals}f}").replace("-", "−")

    value, limit, margin = (number(each, NO_VALUE) for each in (row.value, row.limit, row.margin))
    U95, peak, peak_limit = map(number, (row.U95, row.peak, row.peak_limit))
    return Cells(str(row.order), value, limit, margin, U95, peak, peak_limit, row.verdict, row.remark)
