"""Points out probable wiring mistakes. It never corrects one."""

import cmath
import math
from itertools import combinations

import numpy as np

from meter.arrays import Phasors
from meter.reading import Reading
from meter.theories.system import sequences

_ALIVE = 0.3  # of the largest phase
_CLEARLY_NEGATIVE = -0.1  # a power factor
_USUAL_LAG = 15.0  # degrees


def wiring_hints(reading: Reading) -> list[str]:
    """Sentences for the user; empty if the reading looks plausible."""
    if reading.wiring == "1p2w":
        return _swap_hints(reading) + _single_direction_hints(reading)
    window = reading.window
    if not window.cycles or reading["L1.V"] is None:
        return []
    return _phasor_hints(reading) + _power_factor_hints(reading)


def _swap_hints(reading: Reading) -> list[str]:
    """The supply is the cleaner of the two."""
    V, I, f, THD_V, THD_I = (reading[key] for key in ("V", "I", "f", "distortion.THD_V", "distortion.THD_I"))
    if not (V and I and f and THD_V and THD_I is not None and 45 < f < 65 and THD_I < 0.08):
        return []
    is_a_mains_voltage = 90 < I < 135 or 195 < I < 305 or 360 < I < 500
    # Arcs and square-wave inverters reach 50 % over a clean current, and PWM has its harmonics higher up.
    low_orders = math.hypot(*reading.harmonics(highest=7).V[2:]) / (reading["ieee1459.V_1"] or math.inf)
    if low_orders > 0.6 or (is_a_mains_voltage and V < 0.15 * I and low_orders > THD_I + 0.05):
        return ["The voltage is distorted and the current clean: the two channels may be swapped."]
    return []


def _single_direction_hints(reading: Reading) -> list[str]:
    if (reading["PF"] or 0) >= _CLEARLY_NEGATIVE:
        return []
    mistakes = _mistakes(reading["distortion.phi_1"], usual=_USUAL_LAG)
    return [f"P is negative: unless this is a generator, the current probe may be {mistakes}."]


def _mistakes(lag: float | None, usual: float) -> str:
    """What turns a load of the usual angle into this one, the likelier first."""
    if lag is None:
        return "reversed"
    turns = (("reversed", 180), ("on another phase", 120), ("on another phase", -120))
    misfits = sorted((abs((lag - turn - usual + 180) % 360 - 180), name) for name, turn in turns)
    return ", or ".join(name for misfit, name in misfits if misfit == misfits[0][0] or misfit < 42)


def _power_factor_hints(reading: Reading) -> list[str]:
    factors = ("classical.PF_V", "classical.PF_G", "ieee1459.PF", "fbd.PF")
    if all(abs(reading.values.get(f"total.{name}") or 0) < 1.01 for name in factors):
        return []
    return [
        "A power factor is above 1, since its apparent power counts on a complete system: "
        "a phase may be open, or the wiring other than stated."
    ]


def _phasor_hints(reading: Reading) -> list[str]:
    window = reading.window
    fundamentals = window.lines[:, window.cycles]
    V, I = fundamentals[: window.phases], fundamentals[window.phases : 2 * window.phases]
    if window.phases == 2:
        return _split_phase_hints(V) + _direction_hints(reading, I)
    return _voltage_hints(V, reading.wiring) + (
        _current_hints(V, I, reading.wiring) or _direction_hints(reading, I)
    )


def _all_alive(phasors: Phasors) -> bool:
    return bool(np.abs(phasors).min() > _ALIVE * np.abs(phasors).max())


def _split_phase_hints(V: Phasors) -> list[str]:
    if _all_alive(V) and abs(cmath.phase(V[0] * V[1].conjugate())) < math.radians(30):
        return ["The two legs are in phase, not opposed: a voltage probe may be reversed."]
    return []


def _unbalance(V: Phasors) -> float:
    """How far from a symmetrical set, of either rotation."""
    positive, negative, zero = map(abs, sequences(V))
    return math.hypot(min(positive, negative), zero) / (max(positive, negative) or math.inf)


def _flipped(phasors: Phasors, k: int) -> Phasors:
    changed = phasors.copy()
    changed[k] *= -1
    return changed


def _voltage_hints(V: Phasors, wiring: str) -> list[str]:
    if not _all_alive(V):
        return []
    if _unbalance(V) > 0.4:
        for k in range(3):
            if _unbalance(_flipped(V, k)) < 0.1:
                return [f"The voltage of L{k + 1} is upside down: its probe may be reversed."]
        where = (
            "reversed, or between other lines than stated" if wiring == "3p3w" else "reversed or misplaced"
        )
        return [f"The voltages are far from symmetrical: unless there is a fault, a probe may be {where}."]
    positive, negative, _ = map(abs, sequences(V))
    if negative > positive:
        return ["The rotation is reversed (L1, L3, L2): two phases may be swapped."]
    return []


def _spread(V: Phasors, I: Phasors) -> float:
    """The widest difference between the phases' load angles, in degrees."""
    S = V * I.conj()
    return max(abs(math.degrees(cmath.phase(a * b.conjugate()))) for a, b in combinations(S, 2))


def _current_hints(V: Phasors, I: Phasors, wiring: str) -> list[str]:
    """Looks for one change that would make the three loads alike."""
    if not (_all_alive(V) and _all_alive(I)) or _unbalance(V) > 0.4 or _spread(V, I) < 50:
        return []
    for a, b in combinations(range(3), 2):
        if abs(I[a] - I[b]) < 0.05 * abs(I[a]) and abs(I.sum()) > 0.5 * abs(I[a]):
            return [
                f"L{a + 1} and L{b + 1} have the same current: one probe may be on another phase than its own."
            ]
    changes = [(_flipped(I, k), f"The current probe of L{k + 1} may be reversed") for k in range(3)]
    for a, b in combinations(range(3), 2):
        swapped = I.copy()
        swapped[[a, b]] = I[[b, a]]
        changes.append((swapped, f"The current probes of L{a + 1} and L{b + 1} may be swapped"))
        if wiring == "3p3w":  # the third current may have been derived from a reversed one
            rederived = _flipped(I, a)
            rederived[3 - a - b] = -rederived[a] - rederived[b]
            changes.append((rederived, f"The current probe of L{a + 1} or L{b + 1} may be reversed"))
    alike = [(np.vdot(changed, V).real, hint) for changed, hint in changes if _spread(V, changed) < 25]
    # All three swaps make the loads alike; the right one leaves the most active power.
    return [f"{max(alike)[1]}: the three loads would then be alike."] if alike else []


def _direction_hints(reading: Reading, I: Phasors) -> list[str]:
    loaded = [k for k in range(len(I)) if abs(I[k]) > 0.05 * np.abs(I).max()]
    backward = [k for k in loaded if (reading[f"L{k + 1}.PF"] or 0) < _CLEARLY_NEGATIVE]
    if not backward:
        return []
    if backward == loaded:
        return [
            "P is negative in every phase: unless this is a generator, "
            "the current probes may be reversed or on the wrong phases."
        ]
    if abs(I.sum()) < 0.1 * np.abs(I).max():
        return []  # a reactive load between lines does this, and its currents add up
    names = " and ".join(f"L{k + 1}" for k in backward)
    lags = {k: reading[f"L{k + 1}.distortion.phi_1"] for k in loaded}
    usual = next((lag for k, lag in lags.items() if k not in backward and lag is not None), _USUAL_LAG)
    return [
        f"P is negative in {names} alone: the current probe there may be {_mistakes(lags[backward[0]], usual)}."
    ]
