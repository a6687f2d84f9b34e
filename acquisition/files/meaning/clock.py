"""The sample clock behind a column of times that may be rounded, jittery or broken by gaps."""

from dataclasses import dataclass
from decimal import Decimal
from math import floor, isfinite, log2, log10, sqrt

import numpy as np
from numpy.typing import NDArray

from acquisition.files.reader import CaptureFile
from acquisition.notes import Note, cure
from acquisition.source import Samples, SourceError

_LAST_INDEX = 2**53
_JITTER = 0.25  # of a step: beyond it the samples are not evenly spaced
_SIMULATOR_JITTER = 1e-3  # a simulator's times are the true instants


@dataclass(frozen=True)
class Clock:
    """Even sampling, in the time column's own unit."""

    step: float
    doubt: float
    """The relative uncertainty of `step`."""
    stray: float
    """The farthest that a time lies from its place, beyond rounding, in steps."""
    tick: float
    """The step of a timer that is slower than the sampling, or 0."""
    coarse: bool
    """The times are rounded by a step or more."""

    def advances(self, times: Samples) -> Samples:
        """How many samples each row lies after the one before: 1, except at a gap."""
        steps = np.diff(times)
        if not len(steps) or steps.max() < 1.5 * self.step:
            return np.ones(len(steps))
        jumps = _jumps(steps, self.step, self.rounding(times)[1:])
        return np.where(jumps, np.maximum(np.rint(steps / self.step), 2), 1)

    def rounding(self, times: Samples) -> Samples:
        if len(times) < 16 and not self.coarse:
            return np.zeros(len(times))  # so few may all be round by chance
        return np.maximum(rounding_of(times), self.tick)


def fit_clock(times: Samples, *, simulated: bool = False) -> Clock | None:
    """The even clock that explains `times`, which never fall; or None if there is none."""
    steps = np.diff(times)
    if not len(steps) or not 0 < times[-1] - times[0] < np.inf:
        return None
    rounding, tick = rounding_of(times), 0.0
    usual = float(np.median(steps[steps > 0]))
    if not simulated and np.mean(steps == 0) > 0.3 and usual > 1.5 * rounding.max():
        tick = 1.25 * usual
        rounding = np.maximum(rounding, tick)

    # A rounded step is at most one unit of rounding longer than the median.
    median = float(np.median(steps))
    plain = steps <= median + np.maximum(0.5 * median, 1.001 * rounding[1:])
    guesses = [float(steps[plain].mean()), median]
    # Steps of two units among steps of one: rounding if they recur evenly, or else lost samples.
    if median > 0 and steps.min() > 0.5 * median and np.count_nonzero(steps[plain] > 1.5 * median) < 3:
        guesses.reverse()
    for guess in guesses:
        if guess > 0 and (clock := _try_step(times, guess, rounding, tick, simulated)):
            return clock
    return None


def describe_clock(file: CaptureFile, clock: Clock, rate: float | None) -> None:
    if clock.coarse:
        file.note(
            "The times are rounded more coarsely than the sampling. Rows are taken as evenly spaced, "
            "and a single lost sample cannot be seen."
        )
    elif clock.stray > 0.02:
        file.note(
            f"The times stray by up to {100 * clock.stray:.0f} % of a step. Rows are taken as evenly spaced."
        )
    if clock.doubt > 1e-4 and rate:
        file.note(
            Note(
                f"The times fix the rate only to {100 * clock.doubt:.2g} %.",
                cure("rate", condition="If you know it"),
            )
        )


def checked_advances(file: CaptureFile, clock: Clock, times: Samples) -> Samples:
    """`clock.advances`, for times that must still keep to the clock."""
    advances = clock.advances(times)
    if not advances.sum() < _LAST_INDEX:
        raise SourceError(f"time leaps to {times[-1]:.9g}. Correct or remove that row.")
    plain = advances == 1
    rows, gaps = np.count_nonzero(plain), np.flatnonzero(~plain)
    excess = abs(float(np.diff(times)[plain].sum()) / clock.step - rows) - 1e-4 * rows
    if excess > 1 + len(gaps) and file.given_rate is None:
        slack = (1 + len(gaps)) * (1 + 2 * float(clock.rounding(times).max()) / clock.step)
        if excess > slack:
            raise SourceError(
                Note(
                    f"the time step changes between {times[0]:.9g} and {times[-1]:.9g}. Split the file there.",
                    cure("rate", condition="Or, to take its rows as evenly spaced"),
                )
            )
    if not clock.coarse and np.any(np.diff(times) < 0.25 * clock.step):
        file.note("Some rows have nearly the same time as the row before. They are taken as evenly spaced.")
    return advances


