from PySide6.QtWidgets import QApplication

from tests.ui.panel.user import simulating
from ui.panel import theme
from ui.panel.state.bench import Bench
from ui.panel.views import GROUPS, VIEWS
from ui.panel.window import Window


def test_the_first_window_leaves_room_for_its_title_bar(launch):
    launch()
    window = Window(Bench(None, remember=False))
    assert window.height() <= min(QApplication.primaryScreen().availableSize().height() - 32, 768)
    window.shut_down()


def test_in_projector_mode_every_button_stays_in_the_toolbar(launch):
    user = launch(simulating("3p-rectifiers-neutral"))
    commands = user.window.commands
    user.until(commands.phase.isVisible)
    user.press("F9")
    user.until(lambda: theme.size() > 12 and "…" in commands.source.text())
    user.until(lambda: commands.button("Report").isVisible() and commands.toolbar.sizeHint().width() <= 1366)


def test_each_view_is_in_one_group_and_a_group_opens_where_it_was_left(launch):
    assert sorted(key for keys in GROUPS.values() for key in keys) == sorted(VIEWS)
    user = launch()
    tabs = user.window.tabs
    assert not tabs.members.isVisible()
    user.go_to("compare")
    user.press("W")
    assert tabs.key == "waveforms"
    user.click(tabs.groups, tabs.groups.tabRect(list(GROUPS).index("Theories")).center())
    assert tabs.key == "compare"


def test_a_notice_that_is_cut_stands_whole_in_the_notes(launch):
    user = launch(simulating("motor"))
    user.until(lambda: user.bench.snapshot)
    user.bench.complain(refusal := "It has another column. " * 30 + "Choose one.")
    user.is_told("The rest is under Help → Notes.")
    user.press("F1")
    assert refusal in user.dialog().text()
