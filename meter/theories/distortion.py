"""What a bench meter shows: distortion over whole orders, with no DC or noise, and the displacement angle."""

from dataclasses import replace

import numpy as np

from meter.arithmetic import (
    always,
    cos,
    degrees,
    hypot,
    larger,
    norm,
    only_if,
    ratio,
    rss,
    share,
)
from meter.quantity import Parts, Quantity, Theory, Values
from meter.theories.phase import Phase
from meter.theories.system import System

_LEAST_FUNDAMENTAL = 0.01  # of the channel's rms
_ABOVE_NOISE = 4


def has_fundamental(p: Phase, kind: str) -> bool:
    row, size, whole = (p.rows[0], abs(p.V_1), p.V) if kind == "V" else (p.rows[1], abs(p.I_1), p.I)
    if always(size > 0.7 * whole):
        return True
    return (size > 0.7 * whole) | (
        size > larger(_LEAST_FUNDAMENTAL * whole, _ABOVE_NOISE * p.window.noise[row])
    )


def _displacement(S_1: complex, exists: bool) -> dict[str, float | None]:
    angle = degrees(S_1)
    return {"phi_1": only_if(exists, angle), "cos_phi": only_if(exists, cos(angle))}


COS_PHI = Quantity(
    "cos_phi",
    "cos φ",
    "",
    "Displacement factor, with the sign of P_1; displays add whether the current lags or leads",
    "cos φ_1",
    over_time=lambda x: cos(x["phi_1"]),
    shown_with="distortion.phi_1",
    is_signed=True,
)


def from_lines(p: Phase) -> Values:
    has_V, has_I = has_fundamental(p, "V"), has_fundamental(p, "I")
    values = _displacement(p.S_1, has_V & has_I)
    places = p.window.whole_orders(2, p.settings.thd_order)
    if not len(h := p.window.orders[places]):
        return values
    V_h, I_h = np.abs(p.window.lines[p.rows[0], places]), np.abs(p.window.lines[p.rows[1], places])
    THV, THC, above = rss(V_h), rss(I_h), rss(h * I_h)
    V_1, I_1 = abs(p.V_1), abs(p.I_1)
    I_eddy = hypot(I_1, above)
    return values | {
        "THD_V": only_if(has_V, share(THV, V_1)),
        "THD_I": only_if(has_I, share(THC, I_1)),
        "THV": THV,
        "THC": THC,
        "I_eddy": I_eddy,
        "F_HL": only_if(has_I, share(I_eddy, hypot(I_1, THC)) ** 2),
    }


THEORY = Theory(
    name="distortion",
    title="Harmonic",
    source="Orders 2 to 40, or to the order that is set, as in IEC 61000-4-7; F_HL as in IEEE C57.110",
    quantities=(
        Quantity(
            "THD_V",
            "THD_V",
            "%",
            "Harmonic distortion of the voltage, without DC or noise",
            "THV / V_1",
            needs="V",
            over_time=lambda x: ratio(x["THV"], x["ieee1459.V_1"]),
        ),
        Quantity(
            "THD_I",
            "THD_I",
            "%",
            "Harmonic distortion of the current, without DC or noise",
            "THC / I_1",
            needs="I",
            over_time=lambda x: ratio(x["THC"], x["ieee1459.I_1"]),
        ),
        Quantity("THC", "THC", "A", "Total harmonic current", "√Σ I_h² from order 2", needs="I"),
        Quantity(
            "F_HL",
            "F_HL",
            "",
            "Harmonic loss factor, by which a transformer's eddy losses grow",
            "Σ h²·I_h² / Σ I_h²",
            needs="I",
            over_time=lambda x: ratio(x["I_eddy"] ** 2, x["ieee1459.I_1"] ** 2 + x["THC"] ** 2),
        ),
        Quantity(
            "phi_1",
            "φ_1",
            "°",
            "Displacement angle, positive if the current lags",
            "arg(V_1·conj(I_1))",
            over_time=lambda x: degrees(x["ieee1459.P_1"] + 1j * x["ieee1459.Q_1"]),
            signs=("lag", "lead"),
        ),
        COS_PHI,
        Quantity(
            "THV", "THV", "V", "Total harmonic voltage", "√Σ V_h² from order 2", needs="V", is_part=True
        ),
        Quantity(
            "I_eddy",
            "I_eddy",
            "A",
            "The sine current with the same eddy losses",
            "√Σ h²·I_h²",
            needs="I",
            is_part=True,
        ),
    ),
    from_lines=from_lines,
    needs_every_line=False,
)


def of_all_phases(s: System) -> Values:
    S_1 = sum(p.S_1 for p in s.phases)
    is_left = abs(S_1) > _LEAST_FUNDAMENTAL * sum(abs(p.S_1) for p in s.phases)  # phases can cancel
    values = _displacement(S_1, is_left & bool(s.of_phases("distortion.phi_1")))
    for kind, whole in (("V", "THV"), ("I", "THC")):
        if s.of_phases(f"distortion.THD_{kind}"):
            harmonics, fundamentals = s.of_phases(f"distortion.{whole}"), s.of_phases(f"ieee1459.{kind}_1")
            values[f"THD_{kind}"] = share(norm(harmonics), norm(fundamentals))
    return values


def _collective(x: Parts, harmonics: str, fundamental: str) -> float | None:
    return ratio(norm(x.of_phases(f"distortion.{harmonics}")), norm(x.of_phases(f"ieee1459.{fundamental}")))


SYSTEM_THEORY = Theory(
    name=THEORY.name,
    title=THEORY.title,
    source=THEORY.source,
    quantities=(
        Quantity(
            "THD_V",
            "THD_V",
            "%",
            "Harmonic distortion of all voltages together",
            "√(Σ THV_k² / Σ V_1k²)",
            needs="V",
            over_time=lambda x: _collective(x, "THV", "V_1"),
        ),
        Quantity(
            "THD_I",
            "THD_I",
            "%",
            "Harmonic distortion of all currents together",
            "√(Σ THC_k² / Σ I_1k²)",
            needs="I",
            over_time=lambda x: _collective(x, "THC", "I_1"),
        ),
        Quantity(
            "phi_1",
            "φ_1",
            "°",
            "Displacement angle of all phases together, positive if the currents lag",
            "arg(Σ P_1k + j·Σ Q_1k)",
            over_time=lambda x: degrees(sum(x.of_phases("ieee1459.P_1")) + 1j * x["Q_1"]),
            signs=("lag", "lead"),
            is_part=True,
        ),
        replace(COS_PHI, formula="Σ P_1k / |Σ P_1k + j·Σ Q_1k|"),
    ),
    from_lines=of_all_phases,
    needs_every_line=False,
)