def _try_step(times: Samples, guess: float, rounding: Samples, tick: float, simulated: bool) -> Clock | None:
    steps = np.diff(times)
    jumps = _jumps(steps, guess, rounding[1:])
    if jumps.all() or (simulated and jumps.any()):
        return None
    step, residuals, longest = _fit_runs(times, jumps, guess)
    if not step > 0:
        return None
    stray = float(np.max(np.abs(residuals) - 0.55 * rounding - 0.5 * tick)) / step
    if stray > (_SIMULATOR_JITTER if simulated else _JITTER):
        return None
    if np.count_nonzero(jumps) > max(2, 0.01 * len(steps)):
        # So many jumps are lost samples only if they keep to the grid.
        lengths = steps[jumps] / step
        if stray > 0.01 or np.any(np.abs(lengths - np.rint(lengths)) > 0.01 + rounding[1:][jumps] / step):
            return None
    spread = float(np.ptp(residuals))
    span = step * (longest - 1)
    # Rounding errors mostly average out; those of a single-precision step, near 0.01 ppm, do not.
    drift = max(spread * min(1, 4 / sqrt(longest)), min(spread / 4, 1e-8 * span))
    drift += 4 * float(np.spacing(np.abs(times).max()))
    coarse = bool(np.any(np.abs(steps[~jumps] - step) > 0.5 * step)) and rounding.max() > 0.5 * step
    return Clock(step, drift / span, max(stray, 0), tick, coarse)


def _jumps(steps: Samples, step: float, rounding: Samples) -> NDArray[np.bool_]:
    # Rounding lengthens a step by less than one unit; a lost sample, by a whole step.
    return steps - step >= np.maximum(0.5 * step, rounding - 1e-3 * np.minimum(step, rounding))


def _fit_runs(times: Samples, jumps: NDArray[np.bool_], guess: float) -> tuple[float, Samples, int]:
    """One least-squares slope through all unbroken runs, its residuals, and the longest run's length."""
    run = np.concatenate([[0], np.cumsum(jumps)])
    sizes = np.bincount(run)
    firsts = np.concatenate([[0], np.flatnonzero(jumps) + 1])
    rows = np.arange(len(times)) - firsts[run]
    errors = times - times[firsts][run] - guess * rows
    errors -= (np.bincount(run, errors) / sizes)[run]
    centred = rows - (sizes[run] - 1) / 2
    correction = float(np.sum(centred * errors) / np.sum(centred**2))
    return guess + correction, errors - correction * centred, int(sizes.max())


def rounding_of(times: Samples) -> Samples:
    """The unit of each time's last digit, whether written to fixed decimals, fixed digits or in binary."""
    size = np.abs(times)
    single = np.array_equal(times.astype(np.float32), times)
    binary = np.spacing(size.astype(np.float32)).astype(np.float64) if single else 2 * np.spacing(size)
    decade = 10.0 ** np.floor(np.log10(np.maximum(size, 1e-30)))
    fixed = _last_digit(size, np.full(len(size), min(float(decade.max()), 1e9)))
    rounding: Samples = np.maximum(np.maximum(fixed, _last_digit(size, decade)), binary)
    rounding[1:] = np.maximum(rounding[1:], rounding[:-1])
    return rounding


def _last_digit(size: Samples, unit: Samples) -> Samples:
    spread = np.ptp(size) or np.inf  # times closer together than a unit are not rounded to it
    for _ in range(14):
        # A few times rule out most units at no cost.
        strides = len(size) // 61 + 1, 1
        if all(_are_whole(size[::k] / unit[::k]) for k in strides) and unit.min() < 2 * spread:
            return unit
        unit = unit / 10
    return np.zeros(len(size))


def _are_whole(counts: Samples) -> bool:
    return bool(np.all(np.abs(counts - np.rint(counts)) <= 1e-6 + 2e-15 * counts))


def rate_from_step(step: float, doubt: float = 1e-15) -> float | None:
    """`1 / step`, or the plainest rate that the step's relative `doubt` allows."""
    if not isfinite(step) or not 1e-30 < step < 1e30:
        return None
    for digits in range(15):
        for rate in (float(f"{1 / step:.{digits}e}"), float(1 / Decimal(f"{step:.{digits}e}"))):
            if abs(rate * step - 1) <= doubt:
                return rate
    return 1 / step


def rate_from_written_step(file: CaptureFile, written: str, seconds_per_unit: float = 1.0) -> float | None:
    """The rate for a step in a header, where 0.000977 stands for 1/1024."""
    step = float(written) * seconds_per_unit
    literal = rate_from_step(step)
    if literal is None or float(f"{literal:.3e}") == literal:
        return literal
    digits = Decimal(written).as_tuple().digits
    doubt = 0.5 / float("".join(map(str, digits)))
    rate = literal
    if digits[-1] != 0 and len(digits) >= 3:
        binary = [2.0 ** round(log2(literal / 10**k)) * 10**k for k in range(floor(log10(literal)))]
        usual = [float(f"{literal:.{1 if len(digits) < 5 else 3}e}"), *binary]
        rate = next((r for r in usual if abs(r * step - 1) <= doubt), literal)
    if doubt > 1e-5:
        file.note(
            Note(
                f"The header's time step, {written}, may be rounded by {100 * doubt:.2g} %; "
                f"the rate is taken as {rate:.10g} S/s.",
                cure("rate", condition="If it was another"),
            )
        )
    return rate


def looks_like_time(column: Samples) -> bool:
    """Whether a column with no telling name keeps rising, as no waveform does."""
    column = column[np.isfinite(column)]
    steps = np.diff(column)
    rises, falls = np.count_nonzero(steps > 0), np.flatnonzero(steps < 0)
    if rises < 2 or len(falls) > 0.02 * rises:
        return False
    if len(steps) >= 200 and rises > 0.9 * len(steps):
        return True
    clock = fit_clock(column[: falls[0] + 1] if len(falls) else column)
    return clock is not None and clock.stray < 0.01
