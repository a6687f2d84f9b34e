"""The reader for a whole run, whichever of its files is opened."""

import re
from collections import Counter
from functools import reduce
from pathlib import Path
from typing import NamedTuple

import numpy as np

from acquisition.files.formats.nested import errors_about, open_part
from acquisition.files.formats.pscad import parts
from acquisition.files.formats.text.body import Body
from acquisition.files.formats.text.cells import Dialect
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import CaptureFile, Contents, all_quoted, check_channel_count, check_loadable
from acquisition.source import Samples, SourceError

_PER_OUTPUT = 10
_MOST_LISTING_BYTES = 1 << 22
_ENTRY = re.compile(r"^\s*PGB\(\s*([0-9]{1,6})\s*\)(.*)", re.MULTILINE)
_FIELD = re.compile(r'(\w+)\s*=\s*"([^"]*)"')
_BARE_EXPONENT = re.compile(r"(?<=[0-9])(?=[-+][0-9]{3}$)")


class _Entry(NamedTuple):
    name: str
    unit: str


class _FortranNumbers(Dialect):
    def number(self, cell: str) -> float | None:
        """Fortran drops the E before an exponent of three digits."""
        return super().number(_BARE_EXPONENT.sub("E", cell))


def read(file: CaptureFile) -> Contents:
    listing = parts.main_file(file.path)
    entries = _read_listing(open_part(file, listing))
    shares = {k // _PER_OUTPUT + 1: entries[k : k + _PER_OUTPUT] for k in range(0, len(entries), _PER_OUTPUT)}
    if listing != file.path and parts.output_number(file.path) not in shares:
        raise SourceError("the .inf beside it lists no channel for it, so it is left from an earlier run.")
    outputs = {number: path for number, path in parts.outputs(listing).items() if number in shares}
    if not outputs:
        raise SourceError("a PSCAD run also needs its _01.out. Put it in the same folder.")
    if lost := [entry.name for number in shares if number not in outputs for entry in shares[number]]:
        endings = all_quoted(f"_{number:02}.out" for number in shares if number not in outputs)
        file.note(f"The run lacks {endings}, so these channels are left out: {all_quoted(lost)}.")
    present = [entry for number in sorted(outputs) for entry in shares[number]]
    check_channel_count(len(present))
    check_loadable(sum(path.stat().st_size for path in outputs.values()) // 2)

    tables = []
    for number, path in sorted(outputs.items()):
        with errors_about(f"_{number:02}.out"):
            tables.append(_read_output(file, path, len(shares[number])))
    table = _side_by_side(file, tables)
    channels, factors = make_channels(file, [e.name for e in present], [e.unit for e in present])
    if bare := [channel.name for channel in channels if not channel.unit and channel.name[0] in "VvEUIi"]:
        file.note(f"The .inf gives no unit for {all_quoted(bare)}. PSCAD's meters give kV and kA.")
    table[1:] *= factors
    rows = ArrayTable(lambda first, stop: table[:, first:stop].copy(), table.shape[1], len(table))
    contents = timed_contents(file, rows, channels, TimeAxis(1.0))
    contents.origin = listing.resolve()
    return contents


def _read_listing(file: CaptureFile) -> list[_Entry]:
    text = TextFile(file)
    content = text.decode(file.read_at(text.start, _MOST_LISTING_BYTES)).replace("\r", "\n")
    found = sorted((int(number), rest) for number, rest in _ENTRY.findall(content))
    if not found:
        raise SourceError("the .inf is not PSCAD's list of channels. Choose a file of samples.")
    if [number for number, _ in found] != list(range(1, len(found) + 1)):
        raise SourceError("the .inf skips or repeats a channel's number. Run the simulation again.")
    fields = [{key.lower(): value.strip() for key, value in _FIELD.findall(rest)} for _, rest in found]
    uses = Counter(each.get("desc", "") for each in fields)
    entries = []
    for each in fields:
        name = each.get("desc", "")
        group = each.get("group", "") if uses[name] > 1 else ""
        entries.append(_Entry(f"{group} {name}".strip(), each.get("units", "")))
    text.note_encoding("".join(entry.name for entry in entries))
    return entries


def _read_output(file: CaptureFile, path: Path, count: int) -> Samples:
    """The times, and then a row for each channel."""
    text, dialect = TextFile(open_part(file, path)), _FortranNumbers(None)
    lines, positions = text.head()
    widths = [
        len(cells) if all(dialect.number(cell) is not None for cell in cells) else 0
        for cells in map(dialect.split, lines[:20])
    ]
    if not any(widths):
        raise SourceError("it holds no rows of numbers. Run the simulation again.")
    if count + 1 not in widths:
        raise SourceError(
            f"it has {max(widths) - 1} channels, but the .inf lists {count} for it. Take both from one run."
        )
    first = widths.index(count + 1)  # the project's description stands above
    body = Body(text, dialect, positions[first], count + 1, range(1, count + 1), time=0)
    pieces, position = [], body.start
    while position < body.end:
        piece = body.piece(position)
        assert piece.times is not None
        pieces.append(np.vstack([piece.times, piece.values]))
        position = piece.after
    return np.hstack(pieces)


def _side_by_side(file: CaptureFile, tables: list[Samples]) -> Samples:
    if not all(np.array_equal(table[0], tables[0][0]) for table in tables):
        shared = reduce(np.intersect1d, (table[0] for table in tables))
        until = min(table[0].max(initial=0) for table in tables)
        if any(len(shared) <= 0.99 * np.count_nonzero(table[0] <= until) for table in tables):
            raise SourceError("the times in its .out files differ. Take them all from one run.")
        file.note(f"The .out files differ in length. Only the {len(shared)} rows that all have are read.")
        tables = [table[:, np.intersect1d(table[0], shared, return_indices=True)[1]] for table in tables]
    return np.vstack([tables[0][0], *(table[1:] for table in tables)])
