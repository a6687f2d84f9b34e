"""What every Source promises. Each one is made to carry a sine, so that a splice or a wrong rate shows."""

import gzip
import threading
from contextlib import contextmanager
from itertools import islice, pairwise

import nptdms
import numpy as np
import pytest
import scipy.io
import soundfile

from acquisition import Source
from acquisition.devices import NiDaq, SoundCard
from acquisition.files import open_capture
from acquisition.simulator import Simulator, preset
from tests.acquisition.devices import known_load
from tests.acquisition.devices.ni_server import NiServer
from tests.acquisition.devices.reading import blocks_of
from tests.acquisition.devices.virtual_sound_card import VirtualSoundCard
from tests.acquisition.files import hdf5_samples, samples

FILE_RATE = 10_000
LENGTH = 70_001  # More than one block.


@contextmanager
def ni_daq(folder):
    with NiServer() as server:
        yield NiDaq(server.settings())


@contextmanager
def sound_card(folder):
    with VirtualSoundCard() as card:
        card.play()
        with SoundCard(card.settings()) as source:
            next(block for block in blocks_of(source) if block.samples.any())
        yield source


@contextmanager
def paced_simulator(folder):
    yield Simulator(preset("resistor").scenario)


@contextmanager
def unpaced_simulator(folder):
    scenario = preset("resistor").scenario
    yield Simulator(scenario, seconds=LENGTH / scenario.rate, paced=False)


def capture(suffix, write, rate=None):
    @contextmanager
    def make(folder):
        path = folder / f"capture{suffix}"
        t = np.arange(LENGTH) / FILE_RATE
        write(path, t, known_load.voltage(t), known_load.current(t))
        yield open_capture(path, rate=rate)

    return make


def write_csv(path, t, v, i):
    np.savetxt(path, np.column_stack([t, v, i]), "%.6f", ",", header="time,v,i", comments="")


def write_lvm(path, t, v, i):
    header = (
        "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t.\n"
        "Multi_Headings\tNo\nX_Columns\tOne\n***End_of_Header***\t\n\t\n"
        f"Channels\t2\t\t\nSamples\t{len(t)}\t{len(t)}\t\nX0\t0\t0\t\nDelta_X\t{t[1]}\t{t[1]}\t\n"
        "***End_of_Header***\t\t\t\nX_Value\tv\ti\tComment"
    )
    np.savetxt(path, np.column_stack([t, v, i]), "%.6f", "\t", header=header, comments="")


def write_npy(path, t, v, i):
    np.save(path, np.column_stack([v, i]))


def write_npz(path, t, v, i):
    np.savez(path, t=t, v=v, i=i)


def write_mat(path, t, v, i):
    scipy.io.savemat(path, {"t": t, "v": v, "i": i})


def write_sound(path, t, v, i):
    soundfile.write(path, np.column_stack([v, i]), FILE_RATE, "PCM_24")


def write_tdms(path, t, v, i):
    timing = {"wf_increment": t[1]}
    with nptdms.TdmsWriter(path) as writer:
        for part in np.array_split(np.array([v, i]), 3, axis=1):
            writer.write_segment(
                [
                    nptdms.ChannelObject("bench", name, row, timing)
                    for name, row in zip("vi", part, strict=True)
                ]
            )


def write_comtrade(path, t, v, i):
    step = 2**-15
    channels = [f"{n},{name},,,{unit},{step:.15f},0,0,-32767,32767,1,1,P" for n, name, unit in ("1vV", "2iA")]
    start = "01/01/2020,00:00:00.000000"
    lines = [
        "bench,1,1999",
        "2,2A,0D",
        *channels,
        "50",
        "1",
        f"{FILE_RATE},{len(t)}",
        start,
        start,
        "BINARY",
        "1",
    ]
    path.write_text("\n".join(lines) + "\n")
    columns = np.round([np.arange(1, len(t) + 1), t * 1e6, v / step, i / step])
    np.rec.fromarrays(columns, formats="<u4,<u4,<i2,<i2").tofile(path.with_suffix(".dat"))


def write_spice(path, t, v, i):
    header = (
        f"Title: bench\nPlotname: Transient Analysis\nFlags: real\nNo. Variables: 3\nNo. Points: {len(t)}\n"
        "Variables:\n\t0\ttime\ttime\n\t1\tv(line)\tvoltage\n\t2\ti(load)\tcurrent\nBinary:\n"
    )
    path.write_bytes(header.encode() + np.column_stack([t, v, i]).astype("<f8").tobytes())


def write_gzip(path, t, v, i):
    plain = path.with_name("plain.npz")
    write_npz(plain, t, v, i)
    path.write_bytes(gzip.compress(plain.read_bytes(), 1))


def write_zip(path, t, v, i):
    write_comtrade(path.with_suffix(".cfg"), t, v, i)
    halves = [path.with_suffix(suffix) for suffix in (".cfg", ".dat")]
    path.write_bytes(samples.zipped({half.name: half.read_bytes() for half in halves}))


def write_workbook(path, t, v, i):
    rows = [["Time (s)", "v", "i"], *np.column_stack([t, v, i]).round(6).tolist()]
    path.write_bytes({".xlsx": samples.xlsx, ".ods": samples.ods}[path.suffix]({"bench": rows}))


