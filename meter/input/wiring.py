"""From the channels that were measured to phase voltages and line currents."""

from dataclasses import dataclass

import numpy as np

from meter.arrays import Reals

_CHANNEL_COUNTS = {
    "1p2w": ((1,), (1,)),
    "1p3w": ((2,), (2, 3)),
    "3p3w": ((2, 3), (2, 3)),
    "3p4w": ((3,), (3, 4)),
}
WIRINGS = tuple(_CHANNEL_COUNTS)


@dataclass(frozen=True)
class Wiring:
    """How the probes are connected. With a neutral, one more current than phases is the neutral's."""

    kind: str = "1p2w"
    voltage_pairs: tuple[str, ...] = ()
    """3p3w: the lines that each voltage lies between, such as ("12", "32"). Two default to ("13", "23")."""
    current_lines: tuple[int, ...] = ()
    """3p3w: the lines that two currents flow in; by default (1, 2)."""

    def __post_init__(self) -> None:
        if self.kind not in WIRINGS:
            raise ValueError(f"wiring must be one of {', '.join(WIRINGS)}, not {self.kind!r}")
        if self.kind != "3p3w" and (self.voltage_pairs or self.current_lines):
            raise ValueError(f"voltage_pairs and current_lines belong to wiring 3p3w, not to {self.kind}")
        pairs = {frozenset(pair) for pair in self.voltage_pairs if len(pair) == 2}
        if len(pairs & {frozenset("12"), frozenset("23"), frozenset("31")}) != len(self.voltage_pairs):
            raise ValueError(f"voltage_pairs must be different pairs such as 13,23, not {self.voltage_pairs}")
        if len(set(self.current_lines) & {1, 2, 3}) != len(self.current_lines):
            raise ValueError(f"current_lines must be different lines such as 1,2, not {self.current_lines}")

    @property
    def phases(self) -> int:
        return {"1p2w": 1, "1p3w": 2}.get(self.kind, 3)

    def check(self, voltages: int, currents: int) -> None:
        """Either kind of channel may be missing altogether."""
        if not voltages and not currents:
            raise ValueError("there is neither a voltage nor a current to measure")
        for kind, count, allowed, named in zip(
            ("voltage", "current"),
            (voltages, currents),
            _CHANNEL_COUNTS[self.kind],
            (self.voltage_pairs, self.current_lines),
            strict=True,
        ):
            if count and count not in allowed:
                wanted = " or ".join(map(str, allowed))
                raise ValueError(f"wiring {self.kind} takes {wanted} {kind} channel(s), not {count}")
            if count and named and len(named) != count:
                raise ValueError(f"there are {count} {kind} channels, but lines are named for {len(named)}")

    def pairs_for(self, voltages: int) -> tuple[str, ...]:
        return self.voltage_pairs or (("13", "23") if self.kind == "3p3w" and voltages == 2 else ())

    def lines_for(self, currents: int) -> tuple[int, ...]:
        return self.current_lines or tuple(range(1, currents + 1))

    def mixer(self, voltages: int, currents: int) -> Reals | None:
        """The matrix from measured channels to rows v…, i…, and a measured neutral; None if they are that."""
        self.check(voltages, currents)
        phases = self.phases
        to_phases = np.eye(phases, voltages)
        to_lines = np.eye(max(phases, currents), currents)
        if self.kind == "3p3w":
            lines = np.eye(3)
            pairs = [lines[int(pair[0]) - 1] - lines[int(pair[1]) - 1] for pair in self.pairs_for(voltages)]
            if voltages:  # to the artificial star point
                to_phases = np.linalg.pinv(np.array(pairs)) if pairs else lines - 1 / 3
            to_lines = lines[:, [line - 1 for line in self.lines_for(currents)]]
            if currents == 2:
                to_lines[~to_lines.any(axis=1)] = -1
        elif voltages and currents:
            return None
        mixer = np.zeros((phases + len(to_lines), voltages + currents))
        mixer[:phases, :voltages] = to_phases
        mixer[phases:, voltages:] = to_lines
        return mixer
