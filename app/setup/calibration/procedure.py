"""Offsets from zeroed inputs, the lag from a switch-on if need be, then gains and delay from a resistive load."""

import math
from dataclasses import dataclass

import numpy as np
from msgspec.structs import replace

from acquisition import Block, StreamInfo
from app.errors import InputError
from app.setup.calibration.onset import AGAIN, STEADY_SECONDS, onset_lag
from app.setup.calibration.tolerances import Accuracy, gain_limit, offset_limit, scatter_of_zero
from app.setup.channels.plan import Plan, make_plan
from app.setup.channels.trust import Trust, conditions_of, model_of
from app.setup.model import Calibration, Setup
from meter import Correction, Meter, Reading, Settings
from meter.arrays import Reals

SECONDS = 1.0
"""How much signal each step wants."""
_QUIET = 0.05  # of the loaded signal
_WIDEST_SPREAD = 0.01  # of the windows' rms values
_WIDEST_ANGLE = 20.0
_WIDEST_ANGLE_AFTER_ONSET = (
    15.0  # an inductive load's current is slow to start, which hides some of its angle
)
_USE_A_HEATER = "Use a heater or a filament lamp."


class OnsetNeeded(InputError):
    """Only the moment of switching on can tell the delay."""


@dataclass(frozen=True)
class Onset:
    lag: float
    """Seconds by which the current's raw samples start after the voltage's, to within some degrees."""


@dataclass(frozen=True)
class _Fit:
    """What a resistive load reads under the calibration so far."""

    V: float
    I: float
    delay: float
    is_inverted: bool
    of_windows: tuple[list[float], list[float]]
    """V and I."""
    flags: frozenset[str]


@dataclass(frozen=True)
class Zero:
    """Each of the source's channels with nothing connected, in its own units."""

    offsets: Reals
    noise: Reals
    scatter: Reals | None = None
    """How far each offset may be off. Without it, the noise stands in."""


def measure_zero(block: Block) -> Zero:
    scatter = np.array([scatter_of_zero(each) for each in block.samples])
    return Zero(block.samples.mean(axis=1), block.samples.std(axis=1), scatter)


def needs_onset(setup: Setup, info: StreamInfo, phase: int = 1) -> bool:
    """Whether a steady load would leave this phase's delay in doubt by half cycles."""
    pair = [info.channels[row] for row in _pair(make_plan(info, setup), phase)]
    return Trust(info, setup.calibration).lag_is_unknown(pair)


def measure_onset(setup: Setup, info: StreamInfo, zero: Zero, block: Block, phase: int = 1) -> Onset:
    """`block` starts with the supply off, and ends with a resistive load that has run for a second."""
    plan = make_plan(info, setup)
    rows = _pair(plan, phase)
    v, i = block.samples[rows] - zero.offsets[rows, None]
    # A coil gives a derivative, so the other channel is made one too.
    v_is_coil, i_is_coil = (_correction(plan, row).integrate for row in rows)
    v = np.diff(v, prepend=v[:1]) if i_is_coil and not v_is_coil else v
    i = np.diff(i, prepend=i[:1]) if v_is_coil and not i_is_coil else i
    onset = Onset(onset_lag(v, i, info.rate))
    steady = Block(0, block.samples[:, -round(STEADY_SECONDS * info.rate) :])
    _fit(_prepared(setup, info, zero, rows, onset), info, zero, rows, steady, onset)
    return onset


