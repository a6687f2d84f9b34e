"""The Harmonics view's choice of limits, and their verdict so far."""

from collections.abc import Callable
from functools import partial
from html import escape

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from app.display.quality.limits import headline, method_text, verdict_of
from app.errors import InputError
from app.setup.model import Limits
from app.setup.standards import load_standard, standard_names
from meter.limits.verdict import Verdict
from ui.panel import theme
from ui.panel.dialogs.limits import LimitsDialog, choose_limits
from ui.panel.state.bench import Bench
from ui.panel.state.messages import in_words
from ui.panel.state.worker import when_done
from ui.panel.widgets.controls import Choice, button, column, plain, row

_COLOURS = {"fail": "alarm", "pass": "text"}
_NONE = "no limits"
_APART = "Bars are this window's lines; the pre-compliance verdict is from {} groups."
_GROUPS = {"smoothed": "smoothed", "percentiles": "percentiles of"}
Finding = Verdict | str | None
"""A string says why the chosen limits cannot be checked."""


class LimitsBar(QWidget):
    """Hidden while no standard is chosen. Its `choice` stands among the view's other controls."""

    def __init__(self, bench: Bench) -> None:
        super().__init__()
        self._bench = bench
        self._titles = {"": _NONE} | {name: _title_of(name) for name in standard_names()}
        self._chosen: str | None = None
        """While the instrument, or the user in the dialog, has yet to agree."""
        self.choice = Choice(self._titles).when_chosen(
            lambda name: bench.attempt(partial(self._choose, name))
        )
        self.choice.setAccessibleName("Limits")
        self.choice.setToolTip("Harmonic limits to check. Choosing starts the statistics and trends again.")
        self.verdict, self.caveat = plain(wrap=True), plain(style="muted", wrap=True)
        self.edit = button(
            "Ratings…", lambda: bench.attempt(partial(self._choose, self.choice.key, ask=True))
        )
        self.setLayout(row((column(self.verdict, self.caveat), 1), self.edit))
        self.hide()

    def job(self) -> Callable[[], Finding]:
        check, account = self._bench.status.limits, self._bench.status.account
        if check is None or isinstance(check, str) or not account:
            return lambda: check if isinstance(check, str) else None
        return partial(verdict_of, check, account)

    def present(self, found: Finding) -> None:
        self._show_choice()
        self.setVisible(found is not None)
        self.caveat.setVisible(isinstance(found, Verdict))
        self.edit.setVisible(isinstance(found, Verdict) and bool(found.standard.takes))
        if isinstance(found, str):
            self._say(f"No limits are checked. {in_words(found)}", "warning")
        elif found:
            reasons = [in_words(each.reason) for each in found.doubts if found.outcome != "fail"]
            self._say(
                " ".join([headline(found, so_far=True), *reasons]), _COLOURS.get(found.outcome, "warning")
            )
            case = [f"Limits: {table.title}." for table in found.tables[:1] if table.title]
            self.caveat.setText(" ".join([_APART.format(_GROUPS[found.standard.method]), *case]))
            self.setToolTip(_as_tip([*found.notes, method_text(found.standard)]))

    def _say(self, words: str, colour: str) -> None:
        self.verdict.setText(words)
        if (style := f"color: {theme.colour(colour).name()}") != self.verdict.styleSheet():
            self.verdict.setStyleSheet(style)

    def _show_choice(self) -> None:
        limits = self._bench.status.setup.limits
        name = limits.standard if limits else ""
        key = next((each for each in self._titles if each.lower() == name.lower()), name)
        if key not in self._titles:
            self._titles = self._titles | {key: _title_of(key)}
        if self._chosen is None and not self.choice.view().isVisible():
            self.choice.offer(self._titles, key)

    def _settle(self, error: Exception | None = None) -> None:
        self._chosen = None
        self._show_choice()
        if error:
            self._bench.complain(error)

    def _choose(self, name: str, ask: bool = False) -> None:
        bench, self._chosen = self._bench, name
        try:
            standard = load_standard(name) if name else None
        except InputError as error:
            self._settle(error)
            return
        if standard and (ask or standard.needs):
            dialog = LimitsDialog(self.window(), bench, name, standard)
            dialog.finished.connect(lambda _: self._settle())
            return
        now, limits = bench.status.setup.limits, None
        if standard:
            kept = {key: getattr(now, key, None) for key in standard.takes}
            limits = replace(Limits(standard=name), **kept)
        when_done(choose_limits(bench, limits), self, self._settle, self._settle)


def _title_of(name: str) -> str:
    """A file that does not load is offered too: choosing it says what is wrong."""
    try:
        return load_standard(name).title
    except InputError:
        return name


def _as_tip(sentences: list[str]) -> str:
    return "".join(f"<p>{escape(each)}</p>" for each in sentences)
