"""The lessons: a few sentences, and published figures beside the live ones."""

import html
from collections.abc import Callable

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QShowEvent
from PySide6.QtWidgets import QComboBox, QLabel, QWidget

from acquisition.files.writing.safe_file import writing
from app.display.formatting import to_html
from app.setup import Setup
from app.setup.lessons import Lesson, load_lessons, own_lessons_folder
from meter import Settings
from meter.quantity import Place
from ui.panel.state.bench import Bench
from ui.panel.state.snapshot import Snapshot
from ui.panel.widgets.controls import Choice, button, column, plain, row
from ui.panel.widgets.grid import Cell, Grid, Row, heading, value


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
        self.figures, self.source = Grid(), plain(style="muted", wrap=True)
        own = button("Folder for your own lessons", lambda: bench.attempt(self._show_folder))
        layout = column(
            row(self.previous, (self.choice, 1), self.next),
            self.title,
            self.text,
            self.figures,
            self.source,
            None,
            own,
        )
        layout.setContentsMargins(8, 6, 6, 6)
        layout.setSpacing(8)
        self.setLayout(layout)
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

        self.choice.select(self._name)
        if lesson:
            setup = Setup(source=lesson.simulator(), meter=Settings(srf=lesson.srf))
            bench.open(setup, then=lambda: begin(lesson))

    def present(self, snapshot: Snapshot | None) -> None:
        lesson = self._lessons.get(self._name)
        if lesson and self._run != self._bench.status.run:
            self._name = ""
            self._describe()
        elif lesson and snapshot and self.isVisible():
            self._bench.painter.submit(
                self, lambda: _rows(lesson, snapshot), lambda rows: self._fill(lesson, rows)
            )

    def _fill(self, lesson: Lesson, rows: list[Row]) -> None:
        if lesson is self._lessons.get(self._name):
            self.figures.set_rows(rows)
            self.figures.setVisible(bool(lesson.figures))

    def _describe(self) -> None:
        lesson = self._lessons.get(self._name)
        words = (
            lesson.text
            if lesson
            else "Each lesson sets up the simulator and opens the view that makes its point."
        )
        self.choice.select(self._name)
        self.title.setText(lesson.title if lesson else "")
        self.text.setText("".join(f"<p>{to_html(paragraph)}</p>" for paragraph in words.split("\n\n")))
        self.source.setText(lesson.source if lesson else "")
        self.figures.hide()

    def _show_folder(self) -> None:
        folder = own_lessons_folder()
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        self._bench.tell(f"Lessons in {folder} are listed each time the lessons are shown.")
        QDesktopServices.openUrl(QUrl.fromLocalFile(folder))


def _rows(lesson: Lesson, snapshot: Snapshot) -> list[Row]:
    has_published = any(figure.published is not None for figure in lesson.figures)
    rows: list[Row] = [
        [Cell(), heading("live", right=True), Cell(), *[heading("paper", right=True)] * has_published]
    ]
    for figure, live in zip(lesson.figures, lesson.live_values(snapshot.reading), strict=True):
        quantity = lesson.quantity(figure)
        cells = [
            Cell(figure.label or quantity.symbol, tip=quantity),
            *value(snapshot.ranges.show(live, quantity.unit), quantity),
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
