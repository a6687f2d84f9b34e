"""`nonsine simulate`: a preset's waveforms as a file."""

from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from acquisition import Block
from acquisition.files import write_capture
from acquisition.simulator import Scenario, Simulator, preset
from app.setup import Setup, SimulatorSource
from ui.cli.console.terminal import progress_bar
from ui.cli.console.wording import tell


class _ShownSimulator(Simulator):
    def __init__(self, scenario: Scenario, seconds: float, name: str, show: Callable[[float], None]) -> None:
        super().__init__(scenario, seconds=seconds, paced=False, name=name)
        self._show = show

    def read(self) -> Block | None:
        if block := super().read():
            self._show(block.end / self.scenario.rate)
        return block


def run_simulate(name: str, seconds: float, rate: float | None, output: Path, overwrite: bool) -> None:
    scenario = preset(name).scenario
    if rate is not None:
        scenario = replace(scenario, rate=rate)
    setup = Setup(source=SimulatorSource(preset=name, scenario=scenario))
    with progress_bar(name, seconds) as show:
        source = _ShownSimulator(scenario, seconds, name, show)
        with source:
            info = source.info
        write_capture(output, source, setup=setup.to_toml(), overwrite=overwrite)
    names = ", ".join(channel.name for channel in info.channels)
    for note in (*info.notes, f"Wrote {names} ({scenario.wiring}) at {info.rate:g} S/s to {output}."):
        tell(note)
