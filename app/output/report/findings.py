"""The top of a report: the flags, and the worst windows with their waveforms."""

import html
from collections.abc import Collection

from app.display.flags import REASONS
from app.display.formatting import Ranges
from app.output.report.svg import Series, plot
from app.results.worst import Spans, Worst, WorstWindows

_MEANINGS = REASONS | {
    "unlocked": "there is no usable fundamental, so f and all that needs a spectrum have no value",
    "gap": "samples were lost just before the window",
    "clipped": "a channel reached its limit or has flat tops",
    "dip": "a voltage's one-cycle rms is below the threshold for a dip",
    "swell": "a voltage's one-cycle rms is above the threshold for a swell",
    "interruption": "the window is part of a dip in which all voltages fall away",
    "inrush": "a current's one-cycle rms is above the threshold for an inrush",
}
_RULE = (
    "Drawn whole: the windows with the highest current and the lowest and highest voltage, where those stray from "
    "their mean by over 10 %, and the first windows of flagged stretches."
)


def findings(
    windows: WorstWindows, count: int, origin: float, kinds: Collection[str], uncalibrated: bool
) -> str:
    """Of `count` windows, with times from `origin`. `kinds` are those that are measured, of V and I."""
    worst = windows.worst()
    if not worst:
        calm = "No window is flagged as disturbed" + ", and no voltage or current stands out" * (count > 1)
        return f'<p class="calm">{calm}.</p>'
    flags = "".join(_flag(flag, spans, count, origin) for flag, spans in windows.flags.items())
    return (
        "<h2>Flags and worst windows</h2>"
        + (f'<table class="flags">{flags}</table>' if flags else "<p>No window is flagged as disturbed.</p>")
        + f'<p class="quiet">{_RULE}</p>'
        + "".join(_window(each, origin, kinds, Ranges(uncalibrated)) for each in worst)
    )


def _span(start: float, end: float, origin: float) -> str:
    return f"{start - origin:z.3f} to {end - origin:z.3f} s"


def _flag(flag: str, spans: Spans, count: int, origin: float) -> str:
    when = ", ".join(_span(*each, origin) for each in spans.first)
    if more := spans.count - len(spans.first):
        when += f", and {more} more up to {spans.end - origin:.3f} s"
    meaning = html.escape(_MEANINGS[flag][0].upper() + _MEANINGS[flag][1:])
    share = f"{spans.windows} of {count} window{'s' * (count != 1)}"
    return f"<tr><th>{flag}</th><td>{share}: {when}<br><small>{meaning}.</small></td></tr>"


def _window(worst: Worst, origin: float, kinds: Collection[str], ranges: Ranges) -> str:
    (start, end, flags), times, values, averaged = worst.sketch
    reasons = [
        criterion.title
        + f" of {place.label}" * bool(place)
        + f", {ranges.show(value, criterion.unit)}"
        + " rms" * (criterion.key != "V_peak")
        for criterion, place, value in worst.extremes
    ]
    remarks = [*flags, *[f"drawn from means of {averaged} samples"] * (averaged > 1)]
    title = f"{_span(start, end, origin)} · {' · '.join(reasons) or 'Start of a flagged stretch'}"
    phases = len(values) // 2
    plots = "".join(
        plot(
            f"{name} ({ranges.unit(unit)})",
            "s",
            kind,
            [Series(f"L{k + 1}", times[row + k] - origin, values[row + k]) for k in range(phases)],
        )
        for name, kind, unit, row in (("Voltage", "V", "V", 0), ("Current", "I", "A", phases))
        if kind in kinds
    )
    return f'<section class="worst"><h3>{title} <small>{", ".join(remarks)}</small></h3><div>{plots}</div></section>'
