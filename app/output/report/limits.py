"""The report's pre-compliance check."""

from collections.abc import Callable
from html import escape

from app.display.quality.limits import Section, headline, method_text, sections, verdict_of
from app.output.report.markup import items, table
from app.results.account import Account
from app.results.history import History

_COLOURS = {"pass": "#007a58", "fail": "#b83c00"}
_UNDECIDED = "#8a5a00"


def section(account: Account, history: History, word: Callable[[str], str]) -> str:
    """Nothing unless a standard is chosen."""
    if (check := history.limits()) is None:
        return ""
    heading = "<h2>Pre-compliance check of the harmonics</h2>"
    if isinstance(check, str):
        return f'{heading}<ul class="warnings"><li>No limits were checked. {escape(word(check))}</li></ul>'
    verdict = verdict_of(check, account)
    doubts = items(word(each.reason) for each in verdict.doubts)
    notes = items(map(word, verdict.notes))
    return (
        f"{heading}<p>{_marked(headline(verdict), verdict.outcome)}</p>"
        f'<ul class="warnings">{doubts}</ul><ul>{notes}</ul>'
        f'<p class="quiet">{escape(method_text(verdict.standard))}</p>'
        f'<div class="tables">{"".join(map(_table, sections(verdict)))}</div>'
    )


def _marked(text: str, outcome: str) -> str:
    return f'<b style="color: {_COLOURS.get(outcome, _UNDECIDED)}">{escape(text)}</b>'


def _table(part: Section) -> str:
    def cell(heading: str, text: str) -> str:
        if heading == "verdict" and text in ("fail", "too close to call"):
            return _marked(text, text)
        return f"<small>{escape(text)}</small>" if heading == "remark" else escape(text)

    rows = ([cell(*pair) for pair in zip(part.headings, cells, strict=True)] for cells in part.cells)
    return table(escape(part.title), part.headings, rows)
