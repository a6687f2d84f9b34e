"""The lines of a report: pairs of labels and values, a table of samples, and the relay's settings."""

import re
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite, nan

import numpy as np

from acquisition.files.formats.text.cells import Dialect
from acquisition.files.formats.text.lines import TextFile
from acquisition.files.reader import CaptureFile, as_samples, check_channel_count, check_loadable, quoted
from acquisition.source import Samples, SourceError

_COMMAS = Dialect(",")
_FRAMING = "\x00\x02\x03\x1a\ufeff"
_CHECKSUM = re.compile(r'(.*,)"([0-9A-F]{4})"\s*')
_WORDS = re.compile(r'\s*"?[A-Za-z]{2}|\s*"[A-Za-z]|=>')
_UNUSED_COLUMN = ("", "*")
_NO_VALUE = -99999.0
_MEMORY_PER_BYTE = 16


@dataclass(frozen=True)
class Report:
    summary: dict[str, str]
    labels: list[str]
    samples: Samples
    marks: list[str]
    """For each row: > at the trigger, * at the highest current, or nothing."""

    def figure(self, label: str) -> float:
        """A number of the summary, or NaN."""
        number = _COMMAS.number(self.summary.get(label, ""))
        return number if number is not None and isfinite(number) else nan


def read_report(file: CaptureFile) -> Report:
    lines = _lines(file)
    tables = [k for k, line in enumerate(lines) if "TRIG" in line and "TRIG" in _COMMAS.split(line)]
    if not tables:
        raise SourceError(
            "it has no table of samples as in an SEL compressed event report. "
            "Fetch the event with the CEV command, or export it as COMTRADE."
        )
    head = tables[0]
    labels = _COMMAS.split(lines[head])
    labels = labels[: labels.index("TRIG")]
    check_channel_count(len(labels))
    end = next((k for k in range(head + 1, len(lines)) if _ends_table(lines[k], len(labels))), len(lines))
    if len(tables) > 1:
        file.note("The file holds several tables of samples. Only the first is read.")
    spoilt = _spoilt_lines(file, lines[:end])
    if header := [k for k in spoilt if k <= head]:
        raise SourceError(f"its header is damaged: line {header[0] + 1} fails its checksum. Fetch it again.")

    columns = [k for k, label in enumerate(labels) if label not in _UNUSED_COLUMN]
    rows, marks, gaps = [], [], []
    for k in range(head + 1, end):
        if not lines[k].strip():
            continue
        cells = _COMMAS.split(lines[k])
        if k in spoilt or len(cells) <= len(labels):
            cells = [""] * (len(labels) + 1)
            gaps.append(k + 1)
        numbers = (_COMMAS.number(cells[column]) for column in columns)
        rows.append([nan if number is None or number == _NO_VALUE else number for number in numbers])
        marks.append(cells[len(labels)])
    if not rows or not columns:
        raise SourceError("the report holds no samples. Fetch it again.")
    if gaps:
        which = f"Line {gaps[0]}" + f" and {len(gaps) - 1} more" * (len(gaps) > 1)
        file.note(f"{which}: the row is cut off or fails its checksum, and is taken as a gap.")
    return Report(_summary(lines[:head]), [labels[k] for k in columns], as_samples(np.array(rows).T), marks)


def _lines(file: CaptureFile) -> list[str]:
    check_loadable(file.size * _MEMORY_PER_BYTE)
    text = TextFile(file, binary_tail=True)
    content = text.decode(file.read_at(text.start, file.size))
    return [line.strip(_FRAMING) for line in re.split(r"\r*\n|\r", content)]


def _ends_table(line: str, width: int) -> bool:
    """A garbled row does not: it still has its cells."""
    return bool(_WORDS.match(line)) and (line.lstrip().startswith('"') or line.count(",") < width)


def _spoilt_lines(file: CaptureFile, lines: list[str]) -> set[int]:
    """A line ends with the sum of the bytes before that."""
    matches = {k: match for k, line in enumerate(lines) if (match := _CHECKSUM.fullmatch(line))}
    ascii_only = {
        k: match for k, match in matches.items() if match[1].isascii() or not _WORDS.match(match[1])
    }
    spoilt = {k for k, match in ascii_only.items() if sum(map(ord, match[1])) % 65536 != int(match[2], 16)}
    filled = [k for k, line in enumerate(lines) if line.strip()]
    if len(matches) - len(spoilt) < len(filled) / 2:
        if spoilt:
            file.note(
                f"Most checksums are wrong, as in {quoted(lines[min(spoilt)])}. "
                "The file is taken to have been edited, and they are ignored."
            )
        return set()
    return spoilt | {k for k in filled if k not in matches and re.match(r"\s*[-+.0-9]", lines[k])}


def _summary(lines: list[str]) -> dict[str, str]:
    summary: dict[str, str] = {}
    rows = [_COMMAS.split(line) for line in lines if line.strip()]
    for labels, values in pairwise(rows):
        if {"MONTH", "FREQ", "SAM/CYC_A"}.intersection(labels):
            summary |= dict(zip(labels, values, strict=False))
    return summary
