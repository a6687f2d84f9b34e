"""What a report says of dips, swells, interruptions and inrush."""

import html
from collections.abc import Callable

from app.display.quality import itic
from app.display.quality.event_list import WORD_COLUMNS, EventList, flag_notes
from app.display.quality.events import METHOD, thresholds_text
from app.output.report.markup import table
from app.output.report.svg import itic_plot

_MOST_ROWS = 50


def section(listed: EventList, word: Callable[[str], str]) -> str:
    account = listed.account
    thresholds = thresholds_text(account.setup.meter, account.quality)
    basis = [*map(word, listed.notes), thresholds, METHOD * bool(thresholds)]
    if not listed.events:
        return f"<p>{_words(listed.summary, listed.extent)} <small>{_words(*basis)}</small></p>"
    shown, choice = listed.shortlist(_MOST_ROWS)
    rows = ([html.escape(text) for text in listed.row(each)] for each in shown)
    events = table("", listed.headings, rows, WORD_COLUMNS)
    flags = "<br>".join(map(html.escape, flag_notes(listed.events)))
    return (
        f"<h2>Events</h2><p>{_words(listed.summary, listed.extent, choice)}</p>"
        f'<p class="quiet">{_words(*basis)}</p><div class="events">'
        f'<div class="tables wide">{events}<small>{flags}</small></div>{_figure(listed)}</div>'
    )


def _figure(listed: EventList) -> str:
    chart = itic.chart_of(listed.events)
    if not chart.dots:
        return ""
    caption = _words(itic.SCOPE, itic.HOLLOW * any(dot.is_hollow for dot in chart.dots))
    return f"<figure>{itic_plot(chart)}<figcaption><small>{caption}</small></figcaption></figure>"


def _words(*sentences: str) -> str:
    return html.escape(" ".join(filter(None, sentences)))
