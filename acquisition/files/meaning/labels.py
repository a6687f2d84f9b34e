"""Channels from the names and units in a file. A unit is set only where the file states one."""

from collections.abc import Sequence

import numpy as np

from acquisition.files.reader import CaptureFile, check_channel_count
from acquisition.source import Channel, Samples
from acquisition.vocabulary.names import split_unit
from acquisition.vocabulary.units import bare, electrical_unit


def unique_names(names: Sequence[str]) -> list[str]:
    unique: list[str] = []
    for number, written in enumerate(names, 1):
        name = stem = "".join(c if c.isprintable() else " " for c in written).strip() or f"CH{number}"
        copy = 1
        while name in unique:
            copy += 1
            name = f"{stem} #{copy}"
        unique.append(name)
    return unique


def make_channels(
    file: CaptureFile, names: Sequence[str], units: Sequence[str] | None = None
) -> tuple[tuple[Channel, ...], Samples]:
    """The channels, and a column of the factors that take their samples to V and A."""
    check_channel_count(len(names))
    names = [name.strip() for name in names]
    channels, factors, converted = [], [], {}
    for k, name in enumerate(unique_names(names)):
        written = bare(units[k] if units else "") or split_unit(names[k], names).unit
        unit, factor = electrical_unit(written) or (written, 1.0)
        if factor != 1:
            converted[f"{written} to {unit} (× {factor:g})"] = True
        channels.append(Channel(name, unit))
        factors.append(factor)
    if converted:
        file.note(f"Values are converted from {', '.join(converted)}.")
    return tuple(channels), np.array(factors).reshape(-1, 1)
