"""Writing a finite source to a file that `open_capture` reads back."""

import csv
import os
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from acquisition.files.formats.own_note import describe
from acquisition.files.reader import block_length
from acquisition.files.writing.recorder import Recorder
from acquisition.files.writing.safe_file import SafeFile, WriteError, writing
from acquisition.files.writing.spreadsheet import as_text
from acquisition.source import Block, Samples, Source, StreamInfo
from acquisition.vocabulary.evidence import meanings_of

_WAV_BYTES = (1 << 32) - (1 << 20)
_WAV_COMMENT = 2000  # libsndfile reads no longer one back


def write_capture(
    path: str | os.PathLike[str], source: Source, *, setup: str | None = None, overwrite: bool = False
) -> None:
    """Open `source`, write all of it as .csv, .npy, .wav or .tdms, and close it.

    Only .tdms keeps `setup`. The file appears when it is complete: after RecordingError or SourceError
    there is none, and one that was to be overwritten is untouched.
    """
    path = Path(path)
    write = _WRITERS.get(path.suffix.lower())
    if write is None:
        raise WriteError(f"{path.name} is of no kind that can be written. End it with {', '.join(_WRITERS)}.")
    with closing(SafeFile(path, overwrite)) as file, closing(source):
        info = source.open()
        if info.live and info.length is None:
            raise WriteError(f"{info.name} never ends, so it cannot be written whole. Record it instead.")
        with writing(path):
            write(file, info, iter(source.read, None), info.setup or "" if setup is None else setup)
        file.publish()


def _write_tdms(draft: SafeFile, info: StreamInfo, blocks: Iterator[Block], setup: str) -> None:
    with closing(Recorder(draft, info, setup=setup)) as recorder:
        for block in blocks:
            recorder.write(block)


def _write_csv(draft: SafeFile, info: StreamInfo, blocks: Iterator[Block], _setup: str) -> None:
    if any(channel.skew for channel in info.channels):
        raise WriteError("CSV has no place for the delays between these channels. Write .tdms instead.")
    if any(meaning.overruled for meaning in meanings_of(info.channels)):
        raise WriteError("CSV has no place for phases that differ from the names. Write .tdms instead.")
    with draft.location.open("w", encoding="utf-8", newline="") as file:
        header = csv.writer(file, lineterminator="\n")
        header.writerow(["Time", *(as_text(channel.name) for channel in info.channels)])
        header.writerow(["s", *(as_text(channel.unit) for channel in info.channels)])
        row = ",".join(["%r"] * (len(info.channels) + 1)) + "\n"
        for block in blocks:
            table = np.vstack([np.arange(block.index, block.end) / info.rate, block.samples])
            file.write(row * table.shape[1] % tuple(table.T.ravel().tolist()))


def _write_npy(draft: SafeFile, info: StreamInfo, blocks: Iterator[Block], _setup: str) -> None:
    def write_header(length: int) -> None:
        # NumPy pads the header so that the first axis can grow in place.
        header = {"descr": "<f8", "fortran_order": False, "shape": (length, len(info.channels))}
        np.lib.format.write_array_header_1_0(file, header)

    with draft.location.open("wb") as file:
        write_header(0)
        length = 0
        for samples in _gaps_filled(blocks):
            file.write(samples.T.astype("<f8").tobytes())
            length += samples.shape[1]
        file.write(describe(info).encode("ascii"))  # numpy.load stops at the array's end
        file.seek(0)
        write_header(length)


def _write_wav(draft: SafeFile, info: StreamInfo, blocks: Iterator[Block], _setup: str) -> None:
    import soundfile

    width, comment = len(info.channels), describe(info)
    if len(comment) > _WAV_COMMENT or not 1 <= info.rate < 2**31:
        raise WriteError("WAV has no place for so many channels, or for this rate. Write .tdms instead.")
    container = "RF64" if 4 * width * (info.length or 0) > _WAV_BYTES / 2 else "WAV"
    try:
        with soundfile.SoundFile(
            draft.location, "w", round(info.rate), width, "FLOAT", format=container
        ) as sound:
            sound.comment = comment
            for samples in _gaps_filled(blocks):
                if container == "WAV" and 4 * width * (sound.frames + samples.shape[1]) > _WAV_BYTES:
                    raise WriteError("The capture outgrows the 4 GB of a WAV file. Write .tdms instead.")
                sound.write(samples.T)
    except (soundfile.SoundFileError, AssertionError) as error:  # soundfile asserts that all was written
        raise OSError("the drive may be full") from error


def _gaps_filled(blocks: Iterator[Block]) -> Iterator[Samples]:
    """For formats with no time axis: from the first sample on, with NaN for those that are lost."""
    end = None
    for block in blocks:
        width, count = block.samples.shape
        if count:
            size = block_length(width)
            for start in range(block.index if end is None else end, block.index, size):
                yield np.full((width, min(size, block.index - start)), np.nan)
            yield block.samples
            end = block.end


_WRITERS: dict[str, Callable[[SafeFile, StreamInfo, Iterator[Block], str], None]] = {
    ".csv": _write_csv,
    ".npy": _write_npy,
    ".wav": _write_wav,
    ".tdms": _write_tdms,
}
