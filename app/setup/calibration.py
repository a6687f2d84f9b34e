"""Guided calibration: offsets from zeroed inputs, then gains and delay from a resistive load."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from acquisition import Block, StreamInfo
from app.errors import InputError
from app.setup.channels.plan import Plan, make_plan
from app.setup.model import Calibration, Setup
from meter import Meter, Reading, Settings
from meter.arrays import Reals

SECONDS = 1.0
"""How much signal each step wants."""
_QUIET = 0.05  # of the loaded signal
_WIDEST_ANGLE = 20.0


@dataclass(frozen=True)
class Zero:
    """Each of the source's channels with nothing connected, in its own units."""

    offsets: Reals
    noise: Reals


def measure_zero(block: Block) -> Zero:
    return Zero(block.samples.mean(axis=1), block.samples.std(axis=1))


def calibrate(
    setup: Setup, info: StreamInfo, zero: Zero, block: Block, V: float, I: float, phase: int = 1
) -> Setup:
    """The setup in which this phase reads the multimeter's AC rms values, at a power factor of one."""
    if not (0 < V < math.inf and 0 < I < math.inf):
        raise InputError("Type the multimeter's voltage and current, both above zero.")
    plan = make_plan(info, setup)
    if plan.wiring.kind == "3p3w" or plan.wiring.derived_from or not (plan.voltages and plan.currents):
        raise InputError(
            "Calibration needs a voltage and the current of the same phase. Wire a pair as 1p2w."
        )
    rows = [plan.voltages[phase - 1], plan.currents[phase - 1]]
    names = [info.channels[row].name for row in rows]
    # With the scales kept, a sign that the user chose for the voltage survives.
    zeroed = {
        name: replace(
            setup.calibration.get(name, Calibration()), offset=float(zero.offsets[row]) - (common or 0.0)
        )
        for name, row, common in zip(
            names, rows, (setup.channels.voltage_offset, setup.channels.current_offset), strict=True
        )
    }
    setup = replace(setup, calibration=setup.calibration | zeroed)
    readings = _read(make_plan(info, setup), rows, block, info.rate)
    for name, row in zip(names, rows, strict=True):
        if not zero.noise[row] < _QUIET * block.samples[row].std():
            raise InputError(
                f"{name} is hardly larger than when it was zeroed. Check the load, and zero again."
            )

    def mean(key: str) -> float:
        return float(np.mean([reading[key] or 0.0 for reading in readings]))

    sign = math.copysign(1, mean("ieee1459.P_1"))
    lag = math.atan2(sign * mean("ieee1459.Q_1"), sign * mean("ieee1459.P_1"))
    if abs(math.degrees(lag)) > _WIDEST_ANGLE or mean("ieee1459.THD_I") > mean("ieee1459.THD_V") + 0.1:
        raise InputError(
            f"This is no resistive load: the current is {math.degrees(lag):.0f}° behind the voltage, with "
            f"{mean('ieee1459.THD_I'):.0%} distortion. Use a heater or a filament lamp."
        )
    voltage, current = zeroed.values()
    V_gain, I_gain = (
        true / math.sqrt(mean(X) ** 2 - mean(f"{X}_dc") ** 2) for X, true in (("V", V), ("I", I))
    )
    found = {
        names[0]: replace(voltage, scale=(voltage.scale or 1.0) * V_gain),
        names[1]: replace(
            current,
            scale=(current.scale or 1.0) * I_gain,
            invert=current.invert != (sign < 0),
            delay=current.delay + lag / (2 * math.pi * mean("f")),
        ),
    }
    return replace(setup, calibration=setup.calibration | found)


def _read(plan: Plan, rows: list[int], block: Block, rate: float) -> list[Reading]:
    corrections = [plan.corrections[plan.rows.index(row)] for row in rows]
    meter = Meter(rate, settings=Settings(sync="voltage"), corrections=corrections)
    readings = meter.feed(*block.samples[rows]) + meter.finish()
    if any(reading.clipped for reading in readings):
        raise InputError("An input is clipping. Use a wider range or less gain, and start again.")
    if not readings or not all(reading.cycles for reading in readings):
        raise InputError("There is no steady AC voltage. Switch the supply on, and wait a second.")
    return readings
