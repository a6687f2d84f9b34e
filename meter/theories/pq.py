"""Akagi's instantaneous powers p and q, from the power-invariant Clarke transform."""

import math

import numpy as np

from meter.arithmetic import (
    entries,
    hypot,
    ratio,
    root,
    transformed,
)
from meter.arrays import Reals
from meter.quantity import Quantity, Theory, Values
from meter.theories.system import System
from meter.windows.window import Window

_CLARKE = np.array([[1, -0.5, -0.5], [0, math.sqrt(0.75), -math.sqrt(0.75)]]) * math.sqrt(2 / 3)
_CLARKE_OF_BOTH = np.kron(np.eye(2), _CLARKE)


def _powers(alpha_beta: Reals) -> tuple[Reals, Reals]:
    v_alpha, v_beta, i_alpha, i_beta = alpha_beta
    p, q = v_alpha * i_alpha, v_beta * i_alpha
    p += v_beta * i_beta
    q -= v_alpha * i_beta
    return p, q


def instantaneous_powers(samples: Reals) -> tuple[Reals, Reals]:
    """p and q from rows v1, v2, v3, i1, i2, i3."""
    return _powers(_CLARKE_OF_BOTH @ samples[:6])


def _oscillations(window: Window, p_mean: float, q_mean: float) -> tuple[float, float]:
    if not window.would_alias:
        p, q = instantaneous_powers(window.samples)
        p -= p_mean
        q -= q_mean
        return window.rms(p), window.rms(q)
    # p² has four times the bandwidth of v.
    alpha_beta, covered = window.resampled(_CLARKE_OF_BOTH)
    p, q = entries(np.var(_powers(alpha_beta), axis=-1), 1)
    # The rest is no line's harmonic, so its share adds as independent noise would.
    (p_whole, q_whole), (p_lines, q_lines) = (
        _gaussian_variances(transformed(_CLARKE_OF_BOTH, x[:6, :6])) for x in (window.products, covered)
    )
    return root(p + p_whole - p_lines), root(q + q_whole - q_lines)


def _gaussian_variances(products: Reals) -> tuple[float, float]:
    """Of p and of q, if v_α, v_β, i_α and i_β were Gaussian with these mean products (Isserlis' theorem)."""
    (vv_aa, vv_ab, aa, ab), (_, vv_bb, ba, bb), (_, _, ii_aa, ii_ab), (_, _, _, ii_bb) = entries(products)
    return (
        vv_aa * ii_aa + vv_bb * ii_bb + 2 * vv_ab * ii_ab + aa * aa + bb * bb + 2 * ab * ba,
        vv_aa * ii_bb + vv_bb * ii_aa - 2 * vv_ab * ii_ab + ab * ab + ba * ba - 2 * aa * bb,
    )


def from_samples(s: System) -> Values:
    products = s.window.products[:3, 3:6]
    (aa, ab), (ba, bb) = entries(transformed(_CLARKE, products))
    p_mean, q_mean = aa + bb, ba - ab
    p_osc, q_osc = _oscillations(s.window, p_mean, q_mean)
    H = hypot(p_osc, q_osc)
    S = hypot(p_mean, q_mean, H)
    S_e = s.result("ieee1459.S_e")
    return {
        "p_mean": p_mean,
        "q_mean": q_mean,
        "p0_mean": sum(map(sum, entries(products))) / 3,
        "p_osc": p_osc,
        "q_osc": q_osc,
        "H": H,
        "S": S,
        "S_error": ratio(S - S_e, S_e),
    }


THEORY = Theory(
    name="pq",
    title="p-q theory",
    source="Akagi 1983, as given by Magnago, Reineri and Lovera, eqs. 99–123",
    quantities=(
        Quantity("p_mean", "p_mean", "W", "Mean real power", "mean(v_α·i_α + v_β·i_β)", over_time="mean"),
        Quantity(
            "q_mean",
            "q_mean",
            "var",
            "Mean imaginary power, positive if inductive",
            "mean(v_β·i_α − v_α·i_β)",
            over_time="mean",
        ),
        Quantity("p0_mean", "p_0", "W", "Mean zero-sequence power", "mean(v_0·i_0)", over_time="mean"),
        Quantity("p_osc", "p_osc", "W", "Oscillating real power", "‖p − p_mean‖"),
        Quantity("q_osc", "q_osc", "var", "Oscillating imaginary power", "‖q − q_mean‖"),
        Quantity("H", "H", "var", "Distortion power", "√(p_osc² + q_osc²)"),
        Quantity(
            "S",
            "S_pq",
            "VA",
            "Apparent power, without the zero sequence",
            "√(p_mean² + q_mean² + H²)",
            over_time=lambda x: hypot(x["p_mean"], x["q_mean"], x["H"]),
        ),
        Quantity(
            "S_error",
            "ΔS/S_e",
            "%",
            "How far it departs from IEEE 1459",
            "(S_pq − S_e) / S_e",
            over_time=lambda x: ratio(x["S"] - x["ieee1459.S_e"], x["ieee1459.S_e"]),
            is_signed=True,
        ),
    ),
    resolution=("pq.p_mean", "pq.q_mean", "pq.H"),
    whole="pq.S",
    from_samples=from_samples,
    builds_on=("ieee1459",),
)
