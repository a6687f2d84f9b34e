"""Colours and type. The series colours follow Okabe and Ito, who chose them for colour-blind eyes."""

from dataclasses import dataclass
from functools import cache

from PySide6.QtGui import QColor, QFont, QPalette
from PySide6.QtWidgets import QApplication

Colour = str | int
"""A field of `Theme`, or the place of a series colour."""
VOLTAGE, CURRENT, POWER = 0, 1, 2


@dataclass(frozen=True)
class Theme:
    window: str
    card: str
    control: str
    line: str
    text: str
    muted: str
    accent: str
    warning: str
    alarm: str
    series: tuple[str, ...]
    L1: str
    L2: str
    L3: str


THEMES = {
    "dark": Theme(
        *("#101317", "#1a1f26", "#272e38", "#343c48", "#e8ecf1", "#9aa6b5", "#56b4e9", "#f0b429", "#ff7a59"),
        series=("#56b4e9", "#e69f00", "#1fbf8f", "#d98cb8", "#f0e442", "#f0702a", "#aab4c0"),
        L1="#ff7a9c",
        L2="#ece66a",
        L3="#a995ff",
    ),
    "light": Theme(
        *("#e9ecf0", "#ffffff", "#f7f8fa", "#cdd3db", "#171b21", "#566170", "#0067a3", "#8a5a00", "#b83c00"),
        series=("#0072b2", "#d58a00", "#008a64", "#bb5f93", "#857c00", "#c44f00", "#5d6773"),
        L1="#cc1f5e",
        L2="#7f7800",
        L3="#5a34c0",
    ),
}
_STYLE = """
* {{ font-size: {size}px; }}
QToolBar {{ border: none; padding: 2px 4px; spacing: 4px; }}
QToolBar::separator {{ background: {t.line}; width: 1px; margin: 5px 4px; }}
QToolButton, QPushButton {{
    background: {t.control}; border: 1px solid {t.line}; border-radius: 4px; padding: 3px 9px; }}
QToolButton:hover, QPushButton:hover, QPushButton:focus, QPushButton:default {{ border-color: {t.accent}; }}
QToolButton:checked, QPushButton:checked {{ background: {t.accent}; border-color: {t.accent}; color: {t.card}; }}
QToolButton#alarm:checked {{ background: {t.alarm}; border-color: {t.alarm}; }}
QToolButton:disabled, QPushButton:disabled {{ background: transparent; color: {t.muted}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QComboBox {{ combobox-popup: 0; }}
QToolButton#qt_toolbar_ext_button, QTabBar QToolButton {{ padding: 0; }}
QToolButton::menu-indicator {{ image: none; }}
QTabBar::tab {{ padding: 4px 11px; margin-bottom: 4px; color: {t.muted}; border-bottom: 2px solid transparent; }}
QTabBar::tab:hover {{ color: {t.text}; }}
QTabBar::tab:selected {{ color: {t.text}; border-color: {t.accent}; }}
QTabBar#members::tab {{ padding: 2px 11px; margin: 2px 0 4px; border: 1px solid {t.line}; background: {t.card}; }}
QTabBar#members::tab:selected {{ color: {t.card}; background: {t.accent}; border-color: {t.accent}; }}
QFrame#card {{ background: {t.card}; border-radius: 5px; }}
QLabel#muted, QStatusBar QLabel {{ color: {t.muted}; }}
QLabel#heading {{ color: {t.accent}; font-weight: bold; }}
QLabel#problem {{ color: {t.alarm}; }}
QStatusBar::item {{ border: none; }}
QStatusBar QLabel {{ padding: 0 6px; }}
QCheckBox::indicator:unchecked, QTreeView::indicator:unchecked {{
    border: 1px solid {t.muted}; border-radius: 2px; background: {t.card}; }}
QSlider::groove:horizontal {{ height: 4px; background: {t.line}; border-radius: 2px; }}
QSlider::handle:horizontal {{ width: 14px; margin: -5px 0; background: {t.accent}; border-radius: 7px; }}
QSlider::handle:horizontal:disabled {{ background: {t.line}; }}
QToolTip {{ background: {t.control}; color: {t.text}; border: 1px solid {t.line}; padding: 4px; }}
"""

_current = THEMES["dark"]
_projector = False


def colour(which: Colour, alpha: int = 255) -> QColor:
    found = QColor(
        _current.series[which % len(_current.series)] if isinstance(which, int) else getattr(_current, which)
    )
    found.setAlpha(alpha)
    return found


def phase(number: int) -> Colour:
    """From 1. No phase shares a hue with voltage, current or power."""
    return f"L{number}"


def size() -> int:
    """The height of ordinary type, in device-independent pixels. Other measures are multiples of it."""
    return 18 if _projector else 12


def line_width(crowded: bool) -> float:
    """Qt draws a line of one pixel several times faster than a wider one."""
    return 3.0 if _projector else 1.0 if crowded else 1.6


@cache
def font(pixels: int, bold: bool = False) -> QFont:
    made = QFont(QApplication.font())
    made.setPixelSize(pixels)
    made.setBold(bold)
    made.setFeature(QFont.Tag("tnum"), 1)  # digits of one width
    return made


def apply(name: str, projector: bool) -> None:
    global _current, _projector
    wanted = THEMES.get(name, THEMES["dark"])
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
    elif (wanted, projector) == (_current, _projector):
        return
    _current, _projector = wanted, projector
    application.setPalette(_palette())
    application.setStyleSheet(_STYLE.format(t=_current, size=size()))
    for widget in application.allWidgets():
        if restyle := getattr(widget, "restyle", None):
            restyle()


def _palette() -> QPalette:
    role = QPalette.ColorRole
    # Fusion lightens its buttons, so they start darker than ours.
    palette = QPalette(colour("card" if _current is THEMES["dark"] else "control"), colour("window"))
    for which, roles in {
        "text": (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        "card": (role.Base, role.HighlightedText),
        "control": (role.AlternateBase, role.ToolTipBase),
        "accent": (role.Highlight, role.Link, role.Accent),
        "muted": (role.PlaceholderText,),
    }.items():
        for each in roles:
            palette.setColor(each, colour(which))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, colour("muted", 150))
    return palette
