"""LabVIEW's TDMS, through npTDMS."""

import logging
from dataclasses import replace
from datetime import UTC
from typing import Any

import numpy as np
from nptdms.log import log_manager

from acquisition.files.formats.tdms.alignment import Run, position_of, sample_total, spans, with_gaps
from acquisition.files.formats.tdms.choice import Choice, choose
from acquisition.files.formats.tdms.recording import read_recording
from acquisition.files.formats.tdms.slices import Slicer, check_scaling, open_with_stamps, slicer
from acquisition.files.meaning.clock import rate_from_step
from acquisition.files.meaning.columns import array_contents
from acquisition.files.meaning.pauses import note_doubt
from acquisition.files.reader import CaptureFile, Contents, damage_reported, quoted
from acquisition.source import Samples

_HARMLESS_SLIP = 2e-6  # seconds: npTDMS rounds each stamp to a microsecond

# npTDMS prints its warnings on standard error. What they mean for the user is in our notes.
log_manager.console_handler.setLevel(logging.ERROR)


def read(file: CaptureFile) -> Contents:
    with damage_reported("TDMS"):
        tdms, stamps = open_with_stamps(file)
        if tdms.file_status.incomplete_final_segment:
            file.note("The file was cut off while it was being written. What is there is read.")
    if "nonsine_format" in tdms.properties:
        return read_recording(file, tdms)

    with damage_reported("TDMS"):
        choice = choose(file, tdms, stamps)
        columns, placements, _, timing, runs = choice
        step, length = timing.step, sample_total(runs)
        start = timing.date_at(float(timing.times[0]) + runs[0].start * (step or 0))
        dated = [column for column in columns if column.dtype.kind == "M"]
        origin = dated[0].read_data(0, 1)[0] if dated else None
        if origin is not None:
            start = origin.astype("datetime64[us]").item().replace(tzinfo=UTC)
        for column in columns:
            check_scaling(column)
        slicers = [
            _aligned(slicer(file, tdms, column), placement.runs, runs)
            for column, placement in zip(columns, placements, strict=True)
        ]

    def rows(first: int, stop: int) -> Samples:
        with damage_reported("TDMS"):
            parts = [read_slice(first, stop) for read_slice in slicers]
            parts = [(p - origin) / np.timedelta64(1, "s") if p.dtype.kind == "M" else p for p in parts]
            return np.array(parts, dtype=np.float64).reshape(len(parts), stop - first)

    names = [column.name for column in columns]
    if len(set(names)) < len(names):
        names = [f"{column.group_name}/{column.name}" for column in columns]
    names = [
        "Time" if column.dtype.kind == "M" else name for name, column in zip(names, columns, strict=True)
    ]
    units = ["s" if column.dtype.kind == "M" else _unit(column) for column in columns]
    _note_alignment(file, choice, names)
    contents = array_contents(file, names, rows, length, units=units, rate=step and rate_from_step(step))
    skew_of = {name.strip(): placement.skew for name, placement in zip(names, placements, strict=True)}
    contents.channels = tuple(replace(c, skew=skew_of.get(c.name, 0.0)) for c in contents.channels)
    contents.start_time = start or contents.start_time
    # A channel of times or indices shows the gaps itself.
    if contents.first_time is None and contents.length == length:
        _note_pauses(file, choice)
        contents.blocks, contents.length = with_gaps(contents.blocks, runs), runs[-1].end - runs[0].start
    return contents


def _aligned(stored: Slicer, own: list[Run], shared: list[Run]) -> Slicer:
    """Slices of those of a channel's samples that all channels have."""

    def read_slice(first: int, stop: int) -> Any:
        stretches = [(position_of(own, index), end - index) for index, end in spans(shared, first, stop)]
        return np.concatenate([stored(position, position + size) for position, size in stretches])

    return read_slice


def _note_alignment(file: CaptureFile, choice: Choice, names: list[str]) -> None:
    length, step = sample_total(choice.runs), choice.timing.step or 0.0
    if choice.timing.length < len(choice.lead):
        file.note(f"The rate changes after {choice.timing.length} samples. What follows is not read.")
    elif not any(p.shift for p in choice.placements) and any(len(c) != length for c in choice.columns):
        extent = (
            f"The first {length} samples of each" if len(choice.runs) == 1 else "The samples that all have"
        )
        file.note(f"The channels differ in length. {extent} are read.")
    name, farthest = max(zip(names, choice.placements, strict=True), key=lambda pair: abs(pair[1].shift))
    if farthest.shift:
        delay = farthest.shift * step + farthest.skew
        file.note(
            f"{quoted(name)} starts {abs(delay):.6g} s {'after' if delay > 0 else 'before'} "
            f"{quoted(choice.lead.name)}. The channels are aligned by their start times, "
            f"and the {length} samples that all have are read."
        )
    if (slip := max(placement.slip for placement in choice.placements)) > _HARMLESS_SLIP:
        file.note(
            f"After a gap the channels start again at other delays, and are out of step by up to {slip:.2g} s. "
            "That shifts the phase between them, and so the power."
        )


def _note_pauses(file: CaptureFile, choice: Choice) -> None:
    note_doubt(file, max(placement.doubt for placement in choice.placements))
    if (count := len(choice.runs) - 1) > 0:
        where = "one place" if count == 1 else f"{count} places"
        file.note(
            f"The segments' start times show a break in {where}, first after {sample_total(choice.runs[:1])} "
            "samples. Each break is a gap."
        )


def _unit(column: Any) -> str:
    return str(column.properties.get("unit_string") or column.properties.get("NI_UnitDescription") or "")
