"""Many captures, on all cores, into one table."""

import multiprocessing
import os
import signal
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from acquisition.files import CAPTURE_SUFFIXES
from app.errors import USER_ERRORS, InputError
from app.results.statistics import Statistics
from app.running.pipeline import Pipeline
from app.setup.options import Options
from meter.reading import Record

HEAD = ("file", "error", "notes", "windows", "seconds", "flags")
_MOST_WORKERS = 61  # Windows allows no more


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
    described = {path.with_suffix("") for path in found if path.suffix.lower() == ".cfg"}
    found = [
        path for path in found if not (path.suffix.lower() == ".dat" and path.with_suffix("") in described)
    ]
    if not found:
        raise InputError("No captures were found. For those in subfolders, give --recursive.")
    return found


def is_summary(path: Path) -> bool:
    """Whether this is an earlier batch's table, left among the captures."""
    try:
        with path.open("rb") as file:
            return file.read(64).startswith(",".join(HEAD).encode())
    except OSError:
        return False


def summarise(path: Path, options: Options) -> Record:
    """The means over one file, or why there are none."""
    notes: list[str] = []
    statistics = Statistics()
    try:
        with Pipeline.of_files([path], options, notes.append) as pipeline:
            for reading in pipeline.readings():
                statistics.add(reading)
            notes += [*pipeline.info.notes, *pipeline.plan.notes, *pipeline.adviser.lasting()]
    except Exception as error:  # whatever one file does, the others go on
        return _failure(path, str(error) if isinstance(error, USER_ERRORS) else repr(error))
    head = (
        _encodable(path),
        None,
        _encodable(" ".join(notes)),
        statistics.count,
        statistics.seconds,
        list(statistics.flags),
    )
    return dict(zip(HEAD, head, strict=True)) | statistics.mean()


def summarise_all(
    paths: Sequence[Path], options: Options, jobs: int | None, advance: Callable[[], None]
) -> list[Record]:
    rows: dict[Path, Record] = {}
    _run(paths, options, jobs or os.cpu_count() or 1, rows, advance)
    for path in paths:  # a worker that dies takes its pool down: find the file to blame
        if path not in rows:
            _run([path], options, 1, rows, advance)
    return [rows.get(path) or _failure(path, "The process that read it died.") for path in paths]


def _run(
    paths: Sequence[Path], options: Options, jobs: int, rows: dict[Path, Record], advance: Callable[[], None]
) -> None:
    with ProcessPoolExecutor(
        min(jobs, len(paths), _MOST_WORKERS),
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    ) as pool:
        try:
            futures = {pool.submit(summarise, path, options): path for path in paths}
            for future in as_completed(futures):
                if not isinstance(future.exception(), BrokenProcessPool):
                    rows[futures[future]] = future.result()
                    advance()
        except KeyboardInterrupt:
            for worker in multiprocessing.active_children():
                worker.terminate()
            raise


def _failure(path: Path, cause: str) -> Record:
    return {"file": _encodable(path), "error": _encodable(" ".join(cause.split()))}


def _encodable(words: Path | str) -> str:
    """A file's name need not be valid Unicode."""
    return str(words).encode(errors="replace").decode()
