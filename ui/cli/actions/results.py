"""Where a command's readings go: rows as they come, or a summary at the end."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from app.output.log import Log, open_text, select_keys
from app.results.statistics import Statistics
from app.running.pipeline import Pipeline
from app.storage import cannot_write
from meter import Energy, Reading, quantities
from ui.cli.console.terminal import print_summary, tell


@contextmanager
def destination(path: Path | None, overwrite: bool) -> Iterator[TextIO]:
    if path is None:
        yield sys.stdout
        return
    stream = open_text(path, overwrite)
    try:
        yield stream
        stream.flush()
    except OSError as error:
        raise cannot_write(path, error) from error
    finally:
        with suppress(OSError):  # it could only repeat a failure that has been reported
            stream.close()


def chosen_keys(pipeline: Pipeline, patterns: Sequence[str]) -> list[str]:
    return select_keys(quantities(pipeline.plan.wiring.kind, pipeline.setup.meter.srf), patterns)


def tell_assumptions(pipeline: Pipeline) -> None:
    for note in (*pipeline.info.notes, *pipeline.plan.notes):
        tell(note)


def tell_hints(pipeline: Pipeline) -> None:
    if pipeline.lost_samples:
        tell(f"{pipeline.lost_samples} samples are missing; no window spans a gap.")
    for hint in pipeline.adviser.lasting():
        tell(hint, "Hint")


class Summary:
    def __init__(self, pipeline: Pipeline, stream: TextIO, keys: Sequence[str]) -> None:
        self._plan, self._stream, self._keys = pipeline.plan, stream, keys
        self._statistics, self._energy = Statistics(), Energy()

    def add(self, reading: Reading) -> None:
        self._statistics.add(reading)
        self._energy.add(reading)

    def close(self) -> None:
        if self._statistics.count:
            plan = self._plan
            print_summary(
                self._stream, plan.wiring.kind, self._statistics, self._energy, self._keys, plan.uncalibrated
            )


def results_in(form: str, pipeline: Pipeline, stream: TextIO, keys: Sequence[str]) -> Log | Summary:
    return Summary(pipeline, stream, keys) if form == "table" else Log(stream, form, keys)
