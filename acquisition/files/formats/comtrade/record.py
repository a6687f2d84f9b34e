"""The reader for a .cfg with its .dat, and for a .cff that holds both."""

import re
from dataclasses import replace

import numpy as np

from acquisition.files.formats.comtrade import pair
from acquisition.files.formats.comtrade.config import Config, parse_config
from acquisition.files.formats.comtrade.data import Data, read_data
from acquisition.files.formats.comtrade.rates import several_rates
from acquisition.files.formats.nested import open_part
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.meaning.labels import make_channels
from acquisition.files.meaning.timeline import ArrayTable, TimeAxis, timed_contents
from acquisition.files.reader import CaptureFile, Contents, as_samples, even_blocks
from acquisition.source import Samples, SourceError
from acquisition.vocabulary.phases import lines_stated

_MOST_TEXT = 1 << 22  # bytes before the samples
_SECTION = re.compile(r"\s*---\s*file type\s*:\s*(\w+)[^:]*(?::\s*([0-9]{1,15}))?.*", re.IGNORECASE)


def read(file: CaptureFile) -> Contents:
    if file.path.suffix.lower() == ".cff":
        lines, start, size = _sections(file)
        config_file = data_file = file
    else:
        config_file, data_file = _partner(file, pair.CONFIGURATION), _partner(file, pair.DATA)
        lines, start, size = _text_lines(config_file, binary_tail=False)[0], 0, data_file.size
    config = parse_config(file, lines)
    data = read_data(data_file, config, start, size)
    claimed = config.rates[-1][1]
    if data.length == 0:
        raise SourceError("the record's data holds no samples. Copy or export it again.")
    if data.length < claimed:
        file.note(f"The record is cut off: it has {data.length} of {claimed} samples.")
    elif data.length > claimed > 0:
        file.note(
            f"The data has {data.length} samples. Only the {claimed} that its configuration lists are read."
        )
        data = data._replace(length=claimed)
    contents = _contents(file, config, data)
    return replace(contents, start_time=config.start_time, first_time=None, origin=config_file.path.resolve())


def _contents(file: CaptureFile, config: Config, data: Data) -> Contents:
    analogs = config.analogs
    channels, factors = make_channels(file, [a.name for a in analogs], [a.unit for a in analogs])
    phases = lines_stated([a.phase for a in analogs])
    channels = tuple(
        replace(c, skew=a.skew, phase=p) for c, a, p in zip(channels, analogs, phases, strict=True)
    )
    gains, offsets, ratios = np.array([(a.gain, a.offset, a.to_primary) for a in analogs]).T[:, :, np.newaxis]
    if np.any(ratios != 1):
        file.note("Secondary values are converted to primary ones by the record's transformer ratios.")

    def values(table: Samples) -> Samples:
        return as_samples((table[2:] * gains + offsets) * (ratios * factors))

    def placed_by(column: int, axis: TimeAxis) -> Contents:
        def rows(first: int, stop: int) -> Samples:
            table = data.rows(first, stop)
            return np.vstack([table[column], values(table)])

        return timed_contents(file, ArrayTable(rows, data.length, len(channels)), channels, axis)

    rates = {rate for rate, _ in config.rates}
    if 0 in rates:
        file.note("The record states no rate, so it is taken from the time stamps.")
        return placed_by(1, TimeAxis(config.seconds_per_stamp if config.seconds_per_stamp > 0 else None))
    if len(rates) > 1:
        return several_rates(file, config, channels, lambda a, b: values(data.rows(a, b)), data.length)
    if _numbers_rise(data):
        return replace(placed_by(0, TimeAxis()), rate=rates.pop())
    file.note("The sample numbers do not count up, so rows are taken in order and lost ones cannot be seen.")
    blocks = even_blocks(lambda a, b: values(data.rows(a, b)), data.length, len(channels))
    return Contents(channels, rates.pop(), data.length, blocks)


def _numbers_rise(data: Data) -> bool:
    """Some recorders leave them at 0, or let them wrap at 16 bits."""
    for start in range(0, data.length - 1, 4096):
        numbers = data.rows(start, min(start + 4097, data.length))[0]
        steps = np.diff(numbers[np.isfinite(numbers)])
        if np.any(steps < 1) or (start == 0 and np.count_nonzero(steps == 1) < 0.5 * len(steps)):
            return False
    return True


def _partner(file: CaptureFile, suffix: str) -> CaptureFile:
    if file.path.suffix.lower() == suffix:
        return file
    path = pair.half(file.path, suffix)
    if path is None:
        raise SourceError(
            f"a COMTRADE record also needs {file.path.stem}{suffix}. Put it in the same folder."
        )
    return open_part(file, path)


def _text_lines(file: CaptureFile, *, binary_tail: bool) -> tuple[list[str], int]:
    """The lines up to and with the mark of a data section, and the position after them."""
    text = TextFile(file, binary_tail=binary_tail)
    lines: list[str] = []
    position = text.start
    while position < file.size and not (lines and _section(lines[-1]) == "DAT"):
        if position > _MOST_TEXT:
            raise SourceError("it has over 4 MB of text and no samples, so it is no COMTRADE configuration.")
        data = text.file.read_at(position, 1 << 16)
        width = len(text.newline)
        ends = [m.end() for m in re.finditer(re.escape(text.newline), data) if m.start() % width == 0]
        start = 0
        for end in ends or [len(data)]:
            lines.append(text.decode(data[start:end]).strip("\r\n\x1a\x00"))
            start = end
            if _section(lines[-1]) == "DAT":
                break
        position += start or file.size
    text.note_encoding("".join(lines))
    return lines, position


def _section(line: str) -> str | None:
    match = _SECTION.fullmatch(line)
    return match[1].upper() if match else None


def _sections(file: CaptureFile) -> tuple[list[str], int, int]:
    """The configuration's lines, and the data's start and size."""
    lines, start = _text_lines(file, binary_tail=True)
    marks = [k for k, line in enumerate(lines) if _section(line)]
    last = _SECTION.fullmatch(lines[-1]) if lines else None
    if not last or _section(lines[marks[0]]) != "CFG" or _section(lines[-1]) != "DAT":
        raise SourceError("this COMTRADE file lacks its CFG or its DAT section. Copy or export it again.")
    return lines[marks[0] + 1 : marks[1]], start, min(int(last[2] or file.size), file.size - start)
