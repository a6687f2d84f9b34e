"""Sorting packed files into captures, and unpacking one of them to read it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from acquisition.files.formats import registry
from acquisition.files.formats.nested import check_unpacked, errors_about, open_part, scratch_folder
from acquisition.files.reader import CaptureFile, Contents, quoted
from acquisition.source import SourceError

CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class Member:
    name: str
    chunks: Callable[[], Iterator[bytes]]


@dataclass(frozen=True)
class Bundle:
    """The members that make one capture, by the places that they unpack to."""

    main: Path
    members: dict[Path, Member]

    @property
    def name(self) -> str:
        return self.members[self.main].name


def bundles(file: CaptureFile, members: Sequence[Member]) -> list[Bundle]:
    """Empty stand-ins let the registry group the members. Their places are numbered, never named by them."""
    scratch = scratch_folder(file)
    folders: dict[str, Path] = {}
    places: dict[Path, Member] = {}
    for number, member in enumerate(members):
        stem, ending = registry.split_name(member.name)
        own_folder = scratch / str(number)
        place = folders.setdefault(stem.lower(), own_folder) / f"capture{ending}"
        place = own_folder / place.name if place in places else place
        place.parent.mkdir(exist_ok=True)
        place.touch()
        places[place] = member
    grouped: dict[Path, dict[Path, Member]] = {}
    for place, member in places.items():
        grouped.setdefault(registry.main_file(place), {})[place] = member
    return [Bundle(main, group) for main, group in grouped.items()]


def read_bundle(file: CaptureFile, bundle: Bundle) -> Contents:
    if len(bundle.members) == 1 and registry.lacks_samples(bundle.main):
        raise SourceError(f"{quoted(bundle.name)} only describes a capture. Add the file of its samples.")
    _unpack(bundle)
    with errors_about(quoted(bundle.name)):
        inner = open_part(file, bundle.main)
        reader = registry.reader_name(inner)
        if reader.startswith("packed."):
            raise SourceError("this is an archive inside an archive. Unpack the outer one first.")
        return registry.read_contents(inner)


def _unpack(bundle: Bundle) -> None:
    total = 0
    for place, member in bundle.members.items():
        try:
            with place.open("wb") as target:
                for chunk in member.chunks():
                    total += len(chunk)
                    check_unpacked(total)
                    target.write(chunk)
        except OSError as error:
            raise SourceError(
                f"it cannot be unpacked into the temporary folder ({error.strerror or error}). "
                "Make room there, or unpack it yourself."
            ) from error
