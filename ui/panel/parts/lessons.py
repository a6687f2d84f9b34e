"""The lessons: the circuit, a few sentences, and published figures beside the live ones."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer, QUrl
from PySide6.QtGui import QDesktopServices, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from acquisition.files.writing.safe_file import writing
from app.display.formatting import to_html
from app.display.uncertain import marked
from app.setup.lessons import Lesson, load_lessons, own_lessons_folder
from meter.quantity import Place
from ui.panel import theme
from ui.panel.plots.schematic.circuit import Circuit
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.views.spectrum.window_lab import chosen_normalisation
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.fitted_grid import FittedGrid
from ui.panel.widgets.grid import Cell, Row, heading, inexact, value

_SMALLEST_TYPE = 0.8  # of the theme's; a lesson that needs less scrolls
_CIRCUIT_TYPE = 14  # pixels at the least, where the width allows
_MARGIN = 6


class Lessons(QWidget):
    def __init__(self, bench: Bench, show_view: Callable[[Lesson], None]) -> None:
        super().__init__()
        self._bench, self._show_view = bench, show_view
        self._lessons: dict[str, Lesson] = {}
        self._name = ""
        self._run = 0
        self.choice = Choice({}).when_chosen(self.start)
        self.choice.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.previous, self.next = (
            button("◀", lambda: self.turn_page(-1)),
            button("▶", lambda: self.turn_page(1)),
        )
        self.title, self.text = plain(style="heading", wrap=True), QLabel(wordWrap=True)
        self.text.setTextFormat(Qt.TextFormat.RichText)
        self.circuit, self.figures, self.source = Circuit(), FittedGrid(), plain(style="muted", wrap=True)
        self.own = button("Folder for your own lessons", lambda: bench.attempt(self._show_folder))
        self._layout = column(
            row(self.previous, (self.choice, 1), self.next),
            self.title,
            self.circuit,
            self.text,
            self.figures,
            self.source,
            None,
            self.own,
        )
        self._layout.setContentsMargins(_MARGIN, 2, _MARGIN, 0)
        self.setLayout(self._layout)
        self._fitted: tuple[object, ...] = ()
        self._describe()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._load()

    def _load(self) -> None:
        self._lessons, problems = load_lessons()
        for problem in problems:
            self._bench.tell("A lesson is left out.", problem, is_problem=True)
        titles = {name: f"{k}. {each.title}" for k, (name, each) in enumerate(self._lessons.items(), 1)}
        self.choice.offer({"": "Choose a lesson"} | titles, self._name)
        self.choice.view().setMinimumWidth(self.choice.view().sizeHintForColumn(0) + 20)

    def turn_page(self, step: int) -> None:
        if names := list(self._lessons):
            place = names.index(self._name) + step if self._name in names else min(step, 0)
            self.start(names[place % len(names)])

    def start(self, name: str) -> None:
        bench, lesson = self._bench, self._lessons.get(name)

        def begin(lesson: Lesson) -> None:
            bench.mode, bench.place = "now", Place.ONLY
            self._name, self._run = name, bench.status.run
            self._describe()
            self._show_view(lesson)

        if not name:
            self._name = ""
            self._describe()
        self.choice.select(self._name)
        if lesson:
            bench.open(lesson.setup(), then=lambda: begin(lesson))

    def restyle(self) -> None:
        QTimer.singleShot(0, self, self._fit)  # once its parts have their new type too

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def present(self, snapshot: Snapshot | None) -> None:
        lesson, scenario = self._lessons.get(self._name), self._bench.scenario
        # Held figures keep the circuit that they came from.
        if lesson and scenario and scenario != self.circuit.scenario and not self._bench.held:
            self.circuit.draw(scenario)
        if lesson and self._run != self._bench.status.run:
            self._name = ""
            self._describe()
        elif lesson and snapshot and self.isVisible():
            follows_lab = lesson.view == "windows"
            normalisation = chosen_normalisation(self._bench) if follows_lab else "amplitude"
            self._bench.painter.submit(
                self, lambda: _rows(lesson, snapshot, normalisation), lambda rows: self._fill(lesson, rows)
            )

    def _fill(self, lesson: Lesson, rows: list[Row]) -> None:
        if lesson is self._lessons.get(self._name):
            self.figures.set_rows(rows)
            self.figures.setVisible(bool(lesson.figures))
            self._fit()

    def _fit(self) -> None:
        """Takes the largest type with which the whole lesson is in sight."""
        viewport = self.parentWidget()
        room = ((viewport and viewport.parentWidget()) or self).size()  # with no scroll bar taken off
        width = room.width() - 2 * _MARGIN
        state = (room, theme.size(), self._name, self.circuit.scenario, self.figures.isHidden())
        if state == self._fitted:
            return
        self._fitted = state
        beside = 2 * self.next.sizeHint().width() + 2 * _MARGIN + 2.5 * theme.size()
        is_cut = (
            self.choice.fontMetrics().horizontalAdvance(self.choice.currentText()) > room.width() - beside
        )
        self.title.setVisible(bool(self._name) and is_cut)
        for size in range(theme.size(), round(_SMALLEST_TYPE * theme.size()) - 1, -1):
            self.text.setStyleSheet(f"font-size: {size}px")
            self.source.setStyleSheet(f"font-size: {min(size, round(_SMALLEST_TYPE * theme.size()) + 1)}px")
            self.circuit.setMinimumHeight(self.circuit.height_at(width, max(size, _CIRCUIT_TYPE)))
            self.figures.largest_zoom = size / theme.size()
            self.figures.resize(width, self.figures.height())
            self.figures.fit()
            self._layout.invalidate()
            if self._layout.totalHeightForWidth(room.width()) <= room.height():
                break

    def _describe(self) -> None:
        lesson = self._lessons.get(self._name)
        words = (
            lesson.text
            if lesson
            else "Each lesson sets up the simulator and opens the view that makes its point."
        )
        self.choice.select(self._name)
        self.title.setText(lesson.title if lesson else "")
        self.text.setText(
            "".join(f"<p style='margin: 0 0 5px'>{to_html(each)}</p>" for each in words.split("\n\n"))
        )
        self.source.setText(lesson.source if lesson else "")
        self.source.setVisible(bool(self.source.text()))
        self.circuit.setVisible(bool(lesson))
        self.own.setVisible(not lesson)
        self.figures.hide()
        if lesson and self._bench.scenario:
            self.circuit.draw(self._bench.scenario)
        self._fit()

    def _show_folder(self) -> None:
        folder = own_lessons_folder()
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        self._bench.tell(f"Lessons in {folder} are listed each time the lessons are shown.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


def _rows(lesson: Lesson, snapshot: Snapshot, normalisation: str) -> list[Row]:
    has_published = any(figure.published is not None for figure in lesson.figures)
    rows: list[Row] = [
        [Cell(), heading("live", right=True), Cell(), *[heading("paper", right=True)] * has_published]
    ]
    for figure, live in zip(lesson.figures, lesson.live_values(snapshot.reading, normalisation), strict=True):
        quantity = lesson.quantity(figure)
        is_own = figure.keys == [quantity.key]
        if is_own and snapshot.widths is not None:
            shown = marked(snapshot.ranges, quantity, snapshot.reading.values, snapshot.window_widths)
        else:
            shown = snapshot.ranges.show(live, quantity.unit)
        colour = snapshot.of_window.colour(*figure.rests_on(snapshot.reading.wiring))
        cells = [
            Cell(figure.label or quantity.symbol, tip=quantity),
            *inexact(snapshot, [value(shown, quantity, colour)])[0],
        ]
        if figure.published is not None:
            cells.append(
                Cell(
                    snapshot.ranges.show_as_printed(figure.published, quantity.unit),
                    "muted",
                    right=True,
                    tip=html.escape(lesson.source),
                )
            )
        rows.append(cells)
    return rows
