"""The reader for a .zip that holds one capture."""

import re
from collections.abc import Iterator
from functools import partial
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from acquisition.files.formats.packed.members import CHUNK_BYTES, Bundle, Member, bundles, read_bundle
from acquisition.files.formats.registry import CAPTURE_SUFFIXES, lacks_samples
from acquisition.files.formats.sheets import workbook
from acquisition.files.reader import CaptureFile, Contents, all_quoted, damage_reported, quoted
from acquisition.source import SourceError

_MOST_MEMBERS = 1000
_FEWEST_ROWS = 10
_CLUTTER = re.compile(r"(^|/)(__MACOSX/|\.[^./][^/]*(/|$)|~\$|(thumbs\.db|desktop\.ini)$)|/$", re.IGNORECASE)
_ROW_OF_NUMBERS = re.compile(rb"(?:^|[\r\n])[^A-Za-z\r\n]*[0-9]")
_ENCRYPTED = 1


def read(file: CaptureFile) -> Contents:
    with damage_reported("zip or spreadsheet"):
        archive = file.resources.enter_context(ZipFile(file.handle))
    if workbook.is_workbook(archive.namelist()):
        return workbook.read(file)
    entries = [each for each in archive.infolist() if not _CLUTTER.search(each.filename.replace("\\", "/"))]
    if not entries:
        raise SourceError("the archive holds no files. Pack the capture again.")
    if len(entries) > _MOST_MEMBERS:
        raise SourceError(f"it holds {len(entries)} files. Unpack it, and open one of them.")
    found = bundles(file, [Member(each.filename, partial(_chunks, archive, each)) for each in entries])
    bundle = _only_capture(found)
    if others := [member.name for each in found if each is not bundle for member in each.members.values()]:
        file.note(f"Of the archive, {quoted(bundle.name)} is read. Left out: {all_quoted(others)}.")
    return read_bundle(file, bundle)


def _only_capture(found: list[Bundle]) -> Bundle:
    if len(found) == 1:
        return found[0]
    captures = [
        each
        for each in found
        if each.main.suffix in CAPTURE_SUFFIXES and not lacks_samples(each.main) and not _is_prose(each)
    ]
    if not captures:
        names = all_quoted(each.name for each in found)
        raise SourceError(f"the archive holds no whole capture, only {names}. Choose a file of samples.")
    if len(captures) > 1:
        raise SourceError(
            f"the archive holds {len(captures)} captures: {all_quoted(each.name for each in captures)}. "
            "Unpack it, and open one of them, or those that are channels of one capture."
        )
    return captures[0]


def _is_prose(bundle: Bundle) -> bool:
    """Such as a README.txt, or the settings that a scope saves beside its samples."""
    if bundle.main.suffix != ".txt":
        return False
    head = next(bundle.members[bundle.main].chunks(), b"")
    return len(_ROW_OF_NUMBERS.findall(head[: 1 << 16])) < _FEWEST_ROWS


def _chunks(archive: ZipFile, entry: ZipInfo) -> Iterator[bytes]:
    if entry.flag_bits & _ENCRYPTED:
        raise SourceError("the archive is locked with a password. Unpack it first.")
    # zipfile bounds the output of one step only for these methods.
    if entry.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
        raise SourceError("the archive is packed by another method than Deflate. Unpack it first.")
    with damage_reported("zip"), archive.open(entry) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield chunk
