"""The panel in a real window: python -m benchmarks.panel launch | live [--seconds 1200] [--uncertainty] | cycles"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path

import numpy as np
import psutil
from msgspec.structs import replace
from PySide6.QtCore import QEvent, QEventLoop, QObject, QTimer
from PySide6.QtWidgets import QWidget

from acquisition.files import write_capture
from acquisition.simulator import Simulator, preset
from app.results.sinks import Sink
from app.setup import Calibration, Channels, FileSource, Setup, SimulatorSource
from meter import Reading, Settings, Tolerance
from ui.panel.application import make_application, open_window
from ui.panel.state.bench import Bench

TOLERANCE = Tolerance(gain=0.002, offset=0.01, delay=2e-6, phase=0.1, flatness=0.002)
_FIRST_TWO = Channels(voltage=(1,), current=(2,))
_LAUNCH = """
import os, sys, threading, time
def watch():
    while not hasattr(sys.modules.get("ui.panel.parts.readouts"), "Readouts"):
        time.sleep(0.005)
    kind = sys.modules["ui.panel.parts.readouts"].Readouts
    kind._draw = lambda *_: os._exit(0)
threading.Thread(target=watch, daemon=True).start()
from ui.cli import main
main()
"""


class PaintWatch(QObject):
    def __init__(self, widget: QWidget, painted: Callable[[], None]) -> None:
        super().__init__(widget)
        self._painted = painted
        widget.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            self._painted()
        return False


def own_megabytes() -> float:
    """Without the libraries' code, which the system pages out as a recording fills its cache."""
    memory = psutil.Process().memory_info()
    return (memory.rss - getattr(memory, "shared", 0)) / 1e6


def run_for(seconds: float) -> None:
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def wait_for_reading(bench: Bench, run: int = 1) -> None:
    while not (bench.snapshot and bench.status.run >= run):
        if bench.status.error:
            raise bench.status.error
        run_for(0.02)


def launch() -> None:
    for title, arguments in (
        ("nonsine --help", ["-m", "ui.cli", "--help"]),
        ("launch to the first reading", ["-c", _LAUNCH]),
    ):
        times = []
        for _ in range(7):
            start = time.perf_counter()
            subprocess.run([sys.executable, *arguments], check=True, stdout=subprocess.DEVNULL)
            times.append(time.perf_counter() - start)
        print(f"{title}: median {statistics.median(times):.2f} s, worst {max(times):.2f} s of {len(times)}")


def live(folder: Path, seconds: float, size: str, uncertainty: bool) -> None:
    """Three phases at 50 kS/s on the first view, while recording and logging."""
    scenario = preset("3p-rectifiers-neutral").scenario
    supply = replace(scenario.supply, frequency=49.97, voltage_noise=0.2, current_noise=0.01)
    source = SimulatorSource(scenario=replace(scenario, rate=50_000, supply=supply))
    stated = {
        kind + phase: Calibration(tolerance=TOLERANCE) for kind in "VI" for phase in "123" if uncertainty
    }
    bench = Bench(Setup(source=source, calibration=stated, meter=Settings(uncertainty=uncertainty)))
    window = open_window(bench)
    window.resize(*map(int, size.split("x")))
    wait_for_reading(bench)
    instrument = bench.instrument
    instrument.start_recording(folder / "recording.tdms")
    instrument.start_log(folder / "log.csv", list(bench.snapshot.values))
    run_for(2)
    began = bench.status.account.info.start_time.timestamp()
    frames, to_reading = count(), list[float]()
    to_readouts: dict[float, float] = {}
    to_view: dict[float, float] = {}

    def age(reading: Reading) -> float:
        return 1000 * (time.time() - began - reading.t - reading.duration)

    def note(ages: dict[float, float]) -> None:
        ages.setdefault(bench.snapshot.reading.t, age(bench.snapshot.reading))

    class Ages(Sink):
        def add(self, reading: Reading) -> None:
            to_reading.append(age(reading))

    instrument.attach(Ages())
    PaintWatch(window.tabs.view.v.canvas.viewport(), lambda: next(frames))
    PaintWatch(window.readouts, lambda: note(to_readouts))
    PaintWatch(window.tabs.view.spectra["I"].canvas.viewport(), lambda: note(to_view))  # it is painted last
    start, cpu, memory = time.perf_counter(), time.process_time(), []
    for _ in range(10):
        run_for(seconds / 10)
        memory.append(own_megabytes())
    wall, cpu = time.perf_counter() - start, time.process_time() - cpu
    window.shut_down()
    times = np.loadtxt(folder / "log.csv", delimiter=",", skiprows=1, usecols=(0, 1))[5:]
    drift = times[-1, 0] - times[0, 0] - (len(times) - 1) * 10 / supply.frequency
    print(f"{wall:.0f} s at {size}: {next(frames) / wall:.1f} frames/s, {cpu / wall:.2f} of a core")
    delays = {
        "its reading": to_reading,
        "the readouts": to_readouts.values(),
        "the whole view": to_view.values(),
    }
    for title, ages in delays.items():
        median, most, worst = np.percentile([*ages], [50, 99, 100])
        print(f"last sample to {title}: median {median:.0f} ms, 99 % {most:.0f} ms, worst {worst:.0f} ms")
    print(
        f"{instrument.status.account.lost_samples} samples lost; {len(times)} windows, drift {drift * 1e6:.2f} µs"
    )
    print("memory in MB after each tenth:", " ".join(f"{each:.1f}" for each in memory))


def cycles(folder: Path, changes: int = 200) -> None:
    """Start, stop and change of source."""
    setups = [Setup(source=SimulatorSource(preset=name)) for name in ("demo", "3p-balanced")]
    for suffix in ("csv", "tdms", "npy"):
        write_capture(
            path := folder / f"capture.{suffix}", Simulator(preset("motor").scenario, seconds=2, paced=False)
        )
        setups.append(Setup(source=FileSource(paths=(str(path),), rate=20_000), channels=_FIRST_TWO))
    process = psutil.Process()

    def held() -> str:
        handles = process.num_handles() if os.name == "nt" else process.num_fds()
        threads = f"{threading.active_count()} Python threads, {process.num_threads()} in all"
        return f"{threads}, {handles} handles, {own_megabytes():.0f} MB"

    bench = Bench(setups[0])
    window = open_window(bench)
    for k in range(changes + 1):
        bench.instrument.open(setups[k % len(setups)], consent=True)
        if k % 3 or k % 50 == 0:  # the others are stopped while they are still opening
            wait_for_reading(bench, run=k + 2)
        if k % 50 == 0:
            run_for(0.5)
            print(f"after {k} changes: {held()}")
        elif k % 3 == 1:
            bench.instrument.start_recording(folder / "recording.tdms", overwrite=True)
            if not bench.status.is_capture:
                bench.instrument.start_log(folder / "log.csv", ["f"], overwrite=True)
            run_for(0.1)
    window.shut_down()
    ours = sum(str(folder) in file.path for file in process.open_files())
    print(f"after closing: {held()}, {ours} of our files open")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["launch", "live", "cycles"])
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--size", default="1366x768")
    parser.add_argument("--uncertainty", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NONSINE_CONFIG_DIR"] = folder
        if given.part == "launch":
            launch()
            return
        print("Qt platform:", make_application().platformName())
        if given.part == "live":
            live(Path(folder), given.seconds, given.size, given.uncertainty)
        else:
            cycles(Path(folder))


if __name__ == "__main__":
    main()