def calibrate(
    setup: Setup,
    info: StreamInfo,
    zero: Zero,
    block: Block,
    V: float,
    I: float,
    phase: int = 1,
    onset: Onset | None = None,
    accuracies: tuple[Accuracy | None, Accuracy | None] = (None, None),
) -> Setup:
    """The setup in which this phase reads the multimeter's AC rms values, at a power factor of one.

    With the multimeter's accuracy for V or for I, that channel gets tolerances of gain and offset. Its others stay:
    nothing here tells the load's own angle.
    """
    if not (0 < V < math.inf and 0 < I < math.inf):
        raise InputError("Type the multimeter's voltage and current, both above zero.")
    plan = make_plan(info, setup)
    rows = _pair(plan, phase)
    if not onset and needs_onset(setup, info, phase):
        raise OnsetNeeded(
            "A steady load cannot tell the lag between these modules. Catch the switch-on first."
        )
    setup = _prepared(setup, info, zero, rows, onset)
    fit = _fit(setup, info, zero, rows, block, onset)
    _refuse_a_change(fit)
    v_name, i_name = (info.channels[row].name for row in rows)
    voltage, current = setup.calibration[v_name], setup.calibration[i_name]
    found = {
        v_name: replace(voltage, scale=(voltage.scale or 1.0) * V / fit.V),
        i_name: replace(
            _delayed(current, current.delay + fit.delay),
            scale=(current.scale or 1.0) * I / fit.I,
            invert=current.invert != fit.is_inverted,
        ),
    }
    final = make_plan(info, replace(setup, calibration=setup.calibration | found))
    for row, accuracy, read, own_values in zip(rows, accuracies, (V, I), fit.of_windows, strict=True):
        if accuracy:
            name, correction = info.channels[row].name, _correction(final, row)
            limits = {"gain": gain_limit(accuracy, read, own_values)}
            if not correction.integrate:  # which leaves no DC
                scatter = zero.noise if zero.scatter is None else zero.scatter
                offset = offset_limit(scatter[row], zero.noise[row], block.samples[row])
                limits["offset"] = float(offset * abs(correction.scale))
            found[name] = _with_limits(found[name], name, limits)
    # A neutral has no voltage to be calibrated with, but shares its module's lag.
    trust, own = Trust(info, setup.calibration), info.channels[rows[1]]
    for neutral in (info.channels[row] for row in plan.currents[plan.wiring.phases :]):
        if model_of(neutral) == model_of(own) and trust.lag_is_unknown([info.channels[rows[0]], neutral]):
            kept = _delayed(setup.calibration.get(neutral.name, Calibration()), found[i_name].delay)
            found[neutral.name] = replace(kept, made=conditions_of(neutral, info.rate, v_name))
    return replace(setup, calibration=setup.calibration | found)


def _refuse_a_change(fit: _Fit) -> None:
    """The multimeter's value would belong to only a part of the samples."""
    for kind, flag, values in zip(
        ("voltage", "current"), ("unsteady", "fluctuating"), fit.of_windows, strict=True
    ):
        if flag in fit.flags or np.ptp(values) > _WIDEST_SPREAD * np.mean(values):
            raise InputError(
                f"The {kind} changed while it was measured. Wait until the multimeter holds still, "
                "and measure again."
            )


def _with_limits(calibration: Calibration, name: str, limits: dict[str, float]) -> Calibration:
    try:
        return replace(calibration, tolerance=replace(calibration.tolerance, **limits))
    except ValueError as error:
        raise InputError(
            f"The gain of {name} would be known only to {limits['gain']:.0%}. Check the multimeter's accuracy, "
            "and that the load is steady."
        ) from error


def _pair(plan: Plan, phase: int) -> list[int]:
    if plan.wiring.kind == "3p3w" or plan.wiring.derived_from or not (plan.voltages and plan.currents):
        raise InputError(
            "Calibration needs a voltage and the current of the same phase. Wire a pair as 1p2w."
        )
    return [plan.voltages[phase - 1], plan.currents[phase - 1]]


def _correction(plan: Plan, row: int) -> Correction:
    return plan.corrections[plan.rows.index(row)]


def _delayed(calibration: Calibration, delay: float) -> Calibration:
    try:
        return replace(calibration, delay=delay)
    except ValueError as error:
        raise InputError(
            f"The channels are {abs(delay) * 1e3:.0f} ms apart, too far to be corrected. Use a plain heater, "
            "with the voltage probe on its side of the switch."
        ) from error


