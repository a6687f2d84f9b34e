"""The one way to write a file: as a draft beside it, which takes its place only once it is worth keeping."""

import errno
import io
import os
import secrets
import shutil
import stat
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from acquisition.notes import Note, cure


class WriteError(Exception):
    """A file cannot be written. The message names the cause and the cure, for users to read."""


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    """Turns the system's errors into one that names the file."""
    try:
        yield
    except OSError as error:
        raise WriteError(f"{path} cannot be written ({error.strerror or error}).") from error


def check_target(path: Path, overwrite: bool) -> bool:
    """Refuses what may not be written, and touches nothing. True for a device or a pipe, which holds nothing."""
    with writing(path):
        if not path.parent.is_dir():
            raise OSError(f"there is no folder {path.parent}")
        try:
            mode = path.stat().st_mode
        except FileNotFoundError:
            return False
        if stat.S_ISDIR(mode):
            raise OSError("it is a folder")
        if not stat.S_ISREG(mode):
            return True
        if not overwrite:
            fact = f"{path} exists already. Choose another name."
            raise WriteError(Note(fact, cure("overwrite", condition="Or, to replace it")))
        if not os.access(path, os.W_OK):  # renaming over it would pay no heed
            raise PermissionError(errno.EACCES, "it is read-only")
        return False


class SafeFile:
    """Until `publish`, an old file is untouched, and closing leaves no trace. For one thread at a time."""

    def __init__(self, path: Path, overwrite: bool) -> None:
        self.path, self._overwrite = path, overwrite
        self._is_device = self.published = check_target(path, overwrite)
        self._target = path if self._is_device else Path(os.path.realpath(path))  # a link stays a link
        # A sibling inherits the folder's permissions; on Windows, a file from a temporary folder keeps that one's.
        draft = self._target.with_name(f"{self._target.stem[:40]}.{secrets.token_hex(4)}.part")
        self.location = path if self._is_device else draft
        """Where the bytes are now, for libraries that open a file themselves."""
        with writing(path):
            self.handle = io.FileIO(self.location, "w" if self._is_device else "x")

    def append(self, data: bytes) -> None:
        """All of it, or on a full disk none of it."""
        with writing(self.path):
            size = None if self._is_device else self.handle.seek(0, os.SEEK_END)
            try:
                rest = memoryview(data)
                while rest:
                    rest = rest[self.handle.write(rest) :]
            except BaseException:
                if size is not None:
                    with suppress(OSError):
                        self.handle.truncate(size)
                raise

    def sync(self) -> None:
        if not self._is_device:
            with writing(self.path):
                os.fsync(self.handle.fileno())

    def publish(self) -> None:
        """Put the draft in the file's place. Writing can go on."""
        if self.published:
            return
        self.sync()
        check_target(self.path, self._overwrite)
        with writing(self.path):
            self.handle.close()  # Windows renames no open file
            with suppress(OSError):
                shutil.copymode(self._target, self.location)
            self.location, self.published = self.location.replace(self._target), True
            self.handle = io.FileIO(self.location, "r+")

    def close(self) -> None:
        with suppress(OSError):  # nothing is buffered, and every failure has been reported
            self.handle.close()
        if not self.published:
            with suppress(OSError):
                self.location.unlink()

    def write(self, content: str | bytes) -> None:
        """Append, and publish once that has worked. A file's name within a text need not be valid Unicode."""
        self.append(content.encode(errors="replace") if isinstance(content, str) else content)
        self.publish()


def write_whole(path: Path, content: str | bytes, overwrite: bool = True) -> None:
    """After a crash or on a full disk, the file is either the old one or the new one."""
    with closing(SafeFile(path, overwrite)) as file:
        file.write(content)
