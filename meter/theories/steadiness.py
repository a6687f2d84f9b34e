"""Whether the fundamental holds still, as every theory that sorts lines assumes."""

import math
from collections.abc import Sequence
from functools import reduce

from meter.arithmetic import (
    larger,
    root,
    share,
)
from meter.quantity import Quantity, Theory, Values
from meter.theories.phase import Phase

LIMITS = {"V": 0.02, "I": 0.1}
_ABOVE_NOISE = 4
_WILD = 0.25  # in what the window is locked to, so much is doubtful even if it is only noise
_IDLE_PHASE = 0.1  # of the largest; a phase with less is measured against that much


def from_lines(p: Phase) -> Values:
    if not (departures := p.window.departures):
        return {}
    v, i = p.rows
    return {"change_V": share(departures[v], _scale(p, v)), "change_I": share(departures[i], _scale(p, i))}


def _scale(p: Phase, row: int) -> float:
    count, squares = p.window.phases, p.window.squares
    first = row // count * count
    return root(larger(squares[row], _IDLE_PHASE**2 * reduce(larger, squares[first : first + count])))


def flag(phases: Sequence[Phase], changes: Sequence[Sequence[float | None]]) -> str | None:
    """From each phase's two measures. Noise has an envelope too, so an idle input raises nothing."""
    for k, (kind, name) in enumerate((("V", "unsteady"), ("I", "fluctuating"))):
        for p, both in zip(phases, changes, strict=True):
            if (change := both[k]) and change > LIMITS[kind]:
                noise = p.window.noise[p.rows[k]] * math.sqrt(p.window.cycles // 2 * 2)
                is_wild = change > _WILD and p.rows[k] in p.window.reference_rows
                if is_wild or change * _scale(p, p.rows[k]) > _ABOVE_NOISE * noise:
                    return name
    return None


THEORY = Theory(
    name="steadiness",
    title="Steadiness",
    source="The envelope of the lines within half an order of the fundamental",
    quantities=tuple(
        Quantity(
            f"change_{X}",
            f"δ{X}_1",
            "%",
            f"Largest change of the {kind}'s fundamental within the window",
            f"max |{X}_1(t) − {X}_1| / {X}",
            needs=X,
            over_time="max",
        )
        for X, kind in (("V", "voltage"), ("I", "current"))
    ),
    from_lines=from_lines,
    needs_every_line=False,
)
