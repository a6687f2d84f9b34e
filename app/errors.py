"""The errors that users can mend."""

from acquisition import SourceError
from acquisition.files.writing.safe_file import WriteError


class InputError(ValueError):
    """A setup, option or file name is wrong. The message names the cause and the cure."""


USER_ERRORS = (InputError, SourceError, WriteError)
