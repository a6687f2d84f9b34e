"""The lines above the views that say what is wrong, what may be wrong, and what was assumed."""

import time

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from app.display.flags import REASONS
from app.display.uncertain import EARLY_MEAN, NOISE_ALONE, NOT_EXACT
from app.errors import USER_ERRORS
from app.results.statistics import MEANS_NOTE
from app.running.status import Status
from ui.panel import theme
from ui.panel.state.bench import Bench
from ui.panel.state.messages import amber_notes, curing_command, in_words, note_of
from ui.panel.widgets.controls import button, column, plain, row

_LINGER = 3.0  # seconds; the views would jump if the line came and went with each window
_LONGEST, _SHORTEST = 330, 120  # letters in a line, and in a note that is cut


def _failure(status: Status) -> list[str]:
    if not status.error:
        return []
    may_return = status.is_device and isinstance(status.error, USER_ERRORS)
    return [note_of(status.error), *["Source → Restart tries again."] * may_return]


class Notices(QFrame):
    cure_chosen = Signal(str)
    """With the name of the command."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self.setObjectName("card")
        self._bench = bench
        self._labels = {colour: plain(wrap=True) for colour in ("alarm", "warning", "muted")}
        self.dismiss = button("Dismiss", bench.unread.clear)
        self._flagged_at: dict[str, float] = {}
        self._shown: list[str] = []
        self._command: str | None = None
        self.cure = button("", lambda: self.cure_chosen.emit(self._command))
        layout = row((column(*self._labels.values()), 1), self.cure, self.dismiss)
        layout.setContentsMargins(8, 2, 3, 2)
        for each in (self.cure, self.dismiss):
            layout.setAlignment(each, Qt.AlignmentFlag.AlignVCenter)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.restyle()
        self.hide()

    @property
    def words(self) -> str:
        return " ".join(label.text() for label in self._labels.values()).strip()

    def all_notes(self) -> str:
        """What stands here, uncut, and what else is known of the source."""
        status = self._bench.status
        notes = [
            *self._shown,
            *((*status.account.assumptions, *status.account.shortfalls) if status.account else ()),
            *status.faults[-15:],
        ]
        return "\n\n".join(dict.fromkeys(map(in_words, notes))) or "There is nothing to note."

    def restyle(self) -> None:
        for colour, label in self._labels.items():
            label.setStyleSheet(f"color: {theme.colour(colour).name()}")

    def refresh(self) -> None:
        bench = self._bench
        status, snapshot = bench.status, bench.snapshot
        problems = [
            *_failure(status),
            *(note for each in bench.unread if each.is_problem for note in each.notes),
        ]
        if status.stale and snapshot and status.state == "running":
            problems.insert(0, "No samples are arriving, so the readings are stale.")
        hints = list(status.account.present_hints) if status.account and snapshot else []
        if snapshot and snapshot.ranges.uncalibrated:
            hints.insert(
                0, "Uncalibrated: the figures are fractions of full scale (FS), not volts and amperes."
            )
        now = time.monotonic()
        self._flagged_at = (
            self._flagged_at | {flag: now for flag in REASONS if flag in snapshot.flags} if snapshot else {}
        )
        if snapshot and bench.mode == "now":
            recent = [flag for flag, at in self._flagged_at.items() if now - at < _LINGER]
            present = [flag for flag in recent if flag in snapshot.flags]
            hints += [f"Amber numbers are {flag}: {REASONS[flag]}." for flag in present or recent]
            hints += ["That was an earlier window, not this one."] * bool(recent and not present)
        elif snapshot:
            hints += amber_notes(snapshot.flags)
        notes: list[str] = [note for each in bench.unread if not each.is_problem for note in each.notes]
        if bench.mode != "now":
            notes.append(
                f"The readouts and the overview's tables show the {bench.mode}; charts show each window."
            )
        notes += [MEANS_NOTE] * (bench.mode == "mean")
        is_noise_alone = bool(snapshot and snapshot.is_noise_alone)
        if snapshot and snapshot.widths is not None:
            notes += [EARLY_MEAN] * (
                bench.mode == "mean" and not snapshot.widths and snapshot.statistics.count > 0
            )
            has_bare_figures = snapshot.reference is not None or bench.preferences.get("cursors", False)
            notes += [NOISE_ALONE] * is_noise_alone + [NOT_EXACT] * has_bare_figures
        for label, sentences in zip(self._labels.values(), (problems, hints, notes), strict=True):
            label.setText(_shortened(list(map(in_words, sentences)), round(_LONGEST * 12 / theme.size())))
            _reveal(label, bool(sentences))
        self._shown = [*problems, *hints, *notes]
        self._command = curing_command(self._shown) or ("Tolerances" if is_noise_alone else None)
        self.cure.setText(f"{self._command}…")
        _reveal(self.cure, bool(self._command))
        _reveal(self.dismiss, bool(bench.unread))
        _reveal(self, bool(self.words))


def _shortened(notes: list[str], room: int) -> str:
    """The longest notes are cut first, so that a short one is never lost behind them."""
    if sum(map(len, notes)) <= room:
        return " ".join(notes)
    most = next(k for k in range(room, 0, -1) if k <= _SHORTEST or sum(min(len(x), k) for x in notes) <= room)
    cut = [note if len(note) <= most else note[:most].rsplit(" ", 1)[0] + "…" for note in notes]
    return " ".join(cut) + " (The rest is under Help → Notes.)" * (cut != notes)


def _reveal(widget: QWidget, shown: bool) -> None:
    if widget.isHidden() == shown:
        widget.setVisible(shown)
