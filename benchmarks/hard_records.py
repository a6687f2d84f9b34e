"""What awkward input costs: python -m benchmarks.hard_records"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from acquisition.simulator import preset
from app.running.instrument import Instrument
from app.setup import Setup, SimulatorSource
from tests.closed_forms import single_phase
from tests.signals import LOAD, SUPPLY, balanced, sample

_ANALYZE = """
import json, sys, time, psutil
from ui.cli import main
import ui.cli.actions.captures
began = time.process_time()
try:
    main()
finally:
    peak = getattr(psutil.Process().memory_info(), "peak_wset", None)
    if sys.platform == "linux":
        peak = 1024 * int(open("/proc/self/status").read().partition("VmHWM:")[2].split()[0])
    print(json.dumps([time.process_time() - began, (peak or 0) / 1e6]))
"""


def analyze(path: Path, rate: float, phases: int) -> tuple[dict[str, float], float, float]:
    """The first row, CPU seconds without the imports, and the peak memory in MB."""
    channels = [",".join(str(k + first) for k in range(phases)) for first in (1, phases + 1)]
    options = ["--rate", str(rate), "--voltage", channels[0], "--current", channels[1], "--format", "jsonl"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _ANALYZE, "analyze", str(path), *options]
    lines = subprocess.run(command, capture_output=True, check=True, env=environment).stdout.splitlines()
    return json.loads(lines[0]), *json.loads(lines[-1])


def signals(phases: int) -> list[dict[int, complex]]:
    return [SUPPLY, LOAD] if phases == 1 else balanced(SUPPLY) + balanced(LOAD)


def scope_records(path: Path) -> None:
    for phases in (1, 3):
        cycle = sample(signals(phases), 50, 100e6, 0.02).astype(np.float32)
        np.save(path, np.tile(cycle, 5))
        row, seconds, peak = analyze(path, 100e6, phases)
        error = row["P" if phases == 1 else "L1.P"] / single_phase(SUPPLY, LOAD)["P"] - 1
        print(
            f"0.1 s at 100 MS/s, {phases} phase(s): {peak:.0f} MB, {seconds:.1f} s, P off by {1e6 * error:.2g} ppm"
        )


def shredded_records(path: Path) -> None:
    for rate in (5000, 10_000, 20_000, 50_000, 250_000):
        samples = sample(signals(1), 50.2, rate, 30)
        times = []
        for holes in (False, True):
            samples[1, 999::1000] = np.nan if holes else samples[1, 999::1000]
            np.save(path, samples)
            times.append(min(analyze(path, rate, 1)[1] for _ in range(3)))
        print(f"a NaN every 1000 samples at {rate / 1000:g} kS/s: {times[1] / times[0]:.1f} times as long")


def live_at_five_kilohertz(seconds: float = 20) -> None:
    scenario = preset("3p-balanced").scenario
    scenario = replace(scenario, rate=250_000, supply=replace(scenario.supply, frequency=5000))
    with Instrument() as instrument:
        began = time.process_time()
        instrument.prepare(Setup(source=SimulatorSource(scenario=scenario)), seconds=seconds).result()
        instrument.start()
        while instrument.status.state == "running":
            time.sleep(0.1)
        status, load = instrument.status, (time.process_time() - began) / seconds
    print(
        f"three phases at 5 kHz and 250 kS/s, live: {status.statistics.describe()}, "
        f"{status.account.lost_samples} samples lost, {load:.2f} of a core"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        scope_records(Path(folder, "a.npy"))
        shredded_records(Path(folder, "a.npy"))
    live_at_five_kilohertz()
