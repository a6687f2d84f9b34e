"""The reader for the files of Rigol, Tektronix, Keysight, LeCroy and Rohde & Schwarz scopes."""

import shutil
from dataclasses import replace
from importlib import import_module
from math import isclose
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from acquisition.files.formats.nested import open_part, scratch_folder
from acquisition.files.formats.scopes import companions
from acquisition.files.formats.scopes.headers import Facts, read_facts
from acquisition.files.meaning.clock import rate_from_step
from acquisition.files.meaning.labels import make_channels
from acquisition.files.reader import (
    CaptureFile,
    Contents,
    as_samples,
    check_loadable,
    even_blocks,
    quoted,
)
from acquisition.source import Samples, SourceError

# RigolWFM takes almost any binary for a Siglent's, so only families with a signature are read.
_FLOAT_MODELS = ("Keysight", "RohdeSchwarz", "5", "7", "8", "DHO")
_INTEGER_MODELS = ("LeCroy", "Tek", "ISF", "B", "C", "E", "Z", "2", "4", "6")
_UNITS = {"v": "V", "a": "A", "w": "W", "db": "dB", "hz": "Hz"}
_SINGLE_PRECISION = float(np.finfo(np.float32).eps)


def read(file: CaptureFile) -> Contents:
    library = _library()
    main = companions.main_file(file.path)
    if companions.holds_samples(main):
        raise SourceError(
            "these samples also need their header, the .bin of the same name. Put it beside them."
        )
    header = file if main == file.path else open_part(file, main)
    model = _model(library, main)
    facts = read_facts(header, model)
    path = _prepared(header, model, facts)
    try:
        record = library.Wfm.from_file(str(path), model)
    except Exception as error:  # its parsers raise anything at all
        raise SourceError(
            f"it is cut off, or of a kind that RigolWFM cannot read ({quoted(str(error))}). "
            "Save a single acquisition again, or save it as CSV."
        ) from error
    traces = [trace for trace in record.channels if trace.volts is not None and len(trace.volts)]
    _check_record(record, traces)
    _note_left_out(file, record, traces)

    first, step = traces[0], float(traces[0].seconds_per_point)
    units = [_unit(trace, facts) for trace in traces]
    channels, factors = make_channels(file, [_name(trace) for trace in traces], units)
    channels = tuple(
        replace(channel, skew=float(trace.times[0] - first.times[0]))
        for channel, trace in zip(channels, traces, strict=True)
    )
    columns, length = [trace.volts for trace in traces], len(first.volts)

    def rows(start: int, stop: int) -> Samples:
        return as_samples(np.array([column[start:stop] for column in columns]) * factors)

    rate = rate_from_step(step, _SINGLE_PRECISION if float(np.float32(step)) == step else 1e-12)
    blocks = even_blocks(rows, length, len(channels))
    return Contents(channels, rate, length, blocks, first_time=float(first.times[0]), origin=main.resolve())


def _library() -> ModuleType:
    try:
        return import_module("RigolWFM.wfm")
    except ImportError as error:
        raise SourceError(
            "an oscilloscope's own format needs the library RigolWFM. "
            'Install nonsine with its extra "scopes", or run: pip install RigolWFM. Or save the waveform as CSV.'
        ) from error


def _model(library: ModuleType, path: Path) -> str:
    try:
        model = str(library.detect_model(str(path)))
    except library.Parse_WFM_Error:
        model = ""
    if model not in _FLOAT_MODELS + _INTEGER_MODELS:
        raise SourceError(
            "this is no file of a Rigol, Tektronix, Keysight, LeCroy or Rohde & Schwarz scope that can be read. "
            "Save the waveform as CSV."
        )
    return model


def _prepared(file: CaptureFile, model: str, facts: Facts) -> Path:
    """The file, or a copy of it in the form that RigolWFM needs."""
    samples = companions.samples_file(file.path) if model == "RohdeSchwarz" else file.path
    if samples is None:
        raise SourceError(
            f"this header also needs its samples, ending in {companions.SAMPLES}. Put them beside it."
        )
    check_loadable(samples.stat().st_size * (2 if model in _FLOAT_MODELS else 8))
    if facts.isf_curve:
        start, size = facts.isf_curve
        if file.size < start + size:
            raise SourceError(
                f"it is cut off: it has {file.size} of {start + size} bytes. Copy or save it again."
            )
        if file.read_at(start + size - 1, 1) in b"\r\n":  # it would strip these bytes of the last samples
            copy = scratch_folder(file) / "capture.isf"
            copy.write_bytes(file.read_at(0, start + size) + bytes(2))
            return copy
    if samples != file.path and not file.path.with_name(file.path.stem + companions.SAMPLES).exists():
        folder = scratch_folder(file)  # it knows only one spelling
        shutil.copyfile(samples, folder / f"capture{companions.SAMPLES}")
        return Path(shutil.copyfile(file.path, folder / f"capture{companions.HEADER}"))
    return file.path


def _check_record(record: Any, traces: list[Any]) -> None:
    if not traces:
        raise SourceError("it holds no analog channel. Save it again with the channels switched on.")
    if record.iq_info:
        raise SourceError("it holds I/Q data, not a waveform. Save a channel.")
    if len(traces) > 1 and record.trigger_info.get("mode") == "alt":
        raise SourceError("its channels were triggered alternately, not together. Use a single trigger.")
    first = traces[0].times
    step = abs(float(traces[0].seconds_per_point))
    for trace in traces:
        ends = ((trace.times[k], first[k]) for k in (0, -1))
        if len(trace.volts) != len(traces[0].volts) or not all(isclose(*pair, abs_tol=step) for pair in ends):
            raise SourceError("its channels share no time base. Save only those that were sampled together.")


def _note_left_out(file: CaptureFile, record: Any, traces: list[Any]) -> None:
    stored = getattr(traces[0].waveform.header, "n_waveforms", 0)
    if stored > len(traces):
        file.note(f"Of its {stored} traces, only {len(traces)} are read: analog channels from 1 to 4.")
    elif record.logic_channels:
        file.note("The logic channels are left out.")
    if record.frame_count > 1:
        file.note(f"Only the first of its {record.frame_count} frames is read.")


def _name(trace: Any) -> str:
    """A label, such as that of a math trace, goes before the slot that RigolWFM gave it."""
    headers = trace.waveform.header.ch
    label = str(getattr(headers[trace.channel_number - 1], "name", "")).strip()
    return label if label and not label.isdigit() else f"CH{trace.channel_number}"


def _unit(trace: Any, facts: Facts) -> str:
    if facts.unit is not None:
        return facts.units.get(trace.channel_number, facts.unit)
    return _UNITS.get(getattr(trace.unit, "name", ""), "")
