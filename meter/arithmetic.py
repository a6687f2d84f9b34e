"""What theories reckon with, in place of `math` and `if`.

A theory runs once on a window. For its uncertainty, the same code runs on all draws of that window at once: each
number is then an array over the draws, and each array has the draws as a further, last axis. These functions serve
both. The annotations tell of the first.
"""

import cmath
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meter.arrays import Mask, Phasors, Reals

NEGLIGIBLE = 1e-9
"""Below this share of its scale, a divisor is rounding error."""
TINY = math.ulp(0.0)
"""The least threshold of presence: with no voltage at all, no line is present."""
_DRAWN: Any = np.ndarray


def root(square: Any) -> float:
    """Rounding can leave a square just below zero."""
    if type(square) is _DRAWN:
        return _drawn(np.sqrt(np.maximum(square, 0.0)))
    return math.sqrt(square) if square > 0 else 0.0


def hypot(*parts: float) -> float:
    try:
        return math.hypot(*parts)
    except TypeError:
        return root(sum(part * part for part in parts))


def norm(values: Iterable[float]) -> float:
    return hypot(*values)


def larger(a: float, b: float) -> float:
    if type(a) is _DRAWN or type(b) is _DRAWN:
        return _drawn(np.maximum(a, b))
    return b if b > a else a


def degrees(phasor: Any) -> float:
    return _drawn(np.angle(phasor, deg=True)) if type(phasor) is _DRAWN else math.degrees(cmath.phase(phasor))


def cos(angle: Any) -> float:
    """Of degrees."""
    return _drawn(np.cos(np.radians(angle))) if type(angle) is _DRAWN else math.cos(math.radians(angle))


def only_if(holds: Any, value: float) -> float | None:
    if type(holds) is _DRAWN:
        return _drawn(np.where(holds, value, np.nan))
    return value if holds else None


def always(holds: Any) -> bool:
    return bool(holds.all() if type(holds) is _DRAWN else holds)


def share(value: float, divisor: float) -> float:
    """0 if there is nothing to divide by."""
    if type(divisor) is _DRAWN:
        return _drawn(value / np.where(divisor, divisor, np.inf))
    return value / divisor if divisor else 0.0


def ratio(value: float, divisor: float, scale: float = 0.0) -> float | None:
    if type(divisor) is _DRAWN:
        return only_if(divisor > NEGLIGIBLE * scale, share(value, divisor))
    return value / divisor if divisor > NEGLIGIBLE * scale else None


# Over the lines of one channel


def total(x_n: Reals) -> float:
    return float(np.add.reduce(x_n)) if x_n.ndim == 1 else _drawn(x_n.sum(axis=0))


def dot(a_n: Reals, b_n: Reals) -> float:
    return float(a_n.dot(b_n)) if a_n.ndim == 1 else _drawn(np.einsum("nd,nd->d", a_n, b_n))


def rss(x_n: Reals) -> float:
    """√Σ x_n²."""
    return math.sqrt(x_n.dot(x_n)) if x_n.ndim == 1 else root(dot(x_n, x_n))


def power(V_n: Phasors, I_n: Phasors) -> complex:
    """Σ V_n·conj(I_n)."""
    return complex(np.vdot(I_n, V_n)) if V_n.ndim == 1 else _drawn(np.vecdot(I_n.T, V_n.T))


def squared(X_n: Phasors) -> float:
    """Σ |X_n|²."""
    return float(np.vdot(X_n, X_n).real) if X_n.ndim == 1 else power(X_n, X_n).real


def which(holds_n: Mask) -> NDArray[np.intp]:
    """The lines for which it holds; among draws, in at least one."""
    return (holds_n if holds_n.ndim == 1 else np.asarray(holds_n.any(axis=1))).nonzero()[0]


def kept(x_n: NDArray[Any], holds_n: Mask, places: NDArray[np.intp]) -> NDArray[Any]:
    """Values on the lines that `which` gave, with 0 in the draws for which it does not hold."""
    return x_n if holds_n.ndim == 1 else x_n * holds_n[places]


# From arrays to numbers


def entry(array: NDArray[Any], *index: int) -> Any:
    return array.item(index) if array.ndim == len(index) else array[index]


def entries(array: NDArray[Any], axes: int = 2) -> Any:
    """To be indexed or unpacked as nested lists."""
    return array.tolist() if array.ndim == axes else array


def transformed(matrix: Reals, products: Reals) -> Reals:
    """The mean products of `matrix @ rows`, from those of the rows."""
    if products.ndim == 2:
        return matrix @ products @ matrix.T
    return np.moveaxis(matrix @ np.moveaxis(products, 2, 0) @ matrix.T, 0, 2)


def _drawn(array: NDArray[Any]) -> float:
    return array  # type: ignore[return-value]
