"""WAV and FLAC, as fractions of full scale."""

import soundfile

from acquisition.files.formats import own_note
from acquisition.files.formats.unfinished_wav import Span, Window, unsized_samples
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    as_samples,
    check_channel_count,
    damage_reported,
    even_blocks,
)
from acquisition.source import Channel, Samples, SourceError

_PCM_BITS = {"PCM_S8": 8, "PCM_U8": 8, "PCM_16": 16, "PCM_24": 24, "PCM_32": 32}
_UNBLOCKED = (*_PCM_BITS, "FLOAT", "DOUBLE", "ULAW", "ALAW")
_UNKNOWN_LENGTH = 1 << 62


def read(file: CaptureFile) -> Contents:
    with damage_reported("sound"):
        try:
            sound = file.resources.enter_context(soundfile.SoundFile(file.path))
        except soundfile.LibsndfileError as error:
            raise ValueError(error.error_string) from error
        comment = sound.comment
        if span := unsized_samples(file):
            sound = _whole_sound(file, sound, span)
        else:
            _note_cut_off(file)
    check_channel_count(sound.channels)
    if sound.frames >= _UNKNOWN_LENGTH:
        raise SourceError("its header gives no length, as when a recording is not finished. Encode it again.")
    limits = None
    if bits := _PCM_BITS.get(sound.subtype):
        limits = (-1.0, 1.0 - 2.0 ** (1 - bits))
    elif sound.subtype not in ("FLOAT", "DOUBLE"):
        file.note(f"The samples are compressed with loss ({sound.subtype}), which distorts the harmonics.")

    def rows(start: int, stop: int) -> Samples:
        with damage_reported("sound"):
            if sound.tell() != start:
                sound.seek(start)
            frames = sound.read(stop - start, dtype="float64", always_2d=True)
            if len(frames) < stop - start:
                raise ValueError(f"it ends after {start + len(frames)} of {sound.frames} samples")
        return as_samples(frames.T)

    channels = tuple(Channel(f"CH{k + 1}", limits=limits) for k in range(sound.channels))
    blocks = even_blocks(rows, sound.frames, sound.channels)
    contents = Contents(channels, float(sound.samplerate), sound.frames, blocks)
    if comment.startswith(own_note.MARK) and sound.subtype == "FLOAT":
        contents = own_note.described(contents, comment)
    if contents.channels is channels:
        file.note(
            "The samples are fractions of full scale. Give the volts and amperes of full scale as scales."
        )
    return contents


def _whole_sound(file: CaptureFile, header: soundfile.SoundFile, span: Span) -> soundfile.SoundFile:
    if header.subtype not in _UNBLOCKED:
        file.note("The file is longer than its header says, so its end may not be read. Encode it again.")
        return header
    file.note(
        "The header does not give the true length, as when a recording is not finished. "
        f"All {span.size // span.frame} samples in the file are read."
    )
    sound = soundfile.SoundFile(
        Window(file, span), "r", header.samplerate, header.channels, header.subtype, "LITTLE", "RAW"
    )
    return file.resources.enter_context(sound)


def _note_cut_off(file: CaptureFile) -> None:
    """libsndfile reads what there is of a WAV file without a word."""
    start = file.read_at(0, 8)
    claimed = int.from_bytes(start[4:], "little")
    if start.startswith(b"RIFF") and file.size < claimed < 0xFFFFFFFF:
        file.note(f"The file is cut off: it has {file.size} of {claimed + 8} bytes. What is there is read.")
