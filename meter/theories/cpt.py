"""Tenti's conservative power theory rests on P and on the reactive energy W, which both add up over a network."""

from meter.arithmetic import dot, root, share
from meter.quantity import Quantity, Theory, Values
from meter.theories.system import System


def from_lines(s: System) -> Values:
    B_k, V_hat2_k, void2 = [], [], 0.0
    for p in s.phases:
        V_hat_n = p.integral_of_V_n
        B, _, I_left = p.inductive_fit
        B_k.append(B)
        V_hat2_k.append(dot(V_hat_n, V_hat_n))
        void2 += p.five.I_s**2 + I_left**2 + p.five.I_h**2
    V_hat2 = sum(V_hat2_k)
    W = sum(B * square for B, square in zip(B_k, V_hat2_k, strict=True))
    B_e = share(W, V_hat2)
    unbalanced2 = sum(
        ((p.G_e - s.G_e) * p.V) ** 2 + (B - B_e) ** 2 * square
        for p, B, square in zip(s.phases, B_k, V_hat2_k, strict=True)
    )
    return {
        "Q": s.norm_u * B_e * root(V_hat2),
        "N": s.norm_u * root(unbalanced2),
        "D": s.norm_u * root(void2),
    }


THEORY = Theory(
    name="cpt",
    title="Conservative (CPT)",
    source="Tenti's conservative power theory, with W_k = Σ Q_kn / n and U_k² = Σ(V_kn / n)²",
    quantities=(
        Quantity("Q", "Q", "var", "Balanced reactive power", "‖u‖·Σ W_k / √Σ U_k²", over_time="mean"),
        Quantity("N", "N", "var", "Unbalance power", "√(‖u‖²·(Σ P_k² / V_k² + Σ W_k² / U_k²) − P² − Q²)"),
        Quantity("D", "D", "var", "Void (distortion) power", "√(‖u‖²‖i‖² − P² − Q² − N²)"),
    ),
    resolution=("P", "cpt.Q", "cpt.N", "cpt.D"),
    whole="czarnecki.S",
    from_lines=from_lines,
)
