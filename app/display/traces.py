"""Triggered waveforms, thinned out for drawing."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from acquisition import Block
from app.setup.channels.plan import Plan
from meter import Reading
from meter.arrays import Reals
from meter.theories.pq import instantaneous_powers

CYCLES_SHOWN = 2
_UNLOCKED_SECONDS = 0.04
_MOST_POINTS = 400


class Trace(NamedTuple):
    milliseconds: Reals
    values: Reals


class Frame(NamedTuple):
    milliseconds: float
    voltages: list[Trace]
    currents: list[Trace]
    powers: list[Trace]
    """v·i of each phase."""
    total: list[Trace]
    """p and q of three phases; otherwise the sum of v·i."""


def live_frame(newest: Callable[[int], Block | None], plan: Plan, reading: Reading) -> Frame:
    """From the newest samples. What is corrected only in windows shows the window instead."""
    rate = reading.window.rate
    count = math.ceil(
        4 * reading.window.length / reading.cycles if reading.cycles else _UNLOCKED_SECONDS * rate
    )
    block = newest(count)
    filtered = any(each.is_filter or abs(each.delay) > 1e-4 for each in plan.corrections)
    filtered |= (
        bool(plan.wiring.derived_from or reading.window.detail) or reading.settings.remove_dc != "none"
    )
    if filtered or not block or block.end - block.index < count or max(plan.rows) >= len(block.samples):
        return frame_of(reading)
    samples = np.array(
        [
            (block.samples[row] - each.offset) * each.scale
            for row, each in zip(plan.rows, plan.corrections, strict=True)
        ]
    )
    mixer = plan.wiring.mixer(len(plan.voltages), len(plan.currents))
    return _frame(samples if mixer is None else mixer @ samples, reading)


def frame_of(reading: Reading) -> Frame:
    """From the very samples that the reading was computed from."""
    return _frame(reading.window.samples[:, reading.window.inside], reading)


def trigger(samples: Reals, reading: Reading) -> tuple[float, float]:
    """Start and length, in samples, of whole cycles from a rising zero crossing of the fundamental."""
    window, size = reading.window, samples.shape[1]
    if not window.cycles:
        return 0.0, min(size, _UNLOCKED_SECONDS * window.rate)
    period = window.length / window.cycles
    cycles = int((size + 1) / period)
    if cycles <= CYCLES_SHOWN:
        return 0.0, min(size, CYCLES_SHOWN * period)
    strengths = window.fundamental.diagonal()[window.reference_rows]
    row = window.reference_rows[int(np.argmax(strengths > 0.1 * strengths.max()))]
    voltage = samples[row, : round(min(cycles, 4) * period)]
    turns = np.exp(np.arange(len(voltage)) * (-2j * math.pi / period))
    angle = np.angle((voltage * np.hanning(len(voltage))) @ turns)
    return float((-angle / (2 * math.pi) - 0.25) % 1 * period), CYCLES_SHOWN * period


def thin_out(rows: Reals, start: float, length: float, rate: float) -> list[Trace]:
    """Of each few samples the most outlying one is kept, so that spikes stay visible."""
    first = int(start)
    rows = rows[:, first : math.ceil(start + length) + 1]
    step = max(round(rows.shape[1] / _MOST_POINTS), 1)
    groups = rows[:, : rows.shape[1] // step * step].reshape(len(rows), -1, step)
    places = (
        np.abs(groups - groups.mean(axis=2, keepdims=True)).argmax(axis=2) + np.arange(groups.shape[1]) * step
    )
    return [
        Trace((at + (first - start)) * (1000 / rate), row[at]) for row, at in zip(rows, places, strict=True)
    ]


def _frame(samples: Reals, reading: Reading) -> Frame:
    phases, rate = reading.window.phases, reading.window.rate
    start, length = trigger(samples, reading)
    samples = samples[:, int(start) : math.ceil(start + length) + 1]
    v, i = samples[:phases], samples[phases : 2 * phases]
    total = instantaneous_powers(samples) if phases == 3 else [(v * i).sum(axis=0)]
    drawn = thin_out(np.vstack([v, i, v * i, *total]), start % 1, length, rate)
    voltages, currents, powers = (drawn[k * phases : (k + 1) * phases] for k in range(3))
    return Frame(1000 * length / rate, voltages, currents, powers, drawn[3 * phases :])
