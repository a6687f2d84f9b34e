"""Captures in files: reading them, and recording to them."""

from acquisition.files.capture import Capture, RateNeeded, open_capture
from acquisition.files.formats.registry import CAPTURE_SUFFIXES
from acquisition.files.writing.export import write_capture
from acquisition.files.writing.recorder import Recorder
from acquisition.files.writing.safe_file import WriteError as RecordingError

__all__ = [
    "CAPTURE_SUFFIXES",
    "Capture",
    "RateNeeded",
    "Recorder",
    "RecordingError",
    "open_capture",
    "write_capture",
]
