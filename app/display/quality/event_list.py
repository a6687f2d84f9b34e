"""A run's events as a table, the same in the panel and the report."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from itertools import chain, zip_longest

from app.display.quality.events import EVENT_FLAGS, HEADINGS, cells, event_notes
from app.results.account import Account
from app.results.clock import clock_time, stated_start
from meter import Event
from meter.quality.events import KINDS

ONGOING = "ongoing"
FLAGS = EVENT_FLAGS | {ONGOING: "it is not over, and its figures are those so far"}
WORD_COLUMNS = ("time", "kind", "channel", "flags")
"""The others hold numbers."""


@dataclass(frozen=True)
class EventList:
    account: Account
    extent: str = ""
    """A sentence on the part of the signal that was searched, unless that goes without saying."""
    is_partial: bool = False
    """A part of a capture has not been searched."""

    @cached_property
    def events(self) -> list[Event]:
        """By their starts. Those that are not over are flagged so."""
        quality = self.account.quality
        ongoing = (replace(each, flags=(ONGOING, *each.flags)) for each in quality.ongoing)
        return sorted((*quality.events, *ongoing), key=lambda each: each.t)

    @property
    def origin(self) -> float:
        return self.account.info.first_time

    @cached_property
    def start(self) -> datetime | None:
        return stated_start(self.account.info)

    @property
    def count(self) -> int:
        """With those that are too old to be listed."""
        return self.account.quality.event_count + len(self.account.quality.ongoing)

    @cached_property
    def summary(self) -> str:
        """Such as "3 events: 2 dips, 1 swell."."""
        if not self.events:
            return self._nothing()
        counts = {kind: sum(each.kind == kind for each in self.events) for kind in KINDS}
        kinds = ", ".join(_counted(count, kind) for kind, count in counts.items() if count)
        if self.count > len(self.events):
            return f"{self.count} events, of which only the latest {len(self.events)} are kept: {kinds}."
        return f"{_counted(self.count, 'event')}: {kinds}." if ", " in kinds else f"{kinds}."

    @cached_property
    def headings(self) -> list[str]:
        """Of the columns that have something in them."""
        kinds = {each.kind for each in self.events}
        unused = {
            "time": not self.start,
            HEADINGS.percent: kinds <= {"inrush"},
            HEADINGS.peak: "inrush" not in kinds,
            HEADINGS.I2t: "inrush" not in kinds,
            HEADINGS.flags: not any(each.flags for each in self.events),
        }
        last = HEADINGS.peak, HEADINGS.I2t, "time"  # where room is short, the flags stay in sight
        ordered = *(each for each in HEADINGS if each not in last), *last
        return [each for each in ordered if not unused.get(each)]

    def row(self, event: Event) -> list[str]:
        found = dict(zip(HEADINGS, cells(event, self.account.plan.uncalibrated, self.origin), strict=True))
        if self.start:
            found["time"] = clock_time(self.start.replace(tzinfo=None), event.t, " ")
        return [found[each] for each in self.headings]

    @property
    def notes(self) -> list[str]:
        return event_notes(self.account, self.account.quality, self.origin)

    def shortlist(self, most: int) -> tuple[list[Event], str]:
        """By their starts, with a sentence on the choice if they are not all."""
        if len(self.events) <= most:
            return self.events, ""
        rankings = []
        for kind in KINDS:
            alike = [each for each in self.events if each.kind == kind]
            rankings.append(sorted(alike, key=lambda x: x.extreme, reverse=kind in ("swell", "inrush")))
            rankings.append(sorted(alike, key=lambda x: -x.duration))
        in_turn = dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*rankings))))
        chosen = sorted(list(in_turn)[:most], key=lambda each: each.t)
        return chosen, f"The table has {most} of them: the most extreme and the longest of each kind."

    def _nothing(self) -> str:
        account = self.account
        sought = ["dip", "swell", "interruption"] * bool(account.quality.nominal)
        sought += ["inrush"] * bool(account.setup.meter.inrush and account.plan.currents)
        if not sought:
            return "Nothing is watched for events." if not self.is_partial else "No event was found."
        return f"No {', '.join(sought[:-1])}{' or ' * (len(sought) > 1)}{sought[-1]} was found."


def flag_notes(events: Iterable[Event]) -> list[str]:
    used = {flag for each in events for flag in each.flags}
    return [f"{flag}: {meaning}." for flag, meaning in FLAGS.items() if flag in used]


def _counted(count: int, word: str) -> str:
    return f"{count} {word}" + ("es" if word == "inrush" else "s") * (count != 1)
