"""The import dialog: a preview of a capture's channels, their mapping and scales, and the rate."""

from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress

import numpy as np
from msgspec.structs import replace
from PySide6.QtCore import QPointF
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QWidget

from app.display.formatting import brief, rate_text
from app.errors import InputError
from app.results.account import Account
from app.running.admission import Question
from app.running.trial import try_out
from app.setup import Channels, FileSource, Setup
from app.setup.channels.choice import first_three_phases
from app.setup.channels.listing import describe
from app.setup.channels.plan import make_plan
from app.setup.channels.roles import roles_of
from app.setup.options import recorded_setup
from meter.arrays import Reals
from ui.panel import theme
from ui.panel.dialogs.prompts import Form
from ui.panel.dialogs.source.channel_table import ChannelTable
from ui.panel.state.worker import Worker
from ui.panel.widgets.controls import button, column, plain, row
from ui.panel.widgets.number import NumberEdit

_PROPOSAL = (
    "The file does not say which channels to meter. Its first three-phase voltages and currents are proposed."
)


class Sparkline(QWidget):
    def __init__(self, samples: Reals) -> None:
        super().__init__()
        self._samples = samples[:: max(len(samples) // 1000, 1)]
        self.setMinimumSize(12 * theme.size(), 3 * theme.size())

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("card"))
            if len(self._samples) > 1:
                low, span = self._samples.min(), np.ptp(self._samples) or 1.0
                xs = np.linspace(2, self.width() - 2, len(self._samples))
                ys = (1 - (self._samples - low) / span) * (self.height() - 6) + 3
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.setPen(theme.colour("accent"))
                painter.drawPolyline(QPolygonF([QPointF(x, y) for x, y in zip(xs, ys, strict=True)]))


class ImportDialog(Form):
    """`chosen` gets only what has given a reading."""

    def __init__(
        self, parent: QWidget, question: Question, worker: Worker, chosen: Callable[[Account], object]
    ) -> None:
        super().__init__(parent, "Channels of the capture")
        setup, preview, reason = question
        assert isinstance(setup.source, FileSource)
        self._setup, self._source, self._preview = setup, setup.source, preview
        self._worker, self._chosen = worker, chosen
        self.problem.setText(reason)
        info = preview.info
        own = rate_text(preview.own_rate) if preview.own_rate else "none"
        self.rate = NumberEdit("Sample rate", setup.source.rate, blank=f"the file has {own}")
        self.rate.setFixedWidth(17 * theme.size())
        self.start = NumberEdit("Start", _moved(setup.source.start, -info.first_time), blank="the start")
        self.end = NumberEdit("End", _moved(setup.source.end, -info.first_time), blank="the end")
        for field in (self.start, self.end):
            field.setFixedWidth(7 * theme.size())
        self.automatic = button("As recorded" if info.setup else "Automatic", self._start_afresh)
        self.automatic.setToolTip("Go back to the channels, scales and rate that the file itself gives")
        self.proposal = plain(_PROPOSAL, "muted", wrap=True)
        self.proposal.setParent(self)
        self.table = ChannelTable(self.automatic)
        self._fill(setup)
        name = plain(info.name, "heading", wrap=True)
        self.resize(86 * theme.size(), round((17.5 + 3.5 * min(len(info.channels), 10)) * theme.size()))
        self.show_with(
            column(
                row((name, 1), "From (s)", self.start, "to", self.end, "Sample rate (S/s)", self.rate),
                self.proposal,
                (self.table, 1),
            )
        )

    def _fill(self, setup: Setup) -> None:
        info = self._preview.info
        wiring: str = setup.channels.wiring or "1p2w"
        roles: dict[str, str] = {}
        used = None
        for channels in (proposed := first_three_phases(info), Channels(), setup.channels):
            with suppress(InputError):
                plan = make_plan(info, replace(setup, channels=channels))
                wiring, roles, used = plan.wiring.kind, roles_of(plan), channels
        self.proposal.setVisible(used is proposed)
        known = [samples[np.isfinite(samples)] for samples in self._preview.samples]
        spans = [f"{brief(x.min())} to {brief(x.max())}" if len(x) else "empty" for x in known]
        more: dict[str, list[QWidget]] = {
            "Its first samples": [Sparkline(x) for x in known],
            "Span": [plain(span, "muted") for span in spans],
        }
        self.table.fill(
            {channel.name: describe(channel) for channel in info.channels}, setup, wiring, roles, more
        )

    def _start_afresh(self) -> None:
        try:
            self._fill(recorded_setup(self._preview.info) or Setup(source=self._source))
        except InputError as error:
            self.refuse(error)
            return
        self.rate.set_value(None)
        self.problem.clear()

    def apply(self) -> Future[None]:
        rate = self.rate.value() if self._preview.own_rate else self.rate.required()
        if rate is not None and rate <= 0:
            raise InputError("The sample rate must be above zero.")
        start, end = (
            _moved(field.value(), self._preview.info.first_time) for field in (self.start, self.end)
        )
        source = FileSource(paths=self._source.paths, rate=rate, start=start, end=end)
        setup = self.table.applied_to(replace(self._setup, source=source))
        make_plan(self._preview.info, setup)
        return self.after_trial(self._worker, lambda: try_out(setup), self._chosen)


def _moved(seconds: float | None, by: float) -> float | None:
    """The panel counts from a recording's first sample, and a setup from the start of the run that it was made in."""
    return None if seconds is None else seconds + by
