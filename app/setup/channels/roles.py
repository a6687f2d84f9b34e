"""What each channel is connected to, in the words of a dialog: V, I1, V12, IN."""

from collections.abc import Mapping

from app.errors import InputError
from app.setup.channels.plan import Plan
from app.setup.model import Channels
from app.setup.tables import validate
from meter import Wiring

WIRING_TITLES = {
    "1p2w": "One phase (1p2w)",
    "1p3w": "Split phase (1p3w)",
    "3p3w": "Three phases, three wires (3p3w)",
    "3p4w": "Three phases and neutral (3p4w)",
}
ROLES = {
    "1p2w": ("V", "I"),
    "1p3w": ("V1", "V2", "I1", "I2", "IN"),
    "3p3w": ("V1", "V2", "V3", "V12", "V23", "V31", "V13", "V21", "V32", "I1", "I2", "I3"),
    "3p4w": ("V1", "V2", "V3", "I1", "I2", "I3", "IN"),
}


def roles_of(plan: Plan) -> dict[str, str]:
    """Each metered channel's role, by its name."""
    return {name: kind + lines for name, kind, lines in zip(plan.names, plan.kinds, plan.lines, strict=False)}


def channels_from(wiring: str, roles: Mapping[str, str], derive: bool = False) -> Channels:
    taken = list(roles.values())
    if twice := [role for role in taken if taken.count(role) > 1]:
        raise InputError(f"Two channels are set to {twice[0]}.")
    if not roles:
        raise InputError("Choose what at least one channel measures.")
    name_of = {role: name for name, role in roles.items()}
    voltages, currents = ([r for r in ROLES[wiring] if r in name_of and r[0] == kind] for kind in "VI")
    pairs = tuple(role[1:] for role in voltages if len(role) == 3)
    if derive and len(voltages) != 1:
        raise InputError("To derive the others, choose exactly one voltage.")
    origin = voltages[0][1:] if derive else ""
    lines = tuple(int(role[1]) for role in currents) if wiring == "3p3w" and len(currents) == 2 else ()
    for kind, chosen, named in (("V", voltages, pairs or origin), ("I", currents, lines)):
        needed = [role for role in ROLES[wiring] if role[0] == kind and role != "IN" and len(role) < 3]
        if chosen and not named and (missing := [role for role in needed if role not in chosen]):
            raise InputError(f"This wiring also needs {' and '.join(missing)}.")
    if pairs and not origin and (len(pairs) < len(voltages) or len(pairs) < 2):
        raise InputError("Choose either V1, V2 and V3, or two or three line-to-line voltages.")
    try:
        Wiring(wiring, () if origin else pairs, lines, origin).check(len(voltages), len(currents))
    except ValueError as error:
        raise InputError(f"The channels do not fit: {error}.") from error
    table = {
        "wiring": wiring,
        "voltage": [name_of[role] for role in voltages],
        "current": [name_of[role] for role in currents],
        "voltage_pairs": (origin,) if origin else pairs or None,
        "derive_voltages": bool(origin) or None,
        "current_lines": lines or None,
    }
    return validate(table, Channels, "Channels")
