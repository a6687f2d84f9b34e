"""Which reader takes a file. A new format is one module and a line in each table here."""

from importlib import import_module
from pathlib import Path

from acquisition.files.formats.comtrade import pair
from acquisition.files.reader import CaptureFile, Contents
from acquisition.source import SourceError

_READER_BY_SUFFIX = {
    ".cff": "comtrade.record",
    ".cfg": "comtrade.record",
    ".csv": "text.table",
    ".dat": "text.table",
    ".flac": "audio",
    ".lvm": "lvm",
    ".mat": "arrays.matlab",
    ".npy": "arrays.npy",
    ".npz": "arrays.npz",
    ".raw": "spice",
    ".tdms": "tdms.waveforms",
    ".tsv": "text.table",
    ".txt": "text.table",
    ".wav": "audio",
}
_READER_BY_SIGNATURE = {
    b"\x93NUMPY": "arrays.npy",
    b"TDSm": "tdms.waveforms",
    b"RIFF": "audio",
    b"RF64": "audio",
    b"fLaC": "audio",
    b"MATLAB 5.0": "arrays.matlab",
    b"MATLAB 7.3": "arrays.matlab",
    b"LabVIEW Measurement": "lvm",
}
_FOREIGN_BY_SIGNATURE = {
    b"PK\x03\x04": "a zip archive or a spreadsheet. Unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document. Save the sheet as CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"\x89HDF": "an HDF5 file. Export the samples as NPY or CSV",
    b"%PDF": "a PDF document, not a capture. Choose a file of samples",
    b"\x89PNG": "a picture, not a capture. Save the waveform as CSV on the instrument",
    b"\xff\xd8\xff": "a picture, not a capture. Save the waveform as CSV on the instrument",
    b"TDSh": "only the index of a TDMS file. Open the .tdms file beside it",
}

CAPTURE_SUFFIXES = tuple(_READER_BY_SUFFIX)
"""In lower case. A .dat beside a .cfg of the same name is half of one COMTRADE record: either opens it."""


def main_file(path: Path) -> Path:
    """The file that stands for the capture that this one is a part of."""
    return pair.main_file(path)


def names_taken(path: Path) -> list[Path]:
    """Every name under which a new file would replace or change this capture."""
    return [path, *pair.names_taken(path)]


def read_contents(file: CaptureFile) -> Contents:
    # Imported by name, so that a format's library loads only when a file needs it.
    contents: Contents = import_module(f"acquisition.files.formats.{_reader_name(file)}").read(file)
    return contents


def _reader_name(file: CaptureFile) -> str:
    if file.size == 0:
        raise SourceError("the file is empty. Save the capture again.")
    suffix = file.path.suffix.lower()
    if (main := main_file(file.path)) != file.path:
        return _READER_BY_SUFFIX[main.suffix.lower()]
    start = file.read_at(0, 32)
    for signature, name in _READER_BY_SIGNATURE.items():
        if start.startswith(signature):
            return name
    for signature, advice in _FOREIGN_BY_SIGNATURE.items():
        if start.startswith(signature) and suffix != ".npz":
            raise SourceError(f"this is {advice}.")
    return _READER_BY_SUFFIX.get(suffix, "text.table")
