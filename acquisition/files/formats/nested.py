"""For readers that open other files: companions, and temporary copies that vanish on close."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from acquisition.files.reader import CaptureFile
from acquisition.notes import as_note
from acquisition.source import SourceError

MAX_UNPACKED_BYTES = 1 << 30


def scratch_folder(file: CaptureFile) -> Path:
    """Whatever is opened later is closed before it is removed, as Windows demands."""
    folder = TemporaryDirectory(prefix="nonsine-", ignore_cleanup_errors=True)
    return Path(file.resources.enter_context(folder))


def open_part(file: CaptureFile, path: Path) -> CaptureFile:
    """It closes with `file`, and its notes are those of `file`."""
    return CaptureFile(path, file.resources, file.given_rate, file.notes, file.why_no_rate)


def check_unpacked(byte_count: int) -> None:
    if byte_count > MAX_UNPACKED_BYTES:
        raise SourceError(
            f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES / 2**30:g} GiB. "
            "Unpack it yourself, or save the samples as CSV, which may be of any length."
        )


@contextmanager
def errors_about(subject: str) -> Iterator[None]:
    try:
        yield
    except SourceError as error:
        raise SourceError(as_note(error).about(subject)) from error
