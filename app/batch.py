"""Many captures, on all cores, into one table."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from acquisition.files import CAPTURE_SUFFIXES
from acquisition.files.formats.registry import main_file
from acquisition.notes import Note, as_note, cure
from app.display.uncertain import Widths
from app.errors import USER_ERRORS, InputError
from app.output.half_widths import not_covered, widths_in
from app.results.statistics import Statistics
from app.running.pipeline import Pipeline
from app.setup.options import Options

HEAD = ("file", "error", "notes", "windows", "seconds", "flags")
_MOST_WORKERS = 61  # Windows allows no more


class Outcome(NamedTuple):
    """One file's statistics, or why there are none."""

    path: Path
    error: Note | None = None
    statistics: Statistics | None = None
    notes: Sequence[str] = ()
    uncalibrated: bool = False
    widths: Widths | None = None
    """Of the means."""


def find_captures(places: Iterable[Path], recursive: bool) -> list[Path]:
    found = []
    for place in places:
        if not place.exists():
            raise InputError(f"There is no folder or file {place}.")
        inside = sorted(place.glob("**/*" if recursive else "*"))
        found += (
            [p for p in inside if p.is_file() and p.suffix.lower() in CAPTURE_SUFFIXES]
            if place.is_dir()
            else [place]
        )
    if not found:
        cures = [] if recursive else [cure("recursive", condition="For those in subfolders")]
        raise InputError(Note("No captures were found.", *cures))
    return list(dict.fromkeys(map(main_file, found)))


def is_summary(path: Path) -> bool:
    """Whether this is an earlier batch's table, left among the captures."""
    try:
        with path.open("rb") as file:
            return file.read(64).startswith(",".join(HEAD).encode())
    except OSError:
        return False


def summarise(path: Path, options: Options, quantities: Sequence[str] = ()) -> Outcome:
    notes: list[str] = []
    statistics = Statistics()
    with_draws = Statistics()  # draws are megabytes for each file, so they stay here
    try:
        with Pipeline.of_files([path], options, notes.append, quantities=quantities) as pipeline:
            for reading in pipeline.readings():
                if reading.uncertainty:
                    with_draws.take(reading)
                statistics.take(replace(reading, uncertainty=None))
            widths = widths_in(with_draws.uncertainty_of_mean()) if with_draws.count else None
            account = pipeline.account
    except Exception as error:  # whatever one file does, the others go on
        return Outcome(path, as_note(error if isinstance(error, USER_ERRORS) else repr(error)))
    notes += [*account.assumptions, *not_covered(account), *account.shortfalls, *account.hints]
    return Outcome(path, None, statistics, notes, account.plan.uncalibrated, widths)


def summarise_all(
    paths: Sequence[Path], options: Options, jobs: int | None, quantities: Sequence[str] = ()
) -> Generator[Outcome, None, None]:
    """In the order in which they finish. Closing it ends the workers."""
    left, work = dict.fromkeys(paths), partial(summarise, options=options, quantities=quantities)
    for outcome in _run(paths, work, jobs or os.cpu_count() or 1):
        del left[outcome.path]
        yield outcome
    for path in left:  # a worker that dies takes its pool down: find the file to blame
        yield from list(_run([path], work, 1)) or [Outcome(path, Note("The process that read it died."))]


def _run(paths: Sequence[Path], work: Callable[[Path], Outcome], jobs: int) -> Iterator[Outcome]:
    workers = min(jobs, len(paths), _MOST_WORKERS)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _serve_the_parent) as pool:
        try:
            for future in as_completed([pool.submit(work, path) for path in paths]):
                if not isinstance(future.exception(), BrokenProcessPool):
                    yield future.result()
        except BaseException:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _serve_the_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it however that dies."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
