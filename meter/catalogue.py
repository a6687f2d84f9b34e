"""Which theories and quantities a reading has, and under which keys."""

from functools import cache
from typing import Any, NamedTuple

from meter import theories
from meter.input.wiring import Wiring
from meter.quantity import Quantity, Theory
from meter.theories import basic
from meter.theories import srf as srf_method

TOTAL = "total."
_OF_CURRENT_ALONE = {"I", "I_dc", "I_peak", "I_crest", "I_N", "I_e"}


class Group(NamedTuple):
    """A theory as it stands in a reading: for one phase ("" or "L1.") or for the system ("total.")."""

    prefix: str
    theory: Theory[Any]


def phase_prefixes(wiring: str) -> tuple[str, ...]:
    phases = Wiring(wiring).phases
    return ("",) if phases == 1 else tuple(f"L{k + 1}." for k in range(phases))


@cache
def groups(wiring: str = "1p2w", srf: bool = False) -> tuple[Group, ...]:
    of_a_phase = theories.OF_A_PHASE + ((srf_method.THEORY,) if srf else ())
    of_the_system = {1: (), 2: theories.OF_SPLIT_PHASE, 3: theories.OF_THREE_PHASES}[Wiring(wiring).phases]
    return (
        *(Group(prefix, theory) for prefix in phase_prefixes(wiring) for theory in of_a_phase),
        *(Group(TOTAL, theory) for theory in of_the_system),
    )


def quantities(wiring: str = "1p2w", srf: bool = False) -> dict[str, Quantity]:
    """Every quantity of a reading, by key, in the order of the reading."""
    listed = [each for prefix, theory in groups(wiring, srf) for each in theory.listed(prefix)]
    return {each.key: each for each in (basic.FREQUENCY, *listed)}


def can_be_measured(key: str, has_voltage: bool, has_current: bool) -> bool:
    name = key.rpartition(".")[2]
    if not has_current:
        return name.startswith("V") or name in ("f", "THD_V", "THD_eV")
    return has_voltage or name in _OF_CURRENT_ALONE
