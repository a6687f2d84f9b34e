"""Kusters and Moore single out the current that one shunt capacitor, or one inductor, can remove."""

import math

from meter.arithmetic import (
    hypot,
    only_if,
    share,
)
from meter.quantity import Part, Quantity, Theory, Values
from meter.theories.fryze import active_current
from meter.theories.phase import Phase

WORTH_COMPENSATING = 1e-6  # of S; less is the meter's own error


def from_lines(p: Phase) -> Values:
    five = p.five
    B_l, I_ql, I_left = p.inductive_fit
    Q_c, Q_l = p.V * five.I_qc, p.V * I_ql
    omega = 2 * math.pi * p.window.frequency
    least = WORTH_COMPENSATING * p.S
    return {
        "Q_c": Q_c,
        "Q_cr": p.V * hypot(five.I_s, five.I_ss, five.I_h),
        "Q_l": Q_l,
        "Q_lr": p.V * hypot(five.I_s, I_left, five.I_h),
        "C_opt": only_if(Q_c > least, p.B_e1 / omega),
        "L_opt": only_if(Q_l < -least, share(-1, omega * B_l)),
    }


def capacitive_current(p: Phase) -> Part:
    return Part("i_qc", "removable by a capacitor", p.lagging(p.B_e1 * p.n * p.V_n))


def currents(p: Phase) -> list[Part]:
    i_a, i_qc = active_current(p), capacitive_current(p)
    return [i_a, i_qc, Part("i_qcr", "residual", p.i - i_a.samples - i_qc.samples)]


THEORY = Theory(
    name="kusters_moore",
    title="Kusters–Moore",
    source="Kusters and Moore 1980, as given by Balci and Hocaoglu, Table 1",
    quantities=(
        Quantity(
            "Q_c",
            "Q_c",
            "var",
            "What a capacitor can remove, if positive",
            "V·Σ n·Q_n / √Σ n²V_n²",
            over_time="mean",
        ),
        Quantity("Q_cr", "Q_cr", "var", "What the best capacitor leaves", "√(S² − P² − Q_c²)"),
        Quantity(
            "Q_l",
            "Q_l",
            "var",
            "What an inductor can remove, if negative",
            "V·Σ(Q_n / n) / √Σ(V_n / n)²",
            over_time="mean",
        ),
        Quantity("Q_lr", "Q_lr", "var", "What the best inductor leaves", "√(S² − P² − Q_l²)"),
        Quantity(
            "C_opt",
            "C_opt",
            "F",
            "The best shunt capacitor, if one helps",
            "Σ n·Q_n / (ω·Σ n²V_n²)",
            over_time="mean",
        ),
        Quantity(
            "L_opt",
            "L_opt",
            "H",
            "The best shunt inductor, if one helps",
            "−Σ(V_n / n)² / (ω·Σ(Q_n / n))",
            over_time="mean",
        ),
    ),
    resolution=("P", "kusters_moore.Q_c", "kusters_moore.Q_cr"),
    from_lines=from_lines,
    currents=currents,
)
