from acquisition.simulator import Simulator
from app.running.pipeline import Pipeline
from app.setup import Setup, SimulatorSource
from meter import Settings


def settled_reading(scenario, srf=False):
    setup = Setup(source=SimulatorSource(scenario=scenario), meter=Settings(srf=srf))
    with Pipeline(
        setup, print, source=Simulator(scenario, seconds=2 if srf else 0.5, paced=False)
    ) as pipeline:
        return list(pipeline.readings())[-1]
