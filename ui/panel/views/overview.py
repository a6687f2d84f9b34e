"""The first view: waveforms, spectra and a table for each theory."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.display.traces import Frame
from ui.panel import theme
from ui.panel.plots.graphs import waveforms
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.spectrum import Spectra, draw_spectrum, spectra_of
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.base import View
from ui.panel.views.theory_tables import theory_tables
from ui.panel.widgets.board import Board
from ui.panel.widgets.controls import column, row

Prepared = tuple[Spectra, Spectra | None]


class OverviewView(View[Prepared]):
    title = "Overview"
    draws_frames = True

    def build(self) -> QLayout:
        self.v, self.i, self.p = Plot("ms", show_x=False), Plot("ms", show_x=False), Plot("ms")
        self.v.follow(self.p)
        self.i.follow(self.p)
        self.spectra = {"V": Plot("order"), "I": Plot("order")}
        for plot in self.spectra.values():
            plot.corner.toggled.connect(lambda _: self.bench.touch())
        self.board = Board()
        spectra = row(*((plot, 1) for plot in self.spectra.values()))
        return row((column((self.v, 20), (self.i, 20), (self.p, 23), (spectra, 26)), 43), (self.board, 57))

    def job(self, snapshot: Snapshot) -> Callable[[], Prepared]:
        is_large = any(plot.is_maximised for plot in self.spectra.values())
        # Bars side by side, or in outlines, need more room than a small plot has for 50 orders.
        is_crowded = (snapshot.is_total or snapshot.overlay) and not is_large
        return lambda: spectra_of(snapshot, 25 if is_crowded else 50)

    def present(self, snapshot: Snapshot, prepared: Prepared) -> None:
        spectra, reference = prepared
        for name, plot in self.spectra.items():
            draw_spectrum(plot, name, spectra, snapshot.ranges, self.log_spectra, reference)
        self.board.set_tables(theory_tables(snapshot, roomy=0.57 * self.width() > 50 * theme.size()))

    def present_frame(self, snapshot: Snapshot, frame: Frame) -> None:
        waveforms.draw_voltages(self.v, snapshot, frame)
        waveforms.draw_currents(self.i, snapshot, frame)
        waveforms.draw_powers(self.p, snapshot, frame, snapshot.is_total)
