"""`nonsine limits`."""

import sys
from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import fields
from pathlib import Path

from rich.console import Group, RenderableType
from rich.text import Text

from app.analysis.limits import judge
from app.display.quality.limits import WORDS, headline, method_text, sections
from app.output.log import Rows
from app.results.sinks import ReaderLeft
from app.setup.options import Options
from meter.limits.verdict import LimitRow, Verdict
from ui.cli.actions.results import claimed, form_for, tell_of_unused, with_progress
from ui.cli.console.standard_output import StandardOutput
from ui.cli.console.terminal import new_table, show
from ui.cli.console.wording import in_words, tell

_STATUS = {"pass": 0, "fail": 1}
_UNDECIDED = 3
_STYLES = {"fail": "bold red", "too close to call": "yellow"}


def run_limits(
    options: Options, files: Sequence[Path], form: str | None, output: Path | None, overwrite: bool
) -> None:
    with claimed([output], overwrite, options.inputs(files)) as (file,):
        form = form_for(output, form, "table")
        found = judge(files, options, tell, with_progress)
        for note in found.notes:
            tell(note)
        tell_of_unused(options, "interval", "flicker")
        for hint in found.account.hints:
            tell(hint, "Hint")
        verdict = found.verdict
        with suppress(ReaderLeft):  # a reader that has had enough must not turn a fail into status 0
            if form == "table":
                show(verdict_tables(verdict), file)
            else:
                columns = [each.name for each in fields(LimitRow)] + ["overall", "flags"]
                with closing(Rows(file or StandardOutput(), form, columns)) as rows:
                    rows.write(verdict.records())
            if sys.stdout:
                sys.stdout.flush()
        if file or form != "table":
            tell_verdict(verdict)
    if status := _STATUS.get(verdict.outcome, _UNDECIDED):
        sys.exit(status)


def tell_verdict(verdict: Verdict) -> None:
    """Beside rows, or a file."""
    for note in (*verdict.notes, method_text(verdict.standard), *(each.reason for each in verdict.doubts)):
        tell(note)
    print(headline(verdict), file=sys.stderr)


def verdict_tables(verdict: Verdict) -> RenderableType:
    """The verdict comes last, where a terminal leaves it in sight."""
    parts: list[RenderableType] = []
    for section in sections(verdict):
        table = new_table(section.title, *section.headings, words=WORDS)
        for row, cells in zip(section.rows, section.cells, strict=True):
            table.add_row(*cells, style=_STYLES.get(row.verdict))
        parts.append(table)
    parts += [*map(in_words, verdict.notes), Text(method_text(verdict.standard), "dim"), ""]
    parts.append(Text(headline(verdict), _STYLES.get(verdict.outcome, "bold")))
    return Group(*parts, *(Text(in_words(each.reason), "yellow") for each in verdict.doubts))
