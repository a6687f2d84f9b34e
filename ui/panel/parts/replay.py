"""The tape deck for captures: V and P over the whole of it, and the transport's buttons."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Signal
from PySide6.QtGui import QMouseEvent, QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import QCheckBox, QProgressBar, QWidget

from app.display.formatting import Ranges, brief, clock_text
from app.results.trend import Course
from app.running.scan import Scan
from ui.panel import theme
from ui.panel.state.bench import Bench
from ui.panel.widgets import text
from ui.panel.widgets.controls import Choice, button, column, plain, row

_SPEEDS = {"0.25": "¼ ×", "0.5": "½ ×", "1": "1 ×", "2": "2 ×", "5": "5 ×", "20": "20 ×", "1e9": "Fastest"}


class Tape(QWidget):
    """Click or drag to seek."""

    sought = Signal(float)

    def __init__(self) -> None:
        super().__init__()
        self.seconds = 1.0
        self.window_span = (0.0, 0.0)
        self.lanes: list[tuple[str, list[QPolygonF]]] = []
        self.setMinimumSize(200, 46)

    def set_courses(self, courses: tuple[Course, Course], ranges: Ranges) -> None:
        self.lanes = []
        for symbol, unit, course in zip("VP", "VW", courses, strict=True):
            known = np.isfinite(course.mean)
            if not known.any():
                self.lanes.append((symbol, []))
                continue
            low, high = float(course.low[known].min()), float(course.high[known].max())
            span = max(high - low, 0.02 * max(abs(low), abs(high))) or 1.0
            strokes = []
            for run in np.split(np.arange(len(known)), np.flatnonzero(~known)):
                run = run[known[run]]
                xs = np.repeat(course.time[run], 2) / self.seconds
                ys = (
                    0.5
                    - (np.column_stack([course.low[run], course.high[run]]).ravel() - (low + high) / 2) / span
                )
                strokes.append(
                    QPolygonF([QPointF(x, y) for x, y in zip(xs.tolist(), ys.tolist(), strict=True)])
                )
            self.lanes.append(
                (
                    f"{symbol}  {brief(low, 4, ranges.unit(unit))} to {brief(high, 4, ranges.unit(unit))}",
                    strokes,
                )
            )
        self.update()

    def _track(self) -> QRectF:
        return QRectF(self.rect()).adjusted(15 * theme.size(), 0, -4, 0)

    def paintEvent(self, event: QPaintEvent) -> None:
        track, lane = self._track(), self.height() / 2
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.colour("card"))
            start, length = (track.width() * seconds / self.seconds for seconds in self.window_span)
            painter.fillRect(
                QRectF(track.left() + start, 0, max(length, 2), self.height()), theme.colour("text", 60)
            )
            painter.fillRect(QRectF(track.left() - 1, 0, 1, self.height()), theme.colour("line"))
            for k, (words, strokes) in enumerate(self.lanes):
                colour = (theme.VOLTAGE, theme.POWER)[k]
                text.draw(painter, 6, (k + 0.5) * lane, words, theme.size() - 1, colour)
                painter.save()
                painter.translate(track.left(), k * lane + 3)
                painter.scale(track.width(), lane - 6)
                pen = painter.pen()
                pen.setCosmetic(True)
                painter.setPen(pen)
                for stroke in strokes:
                    painter.drawPolyline(stroke)
                painter.restore()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        track = self._track()
        self.sought.emit(self.seconds * (event.position().x() - track.left()) / track.width())

    mouseMoveEvent = mousePressEvent


class Replay(QWidget):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.scan: Scan | None = None
        self._retired: list[Scan] = []
        self._scanned_with: object = None
        self._is_drawn = False
        self.play = button("Pause", lambda: bench.hold(not bench.held))
        self.back, self.forward = button("◀", lambda: self.step(False)), button("▶", lambda: self.step(True))
        self.back.setToolTip("One window back (,)")
        self.forward.setToolTip("One window on (.)")
        self.speed = Choice(_SPEEDS, "1").when_chosen(lambda _: self._set_transport())
        self.loop = QCheckBox("Loop")
        self.loop.toggled.connect(self._set_transport)
        self.time, self.tape = plain(style="muted"), Tape()
        self.tape.sought.connect(lambda seconds: bench.follow(bench.instrument.seek(seconds)))
        self.progress = QProgressBar(maximum=100, format="Scanning %p %")
        self.cancel = button("Cancel", lambda: self.scan.cancel() if self.scan else None)
        controls = column(
            row(self.back, (self.play, 1), self.forward, self.speed), row(self.loop, None, self.time)
        )
        self.setLayout(row(controls, (self.tape, 1), column(self.progress, self.cancel)))
        self.hide()

    def step(self, forward: bool) -> None:
        if self._bench.status.is_capture:
            self._bench.follow(self._bench.instrument.step(forward))

    def refresh(self) -> None:
        status, snapshot = self._bench.status, self._bench.snapshot
        info = status.account.info if status.account and status.is_capture else None
        if info and snapshot and (info.length or 0) / info.rate < 1.2 * snapshot.reading.whole_duration:
            info = None  # a single window leaves nothing to wind through
        self.setVisible(bool(info and snapshot))
        if (status.run, status.setup) != self._scanned_with:
            self.retire()
            if info and snapshot:
                self._scanned_with = status.run, status.setup
                self.scan, self._is_drawn = Scan(status.setup), False
                self._set_transport()
        if not (info and snapshot and self.scan):
            return
        reading, done = snapshot.reading, self.scan.done
        self.tape.seconds = max((info.length or 0) / info.rate, reading.t + reading.duration)
        if not self._is_drawn:
            self.tape.set_courses(self.scan.courses(), snapshot.ranges)
            self._is_drawn = done
        if self.tape.window_span != (reading.t, reading.duration):
            self.tape.window_span = reading.t, reading.duration
            self.tape.update()
        self.play.setText("Play" if self._bench.held else "Pause")
        self.time.setText(f"{clock_text(reading.t)} of {clock_text(self.tape.seconds)}")
        self.progress.setValue(round(100 * self.scan.progress))
        self.progress.setVisible(not done)
        self.cancel.setVisible(not done)

    def join(self) -> None:
        for scan in self._retired:
            scan.join(5)

    def retire(self) -> None:
        if self.scan:
            self.scan.cancel()
            self._retired = [each for each in (*self._retired, self.scan) if not each.done]
        self.scan = None

    def _set_transport(self) -> None:
        self._bench.instrument.set_tape(float(self.speed.key), self.loop.isChecked())
