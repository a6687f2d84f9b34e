"""Czarnecki and Świetlicki: lines that feed the load form set A; those that it feeds back form set B."""

from typing import NamedTuple

import numpy as np

from meter.arithmetic import dot, hypot, root, rss, share
from meter.arrays import Mask, Reals
from meter.quantity import Part, Quantity, Theory, Values
from meter.theories.phase import Band, Phase


class Side(NamedTuple):
    P: float
    """Into the load, on both sides."""
    G: float
    u: float
    I_s: float
    I_r: float
    i: float


def _side(p: Phase, lines: Reals, absent: Band) -> Side:
    """`lines` is 1 for its own, and 0 for the others."""
    V_n, I_p_n, I_q_n = p.V_n * lines, p.I_p_n * lines, p.I_q_n * lines
    of_lines = dot(V_n, V_n)
    u2, P = of_lines + absent.V2, dot(V_n, I_p_n) + absent.P
    G = share(P, u2 * (of_lines > 0))
    scattered = I_p_n - G * V_n
    I_s = root(dot(scattered, scattered) + absent.residual(G))
    u, I_r = root(u2), rss(I_q_n)
    return Side(P, G, u, I_s, I_r, hypot(G * u, I_s, I_r))


def _sides(p: Phase) -> tuple[Mask, Side, Side]:
    in_A = p.I_p_n >= -p.idle_current()  # the margin keeps idle lines from flickering between the sets
    of_A = in_A.astype(np.float64)
    return in_A, _side(p, of_A, Band(0.0, 0.0, 0.0)), _side(p, 1.0 - of_A, p.absent)


def from_lines(p: Phase) -> Values:
    _, A, B = _sides(p)
    values = {"P_A": A.P, "P_B": 0.0 - B.P, "S_F": hypot(A.u * B.i, B.u * A.i)}
    for name, X in (("A", A), ("B", B)):
        values |= {
            f"I_a{name}": abs(X.G) * X.u,
            f"I_s{name}": X.I_s,
            f"I_r{name}": X.I_r,
            f"D_s{name}": X.u * X.I_s,
            f"Q_r{name}": X.u * X.I_r,
            f"S_0{name}": X.u * X.i,
        }
    return values


def currents(p: Phase) -> list[Part]:
    in_A, A, B = _sides(p)
    u_A = p.in_phase(p.V_n * in_A)
    i_aA, i_aB = A.G * u_A, B.G * (p.v - u_A)
    i_sA = p.in_phase((p.I_p_n - A.G * p.V_n) * in_A)
    i_rA, i_rB = p.lagging(p.I_q_n * in_A), p.lagging(p.I_q_n * ~in_A)
    return [
        Part("i_aA", "active, to the load", i_aA),
        Part("i_sA", "scattered, to the load", i_sA),
        Part("i_rA", "reactive, to the load", i_rA),
        Part("i_aB", "active, to the supply", i_aB),
        Part("i_sB", "scattered, to the supply", p.i - i_aA - i_sA - i_rA - i_aB - i_rB),
        Part("i_rB", "reactive, to the supply", i_rB),
    ]


def _quantities(X: str, way: str, sign: str) -> tuple[Quantity, ...]:
    lines = f"of the lines that flow to the {way}"
    return (
        Quantity(
            f"P_{X}", f"P_{X}", "W", f"Active power {lines}", f"{sign}Σ P_n over set {X}", over_time="mean"
        ),
        Quantity(f"D_s{X}", f"D_s{X}", "var", f"Scattered power {lines}", f"‖u_{X}‖·I_s{X}"),
        Quantity(f"Q_r{X}", f"Q_r{X}", "var", f"Reactive power {lines}", f"‖u_{X}‖·I_r{X}"),
        Quantity(f"S_0{X}", f"S_0{X}", "VA", f"Apparent power {lines}", f"‖u_{X}‖·‖i_{X}‖"),
        Quantity(f"I_a{X}", f"I_a{X}", "A", f"Active current {lines}", f"|P_{X}| / ‖u_{X}‖"),
        Quantity(f"I_s{X}", f"I_s{X}", "A", f"Scattered current {lines}", f"√(‖i_{X}‖² − I_a{X}² − I_r{X}²)"),
        Quantity(f"I_r{X}", f"I_r{X}", "A", f"Reactive current {lines}", f"√Σ(Q_n / V_n)² over set {X}"),
    )


THEORY = Theory(
    name="bidirectional",
    title="Bidirectional",
    source="Czarnecki and Świetlicki 1990, eqs. 6–48",
    quantities=(
        *_quantities("A", "load", ""),
        *_quantities("B", "supply", "−"),
        Quantity(
            "S_F",
            "S_F",
            "VA",
            "Forced power: one set's current at the other's voltage",
            "√(S² − S_0A² − S_0B²)",
        ),
    ),
    resolution=("bidirectional.S_0A", "bidirectional.S_0B", "bidirectional.S_F"),
    from_lines=from_lines,
    currents=currents,
)
