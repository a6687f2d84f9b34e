"""The reader for an event: its rate, its start, and its samples as true volts and amperes."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from math import sqrt

import numpy as np

from acquisition.files.formats.sel.report import Report, read_report
from acquisition.files.formats.sel.scaling import divided_by_root_two
from acquisition.files.meaning.labels import make_channels
from acquisition.files.reader import CaptureFile, Contents, all_quoted, even_blocks
from acquisition.notes import Note, cure
from acquisition.source import Samples

_LABEL = re.compile(r"(.*?)\s*(?:\((\w*)\))?", re.DOTALL)
_ALTERNATING = re.compile(r"(?!IOP|IRT|I[0-9]F|VBAT)3?[IV]([ABCGNPQRSXYZ0-9]\w*)?")
_PREFIXED = {"V": 1.0, "A": 1.0, "kV": 1e3, "kA": 1e3}
_LOWEST_FREQUENCY, _HIGHEST_FREQUENCY = 10.0, 100.0
_FASTEST_STANDARD = 12  # samples a cycle; unfiltered reports come with 16 or more unless asked otherwise


def read(file: CaptureFile) -> Contents:
    report = read_report(file)
    names, written = zip(*map(_name_and_unit, report.labels), strict=True)
    waves = [k for k, name in enumerate(names) if _ALTERNATING.fullmatch(name)]
    units = [
        unit or ("A" if k in waves and "I" in names[k][:2] else "Hz" if names[k] == "FREQ" else "")
        for k, unit in enumerate(written)
    ]
    channels, factors = make_channels(file, names, units)
    if bare := [names[k] for k in waves if not units[k]]:
        file.note(f"The report gives no unit for {all_quoted(bare)}. Many relays write kV.")
    if report.summary.get("PRIM_VAL", "").upper() in ("NO", "N"):
        file.note("The values are secondary ones, without the transformers' ratios.")

    factor = _settle_scaling(file, report, {names[k]: (report.samples[k], units[k]) for k in waves})
    if factor is None:
        channels = tuple(
            replace(c, unit=f"{c.unit or 1} or {c.unit or 1}/√2") if k in waves else c
            for k, c in enumerate(channels)
        )
    samples = report.samples * factors
    samples[waves] *= factor or 1.0
    length, rate = samples.shape[1], _rate(file, report)
    claimed = report.figure("NUM_OF_CYC") * report.figure("SAM/CYC_A")
    if length < claimed:
        file.note(f"The report is cut off: it has {length} of {claimed:.0f} samples.")
    blocks = even_blocks(lambda first, stop: samples[:, first:stop].copy(), length, len(channels))
    return Contents(channels, rate, length, blocks, _start_time(report, rate))


def _name_and_unit(label: str) -> tuple[str, str]:
    match = _LABEL.fullmatch(label)
    assert match
    return match[1], match[2] or ""


def _settle_scaling(file: CaptureFile, report: Report, waves: dict[str, tuple[Samples, str]]) -> float | None:
    """The factor that gives true samples, if it can be known."""
    magnitudes = {}
    for label in report.summary:
        name, unit = _name_and_unit(label)
        if name in waves and report.figure(label) > 0:
            own = _PREFIXED.get(waves[name][1], 1.0)
            magnitudes[name] = report.figure(label) * _PREFIXED.get(unit, own) / own
    per_cycle = int(np.nan_to_num(report.figure("SAM/CYC_A")))
    samples = {name: wave for name, (wave, _) in waves.items()}
    divided = divided_by_root_two(samples, magnitudes, report.marks, per_cycle)
    if divided is False:
        file.note(
            "The samples agree with the summary's rms values as they stand, so they are not scaled by √2."
        )
        return 1.0
    if divided or 0 < per_cycle <= _FASTEST_STANDARD:
        why = "as the summary's rms values show" if divided else "as SEL documents for its standard reports"
        unchecked = "" if divided else " The summary does not confirm it."
        file.note(
            f"The samples are stored divided by √2, {why}, and are multiplied by it.{unchecked} "
            "If this is a filtered report, the relay has removed harmonics and DC."
        )
        return sqrt(2)
    file.note(
        Note(
            "The summary does not show whether the samples are stored divided by √2, as in SEL's filtered "
            "reports. They are read as stored, so powers may read half of the truth.",
            cure("voltage_scale", "current_scale", condition="If the report is filtered", value="1.41421"),
        )
    )
    return None


def _rate(file: CaptureFile, report: Report) -> float | None:
    per_cycle = report.figure("SAM/CYC_A")
    for label in ("FREQ", "NFREQ"):
        frequency = report.figure(label)
        if per_cycle > 0 and _LOWEST_FREQUENCY <= frequency <= _HIGHEST_FREQUENCY:
            file.note(
                f"The rate is {per_cycle:g} samples in a cycle of {frequency:g} Hz, the header's {label}. "
                "A relay's sampling follows the mains, so changes of frequency do not show."
            )
            return per_cycle * frequency
    file.note("The header lacks the samples in a cycle, or the frequency.", costs_rate=True)
    return None


def _start_time(report: Report, rate: float | None) -> datetime | None:
    """The header dates the trigger's row, whose mark gives way to that of the highest current."""
    mark = next((mark for mark in ">*" if mark in report.marks), None)
    if mark is None or rate is None:
        return None
    try:
        year, month, day, hour, minute = (
            int(report.figure(label)) for label in ("YEAR", "MONTH", "DAY", "HOUR", "MIN")
        )
        seconds = report.figure("SEC") + report.figure("MSEC") / 1000 - report.marks.index(mark) / rate
        return datetime(year + 2000 * (year < 100), month, day, hour, minute) + timedelta(seconds=seconds)
    except (ValueError, OverflowError):
        return None
