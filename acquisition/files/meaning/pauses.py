"""Whether sampling paused between segments, judged by their time stamps.

A stamp may come from the sample clock, and be exact, or from the computer's, which jitters and drifts.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from acquisition.files.reader import CaptureFile
from acquisition.source import Samples, SourceError

CLOCK_DRIFT = 2e-4  # between two crystals
_USUAL_JITTER = 0.032  # seconds: two ticks of Windows' clock
_CLOCK_RESET = 1.0  # seconds by which a stamp must fall to be more than jitter
_CATCH_UP = 64  # segments within which a program that was held up has emptied its buffer


class Pauses(NamedTuple):
    lost: NDArray[np.int64]
    """The samples missing before each segment. A pause of unknown length counts as one."""
    doubt: float
    """The longest delay, in seconds, that was put down to jitter although nothing shows any."""


def find_pauses(
    positions: NDArray[np.int64], times: Samples, step: float, *, exact: bool, drift: float = CLOCK_DRIFT
) -> Pauses:
    """Each segment starts at a position among the stored samples and at a time. `exact` times never jitter."""
    lost, doubt = np.zeros(len(times)), 0.0
    due = positions.astype(np.float64) * step
    # A stamp that is repeated says nothing new, but may show that the clock counts whole seconds.
    fresh = np.flatnonzero(np.diff(times, prepend=np.nan) != 0)
    coarse = len(fresh) < len(times) and np.allclose(times - times[0], np.rint(times - times[0]), 0, 1e-6)
    jitter = 0.0 if exact else 1.0 if coarse else _USUAL_JITTER
    for part in np.split(fresh, np.flatnonzero(np.diff(times[fresh]) < -_CLOCK_RESET) + 1):
        lost[part[0]] = part[0] > 0
        if len(part) > 1:
            lost[part[1:]], unexplained = _lost(due[part], times[part], step, jitter, drift)
            doubt = max(doubt, unexplained)
    if not lost.sum() < 2**52:
        raise SourceError("the times of its segments are too far apart to be true. Save it again.")
    return Pauses(lost.astype(np.int64), doubt)


def note_doubt(file: CaptureFile, doubt: float) -> None:
    if doubt:
        file.note(
            f"A segment is stamped {1000 * doubt:.2g} ms late. That is within the jitter of a computer's clock, "
            "so it is joined to the one before.",
            topic="jitter",
        )


def _lost(due: Samples, times: Samples, step: float, jitter: float, drift: float) -> tuple[Samples, float]:
    lateness = times - due
    excess, slack = np.diff(lateness), 0.5 * step + drift * np.diff(due)
    # Samples cannot overlap, so an early stamp shows how far the stamps err.
    shown = float(np.max(-excess, where=-excess > slack, initial=0))
    # A delay that later stamps make up for was the program's, not the sampling's.
    padded = np.pad(lateness, (0, _CATCH_UP - 1), mode="edge")
    lasting = np.diff(sliding_window_view(padded, _CATCH_UP).min(axis=1))
    late = lasting > slack + 2 * shown
    slight = late & (lasting <= slack + jitter)
    punctual = np.count_nonzero(np.abs(excess) <= slack)
    is_sample_clock = not shown and jitter < 1 and punctual >= max(2, 0.75 * len(excess))
    if not is_sample_clock and lasting[slight].sum() <= 2 * jitter:  # jitter does not add up
        late &= ~slight
    doubt = 0.0 if shown or jitter >= 1 else float(np.max(lasting, where=slight & ~late, initial=0))
    return np.where(late, np.maximum(np.rint(excess / step), 1), 0), doubt
