"""Half-widths in results: their columns, and what they leave out."""

from collections.abc import Iterable, Mapping

from app.display.uncertain import NOISE_ALONE, Widths
from app.results.account import Account
from meter import Uncertainty
from meter.reading import Record
from meter.uncertainty.propagation import SUFFIX


def widths_in(uncertainty: Uncertainty | None) -> Widths:
    return uncertainty.U95 if uncertainty else {}


def paired(keys: Iterable[str]) -> list[str]:
    """Each key, and then that of its half-width."""
    return [key + end for key in keys for end in ("", SUFFIX)]


def with_widths(values: Mapping[str, object], widths: Mapping[str, object]) -> Record:
    """Each value, and then its half-width if `widths` has its key."""
    record: Record = {}
    for key, value in values.items():
        record[key] = value
        if key in widths:
            record[key + SUFFIX] = widths[key]
    return record


def not_covered(account: Account) -> list[str]:
    """A note on the channels that are taken as exact but for their noise."""
    plan, settings = account.plan, account.setup.meter
    exact = [name for name, x in zip(plan.names, plan.corrections, strict=True) if not x.tolerance.is_stated]
    if not (settings.uncertainty and exact):
        return []
    if len(exact) == len(plan.names) and not settings.clock_tolerance:
        return [NOISE_ALONE]
    whose = "its" if len(exact) == 1 else "their"
    return [f"No tolerance is stated for {', '.join(exact)}, so ± covers {whose} noise alone."]
