"""The reader for a .gz. The capture's other files, packed or not, are taken from beside it."""

import gzip
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from acquisition.files.formats.packed.members import CHUNK_BYTES, Member, bundles, read_bundle
from acquisition.files.formats.registry import split_name
from acquisition.files.reader import CaptureFile, Contents, damage_reported


def read(file: CaptureFile) -> Contents:
    own = Member(_unpacked_name(file.path), partial(_inflated, file, file.path))
    stem = split_name(own.name)[0]
    members = {own.name: own}
    for path in sorted(file.path.parent.iterdir()):
        name = _unpacked_name(path)
        if split_name(name)[0] == stem and path.is_file():
            chunks = partial(_copied, path) if name == path.name else partial(_inflated, file, path)
            members.setdefault(name, Member(name, chunks))
    bundle = next(each for each in bundles(file, list(members.values())) if own in each.members.values())
    contents = read_bundle(file, bundle)
    if contents.origin:
        contents.origin = file.path.with_name(bundle.name).resolve()
    return contents


def _unpacked_name(path: Path) -> str:
    return path.stem if path.suffix.lower() == ".gz" else path.name


def _inflated(file: CaptureFile, path: Path) -> Iterator[bytes]:
    with gzip.open(path) as stream, damage_reported("gzip"):
        try:
            while chunk := stream.read1(CHUNK_BYTES):
                yield chunk
        except EOFError:
            if not stream.tell():
                raise
            file.note(f"{path.name} is cut off. What is there is read.")


def _copied(path: Path) -> Iterator[bytes]:
    with path.open("rb") as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield chunk
