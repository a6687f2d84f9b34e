"""The reader for .lvm files, with or without their headers."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from acquisition.files.formats.lvm.header import TITLE, Header, entry, parse_header, start_time
from acquisition.files.formats.lvm.segments import Segment, SegmentedText, find_segments
from acquisition.files.formats.lvm.sequence import sequence_contents
from acquisition.files.formats.text import table
from acquisition.files.formats.text.body import SKIP, STOP, Body
from acquisition.files.formats.text.cells import Dialect
from acquisition.files.meaning.clock import looks_like_time, rate_from_written_step
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.pauses import CLOCK_DRIFT
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import CaptureFile, Contents, left_out, quoted
from acquisition.source import Channel, SourceError

_SEGMENT_KEYS = re.compile(
    r"\*\*\*|(Notes|Test_\w+|UUT_\S+|Channels|Samples|Date|Time|[XY]_\w+|X0|Delta_X)\b"
)


def read(file: CaptureFile) -> Contents:
    text = SegmentedText(file)
    lines, positions = text.head()
    if not any(
        line.startswith(("LabVIEW Measurement", "Writer_Version", "Separator", TITLE)) for line in lines
    ):
        return _restarting_table(text, lines) or table.read(file)
    titles = [k for k, line in enumerate(lines) if line.startswith(TITLE)]
    if not titles:
        raise SourceError("it is cut off before its samples. Copy or save it again.")
    separator = "," if lines[titles[0]].startswith(f"{TITLE},") else "\t"
    first_rows = [line for line in lines[titles[0] + 1 : titles[0] + 50] if line.strip()]
    dialect = Dialect(separator, separator != "," and any(re.search(r"\d,\d", row) for row in first_rows[:1]))
    header = parse_header(lines[: titles[0] + 1], dialect)
    if separator != "," and "Decimal_Separator" in header and not any("." in row for row in first_rows[:1]):
        dialect = Dialect(separator, dialect.decimal_comma or header["Decimal_Separator"][1:2] == [","])

    names = dialect.split(lines[titles[0]])
    columns = [k for k, name in enumerate(names) if name and name not in (TITLE, "Comment")]
    if not columns or not first_rows:
        raise SourceError("it holds no samples. Save the measurement again.")
    if entry(header, "X_Dimension", columns[0]) not in ("", "Time"):
        raise SourceError("its X axis is not time, so it is not a waveform. Save the samples against time.")
    step = entry(header, "Delta_X", columns[0])
    if others := [k for k in columns if _timing(header, k) != _timing(header, columns[0])]:
        file.note(left_out((names[k] for k in others), "their time base is another"))
        columns = [k for k in columns if k not in others]
    units = [entry(header, "Y_Unit_Label", k) for k in columns]
    text.note_encoding("".join(names + units))
    channels, factors = make_channels(file, [names[k] for k in columns], units)

    first_row = dialect.split(first_rows[0])
    timed = bool(first_row[0])
    start, width = positions[lines.index(first_rows[0], titles[0])], max(len(first_row), columns[-1] + 1)
    if first_row[-1] and dialect.number(first_row[-1]) is None:
        width = max(width - 1, columns[-1] + 1)  # a comment, which only the first row has
    body = Body(text, dialect, start, width, columns, factors, 0 if timed else None, on_words=_on_words)
    segments = find_segments(text, dialect, start, header)
    if len(segments) > 1 and (not timed or _restarts(segments)):
        text.stops = [segment.stop for segment in segments]
        own = _rate_of_first_segment(body, channels) if timed else None
        rate = own or _stated_rate(file, dialect, step)
        # Delta_X is written to a microsecond at worst.
        rounding = 5e-7 * rate if rate and rate % 1 and not own and "E" not in step.upper() else 0
        contents = sequence_contents(body, segments, channels, rate, CLOCK_DRIFT + rounding)
    else:
        contents = timed_contents(file, body, channels, TimeAxis(1.0))
        if contents.rate in (None, 1):
            contents.rate = _stated_rate(file, dialect, step) if contents.rate is None else None
    contents.start_time = start_time(header)
    return contents


def _restarting_table(text: SegmentedText, lines: Sequence[str]) -> Contents | None:
    """Bare rows whose X starts again, which in any other table would be another run of a simulation."""
    row = lines[0] if lines else ""
    dialect = Dialect("\t", "," in row) if "\t" in row else Dialect(",")
    cells = dialect.split(row.rstrip())
    if len(cells) < 2 or not all(cell and dialect.number(cell) is not None for cell in cells):
        return None
    segments = find_segments(text, dialect, text.start, {})
    if len(segments) < 2 or cells[0] in cells[2::2]:  # the latter has an X column for each channel
        return None
    text.stops = [segment.stop for segment in segments]
    body = Body(text, dialect, text.start, len(dialect.split(row)), range(1, len(cells)), time=0)
    times = body.piece(body.start).times
    if times is None or not looks_like_time(times):
        return None
    channels, _ = make_channels(text.file, [""] * len(body.values))
    text.file.note("The file has no header. Its first column is taken as the time in seconds.")
    return sequence_contents(body, segments, channels, _rate_of_first_segment(body, channels), CLOCK_DRIFT)


def _on_words(line: str) -> str:
    return SKIP if _SEGMENT_KEYS.match(line) else STOP


def _restarts(segments: Sequence[Segment]) -> bool:
    return any(after.first_x <= before.first_x for before, after in pairwise(segments))


def _rate_of_first_segment(body: Body, channels: tuple[Channel, ...]) -> float | None:
    piece = body.piece(body.start)
    if piece.times is None:
        return None
    rows = np.vstack([piece.times, piece.values])
    first = ArrayTable(lambda start, stop: rows[:, start:stop], rows.shape[1], len(rows))
    found = timed_contents(body.text.file, first, channels, TimeAxis(1.0))
    # Rows that had to be resampled have no rate of their own.
    own = found.rate and found.rate * float(np.median(np.diff(piece.times))) < 1.9
    return found.rate if own and found.rate != 1 else None


def _stated_rate(file: CaptureFile, dialect: Dialect, step: str) -> float | None:
    seconds = dialect.number(step) or 0
    # LabVIEW writes a step of 1 where none was set.
    return rate_from_written_step(file, _plain(step)) if seconds > 0 and seconds != 1 else None


def _plain(number: str) -> str:
    if not re.fullmatch(r"\+?[0-9]*[.,]?[0-9]+([eE][-+]?[0-9]{1,3})?", number):
        raise SourceError(f"its Delta_X, {quoted(number)}, is not a number. Correct that line.")
    return number.replace(",", ".")


def _timing(header: Header, column: int) -> tuple[str, str]:
    return entry(header, "Delta_X", column), entry(header, "X0", column)
