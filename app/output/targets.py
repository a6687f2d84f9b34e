"""Which files a run may write."""

import os
from collections.abc import Iterable
from pathlib import Path

from acquisition.files.formats.registry import names_taken
from acquisition.files.writing.safe_file import check_target
from app.errors import InputError


def check_outputs(outputs: Iterable[Path | None], overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    """Touches none of them."""
    # A record's other half lies beside the name that was given, or beside what that links to.
    named = (each for path in inputs for each in (path, Path(os.path.realpath(path))))
    taken = {_identity(name) for path in named for name in names_taken(path)}
    for path in filter(None, outputs):
        if (identity := _identity(path)) in taken:
            raise InputError(f"{path} is already an input or another output. Choose another name.")
        if not check_target(path, overwrite):
            taken.add(identity)


def _identity(path: Path) -> object:
    """The same under every link and spelling."""
    name = os.path.normcase(os.path.realpath(path))
    try:
        found = path.stat()
    except OSError:
        return name
    return (found.st_dev, found.st_ino) if found.st_ino else name  # some network drives number no files
