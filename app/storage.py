"""Where settings live, and how files are written so that nothing is lost."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from platformdirs import user_config_path

from app.errors import InputError


def config_folder() -> Path:
    return Path(os.environ.get("NONSINE_CONFIG_DIR") or user_config_path("nonsine", appauthor=False))


def write_atomically(path: Path, content: str | bytes) -> None:
    """After a crash or on a full disk, the file is either the old one or the new one."""
    try:
        with tempfile.TemporaryDirectory(dir=path.parent, prefix=".nonsine-") as folder:
            draft = Path(folder) / "draft"
            with draft.open("wb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise cannot_write(path, error) from error


def cannot_write(path: Path | str, error: OSError) -> InputError:
    return InputError(f"Cannot write {path}: {error.strerror or error}.")


def check_outputs(outputs: Iterable[Path | None], overwrite: bool, inputs: Iterable[Path] = ()) -> None:
    taken = {path.resolve() for path in inputs}
    halves = [path for path in taken if path.suffix.lower() in (".cfg", ".dat")]  # of COMTRADE records
    taken |= {path.with_suffix(suffix) for path in halves for suffix in (".cfg", ".dat", ".CFG", ".DAT")}
    for path in filter(None, outputs):
        if path.resolve() in taken:
            raise InputError(f"{path} is already an input or another output. Choose another name.")
        if path.is_file() and not overwrite:
            raise InputError(f"{path} exists. Choose another name, or give --overwrite.")
        if not path.parent.is_dir():
            raise InputError(f"Cannot write {path}: there is no folder {path.parent}.")
        taken.add(path.resolve())
