"""A day of signal at full speed through meter, trend and log: python -m benchmarks.long_run"""

import argparse
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import psutil
from msgspec.structs import replace

from acquisition.files.writing.safe_file import SafeFile
from acquisition.simulator import Simulator, preset
from app.output.log import Log
from app.results.history import History
from app.running.pipeline import Pipeline
from app.setup import Setup
from meter import quantities

_FREQUENCY = "49.97"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=24)
    seconds = 3600 * parser.parse_args().hours
    scenario = preset("wrong-capacitor").scenario
    scenario = replace(scenario, rate=10_240, supply=replace(scenario.supply, frequency=float(_FREQUENCY)))
    history, memory, drift, flagged, began = History(), [], 0.0, 0, time.perf_counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        Pipeline(Setup(), print, source=Simulator(scenario, seconds=seconds, paced=False)) as pipeline,
    ):
        log = Log(SafeFile(path := Path(folder, "log.csv"), False), "csv", list(quantities()))
        for count, reading in enumerate(pipeline.windows()):
            history.add(reading)
            log.add(reading)
            if not count:
                first = reading.t
            drift = max(drift, abs(reading.t - first - float(10 * count / Fraction(_FREQUENCY))))
            flagged += bool(reading.flags)
            if reading.t > (len(memory) + 0.99) * seconds / 12:
                memory.append(psutil.Process().memory_info().rss / 1e6)
        log.close()
        with path.open("rb") as file:
            rows = sum(1 for _ in file) - 1
    print(f"{seconds / 3600:g} h of signal in {time.perf_counter() - began:.0f} s")
    print(f"{count + 1} windows, {flagged} flagged, {rows} rows in the log")
    print(f"{pipeline.account.lost_samples} samples lost; window times drift by at most {drift * 1e6:.3f} µs")
    print(f"the trend has {len(history.course('P').time)} points")
    print("memory in MB after each twelfth:", " ".join(f"{each:.0f}" for each in memory))


if __name__ == "__main__":
    main()
