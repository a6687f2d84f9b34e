import struct

import numpy as np
import pytest
import soundfile

from tests.acquisition.files.samples import load, mains, wav

T = np.arange(500) / 1000
COUNTS = np.rint(mains(T) * 100)
LIST = b"LIST" + struct.pack("<I", 16) + b"INFOISFT" + struct.pack("<I", 4) + b"rec\x00"


@pytest.mark.parametrize("size", [0, 400, 401, 0xFFFFFFFF])
@pytest.mark.parametrize("riff_size", [0, 8, 36, None, 0xFFFFFFFF])
@pytest.mark.parametrize("trailer", [b"", b"\x01", LIST], ids=["bare", "cut sample", "list"])
def test_all_samples_are_read(saved, size, riff_size, trailer):
    loaded = load(saved(wav(COUNTS, size=size, riff_size=riff_size, trailer=trailer), "a.wav"))
    assert np.array_equal(loaded.samples, COUNTS / 32768)
    assert "All 500 samples" in loaded.said


@pytest.mark.parametrize(
    "trailer",
    [
        LIST,
        LIST[:-3],
        b"own1\x03\x00\x00\x00abc\x00" + LIST,
        b"TAG" + b"x" * 125,
        b"ID3\x03\x00" * 9,
        bytes(999),
    ],
    ids=range(6),
)
@pytest.mark.parametrize("riff_size", [None, 2036])
def test_what_follows_a_whole_file_is_no_samples(saved, trailer, riff_size):
    loaded = load(saved(wav(COUNTS, riff_size=riff_size, trailer=trailer), "a.wav"))
    assert np.array_equal(loaded.samples, COUNTS / 32768)
    assert "not finished" not in loaded.said


@pytest.mark.parametrize("form", ["WAV", "WAVEX", "RF64"])
@pytest.mark.parametrize(("subtype", "step"), [("PCM_U8", 2**-7), ("PCM_24", 2**-23), ("FLOAT", 2**-24)])
def test_other_encodings(tmp_path, form, subtype, step):
    path, true = tmp_path / "a.wav", mains(T[:499])[:1] / 400
    soundfile.write(path, true.T, 1000, subtype, format=form)
    assert "not finished" not in load(path).said
    data = bytearray(path.read_bytes())
    at = data.index(b"ds64") + 16 if form == "RF64" else data.index(b"data") + 4
    data[at : at + 4] = bytes(4)
    path.write_bytes(data)
    assert np.abs(load(path).samples[:, :499] - true).max() <= step
