"""Which reader takes a file. A new format is one module and a line in each table here."""

import re
from importlib import import_module
from pathlib import Path

from acquisition.files.formats.comtrade import pair
from acquisition.files.formats.pscad import parts
from acquisition.files.formats.scopes import companions
from acquisition.files.reader import CaptureFile, Contents
from acquisition.source import SourceError

_READER_BY_SUFFIX = {
    ".bin": "text.table",  # unless it starts like a scope's
    ".cev": "sel.event",
    ".cff": "comtrade.record",
    ".cfg": "comtrade.record",
    ".csv": "text.table",
    ".dat": "text.table",
    ".flac": "audio",
    ".gz": "text.table",  # a browser may unpack a download and keep its name
    ".h5": "arrays.hdf5",
    ".hdf": "arrays.hdf5",
    ".hdf5": "arrays.hdf5",
    ".inf": "pscad.run",
    ".isf": "scopes.traces",
    ".lvm": "lvm",
    ".mat": "arrays.matlab",
    ".npy": "arrays.npy",
    ".npz": "arrays.npz",
    ".ods": "sheets.workbook",
    ".out": "text.table",
    ".qraw": "spice.transient",
    ".raw": "spice.transient",
    ".tdms": "tdms.waveforms",
    ".trc": "scopes.traces",
    ".tsv": "text.table",
    ".txt": "text.table",
    ".wav": "audio",
    ".wfm": "scopes.traces",
    ".xlsm": "sheets.workbook",
    ".xlsx": "sheets.workbook",
    ".zip": "packed.zipped",
}
_READER_BY_SIGNATURE = {
    b"\x93NUMPY": "arrays.npy",
    b"\x89HDF": "arrays.hdf5",
    b"TDSm": "tdms.waveforms",
    b"RIFF": "audio",
    b"RF64": "audio",
    b"fLaC": "audio",
    b"MATLAB 5.0": "arrays.matlab",
    b"MATLAB 7.3": "arrays.matlab",
    b"LabVIEW Measurement": "lvm",
    b"\x1f\x8b": "packed.gzipped",
    b'"FID",': "sel.event",
    b'\x02"FID",': "sel.event",
    b":WFMP": "scopes.traces",
    b"\x0f\x0f:WFM#": "scopes.traces",
    b"WAVEDESC": "scopes.traces",
}
_SCOPE_BIN_SIGNATURES = (b"AG01", b"AG03", b"AG10", b"RG01", b"RG03", b"<?xml")
_ZIP_SIGNATURE = b"PK\x03\x04"
_ZIP_READERS = ("arrays.npz", "sheets.workbook")
_FOREIGN_BY_SIGNATURE = {
    # calamine reads .xls too, but its extent cannot be checked before it is loaded.
    b"\xd0\xcf\x11\xe0": "an Office document of the old kind, or with a password. Save it as plain .xlsx or CSV",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"%PDF": "a PDF document, not a capture. Choose a file of samples",
    b"\x89PNG": "a picture, not a capture. Save the waveform as CSV on the instrument",
    b"\xff\xd8\xff": "a picture, not a capture. Save the waveform as CSV on the instrument",
    b"TDSh": "only the index of a TDMS file. Open the .tdms file beside it",
}
_TAR_MARK_AT, _TAR_MARKS = 257, (b"ustar\x00", b"ustar  \x00")
_ENDING = re.compile(r"(_[0-9]{2,3}\.out|\.wfm\.bin|\.[a-z0-9]{1,8})\Z", re.IGNORECASE | re.ASCII)

CAPTURE_SUFFIXES = tuple(_READER_BY_SUFFIX)
"""In lower case. Of a capture in several files, such as a .cfg with its .dat, any one opens the whole."""


def main_file(path: Path) -> Path:
    """The file that stands for the capture that this one is a part of."""
    if path.suffix.lower() == parts.LISTING and not parts.outputs(path):
        return pair.half(path, pair.CONFIGURATION) or path  # COMTRADE has an .inf too
    return companions.main_file(parts.main_file(pair.main_file(path)))


def names_taken(path: Path) -> list[Path]:
    """Every name under which a new file would replace or change this capture."""
    if path.suffix.lower() == ".gz":
        unpacked = path.with_suffix("")
        others = [name for name in names_taken(unpacked) if name != unpacked]
        return [path, *others, *(name.with_name(name.name + path.suffix) for name in others)]
    main = main_file(path)
    others = [*pair.names_taken(path), *pair.names_taken(main), *parts.names_taken(path)]
    return list(dict.fromkeys([path, *others, *companions.names_taken(path)]))


def split_name(name: str) -> tuple[str, str]:
    """What the files of one capture share of their names, and the plain ending that tells them apart."""
    ending = _ENDING.search(name)
    return (name[: ending.start()], ending[0].lower()) if ending else (name, "")


def lacks_samples(main: Path) -> bool:
    """A .cfg or an .inf with nothing beside it for it to describe."""
    suffix = main.suffix.lower()
    if suffix == pair.CONFIGURATION:
        return pair.half(main, pair.DATA) is None
    return suffix == parts.LISTING and not parts.outputs(main)


def read_contents(file: CaptureFile) -> Contents:
    # Imported by name, so that a format's library loads only when a file needs it.
    contents: Contents = import_module(f"acquisition.files.formats.{reader_name(file)}").read(file)
    return contents


def reader_name(file: CaptureFile) -> str:
    if file.size == 0:
        raise SourceError("the file is empty. Save the capture again.")
    suffix = file.path.suffix.lower()
    if companions.holds_samples(file.path):
        return "scopes.traces"
    if (main := main_file(file.path)) != file.path:
        return _READER_BY_SUFFIX[main.suffix.lower()]
    start = file.read_at(0, 512)
    by_suffix = _READER_BY_SUFFIX.get(suffix, "text.table")
    if start.startswith(_ZIP_SIGNATURE):
        return by_suffix if by_suffix in _ZIP_READERS else "packed.zipped"
    if suffix == ".bin" and start.startswith(_SCOPE_BIN_SIGNATURES):
        return "scopes.traces"
    for signature, name in _READER_BY_SIGNATURE.items():
        if start.startswith(signature):
            return name
    for signature, advice in _FOREIGN_BY_SIGNATURE.items():
        if start.startswith(signature):
            raise SourceError(f"this is {advice}.")
    if start.startswith(_TAR_MARKS, _TAR_MARK_AT):
        raise SourceError("this is a tar archive. Unpack it first.")
    return "text.table" if by_suffix == "sheets.workbook" else by_suffix  # loggers give text such endings
