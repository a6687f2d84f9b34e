"""The flickermeter: Pinst over time, the running Pst, and the intervals."""

import math
from collections.abc import Sequence

from msgspec.structs import replace
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLayout

from app.display.durations import axis_unit
from app.display.formatting import clock_text
from app.display.quality.flicker import (
    HEADINGS,
    METHOD,
    WORDS,
    columns,
    flicker_notes,
    is_peaky,
    legend,
    obstacle,
    severity,
    why_none,
)
from app.results.account import Account
from meter import Flicker, FlickerInterval, Quality
from ui.panel import theme
from ui.panel.plots.graphs.plot import Plot
from ui.panel.plots.graphs.series import Series
from ui.panel.plots.scales import Logarithmic
from ui.panel.state.messages import in_words
from ui.panel.state.snapshot import Snapshot
from ui.panel.state.worker import when_done
from ui.panel.views.base import View
from ui.panel.widgets.controls import button, column, holding, plain, row, scrolling
from ui.panel.widgets.grid import Cell, Grid, Row, heading, label

_OFF = "The flickermeter is off. It weighs the voltage's changes as an eye sees them in a lamp."
_LOG = Logarithmic(-2)
_MOST_ROWS = 432  # a day of three phases


class FlickerView(View[None]):
    title = "Flicker"

    def build(self) -> QLayout:
        self.toggle = button("Switch on", self._toggle)
        self.span = self.choice("span", {"whole": "The whole run", "recent": "The last ten minutes"})
        self.state, self.notes = plain(wrap=True), plain(style="muted", wrap=True)
        self.plot, self.table = Plot(digits=6), Grid(sticky=True)
        self.plot.setMinimumHeight(110)
        self._listed: object = None
        self._redraw = QTimer(self, singleShot=True, interval=250)
        self._redraw.timeout.connect(self.bench.touch)
        below = row((scrolling(self.table), 2), (scrolling(holding(column(self.notes, None))), 1))
        self._results = holding(column((self.plot, 1), (below, 1)))
        return column(row(self.toggle, (self.state, 1), self.span), (self._results, 1000), None)

    def _toggle(self) -> None:
        status = self.bench.status
        flicker = status.account.quality.flicker if status.account else None
        if flicker and flicker.intervals and not status.is_capture:
            self.bench.confirm("Switching the flickermeter off discards its intervals. Go on?", self._switch)
        else:
            self._switch()

    def _switch(self) -> None:
        bench, setup = self.bench, self.bench.status.setup
        done = bench.retune(replace(setup, meter=replace(setup.meter, flicker=not setup.meter.flicker)))
        when_done(done, bench.chores, bench.touch, bench.complain)

    def present(self, snapshot: Snapshot, prepared: None) -> None:
        status, scan = self.bench.status, self.bench.scope.scan
        account, is_on = status.account, status.setup.meter.flicker
        self.toggle.setText("Switch off" if is_on else "Switch on")
        # Before the first reading, the flickermeter has not seen the mains.
        quality = scan.quality if scan else account.quality if account and status.reading else Quality()
        flicker = quality.flicker if is_on else None
        is_reading = bool(is_on and scan and not scan.done)
        if is_reading:
            self._redraw.start()  # a paused capture brings no readings that would do it
        if not is_on:
            self.state.setText(_OFF)
        elif scan and is_reading:
            self.state.setText(f"Reading the whole capture: {50 * scan.progress:.0f} %")
        elif account and flicker:
            self.state.setText(_state(account, flicker, is_over=bool(scan) or status.state != "running"))
        else:
            self.state.setText("The capture was not read to its end." if scan else "Starting…")
        is_shown = bool(flicker and not flicker.obstacle and (flicker.listed() or not scan))
        self._results.setVisible(is_shown)
        self.span.setVisible(is_shown)
        if account and flicker and is_shown:
            self._draw(flicker, status.first_time)
            self._list_intervals(account, quality, flicker.listed()[-_MOST_ROWS:], status.first_time)

    def _draw(self, flicker: Flicker, origin: float) -> None:
        course = flicker.recent if self.span.key == "recent" else flicker.whole
        assert course
        times, names = course.time - origin, flicker.channels
        first, last = (float(times[0]), float(times[-1])) if len(times) else (0.0, 0.0)
        seconds, self.plot.x_unit = axis_unit(last)
        series = [
            Series(times / seconds, peaks, theme.phase(k) if len(names) > 1 else theme.VOLTAGE, name)
            for k, (name, peaks) in enumerate(zip(names, course.peaks, strict=True), 1)
        ]
        self.plot.remark = "its peaks; 1 is just perceptible"
        across = first / seconds, max(last, first + 10) / seconds
        self.plot.draw("Pinst", "", series, across, (0.0, 1.0), _LOG if is_peaky(course) else None)

    def _list_intervals(
        self, account: Account, quality: Quality, intervals: Sequence[FlickerInterval], origin: float
    ) -> None:
        assert quality.flicker
        notes = [*map(in_words, flicker_notes(account, quality)), *legend(intervals), METHOD]
        if quality.flicker.interval_count > _MOST_ROWS:
            notes.insert(0, f"These are the latest {_MOST_ROWS} rows. A report has the earlier ones.")
        self.notes.setText("\n".join(notes))
        if intervals != self._listed:
            self._listed = intervals
            self.table.set_rows(_rows(sorted(intervals, key=lambda each: -each.t), origin))


def _state(account: Account, flicker: Flicker, is_over: bool) -> str:
    if cause := obstacle(account, flicker):
        return in_words(cause)
    if is_over and not (listed := flicker.listed()):
        return in_words(why_none(account, flicker))
    if is_over:
        worst = max(listed, key=lambda each: each.Pst)
        flags = f" ({', '.join(worst.flags)})" * bool(worst.flags)
        return f"The highest Pst is {severity(worst.Pst)}, on {worst.channel}{flags}."
    if flicker.settles_in:
        return f"The filters settle for {math.ceil(flicker.settles_in)} s more."
    if not (running := flicker.running):
        return "An interval has begun."
    figures = ", ".join(severity(x.Pst) + f" on {x.channel}" * (len(running) > 1) for x in running)
    return f"Pst so far: {figures}, over {clock_text(running[0].duration)[:-2]} of 10 minutes."


def _rows(intervals: Sequence[FlickerInterval], origin: float) -> list[Row]:
    if not intervals:
        return [[label("There is no interval yet.")]]
    starts = [clock_text(each.t - origin) for each in intervals]  # as the replay and the status bar count
    found = columns(intervals) | {HEADINGS.t: starts}
    rows: list[Row] = [[heading(title, right=title not in WORDS) for title in found]]
    for each, *texts in zip(intervals, *found.values(), strict=True):
        doubted = {
            "flags": each.flags,
            "Pst": set(each.flags) - {"short"},
            "Pinst max": set(each.flags) - {"short"},
            "Plt": each.Plt_flags,
            "short Plt": set(each.Plt_flags) - {"short"},
        }
        rows.append(
            [
                Cell(text, "warning" if doubted.get(title) else "text", right=title not in WORDS)
                for title, text in zip(found, texts, strict=True)
            ]
        )
    return rows
