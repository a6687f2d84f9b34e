"""Mean, minimum and maximum of every quantity, and its difference from the reference."""

from collections.abc import Callable

from PySide6.QtWidgets import QLayout

from app.display.flags import doubtful_keys
from app.display.uncertain import EARLY_MEAN, Widths
from app.results.statistics import MEANS_NOTE
from ui.panel.state.messages import amber_notes
from ui.panel.state.snapshot import Snapshot, widths_of_mean
from ui.panel.views.base import View
from ui.panel.views.theory_tables import shown_sections
from ui.panel.widgets.controls import button, column, plain, row, scrolling
from ui.panel.widgets.grid import Cell, Grid, Row, heading, label, value


def statistics_rows(snapshot: Snapshot, of_mean: Widths) -> list[Row]:
    widths = {"this window": snapshot.window_widths, "mean": of_mean}
    now, so_far = snapshot.reading.values, snapshot.statistics
    columns = {
        "this window": now,
        "mean": so_far.mean(),
        "minimum": so_far.minimum(),
        "maximum": so_far.maximum(),
    }
    if snapshot.reference is not None:
        columns["reference"] = dict(snapshot.reference)
    in_window = doubtful_keys(snapshot.reading, snapshot.reading.flags)
    doubtful = dict.fromkeys(columns, doubtful_keys(snapshot.reading, so_far.flags))
    doubtful["this window"] = in_window
    if origin := snapshot.comparison.origin:
        doubtful["reference"] = origin.doubtful
    titles = [*columns, *(["difference"] if snapshot.reference is not None else [])]
    rows: list[Row] = [
        [Cell(span=2), *(cell for title in titles for cell in (heading(title, right=True), Cell()))]
    ]
    for section in shown_sections(snapshot):
        rows.append([heading(section.title, 2)])
        for quantity in section.quantities:
            cells = [Cell(quantity.symbol, tip=quantity), label(quantity.meaning, tip=quantity)]
            for title, values in columns.items():
                colour = "warning" if quantity.key in doubtful[title] else "text"
                cells += value(snapshot.show(quantity.key, values, widths.get(title)), quantity, colour)
            if snapshot.reference is not None:
                colour = snapshot.difference_colour(quantity.key, in_window)
                cells += value(snapshot.difference(quantity.key, now), colour=colour)
            rows.append(cells)
    return rows


class StatisticsView(View[tuple[list[Row], bool]]):
    title = "Statistics"

    def build(self) -> QLayout:
        self.note, self.table = plain(style="muted", wrap=True), Grid(sticky=True, loose=True)
        self.reset = button("Start again", self.bench.reset_statistics)
        return column(row(self.reset, (self.note, 1)), (scrolling(self.table), 1))

    def job(self, snapshot: Snapshot) -> Callable[[], tuple[list[Row], bool]]:
        def prepare() -> tuple[list[Row], bool]:
            is_on = snapshot.widths is not None
            of_mean = widths_of_mean(snapshot.statistics) if is_on else {}
            return statistics_rows(snapshot, of_mean), is_on and not of_mean and snapshot.statistics.count > 0

        return prepare

    def present(self, snapshot: Snapshot, prepared: tuple[list[Row], bool]) -> None:
        rows, began_early = prepared
        shortfalls = account.shortfalls if (account := self.bench.status.account) else ()
        self.note.setText(
            " ".join(
                [
                    f"{snapshot.statistics.describe()}.",
                    *shortfalls,
                    *amber_notes(snapshot.statistics.flags),
                    *[EARLY_MEAN] * began_early,
                    MEANS_NOTE,
                ]
            )
        )
        self.table.set_rows(rows)
