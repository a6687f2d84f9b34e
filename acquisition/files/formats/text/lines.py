"""A text file's encoding, and its lines from any byte position."""

import codecs
import re
from itertools import pairwise

import numpy as np

from acquisition.files.reader import CaptureFile
from acquisition.source import SourceError

MAX_LINE = 1 << 16
HEAD_BYTES = 1 << 18

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_CODE_PAGES = {"gbk": "Chinese (GBK)", "cp1251": "Cyrillic (1251)", "cp1252": "Western (1252)"}
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1b-\x1f]")
PADDING = "\x00\x1a\ufeff"  # from a logger that lost power, from DOS, and from files pasted together


class TextFile:
    def __init__(self, file: CaptureFile, *, binary_tail: bool = False) -> None:
        self.file = file
        head = file.read_at(0, HEAD_BYTES)
        self.encoding, self.start = _encoding(head[:4096] if binary_tail else head)
        text = self.decode(head[self.start :]).rstrip(PADDING)
        if not binary_tail and len(_CONTROLS.findall(text)) > 0.01 * len(text):
            raise SourceError("this is not text, nor a format that nonsine reads. Export the samples as CSV.")
        self.line_end = "\r" if "\r" in text and "\n" not in text else "\n"
        self.newline = self.line_end.encode(self.encoding)
        self._counted = self.start, 1

    def note_encoding(self, words: str) -> None:
        """Say so if `words`, which the user will see, rest on a guess."""
        if self.encoding in _CODE_PAGES and not words.isascii():
            self.file.note(
                f"The text is not Unicode and is read as {_CODE_PAGES[self.encoding]}. "
                "If names look wrong, save it as UTF-8."
            )

    def decode(self, data: bytes) -> str:
        return data.decode(self.encoding, "replace")

    def whole_lines(self, position: int, size: int) -> bytes:
        """About `size` bytes that end with a line, or with the file."""
        data = self.file.read_at(position, size)
        if position + size >= self.file.size or len(data) < size:
            return data
        cut = self.line_start(data, len(data))
        if len(data) - cut > MAX_LINE and data[cut:].strip(b"\x00"):
            raise _line_too_long()
        return data[:cut] if cut else data

    def line_start(self, data: bytes, before: int) -> int:
        width = len(self.newline)
        at = data.rfind(self.newline, 0, before)
        while at > 0 and at % width:
            at = data.rfind(self.newline, 0, at + width - 1)
        return at + width if at >= 0 else 0

    def count_lines(self, data: bytes) -> int:
        width = len(self.newline)
        units = np.frombuffer(data, f"u{width}", len(data) // width)
        return int(np.count_nonzero(units == np.frombuffer(self.newline, units.dtype)[0]))

    def line_number(self, position: int) -> int:
        """Counted from 1, as in an editor. It reads the file up to there, so it is for messages only."""
        start, number = self._counted if self._counted[0] <= position else (self.start, 1)
        for at in range(start, position, HEAD_BYTES):
            number += self.count_lines(self.file.read_at(at, min(HEAD_BYTES, position - at)))
        self._counted = position, number
        return number

    def split(self, text: str) -> list[str]:
        return split_lines(text, self.line_end)

    def head(self, start: int | None = None) -> tuple[list[str], list[int]]:
        """The first lines, and the position of each and of what follows them."""
        start = self.start if start is None else start
        data = self.whole_lines(start, HEAD_BYTES)
        width = len(self.newline)
        ends = [
            m.start() + width for m in re.finditer(b"(?=%b)" % self.newline, data) if m.start() % width == 0
        ]
        bounds = [0, *ends] if ends and ends[-1] == len(data) else [0, *ends, len(data)]
        lines = [self.decode(data[a:b]).strip("\r\n" + PADDING) for a, b in pairwise(bounds)]
        if any(len(line) > MAX_LINE for line in lines):
            raise _line_too_long()
        return lines, [start + bound for bound in bounds]


def split_lines(text: str, line_end: str) -> list[str]:
    lines = text.split(line_end)
    if not lines[-1]:
        lines.pop()
    return lines


def _line_too_long() -> SourceError:
    return SourceError(
        f"a line is longer than the limit of {MAX_LINE} characters. Write one sample of each channel on each line."
    )


def _encoding(head: bytes) -> tuple[str, int]:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding, len(mark)
    start = head[:200]
    for encoding, high, low in (
        ("utf-16-le", start[1::2], start[::2]),
        ("utf-16-be", start[::2], start[1::2]),
    ):
        if high.count(0) > 0.7 * len(high) and low.count(0) <= 0.1 * len(low):
            return encoding, 0
    if _decodes(head, "utf-8"):
        return "utf-8", 0
    # Western words have accents here and there; other scripts fill whole words with high bytes.
    if re.search(rb"[\xa1-\xff]{4}", head):
        return ("gbk" if _decodes(head, "gbk") else "cp1251"), 0
    return "cp1252", 0


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        codecs.getincrementaldecoder(encoding)().decode(data)
    except UnicodeDecodeError:
        return False
    return True
