"""The lines above the views that say what is wrong, what may be wrong, and what was assumed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QSizePolicy, QWidget

from app.errors import USER_ERRORS
from app.results.statistics import MEANS_NOTE
from ui.panel import theme
from ui.panel.actions.opening import needs_choices
from ui.panel.state.bench import Bench, in_words
from ui.panel.widgets.controls import button, column, plain, row

_LONGEST = 330  # letters; Help → Notes has the whole text
_IN_THE_PANEL = {
    "give --voltage-scale or a calibration": "give its scale under Source → Channels",
    "give --current-scale or a calibration": "give its scale under Source → Channels",
    "give --rate": "type the true one under Source → Channels",
    "give --wiring 3p3w": "change the wiring under Source → Channels",
}


def in_panel_words(sentence: str) -> str:
    for option, place in _IN_THE_PANEL.items():
        sentence = sentence.replace(option, place)
    return sentence


def failure_of(bench: Bench) -> str:
    error = bench.instrument.error
    if needs_choices(error):
        return "The channels or the rate are not clear. Choose them under Source → Channels."
    may_return = bench.is_device and isinstance(error, USER_ERRORS)
    return in_words(error or "") + " Source → Restart tries again." * may_return


def all_notes(bench: Bench) -> str:
    info, plan = bench.instrument.info, bench.instrument.plan
    notes = [
        failure_of(bench),
        *(plan.notes if plan else ()),
        *(info.notes if info else ()),
        *list(bench.faults)[-15:],
    ]
    return in_panel_words("\n\n".join(filter(None, notes))) or "There is nothing to note."


class Notices(QFrame):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.setObjectName("card")
        self._bench = bench
        self._labels = {colour: plain(wrap=True) for colour in ("alarm", "warning", "muted")}
        self.dismiss = button("Dismiss", bench.unread.clear)
        layout = row((column(*self._labels.values()), 1), self.dismiss)
        layout.setContentsMargins(8, 2, 3, 2)
        layout.setAlignment(self.dismiss, Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.restyle()
        self.hide()

    @property
    def words(self) -> str:
        return " ".join(label.text() for label in self._labels.values()).strip()

    def restyle(self) -> None:
        for colour, label in self._labels.items():
            label.setStyleSheet(f"color: {theme.colour(colour).name()}")

    def refresh(self) -> None:
        bench = self._bench
        pipeline, snapshot = bench.instrument.pipeline, bench.snapshot
        problems = [failure_of(bench), *(each.text for each in bench.unread if each.is_problem)]
        if pipeline and pipeline.stale and snapshot and bench.instrument.state == "running":
            problems.insert(0, "No samples are arriving, so the readings are stale.")
        hints = list(pipeline.adviser.current) if pipeline and snapshot else []
        if snapshot and snapshot.ranges.uncalibrated:
            hints.insert(
                0, "Uncalibrated: the figures are fractions of full scale (FS), not volts and amperes."
            )
        notes = [each.text for each in bench.unread if not each.is_problem]
        if bench.mode != "now":
            notes.append(
                f"The readouts and the overview's tables show the {bench.mode}; charts show each window."
            )
        notes += [MEANS_NOTE] * (bench.mode == "mean")
        for label, sentences in zip(self._labels.values(), (problems, hints, notes), strict=True):
            _write(label, in_panel_words(" ".join(filter(None, sentences))))
        _reveal(self.dismiss, bool(bench.unread))
        _reveal(self, bool(self.words))


def _write(label: QLabel, words: str) -> None:
    label.setText(
        words if len(words) <= _LONGEST else words[:_LONGEST] + "… (the rest is under Help → Notes)"
    )
    _reveal(label, bool(words))


def _reveal(widget: QWidget, shown: bool) -> None:
    if widget.isHidden() == shown:
        widget.setVisible(shown)
