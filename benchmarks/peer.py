"""pqopen-lib, the open peer, set up as its own examples do, with 50 harmonics."""

import logging

import numpy as np
from daqopen.channelbuffer import AcqBuffer
from pqopen.powersystem import PowerSystem

logging.getLogger("pqopen").setLevel(logging.ERROR)


class Peer:
    def __init__(self, rate: float, phases: int, frequency: float = 50.0) -> None:
        size = round(2 * rate)
        self._buffers = [AcqBuffer(size, dtype=np.float64) for _ in range(2 * phases)]
        self._system = PowerSystem(self._buffers[0], rate, nominal_frequency=frequency, nper=10)
        for k in range(phases):
            self._system.add_phase(u_channel=self._buffers[k], i_channel=self._buffers[phases + k])
        self._system.enable_harmonic_calculation(50)

    def feed(self, samples: np.ndarray) -> None:
        """Rows are the voltages and then the currents."""
        for buffer, row in zip(self._buffers, samples, strict=True):
            buffer.put_data(row)
        self._system.process()

    def results(self, name: str) -> np.ndarray:
        """One for each window so far."""
        return np.asarray(
            self._system.output_channels[name].read_data_by_acq_sidx(0, 2**62)[0], dtype=np.float64
        )
