"""What one quantity's half-width is made of, and how far its value depends on the threshold."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QWidget

from app.display.budget import advice, describe_cause
from app.display.formatting import NO_VALUE, placed_symbol, to_html
from app.display.uncertain import NOISE_ALONE, marked
from meter import Quantity, Reading
from meter.uncertainty.budget import Share
from ui.panel import theme
from ui.panel.dialogs.prompts import Dialog
from ui.panel.state.bench import Bench
from ui.panel.state.messages import in_words
from ui.panel.state.snapshot import Snapshot
from ui.panel.widgets.controls import button, column, plain, row

_MOST_BARS = 8
_NEGLIGIBLE = 0.001  # of the largest share
_NONE = "It has no half-width: the SRF method has none, nor has the spectrum of an unsteady window."


class _Found(NamedTuple):
    reading: Reading
    shares: list[Share] | None
    span: tuple[float, float] | None


class Bars(QWidget):
    """Channels' names are drawn as they are, with no subscripts."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: Sequence[tuple[str, float, str]] = ()

    def draw(self, entries: Sequence[tuple[str, float, str]]) -> None:
        """Each has a name, a length from 0 to 1, and a figure."""
        self.entries = entries
        self.setFixedHeight(2 * theme.size() * len(entries))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        pitch, width, middle = 2 * theme.size(), self.width(), Qt.AlignmentFlag.AlignVCenter
        with QPainter(self) as painter:
            painter.setPen(theme.colour("text"))
            for k, (name, length, figure) in enumerate(self.entries):
                line = QRectF(0, k * pitch, width, pitch)
                name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideMiddle, round(0.3 * width))
                painter.drawText(line, middle, name)
                bar = QRectF(0.32 * width, line.top() + pitch / 5, max(0.44 * width * length, 1), 0.6 * pitch)
                painter.fillRect(bar, theme.colour("accent"))
                painter.drawText(line, middle | Qt.AlignmentFlag.AlignRight, figure)


class BudgetDialog(Dialog):
    """Of the window that was shown at the click."""

    def __init__(self, parent: QWidget, bench: Bench, snapshot: Snapshot, quantity: Quantity) -> None:
        super().__init__(parent, "Uncertainty")
        self._bench, self._snapshot, self._quantity = bench, snapshot, quantity
        self.title = QLabel(textFormat=Qt.TextFormat.RichText)
        self.title.setObjectName("heading")
        self.bars, self.advice, self.span = Bars(), plain("Working it out…", wrap=True), plain(wrap=True)
        self.note = plain(style="muted", wrap=True)
        self.switch = button(
            "Switch ± on", lambda: bench.switch_uncertainty(True, lambda: self._work(True), self._fail)
        )
        self.switch.hide()
        layout = column(
            self.title,
            plain(f"{quantity.meaning}. In the window that was shown at the click.", "muted", wrap=True),
            self.bars,
            self.advice,
            self.note,
            plain("Definition, not error", "heading"),
            self.span,
            None,
            row(self.switch, None, button("Close", self.reject)),
        )
        layout.setSpacing(8)
        self.setMinimumWidth(44 * theme.size())
        self.open_with(layout)
        self._work(snapshot.reading.uncertainty is not None)

    def _work(self, is_on: bool) -> None:
        shown, key = self._snapshot.reading, self._quantity.key

        def find() -> _Found:
            reading = shown.with_uncertainty(is_on)
            shares = reading.budgets().get(key) if is_on else None
            return _Found(reading, shares, reading.threshold_spans().get(key))

        self._bench.chores.submit("budget", find, self._show, self._fail)

    def _fail(self, error: Exception) -> None:
        if self.is_open:
            self.advice.setText(in_words(error))

    def _show(self, found: _Found) -> None:
        if not self.is_open:
            return
        (reading, shares, span), quantity, names = found, self._quantity, self._snapshot.plan.names
        uncertainty = reading.uncertainty
        shown = marked(
            self._snapshot.ranges, quantity, reading.values, uncertainty.U95 if uncertainty else None
        )
        has_value = shown.number != NO_VALUE
        self.title.setText(to_html(f"{placed_symbol(quantity)} {'= ' * (shown.number[0] != '<')}{shown}"))
        self.switch.setVisible(not uncertainty)
        self.span.setText(self._describe_span(reading, span if has_value else None))
        notes = [NOISE_ALONE] * bool(uncertainty and not uncertainty.is_stated)
        if not has_value:
            self.advice.setText("It has no value in this window.")
        elif not uncertainty:
            self.advice.setText("Switch ± on to see how far it can be trusted, and what to improve.")
        elif shares is None:
            self.advice.setText(_NONE)
        else:
            self.advice.setText(advice(shares, names))
            large = [each for each in shares if each.U95 > _NEGLIGIBLE * shares[0].U95]
            self.bars.draw(
                [
                    (describe_cause(cause, names), width / large[0].U95, f"± {self._size(width)}")
                    for cause, width in large[:_MOST_BARS]
                ]
            )
            notes += ["Each bar is the ± from that cause alone, so they do not add up to the whole."] * bool(
                large
            )
            notes += ["Smaller ones are left out."] * (len(large) > _MOST_BARS)
        self.note.setText(" ".join(notes))
        self.note.setVisible(bool(notes))
        self.resize(self.width(), self.heightForWidth(self.width()))

    def _size(self, number: float) -> str:
        like = self._snapshot.reading[self._quantity.key] or 0.0
        return str(self._snapshot.ranges.show(number, self._quantity.unit, like=like))

    def _describe_span(self, reading: Reading, span: tuple[float, float] | None) -> str:
        threshold = reading.settings.threshold
        across = f"As the threshold of presence goes from {threshold / 3:.2g} to {min(3 * threshold, 1):.2g}"
        if not span:
            return "With no value, there is nothing for the threshold to move."
        low, high = map(self._size, span)
        return (
            f"{across}, it stays the same." if low == high else f"{across}, it lies between {low} and {high}."
        )
