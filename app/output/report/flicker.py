"""What a report says of flicker."""

import html
from collections.abc import Callable

import numpy as np

from app.display.durations import axis_unit
from app.display.quality.flicker import METHOD, columns, flicker_notes, is_peaky, legend, why_none
from app.output.report.markup import table
from app.output.report.svg import Series, plot
from app.results.account import Account
from meter import Flicker


def section(account: Account, word: Callable[[str], str]) -> str:
    """Nothing while the flickermeter is off."""
    if not (flicker := account.quality.flicker):
        return ""
    if not (intervals := flicker.listed()):
        return f"\n<h2>Flicker</h2>\n<p>{html.escape(word(why_none(account, flicker)))}</p>"
    origin = account.info.first_time
    found = columns(intervals, origin)
    rows = ([html.escape(text) for text in row] for row in zip(*found.values(), strict=True))
    notes = html.escape(" ".join([*map(word, flicker_notes(account, account.quality)), METHOD]))
    meanings = "".join(f"<small>{html.escape(line)}</small>" for line in legend(intervals))
    return (
        f'\n<h2>Flicker</h2>\n<p class="quiet">{notes}</p>\n'
        f'<div class="plots">{_plots(flicker, origin)}</div>\n'
        f'<div class="tables wide">{table(f"Intervals{meanings}", list(found), rows)}</div>'
    )


def _plots(flicker: Flicker, origin: float) -> str:
    """Several channels are numbered, since a plot has no room for their names."""
    assert flicker.whole
    (times, peaks), names = flicker.whole, flicker.channels
    seconds, unit = axis_unit(float(times[-1]) - origin)
    pinst = [Series(str(k), (times - origin) / seconds, row) for k, row in enumerate(peaks, 1)]
    steps = []
    for k, name in enumerate(names, 1):
        rows = [each for each in flicker.listed() if each.channel == name]
        ends = np.array([(each.t, each.t + each.duration) for each in rows]).ravel()
        steps.append(Series(str(k), (ends - origin) / seconds, np.repeat([each.Pst for each in rows], 2)))
    key = f" ({', '.join(f'{k}: {name}' for k, name in enumerate(names, 1))})" * (len(names) > 1)
    plots = plot("Pinst, its peaks", unit + key, "V", pinst, log=is_peaky(flicker.whole))
    return plots + (plot("Pst", unit + key, "V", steps) if len(steps[0].x) > 2 else "")
