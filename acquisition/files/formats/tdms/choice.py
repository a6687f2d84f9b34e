"""Which of a file's channels make up the capture."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from acquisition.files.formats.tdms.alignment import Grid, Placement, Run, sample_total, shared_runs
from acquisition.files.formats.tdms.slices import Stamp, slicer
from acquisition.files.formats.tdms.timing import Timing, timing_of
from acquisition.files.reader import CaptureFile, check_channel_count, left_out, quoted
from acquisition.source import SourceError
from acquisition.vocabulary.units import hertz_in, seconds_in


class Choice(NamedTuple):
    columns: list[Any]
    placements: list[Placement]
    lead: Any
    timing: Timing
    """The lead's."""
    runs: list[Run]
    """Where every column has samples."""


def choose(file: CaptureFile, tdms: Any, stamps: Mapping[str, list[Stamp]]) -> Choice:
    """The largest set of channels that were sampled together."""
    filled = [column for group in tdms.groups() for column in group.channels() if len(column)]
    numeric = [column for column in filled if column.dtype.kind in "iufM"]
    timings = {column.path: timing_of(column, stamps.get(column.path, [])) for column in numeric}
    numeric = [c for c in numeric if c.dtype.kind != "M" or not timings[c.path].step]
    if not numeric:
        raise SourceError("no channel holds numbers. Check that the logging wrote any samples.")
    families = defaultdict(list)
    for column in numeric:
        if not _has_frequency_axis(column):
            families[column.group_name, timings[column.path].step].append(column)
    waveforms = [f for (_, step), f in families.items() if step or not _lists_frequencies(file, tdms, f[0])]
    if not waveforms:
        raise SourceError("this is a spectrum, not a waveform. Log the samples against time.")
    for family in waveforms:
        _share_stamps(family, timings)
    largest = max(waveforms, key=lambda columns: sum(map(len, columns)))
    paths = {column.path for family in waveforms for column in family}
    choice = _around(file, max(largest, key=len), [c for c in numeric if c.path in paths], timings)
    check_channel_count(len(choice.columns))

    spectra = {column.path for column in numeric} - paths
    accounted = spectra | {column.path for column in choice.columns}
    _note_left_out(file, "they are spectra", [c for c in filled if c.path in spectra])
    _note_left_out(
        file,
        f"they were not sampled together with {quoted(choice.lead.name)}",
        [c for c in filled if c.path not in accounted],
    )
    return choice


def _around(file: CaptureFile, lead: Any, candidates: list[Any], timings: Mapping[str, Timing]) -> Choice:
    own = timings[lead.path]
    step = own.step or (file.given_rate and 1 / file.given_rate)
    grid = Grid(own, step) if step else None

    def place(timing: Timing) -> Placement:
        return grid.place(timing) if grid else Placement([Run(0, timing.length, 0)])

    columns, placements, runs = [], [], place(own).runs
    for column in candidates:
        timing = timings[column.path]
        if timing.step != own.step or (not own.step and timing.times_on_axis_of(own)[0] != own.times[0]):
            continue
        # Without dates, only a like length shows that another group belongs to the same run.
        comparable = len(column) == len(lead) or (timing.is_dated and own.is_dated)
        if column.group_name != lead.group_name and not (own.step and comparable):
            continue
        placement = place(timing)
        shared = shared_runs(runs, placement.runs)
        if sample_total(shared) >= own.length / 2:
            columns.append(column)
            placements.append(placement)
            runs = shared
    return Choice(columns, placements, lead, own, runs)


def _share_stamps(family: list[Any], timings: dict[str, Timing]) -> None:
    """A program may stamp the later segments of only one channel of a task."""
    best = max((timings[column.path] for column in family), key=lambda timing: len(timing.times))
    for column in family:
        own = timings[column.path]
        same_start = own.times_on_axis_of(best)[0] == best.times[0]
        if same_start and np.ptp(own.times) == 0 and best.positions[-1] < own.length:
            timings[column.path] = Timing(
                own.step, own.length, best.origin, best.positions, best.times, best.exact
            )


def _has_frequency_axis(column: Any) -> bool:
    unit, name = (str(column.properties.get(key, "")) for key in ("wf_xunit_string", "wf_xname"))
    return bool(hertz_in(unit)) or (name.lower().startswith("freq") and not seconds_in(unit))


def _lists_frequencies(file: CaptureFile, tdms: Any, column: Any) -> bool:
    """Whether a group's first channel is the axis of a spectrum. A measured frequency does not keep rising."""
    unit = str(column.properties.get("unit_string", ""))
    if column.dtype.kind == "M" or not (column.name.lower().startswith("freq") or hertz_in(unit)):
        return False
    head = slicer(file, tdms, column)(0, min(len(column), 1000))
    return len(head) > 2 and bool(np.all(head[1:] > head[:-1]))


def _note_left_out(file: CaptureFile, reason: str, columns: list[Any]) -> None:
    if names := [f"{column.group_name}/{column.name}" for column in columns]:
        file.note(left_out(names, reason))
