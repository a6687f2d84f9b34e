"""A reference that shares nothing with the simulator: nodal analysis in small time steps, from rest.

Diodes are resistors with two values, and the integration is Gear's second-order method.
"""

import numpy as np

ON, OFF = 1e5, 1e-8  # siemens


class Netlist:
    def __init__(self, step):
        self.step = step
        self.nodes = {"ground": 0}
        self.branches = []
        self.diodes = []

    def _ends(self, start, end):
        row = np.zeros(24)
        row[self.nodes.setdefault(start, len(self.nodes))] = 1
        row[self.nodes.setdefault(end, len(self.nodes))] = -1
        return row

    def branch(self, start, end, R=0.0, L=0.0, C=0.0, emf=None):
        """R, L and a source in series, or a capacitor."""
        self.branches.append((self._ends(start, end), R, L, C, emf))

    def diode(self, anode, cathode, gate=None):
        self.diodes.append((self._ends(anode, cathode), gate))

    def run(self, times):
        """Node voltages by name, and branch currents in the order in which they were added."""
        used = slice(1, len(self.nodes))
        ends, R, L, C, emfs = zip(*self.branches, strict=True)
        ends, R, L, C = np.array(ends)[:, used], np.array(R), np.array(L) / self.step, np.array(C) / self.step
        emfs = np.array([0 * times if emf is None else emf for emf in emfs]).T
        across = np.array([row for row, _ in self.diodes])[:, used]
        gates = np.array([times >= 0 if gate is None else gate for _, gate in self.diodes]).T
        on_voltage, on_current = np.where(C > 0, 1.5 * C, 1), np.where(C > 0, 1, R + 1.5 * L)
        count = ends.shape[1]
        inverses = {}

        def inverse(on):
            if on.tobytes() not in inverses:
                conductance = across.T * np.where(on, ON, OFF) @ across
                matrix = np.block([[conductance, ends.T], [on_voltage[:, None] * ends, -np.diag(on_current)]])
                inverses[on.tobytes()] = np.linalg.inv(matrix)[:, count:]
            return inverses[on.tobytes()]

        memory = np.hstack([C[:, None] * ends, -np.diag(L)])
        results = np.zeros((len(times), count + len(R)))
        on = np.zeros(len(across), bool)
        for k in range(2, len(times)):
            known = memory @ (2 * results[k - 1] - 0.5 * results[k - 2]) - emfs[k]
            may_conduct = gates[k] | on
            for _ in range(50):
                results[k] = inverse(on) @ known
                wrong = on != (may_conduct & (across @ results[k, :count] > 0))
                if not wrong.any():
                    break
                on[wrong.argmax()] ^= True
        return dict(zip(list(self.nodes)[1:], results.T, strict=False)), results.T[count:]


def stepped_lines(scenario, orders, cycles=6, steps=2000, repeat=1):
    """Rms phasors of the first phase's voltage and current, over the last `repeat` of `cycles` cycles."""
    supply, load = scenario.supply, scenario.load
    net = Netlist(1 / supply.frequency / steps)
    # Half a step late, so that a firing instant falls between two steps.
    angle = 2 * np.pi * (np.arange(cycles * steps) + 0.5) / steps
    lines = "abc" if load.kind == "six-pulse" else "a"
    for k, line in enumerate(lines):
        lag = 2 * np.pi * k / 3
        emf = np.cos(angle - lag) + (len(lines) > 1) * supply.unbalance * np.cos(angle + lag)
        for h in supply.harmonics:
            emf += h.ratio * np.cos(h.order * (angle - lag) + np.radians(h.angle))
        net.branch("ground", line, supply.resistance, supply.inductance, emf=2**0.5 * supply.voltage * emf)
    star = "star" if scenario.wiring == "3p3w" else "ground"
    for line in lines:
        if scenario.shunt_capacitance:
            net.branch(line, star, C=scenario.shunt_capacitance)
        if scenario.shunt_inductance:
            net.branch(line, star, L=scenario.shunt_inductance)

    if load.kind == "dimmer":
        degrees = (np.degrees(angle) + 90) % 360
        net.diode("a", "lamp", (degrees >= load.firing_angle) & (degrees < 180))
        net.diode("lamp", "a", degrees >= 180 + load.firing_angle)
        net.branch("lamp", "ground", load.resistance, load.inductance)
    else:
        for line in lines if len(lines) > 1 else ("a", "ground"):
            net.diode(line, "plus")
            net.diode("minus", line)
        if load.kind == "capacitor-rectifier":
            net.branch("plus", "minus", load.resistance)
            net.branch("plus", "minus", C=load.capacitance)
        else:
            net.branch("plus", "minus", load.resistance, load.inductance)

    voltages, currents = net.run(angle)
    last = slice(-repeat * steps, None)
    waves = np.exp(-1j * np.outer(angle[last], orders))
    return 2**0.5 * np.array([voltages["a"][last], currents[0][last]]) @ waves / (repeat * steps)
