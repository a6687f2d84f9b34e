"""Time and peak memory of reading long captures: python -m benchmarks.streaming [--gigabytes 2]

Each format is written at a tenth of the size and at the full size, read in a fresh process, and deleted.
"""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from acquisition import Block, Channel, StreamInfo
from acquisition.files import Recorder, open_capture

RATE = 50_000
CHANNELS = 6


def one_second() -> np.ndarray:
    """Three phases with a little noise, as fractions of full scale. It repeats without a seam."""
    angles = 2 * np.pi * (50 * np.arange(RATE) / RATE + np.arange(CHANNELS)[:, np.newaxis] / 3)
    return 0.8 * np.sin(angles) + np.random.default_rng(0).normal(0, 0.01, angles.shape)


def write_csv(path: Path, size: float) -> None:
    rows = (
        f"@.{k * 20:06}," + ",".join(f"{x:.6f}" for x in row) + "\n" for k, row in enumerate(one_second().T)
    )
    template = "".join(rows).encode()
    with path.open("wb") as file:
        file.write(b"Time (s),Va,Vb,Vc,Ia,Ib,Ic\n")
        for second in range(round(size / len(template))):
            file.write(template.replace(b"@", b"%d" % second))


def write_sound(path: Path, size: float) -> None:
    import soundfile

    frames = one_second().T
    with soundfile.SoundFile(path, "w", RATE, CHANNELS, "PCM_24") as sound:
        while path.stat().st_size < size:
            sound.write(frames)


def write_npy(path: Path, size: float) -> None:
    samples = one_second()
    seconds = round(size / samples.nbytes)
    with path.open("wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": (CHANNELS, seconds * RATE)}
        np.lib.format.write_array_header_1_0(file, header)
        for row in samples:
            for _ in range(seconds):
                file.write(row.tobytes())


def write_recording(path: Path, size: float) -> None:
    samples = one_second()
    info = StreamInfo("benchmark", RATE, tuple(Channel(f"CH{k}") for k in range(CHANNELS)))
    recorder = Recorder(path, info, setup="")
    for second in range(round(size / samples.nbytes)):
        recorder.write(Block(second * RATE, samples))
    recorder.close()


def write_tdms(path: Path, size: float, segment_length: int | None) -> None:
    from nptdms import ChannelObject, TdmsWriter

    samples = one_second()
    length = round(size / samples.nbytes) * RATE
    rows = [np.resize(row, segment_length or length) for row in samples]
    objects = [ChannelObject("Log", f"CH{k}", row, {"wf_increment": 1 / RATE}) for k, row in enumerate(rows)]
    with TdmsWriter(path) as writer:
        for _ in range(length // len(rows[0])):
            writer.write_segment(objects)


WRITERS: dict[str, tuple[str, Callable[[Path, float], None]]] = {
    "text": (".csv", write_csv),
    "wav": (".wav", write_sound),
    "flac": (".flac", write_sound),
    "npy": (".npy", write_npy),
    "recording": (".tdms", write_recording),
    "tdms-segments": (".tdms", lambda path, size: write_tdms(path, size, 1000)),
    "tdms-whole": (".tdms", lambda path, size: write_tdms(path, size, None)),
}


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )


def measure(path: Path) -> dict[str, float]:
    """CPU seconds to open, to seek to 90 % and to read everything."""
    marks = [time.process_time()]
    with open_capture(path, rate=RATE if path.suffix == ".npy" else None) as capture:
        marks.append(time.process_time())
        capture.seek(int(0.9 * (capture.info.length or 0)))
        next(block for block in iter(capture.read, None) if block.samples.size)
        marks.append(time.process_time())
        capture.seek(0)
        count = sum(block.samples.shape[1] for block in iter(capture.read, None))
        marks.append(time.process_time())
    assert count % RATE == 0, "samples were lost"
    return dict(zip(("open", "seek", "read"), np.diff(marks), strict=True)) | {"peak": peak_megabytes()}


def in_fresh_process(*arguments: object) -> str:
    # The writing too, since a child's peak memory starts from its parent's.
    command = [sys.executable, "-m", "benchmarks.streaming", *map(str, arguments)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gigabytes", type=float, default=2.0)
    parser.add_argument("--formats", nargs="+", choices=WRITERS, default=list(WRITERS))
    parser.add_argument("--write", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("--measure", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.write:
        WRITERS[options.formats[0]][1](options.write, options.gigabytes * 1e9)
        return
    if options.measure:
        print(json.dumps(measure(options.measure)))
        return
    print(
        "| format | file, MB | open, s | first seek, s | read, s | peak memory, MB |\n|---|--:|--:|--:|--:|--:|"
    )
    for name in options.formats:
        for gigabytes in (options.gigabytes / 10, options.gigabytes):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, "capture" + WRITERS[name][0])
                in_fresh_process("--write", path, "--formats", name, "--gigabytes", gigabytes)
                result = json.loads(in_fresh_process("--measure", path))
                times = " | ".join(f"{result[key]:.2f}" for key in ("open", "seek", "read"))
                print(
                    f"| {name} | {path.stat().st_size / 1e6:.0f} | {times} | {result['peak']:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