def _prepared(setup: Setup, info: StreamInfo, zero: Zero, rows: list[int], onset: Onset | None) -> Setup:
    """With the offsets, the present conditions, and the best delay so far.

    With the scales kept, a sign that the user chose for the voltage survives.
    """
    plan, (v, i) = make_plan(info, setup), (info.channels[row] for row in rows)
    v_delay, i_delay = (_correction(plan, row).delay for row in rows)
    if onset:
        i_delay = v_delay + onset.lag
    elif plan.doubts and not Trust(info, setup.calibration).is_timed(i):
        i_delay = v_delay + v.skew - i.skew  # a delay that is in doubt could lead to the wrong half cycle
    prepared = {
        channel.name: replace(
            setup.calibration.get(channel.name, Calibration()),
            offset=float(zero.offsets[row]) - (common or 0.0),
            made=conditions_of(channel, info.rate, against),
        )
        for channel, row, common, against in (
            (v, rows[0], setup.channels.voltage_offset, ""),
            (i, rows[1], setup.channels.current_offset, v.name),
        )
    }
    prepared[i.name] = _delayed(prepared[i.name], i_delay + i.skew)
    return replace(setup, calibration=setup.calibration | prepared)


def _fit(
    setup: Setup, info: StreamInfo, zero: Zero, rows: list[int], block: Block, onset: Onset | None
) -> _Fit:
    readings = _read(make_plan(info, setup), rows, block, info.rate)
    for row in rows:
        if not zero.noise[row] < _QUIET * block.samples[row].std():
            raise InputError(
                f"{info.channels[row].name} is hardly larger than when it was zeroed. "
                "Check the load, and zero again."
            )

    def mean(key: str) -> float:
        return float(np.mean([reading[key] or 0.0 for reading in readings]))

    sign = math.copysign(1, mean("ieee1459.P_1"))
    lag = math.atan2(sign * mean("ieee1459.Q_1"), sign * mean("ieee1459.P_1"))
    angle = f"the current is {abs(math.degrees(lag)):.0f}° {'behind' if lag > 0 else 'ahead of'} the voltage"
    if mean("ieee1459.THD_I") > mean("ieee1459.THD_V") + 0.1:
        raise InputError(
            f"This is no resistive load: the current has {mean('ieee1459.THD_I'):.0%} distortion. {_USE_A_HEATER}"
        )
    if onset and abs(math.degrees(lag)) > _WIDEST_ANGLE_AFTER_ONSET:
        raise InputError(
            f"With their starts matched, {angle}: the switch bounced, or this is no resistive load. {AGAIN}"
        )
    if abs(math.degrees(lag)) > _WIDEST_ANGLE:
        raise OnsetNeeded(
            f"This is no resistive load, or one input lags: {angle}. {_USE_A_HEATER} "
            "If you do already, catch the switch-on first."
        )
    V, I = (math.sqrt(mean(X) ** 2 - mean(f"{X}_dc") ** 2) for X in "VI")
    Vs, Is = ([math.sqrt((x[X] or 0.0) ** 2 - (x[f"{X}_dc"] or 0.0) ** 2) for x in readings] for X in "VI")
    flags = frozenset(flag for reading in readings for flag in reading.flags)
    return _Fit(V, I, lag / (2 * math.pi * mean("f")), sign < 0, (Vs, Is), flags)


def _read(plan: Plan, rows: list[int], block: Block, rate: float) -> list[Reading]:
    corrections = [_correction(plan, row) for row in rows]
    meter = Meter(rate, settings=Settings(sync="voltage"), corrections=corrections)
    readings = meter.feed(*block.samples[rows]) + meter.finish()
    if any(reading.clipped for reading in readings):
        raise InputError("An input is clipping. Use a wider range or less gain, and start again.")
    if not readings or not all(reading.cycles for reading in readings):
        raise InputError("There is no steady AC voltage. Switch the supply on, and wait a second.")
    return readings
