"""QSPICE does not store a resistor's current. It writes a formula: (0.001mho*V(in,out))."""

import re

import numpy as np

from acquisition.files.formats.spice.plots import Plot
from acquisition.files.reader import MAX_CHANNELS, CaptureFile, all_quoted
from acquisition.source import Samples

_OHMS_LAW = re.compile(
    r"\(([-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[-+]?[0-9]+)?)mho\*v\(([^(),]+)(?:,([^(),]+))?\)\)"
)
_GROUND = ("0", "gnd", None)

Terms = list[tuple[int, float]]
"""A sum of variables, each with its weight."""


def resistor_currents(file: CaptureFile, plot: Plot) -> dict[str, Terms]:
    rows = {name.lower(): k for k, (name, _) in enumerate(plot.variables)}
    currents: dict[str, Terms] = {}
    left_out = []
    for name, formula in plot.aliases:
        match = _OHMS_LAW.fullmatch(formula.lower().replace(" ", ""))
        signed = ((match[2], float(match[1])), (match[3], -float(match[1]))) if match else ()
        weights = [(f"v({node})", weight) for node, weight in signed if node not in _GROUND]
        if weights and all(v in rows for v, _ in weights) and len(rows) + len(currents) <= MAX_CHANNELS:
            currents[name] = [(rows[voltage], weight) for voltage, weight in weights]
        else:
            left_out.append(name)
    if left_out:
        file.note(
            f"These traces are formulas with no stored values, and are left out: {all_quoted(left_out)}."
        )
    return currents


def with_currents(table: Samples, currents: dict[str, Terms]) -> Samples:
    if not currents:
        return table
    sums = (np.sum([table[row] * weight for row, weight in terms], axis=0) for terms in currents.values())
    return np.vstack([table, *sums])
