"""The first view: waveforms, spectra and a table for each theory."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.display.traces import Frame
from meter import Harmonics
from ui.panel import theme
from ui.panel.plots import waveforms
from ui.panel.plots.plot import Plot
from ui.panel.plots.spectrum import draw_spectrum
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.views.theory_tables import theory_tables
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import column, row


class OverviewView(View[dict[int, Harmonics]]):
    title = "Overview"
    draws_frames = True

    def build(self) -> QLayout:
        self.v, self.i, self.p = Plot("ms", show_x=False), Plot("ms", show_x=False), Plot("ms")
        self.v.follow(self.p)
        self.i.follow(self.p)
        self.spectra = {"V": Plot("order"), "I": Plot("order")}
        self.board = Board()
        spectra = row(*((plot, 1) for plot in self.spectra.values()))
        return row((column((self.v, 20), (self.i, 20), (self.p, 23), (spectra, 26)), 43), (self.board, 57))

    def job(self, snapshot: Snapshot) -> Callable[[], dict[int, Harmonics]]:
        reading = snapshot.reading
        return lambda: {phase: reading.harmonics(phase) for phase in snapshot.phases if reading.cycles}

    def present(self, snapshot: Snapshot, prepared: dict[int, Harmonics]) -> None:
        for name, plot in self.spectra.items():
            draw_spectrum(plot, name, prepared, snapshot.ranges, self.log_spectra)
        self.board.set_tables(theory_tables(snapshot, roomy=0.57 * self.width() > 50 * theme.size()))

    def present_frame(self, snapshot: Snapshot, frame: Frame) -> None:
        waveforms.draw_voltages(self.v, snapshot, frame)
        waveforms.draw_currents(self.i, snapshot, frame)
        waveforms.draw_powers(self.p, snapshot, frame, snapshot.is_total)
