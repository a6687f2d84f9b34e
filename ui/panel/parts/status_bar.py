"""The status bar: source, rate, lock, lost samples, log and recording."""

from PySide6.QtWidgets import QSizePolicy, QStatusBar

from app.display.formatting import clock_text, rate_text
from ui.panel.state.bench import Bench
from ui.panel.widgets.controls import plain


class StatusBar(QStatusBar):
    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self.setSizeGripEnabled(False)
        self.fields = {name: plain() for name in ("channels", "writing", "rate", "lock", "lost", "time")}
        self.fields["channels"].setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for name, field in self.fields.items():
            self.addPermanentWidget(field, name == "channels")

    def refresh(self) -> None:
        status, snapshot = self._bench.status, self._bench.snapshot
        account, reading = status.account, snapshot.reading if snapshot else None
        writing = [f"Logged {status.log.amount} rows"] if status.log else []
        if status.recording:
            writing.append(f"● Recorded {clock_text(status.recording.amount)}")
        lock, is_odd = "", False
        if reading:
            is_fixed = reading.settings.sync == "none"
            flags = [flag for flag in reading.flags if flag != "unlocked"]
            locked = "Locked" + " to the current" * (reading.window.locked_to == "current")
            state = f"{locked}, {reading.cycles} cycle{'s' * (reading.cycles != 1)}"
            lock = ", ".join(
                [state if reading.cycles else "Fixed windows" if is_fixed else "Unlocked", *flags]
            )
            is_odd = bool(set(flags) - {"derived"}) or not (reading.cycles or is_fixed)
        lost = account.lost_samples if account else 0
        self._write("channels", account.plan.summary if account else "Opening…" * (status.state == "opening"))
        self._write("writing", ", ".join(writing))
        self._write("rate", rate_text(account.info.rate) if account else "")
        self._write("lock", lock, alarming=is_odd)
        self._write("lost", f"{lost} samples lost" if account else "", alarming=lost > 0)
        self._write("time", clock_text(reading.t) if reading else "")

    def _write(self, name: str, words: str, alarming: bool = False) -> None:
        field = self.fields[name]
        field.setText(words)
        if alarming != bool(field.objectName()):
            field.setObjectName("problem" * alarming)
            field.style().polish(field)
