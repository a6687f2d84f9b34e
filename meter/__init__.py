"""Samples in, readings out. What `__all__` names is public."""

from meter.catalogue import quantities
from meter.correction import Correction
from meter.diagnosis import wiring_hints
from meter.energy import Energy
from meter.engine import Meter, measure
from meter.harmonics import Harmonics
from meter.quantity import Quantity
from meter.reading import Decomposition, Reading, Table
from meter.settings import Settings
from meter.wiring import Wiring

__all__ = [
    "Correction",
    "Decomposition",
    "Energy",
    "Harmonics",
    "Meter",
    "Quantity",
    "Reading",
    "Settings",
    "Table",
    "Wiring",
    "measure",
    "quantities",
    "wiring_hints",
]
