from acquisition.simulator import Simulator
from app.running.pipeline import Pipeline
from app.setup import Setup, SimulatorSource
from meter import Settings


def settled_reading(scenario, srf=False):
    setup = Setup(source=SimulatorSource(scenario=scenario), meter=Settings(srf=srf))
    with Pipeline(
        setup, print, source=Simulator(scenario, seconds=2 if srf else 0.5, paced=False)
    ) as pipeline:
        return list(pipeline.windows())[-2]  # the last is short


def hints_and_flags(name):
    setup = Setup(source=SimulatorSource(preset=name))
    with Pipeline(
        setup, print, source=Simulator(setup.source.resolved(), seconds=0.7, paced=False)
    ) as pipeline:
        flags = {flag for reading in pipeline.windows() for flag in reading.flags}
        return pipeline.account.hints, flags
