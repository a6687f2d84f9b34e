"""`nonsine batch`: many captures into one table."""

import os
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from rich.table import Table

from acquisition.files.writing.safe_file import SafeFile
from acquisition.notes import Note
from app import batch
from app.batch import Outcome
from app.display.formatting import Ranges
from app.display.sections import headline_keys
from app.display.uncertain import NOISE_ALONE, with_half_width
from app.errors import InputError
from app.output.half_widths import paired, with_widths
from app.output.log import Rows, select_keys
from app.setup import Setup
from app.setup.options import Options
from meter import catalogue
from meter.input.wiring import WIRINGS
from meter.quantity import Place
from meter.reading import Record
from ui.cli.actions.results import claimed, form_for, tell_of_unused
from ui.cli.console.standard_output import StandardOutput
from ui.cli.console.terminal import as_cell, new_table, progress_bar, show
from ui.cli.console.wording import in_words, tell

_ALL_KEYS = {key: each for wiring in WIRINGS for key, each in catalogue.listing(wiring).items()}
_HEADINGS = ("V", "I", "P", "S", "PF", "f")
_KEYS_BY_WIRING = (
    _HEADINGS,
    headline_keys("3p4w", Place.TOTAL)[:6],
    ("L1.V", "L1.I", *headline_keys("1p3w", Place.TOTAL)[2:6]),
)
_CANCELLED = Note("The batch was cancelled before this file was measured.")


def run_batch(
    options: Options,
    places: Sequence[Path],
    form: str | None,
    output: Path | None,
    patterns: Sequence[str],
    recursive: bool,
    jobs: int | None,
    overwrite: bool,
) -> None:
    found = batch.find_captures(places, recursive)
    paths = [path for path in found if not batch.is_summary(path)] or found
    keys = select_keys(_ALL_KEYS, patterns, options.apply(options.base or Setup()).meter.uncertainty)
    tell_of_unused(options, "interval", "flicker")
    done: dict[Path, Outcome] = {}
    with claimed([output], overwrite, options.inputs(paths)) as (file,):
        form = form_for(output, form, "table")
        try:
            with (
                progress_bar("Captures", len(paths)) as show_progress,
                closing(batch.summarise_all(paths, options, jobs, patterns)) as outcomes,
            ):
                for outcome in outcomes:
                    done[outcome.path] = outcome
                    show_progress(len(done))
        finally:  # after Ctrl-C too, the work so far is not thrown away
            measured = any(each.statistics for each in done.values())
            # A table of nothing but errors is not worth an old one.
            if measured or (len(done) == len(paths) and not (output and output.is_file())):
                every = [done.get(path) or Outcome(path, _CANCELLED) for path in paths]
                _write(every, form, file, keys, bool(patterns))
            _tell_of(
                [done[path] for path in paths if path in done], _names(paths), with_notes=form == "table"
            )
    if not measured:
        raise InputError("None of the captures could be measured.")


def _names(paths: Sequence[Path]) -> dict[Path, str]:
    """As short as still tells them apart."""
    try:
        common = Path(os.path.commonpath([path.absolute().parent for path in paths]))
    except ValueError:  # on several drives
        return {path: _encodable(path) for path in paths}
    return {path: _encodable(path.absolute().relative_to(common)) for path in paths}


def _write(
    outcomes: Sequence[Outcome], form: str, file: SafeFile | None, keys: Sequence[str], chosen: bool
) -> None:
    rows = [_record(each) for each in outcomes]
    columns = [key for key in paired(keys) if any(key in row for row in rows)]
    if form == "table":
        show(_table(outcomes, [key for key in keys if key in columns] if chosen else None), file)
    else:
        Rows(file or StandardOutput(), form, (*batch.HEAD, *columns)).write(rows)


def _tell_of(outcomes: Sequence[Outcome], names: dict[Path, str], with_notes: bool) -> None:
    for each in outcomes:
        name = names[each.path]
        if each.error:
            tell(each.error, "Skipped" if name == each.path.name else f"Skipped {name}")
        elif with_notes:
            tell(f"{name}: {' '.join(map(in_words, each.notes))}")


def _record(outcome: Outcome) -> Record:
    name, statistics = _encodable(outcome.path), outcome.statistics
    if not statistics:
        return {"file": name, "error": _encodable(" ".join(in_words(outcome.error or "").split()))}
    notes = _encodable(" ".join(map(in_words, outcome.notes)))
    head = (name, None, notes, statistics.count, statistics.seconds, list(statistics.flags))
    return dict(zip(batch.HEAD, head, strict=True)) | with_widths(statistics.mean(), outcome.widths or {})


def _table(outcomes: Sequence[Outcome], keys: Sequence[str] | None) -> Table:
    table = new_table("Means", "file", "flags", "windows", *(keys or _HEADINGS), words=["file", "flags"])
    names = _names([each.path for each in outcomes])
    for each in outcomes:
        if not each.statistics:
            table.add_row(names[each.path], "not measured")
            continue
        means = each.statistics.mean()
        shown = keys or next(listed for listed in _KEYS_BY_WIRING if listed[3] in means)
        ranges = Ranges(each.uncalibrated).follow(means)
        widths = each.widths or {}
        cells = (as_cell(with_half_width(ranges, _ALL_KEYS[key], means, widths.get(key))) for key in shown)
        table.add_row(names[each.path], " ".join(each.statistics.flags), str(each.statistics.count), *cells)
    if any(NOISE_ALONE in each.notes for each in outcomes):
        table.caption = "Where no tolerance is stated, ± covers noise alone."
    return table


def _encodable(words: Path | str) -> str:
    """A file's name need not be valid Unicode."""
    return str(words).encode(errors="replace").decode()
