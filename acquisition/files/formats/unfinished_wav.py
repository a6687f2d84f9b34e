"""The samples of a WAV file whose recorder stopped before it wrote their size."""

import io
import re
from typing import Any, NamedTuple

from acquisition.files.reader import CaptureFile

_NO_SIZE = 0xFFFFFFFF
_MOST_CHUNKS = 1000
_TAIL_BYTES = 1 << 16
_CHUNK_NAME = re.compile(rb"[\w ]{4}")
_KNOWN_CHUNK = re.compile(rb"LIST|[iI][dD]3 |cue |bext|iXML|smpl|JUNK|PEAK|_PMX|axml|fact")
_TAGS = re.compile(rb"ID3[\x02-\x04]\x00|APETAGEX")
_OLD_TAG, _OLD_TAG_BYTES = b"TAG", 128


class Span(NamedTuple):
    start: int
    size: int
    frame: int
    """The bytes of one sample of every channel."""


def unsized_samples(file: CaptureFile) -> Span | None:
    """Where the samples lie, if the header claims fewer than there are, or gives no size."""
    if file.read_at(0, 4) not in (b"RIFF", b"RF64"):
        return None
    position, frame, long_size = 12, 0, None
    for _ in range(_MOST_CHUNKS):
        name, size = _chunk(file, position)
        position += 8
        if name == b"data":
            break
        if name == b"fmt ":
            frame = int.from_bytes(file.read_at(position + 12, 2), "little")
        elif name == b"ds64":
            long_size = int.from_bytes(file.read_at(position + 8, 8), "little")
        position += size + size % 2
    if name != b"data" or not frame:
        return None
    claimed = long_size if long_size is not None else None if size == _NO_SIZE else size
    if claimed is not None:
        end = position + claimed
        # Some writers leave out the byte that pads an odd size.
        if file.size - end <= max(frame - 1, 1) or any(
            _is_trailer(file, end + pad) for pad in {0, claimed % 2}
        ):
            return None
    size = _trailer_start(file, position) - position
    return Span(position, size - size % frame, frame) if size >= frame else None


def _chunk(file: CaptureFile, position: int) -> tuple[bytes, int]:
    head = file.read_at(position, 8)
    return head[:4], int.from_bytes(head[4:], "little")


def _is_trailer(file: CaptureFile, position: int) -> bool:
    """What may follow the samples of a whole file: more chunks, a tag, or padding."""
    start = file.read_at(position, 8)
    return bool(_KNOWN_CHUNK.match(start)) or _chunks_reach_end(file, position)


def _chunks_reach_end(file: CaptureFile, position: int) -> bool:
    for _ in range(_MOST_CHUNKS):
        start = file.read_at(position, 8)
        old_tag = start.startswith(_OLD_TAG) and file.size - position == _OLD_TAG_BYTES
        if old_tag or _TAGS.match(start) or _only_zeros(file, position):
            return True
        name, size = _chunk(file, position)
        if not _CHUNK_NAME.fullmatch(name) or position + 8 + size > file.size:
            return False
        position += 8 + size + size % 2
    return False


def _only_zeros(file: CaptureFile, position: int) -> bool:
    return not any(
        file.read_at(at, _TAIL_BYTES).strip(b"\x00") for at in range(position, file.size, _TAIL_BYTES)
    )


def _trailer_start(file: CaptureFile, earliest: int) -> int:
    """A writer that cannot seek back may still append its closing chunks."""
    tail = max(earliest, file.size - _TAIL_BYTES)
    starts = (tail + match.start() for match in _KNOWN_CHUNK.finditer(file.read_at(tail, _TAIL_BYTES)))
    return next((start for start in starts if _chunks_reach_end(file, start)), file.size)


class Window(io.RawIOBase):
    """A span of a file, as a file of its own."""

    def __init__(self, file: CaptureFile, span: Span) -> None:
        self._file, self._span, self._position = file, span, 0

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + {io.SEEK_CUR: self._position, io.SEEK_END: self._span.size}.get(whence, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        count = max(min(len(buffer), self._span.size - self._position), 0)
        data = self._file.read_at(self._span.start + self._position, count)
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)
