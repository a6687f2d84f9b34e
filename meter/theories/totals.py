"""What every theory of a whole system agrees on."""

from meter.quantity import Quantity, Theory, Values, root
from meter.theories.system import System


def from_samples(s: System) -> Values:
    window = s.window
    if not s.has_neutral:
        return {"P": s.P}
    if len(window.samples) > 2 * window.phases:
        return {"P": s.P, "I_N": root(s.squares.neutral)}
    return {"P": s.P, "I_N": window.rms(window.samples[window.phases :].sum(axis=0))}


THEORY = Theory(
    name="",
    title="Totals",
    source="IEEE 1459-2010",
    quantities=(
        Quantity("P", "P", "W", "Active power of all phases", "Σ P_k"),
        Quantity("I_N", "I_N", "A", "Rms current in the neutral, measured or derived", "‖Σ i_k‖", needs="I"),
    ),
    from_samples=from_samples,
)
