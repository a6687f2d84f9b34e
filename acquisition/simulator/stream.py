"""The simulator as a Source: pacing, and changes while it runs."""

import threading
import time
from datetime import datetime

from acquisition.simulator.kinds import PHASE_COUNT
from acquisition.simulator.lines import exact, supply_phasors
from acquisition.simulator.scenario import BANDWIDTH, Scenario, given_currents
from acquisition.simulator.solve import band_edge, solve
from acquisition.simulator.synthesis import Synthesizer
from acquisition.source import Block, Channel, Source, SourceError, StreamInfo, sample_count

_PACED_BLOCK_SECONDS = 0.02
_UNPACED_BLOCK_SAMPLES = 65_536
_BUFFER_SECONDS = 5.0
"""A reader that is later than this loses samples, as it would on a device."""


class Simulator(Source):
    """The steady state of a scenario and its disturbances, for `seconds` or for ever.

    Paced, it is a live source that keeps to the clock. Unpaced, it runs as fast as it is read.
    """

    def __init__(
        self, scenario: Scenario, *, seconds: float | None = None, paced: bool = True, name: str = "Simulator"
    ) -> None:
        self._scenario = scenario
        self._length = None if seconds is None else max(1, sample_count(seconds, scenario.rate))
        self._paced = paced
        self._name = name
        self._solving = threading.Lock()
        self._latest: Synthesizer | None = None
        self._playing: Synthesizer | None = None
        self._index = 0
        self._opened_at = 0.0

    @property
    def scenario(self) -> Scenario:
        return self._scenario

    def update(self, scenario: Scenario) -> None:
        """Change to another steady state from the next block on, with no jump in the supply's phase.

        Any thread may call this, and that thread does the solving. After a SourceError nothing has changed.
        """
        with self._solving:
            if (scenario.rate, scenario.wiring) != (self._scenario.rate, self._scenario.wiring):
                raise SourceError("A simulator cannot change its rate or wiring. Start a new one instead.")
            self._latest = Synthesizer(scenario, solve(scenario))
            self._scenario = scenario

    def open(self) -> StreamInfo:
        with self._solving:
            scenario = self._scenario
            self._latest = self._latest or Synthesizer(scenario, solve(scenario))
            self._playing = self._latest
        self._playing.align(0, exact(0))
        self._index = 0
        self._opened_at = time.monotonic()
        return StreamInfo(
            name=self._name,
            rate=float(scenario.rate),
            channels=_channels(scenario.wiring),
            live=self._paced,
            length=self._length,
            start_time=datetime.now().astimezone() if self._paced else None,
            notes=_notes(scenario),
        )

    def read(self) -> Block | None:
        playing = self._playing
        if playing is None:
            raise SourceError("The simulator is not open. Open it before reading.")
        start, end = (
            self._wait_for_block() if self._paced else self._span(self._index, _UNPACED_BLOCK_SAMPLES)
        )
        if start == end:
            return None
        latest = self._latest
        if latest is not None and latest is not playing:
            latest.align(start, playing.cycle_at(start))
            self._playing = playing = latest
        self._index = end
        return Block(start, playing.samples(start, end - start))

    def close(self) -> None:
        self._playing = None

    def _span(self, start: int, count: int) -> tuple[int, int]:
        if self._length is None:
            return start, start + count
        return start, min(start + count, self._length)

    def _wait_for_block(self) -> tuple[int, int]:
        rate = self._scenario.rate
        count = round(_PACED_BLOCK_SECONDS * rate)
        elapsed = time.monotonic() - self._opened_at
        start = self._index
        if elapsed - start / rate > _BUFFER_SECONDS:
            present = int(elapsed * rate)
            # The last block is still delivered, so that the loss shows as a jump in the index.
            start = present if self._length is None else max(start, min(present, self._length - count))
        start, end = self._span(start, count)
        if end / rate > elapsed:
            time.sleep(end / rate - elapsed)
        return start, end


def _channels(wiring: str) -> tuple[Channel, ...]:
    count = PHASE_COUNT[wiring]
    phases = [""] if count == 1 else [str(phase + 1) for phase in range(count)]
    return tuple(Channel(name + phase, unit) for name, unit in (("V", "V"), ("I", "A")) for phase in phases)


def _notes(scenario: Scenario) -> tuple[str, ...]:
    given = {phasor.order for phasor in (*supply_phasors(scenario), *given_currents(scenario.load))}
    lost = ", ".join(f"{order:g}" for order in sorted(given) if exact(order) >= band_edge(scenario))
    if not lost:
        return ()
    return (f"Orders at or above {BANDWIDTH} of the rate are left out: {lost}. Raise the rate to see them.",)