def write_cev(path, t, v, i):
    path.write_bytes(samples.cev({"VA(V)": v, "IA": i}, {}, FILE_RATE // 50, 50, digits=6))


def write_pscad(path, t, v, i):
    for name, text in samples.pscad(t, [("v", "Main", "V", v), ("i", "Main", "A", i)], path.stem).items():
        path.with_name(name).write_bytes(text.encode())


def write_unfinished_wav(path, t, v, i):
    path.write_bytes(samples.wav(np.rint(np.array([v, i]) * 32767), FILE_RATE, size=0, riff_size=36))


def write_scope(path, t, v, i):
    path.write_bytes(samples.keysight({"1": (1, v), "2": (4, i)}, t[1]))


LIVE = {"nidaq": ni_daq, "soundcard": sound_card, "paced simulator": paced_simulator}
FINITE = {
    "unpaced simulator": unpaced_simulator,
    "csv": capture(".csv", write_csv),
    "lvm": capture(".lvm", write_lvm),
    "npy": capture(".npy", write_npy, rate=FILE_RATE),
    "mat 7.3": capture(".mat", hdf5_samples.write_matlab_73),
    "hdf5": capture(".h5", hdf5_samples.write_hdf5),
    "npz": capture(".npz", write_npz),
    "mat": capture(".mat", write_mat),
    "wav": capture(".wav", write_sound),
    "flac": capture(".flac", write_sound),
    "tdms": capture(".tdms", write_tdms),
    "comtrade": capture(".cfg", write_comtrade),
    "spice": capture(".raw", write_spice),
    "qspice": capture(".qraw", write_spice),
    "gzip": capture(".npz.gz", write_gzip),
    "zip": capture(".zip", write_zip),
    "xlsx": capture(".xlsx", write_workbook),
    "ods": capture(".ods", write_workbook),
    "cev": capture(".cev", write_cev),
    "pscad": capture(".inf", write_pscad),
    "unfinished wav": capture(".wav", write_unfinished_wav),
    "scope": capture(".bin", write_scope),
}
SOURCES = LIVE | FINITE


@pytest.fixture(scope="module", params=SOURCES)
def kind(request):
    return request.param


@pytest.fixture(scope="module")
def made(kind, tmp_path_factory):
    with SOURCES[kind](tmp_path_factory.mktemp("source")) as source:
        yield source


@pytest.fixture
def source(made):
    yield made
    made.close()


def first_blocks(source):
    return list(islice(blocks_of(source), 8))


def test_it_describes_itself(source, kind):
    info = source.open()
    assert isinstance(source, Source)
    assert info.name
    assert 0 < info.rate < np.inf
    assert info.live == (kind in LIVE)
    assert len({channel.name for channel in info.channels}) == len(info.channels) >= 2
    for channel in info.channels:
        assert channel.name
        assert np.isfinite(channel.skew)
        assert channel.limits is None or channel.limits[0] < channel.limits[1]


def test_blocks_are_consecutive_from_zero_and_carry_the_signal_at_the_stated_rate(source, kind):
    info = source.open()
    blocks = first_blocks(source)
    assert blocks[0].index == 0
    assert all(after.index == before.end for before, after in pairwise(blocks))
    for block in blocks:
        assert block.samples.dtype == np.float64
        assert block.samples.shape == (len(info.channels), block.end - block.index)
        assert kind in FINITE or block.end - block.index <= 0.025 * info.rate
    assert source.take_messages() == []

    voltage = np.concatenate([block.samples[0] for block in blocks])
    angle = 2 * np.pi * known_load.FREQUENCY * np.arange(len(voltage)) / info.rate
    basis = np.column_stack([np.cos(angle), np.sin(angle)])
    weights = np.linalg.lstsq(basis, voltage)[0]
    # 16-bit rounding is the coarsest thing that any of these sources does to the sine.
    assert np.abs(voltage - basis @ weights).max() < 1e-4 * np.hypot(*weights)


def test_the_receiver_owns_each_block(source):
    source.open()
    first = next(blocks_of(source))
    first.samples[:] = 12345.0
    later = first_blocks(source)
    source.close()
    assert (first.samples == 12345.0).all()
    assert later
    assert not any((block.samples == 12345.0).any() for block in later)


def test_it_starts_afresh_when_opened_again(source, kind):
    before = source.open()
    first = next(blocks_of(source))
    kept = first.samples.copy()
    first.samples[:] = 0
    source.close()
    after = source.open()
    again = next(blocks_of(source))
    assert (after.rate, after.channels, again.index) == (before.rate, before.channels, 0)
    assert kind in LIVE or np.array_equal(again.samples, kept)


def test_closing_is_always_safe_and_leaves_no_thread(source):
    def threads():
        return {each for each in threading.enumerate() if not each.name.startswith(("NI server", "Thread-"))}

    source.close()
    before = threads()
    with source:
        next(blocks_of(source))
    source.close()
    assert threads() <= before


@pytest.mark.parametrize("kind", FINITE, indirect=True)
def test_a_finite_source_delivers_its_length_and_stays_ended(source, kind):
    info = source.open()
    blocks = list(blocks_of(source))
    assert source.read() is None
    assert sum(block.end - block.index for block in blocks) == blocks[-1].end == LENGTH
    assert info.length == pytest.approx(LENGTH, rel=0.05 if kind in ("csv", "lvm") else 0)
