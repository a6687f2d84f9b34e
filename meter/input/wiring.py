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
    derived_from: str = ""
    """If one voltage stands for all: its line, such as "1", or in 3p3w its pair, such as "12"."""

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
        origins = {"1p3w": "1 2", "3p4w": "1 2 3", "3p3w": "1 2 3 12 23 31 21 32 13"}.get(
            self.kind, ""
        ).split()
        if self.derived_from and (self.derived_from not in origins or self.voltage_pairs):
            raise ValueError(f"wiring {self.kind} cannot derive its voltages from line {self.derived_from}")

    @property
    def phases(self) -> int:
        return {"1p2w": 1, "1p3w": 2}.get(self.kind, 3)

    def check(self, voltages: int, currents: int) -> None:
        """Either kind of channel may be missing altogether."""
        if not voltages and not currents:
            raise ValueError("there is neither a voltage nor a current to measure")
        if self.derived_from:
            if voltages != 1:
                raise ValueError(f"voltages are derived from one voltage channel, not {voltages}")
            voltages = self.phases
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
        if len(pair := self.derived_from) == 2:
            return tuple("".join(str((int(line) + k - 1) % 3 + 1) for line in pair) for k in range(voltages))
        return self.voltage_pairs or (("13", "23") if self.kind == "3p3w" and voltages == 2 else ())

    def lines_for(self, currents: int) -> tuple[int, ...]:
        return self.current_lines or tuple(range(1, currents + 1))

    def lags(self) -> list[int]:
        """For each derived voltage, by how many phases it comes after the measured one."""
        own = int(self.derived_from) - 1 if len(self.derived_from) == 1 else 0
        return [(k - own) % self.phases for k in range(self.phases)]

    def mixer(self, voltages: int, currents: int) -> Reals | None:
        """The matrix from measured channels to rows v…, i…, and a measured neutral; None if they are that.

        Derived voltages count as measured, in the order of `lags`.
        """
        self.check(voltages, currents)
        phases = self.phases
        voltages = phases if self.derived_from else voltages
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
