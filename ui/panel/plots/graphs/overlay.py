"""Lines the reference's waveforms up with the present ones."""

import cmath
import math

import numpy as np

from app.display.traces import Frame, Trace

_STRONG = 0.1  # of the largest fundamental of its kind


def lined_up(reference: Frame, f_reference: float, present: Frame, f_present: float) -> Frame | None:
    """Cycle on cycle, by a channel that both have: a frame may start anywhere, and no two grids keep step."""
    for then, now in ((reference.voltages, present.voltages), (reference.currents, present.currents)):
        pairs = [(_phasor(a, f_reference), _phasor(b, f_present)) for a, b in zip(then, now, strict=True)]
        least = _STRONG * np.abs(pairs).max(axis=0)
        if common := [a / b for a, b in pairs if abs(a) > least[0] and abs(b) > least[1]]:
            shift = 1000 * cmath.phase(common[0]) / (2 * math.pi * f_present)
            break
    else:
        return None

    def moved(traces: list[Trace]) -> list[Trace]:
        return [Trace(each.milliseconds * (f_reference / f_present) + shift, each.values) for each in traces]

    return reference._replace(
        voltages=moved(reference.voltages),
        currents=moved(reference.currents),
        powers=moved(reference.powers),
        total=moved(reference.total),
    )


def _phasor(trace: Trace, frequency: float) -> complex:
    """Of the fundamental, over whole cycles. The points lie unevenly."""
    cycles = trace.milliseconds * (frequency / 1000)
    known = np.isfinite(trace.values)
    if known.sum() < 2:
        return 0j
    even = np.arange(64 * max(int(cycles[-1] + 0.05), 1)) / 64
    return complex(
        np.mean(np.interp(even, cycles[known], trace.values[known]) * np.exp(-2j * math.pi * even))
    )
