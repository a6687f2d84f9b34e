"""How much of a source was metered, and why not the rest."""

from dataclasses import dataclass

import numpy as np

from acquisition import Block, StreamInfo
from app.results.clock import duration_of, span_of
from app.setup.channels.plan import Plan


@dataclass
class Coverage:
    first: int | None = None
    end: int = 0
    """The indices that the samples so far span."""
    lost: int = 0
    """Samples that never came."""
    blank: int = 0
    """Samples with no value in some channel."""
    gaps: int = 0
    blank_channels: frozenset[str] = frozenset()
    seconds: float = 0.0
    """In windows."""
    _ends_blank: bool = False

    def count(self, block: Block, plan: Plan) -> None:
        if self.first is None:
            self.first = block.index
        elif block.index > self.end:
            self.lost += block.index - self.end
            self.gaps += 1
        samples = block.samples[
            :, max(self.end - block.index, 0) :
        ]  # after a change of setup, some come twice
        self.end, ended_blank, self._ends_blank = max(block.end, self.end), self._ends_blank, False
        with np.errstate(all="ignore"):
            if np.isfinite(samples.sum()):
                return
        missing = ~np.isfinite(samples)[plan.rows]
        blank = np.asarray(missing.any(axis=0))
        self.blank += int(blank.sum())
        self.gaps += int(np.count_nonzero(blank & np.diff(blank, prepend=ended_blank)))
        self.blank_channels |= {name for name, row in zip(plan.names, missing, strict=True) if row.any()}
        self._ends_blank = bool(blank[-1])

    def gap_note(self) -> str:
        if not self.gaps:
            return ""
        where = f" from {', '.join(sorted(self.blank_channels))}" * bool(self.blank)
        samples = "1 sample is" if (count := self.lost + self.blank) == 1 else f"{count} samples are"
        return f"{samples} missing{where}, in {self.gaps} gap{'s' * (self.gaps > 1)}."

    def share_note(self, info: StreamInfo, is_stretch: bool, every_sample: bool) -> str:
        """For a capture that has been read to its end."""
        first, end = (self.first or 0) / info.rate, self.end / info.rate
        words = []
        if is_stretch:
            read = f"{first:.6g} to {end:.6g} s"
            if info.first_index:
                read = f"which are {span_of(info)}, t = {first:.9g} to {end:.9g} s"
            words.append(f"Of the record's {duration_of(info)}, {read} are read.")
        if self.seconds < (end - first) - 1 / info.rate:
            share = np.floor(1000 * self.seconds / (end - first) + 1e-6) / 10
            words.append(f"Windows metered {self.seconds:.6g} s of {end - first:.6g} s ({share:g} %).")
            rest = "The rest is " + "gaps and " * bool(self.gaps) + "what makes no whole cycle at the ends"
            words.append(
                rest + "; V, I and P take those samples in too." * every_sample + "." * (not every_sample)
            )
        return " ".join(words)
