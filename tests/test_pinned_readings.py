"""Readings stay what the first release gave. Other tests show that they are right; this one, that they stay.

`python -m tests.test_pinned_readings` pins them anew, which only a corrected result justifies.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace
from pytest import approx

from acquisition import Block
from acquisition.files import Recorder
from acquisition.simulator import Simulator, preset
from app import analyze
from app.setup import Calibration, Channels, Setup, SimulatorSource
from meter import Settings

PINS = Path(__file__).parent / "fixtures" / "pinned_readings.json"
PROBES = {
    "V": Calibration(scale=1.02, offset=0.5, delay=-130e-6),
    "I": Calibration(invert=True, delay=420e-6, response=((50, 0.99, 1.2), (2500, 0.9, -3))),
}
# Preset, setup, whether samples are lost, and the windows that are pinned.
CASES = {
    "demo": ("demo", Setup(), False, [0]),
    "dimmer with SRF": ("dimmer", Setup(meter=Settings(srf=True)), False, [5]),
    "calibrated, with a gap": ("bridge-rectifier", Setup(calibration=PROBES), True, [1, 2]),
    "voltage alone": ("dimmer", Setup(channels=Channels(current=())), False, [0]),
    "split phase": ("split-phase", Setup(channels=Channels(wiring="1p3w")), False, [1]),
    "three wires": ("3p-six-pulse", Setup(channels=Channels(wiring="3p3w")), False, [1]),
    "four wires": ("3p-rectifiers-neutral", Setup(meter=Settings(cycles="iec")), True, [2]),
}


def replayed(case, folder):
    name, setup, has_gap, windows = CASES[case]
    with Simulator(preset(name).scenario, seconds=1.3, paced=False) as source:
        samples = np.hstack([block.samples for block in iter(source.read, None)])
    setup = replace(setup, source=SimulatorSource(preset=name))
    recorder = Recorder(folder / "run.tdms", source.info, setup=setup.to_toml(), overwrite=True)
    cut = round(0.41 * source.info.rate)
    recorder.write(Block(0, samples[:, :cut]))
    recorder.write(Block(cut + 77 * has_gap, samples[:, cut + 77 * has_gap :]))
    recorder.close()
    whole = [row for row in analyze(folder / "run.tdms") if "short" not in row["flags"]]
    return [whole[k] for k in windows]


@pytest.mark.parametrize("case", CASES)
def test_a_recorded_preset_reads_as_it_did(case, tmp_path):
    for row, pinned in zip(replayed(case, tmp_path), json.loads(PINS.read_bytes())[case], strict=True):
        assert row.pop("flags") == pinned.pop("flags")
        # A component that is the root of a difference of squares has only half the digits.
        noise = 1e-7 * (pinned.get("S") or pinned.get("L1.S") or 1)
        now, then = (np.array([each[key] for key in pinned], dtype=float) for each in (row, pinned))
        assert now == approx(then, rel=1e-9, abs=noise, nan_ok=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        lines = [f"{json.dumps(case)}: {json.dumps(replayed(case, Path(name)))}" for case in CASES]
    PINS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="ascii", newline="\n")
