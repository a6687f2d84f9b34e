"""Fryze, Buchholz and Depenbrock treat all conductors alike, the neutral too."""

from meter.quantity import Quantity, Theory, Values, ratio, root
from meter.theories.system import System


def from_samples(s: System) -> Values:
    conductors = len(s.phases) + s.has_neutral
    u2 = s.squares.phase_voltages - s.squares.voltage_sum / conductors  # to the virtual star point
    S = root(u2 * (s.squares.line_currents + s.squares.neutral))
    return {"S": S, "Q": root(S**2 - s.P**2), "PF": ratio(s.P, S)}


THEORY = Theory(
    name="fbd",
    title="FBD (DIN 40110-2)",
    source="DIN 40110-2, as given by Magnago, Reineri and Lovera, eqs. 72–73",
    quantities=(
        Quantity("S", "S_Σ", "VA", "Collective apparent power of all conductors", "‖u‖·‖i‖"),
        Quantity("Q", "Q_Σ", "var", "Collective nonactive power", "√(S_Σ² − P²)"),
        Quantity("PF", "PF_Σ", "", "Collective power factor", "P / S_Σ"),
    ),
    resolution=("P", "fbd.Q"),
    whole="fbd.S",
    from_samples=from_samples,
)
