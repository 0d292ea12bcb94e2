"""Light and dark colours, the style of the controls, and icons that follow them."""

from __future__ import annotations

from typing import NamedTuple

import qtawesome
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPalette, QPen, QPixmap
from PySide6.QtWidgets import QApplication

THEMES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


class Colours(NamedTuple):
    window: str
    base: str
    stripe: str
    line: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    tint: str
    warning_ground: str
    problem: str
    problem_ground: str


_LIGHT = Colours(
    *("#f3f4f6", "#ffffff", "#f7f8fa", "#d3d7de"),
    *("#1c2128", "#59626e", "#9aa2ad"),
    *("#0b66c3", "#ffffff", "#dcebfb"),
    *("#fdf1d0", "#b3261e", "#fce4e1"),
)
_DARK = Colours(
    *("#23272e", "#191c21", "#1f2329", "#3d444e"),
    *("#e4e7eb", "#a3acb8", "#69727e"),
    *("#5aa9f5", "#0c1622", "#233a54"),
    *("#463a15", "#ff9c92", "#4a2321"),
)

_STYLE = """
QToolBar {{ border: none; border-bottom: 1px solid {line}; padding: 3px 6px; spacing: 2px; background: {window}; }}
QToolBar::separator {{ background: {line}; width: 1px; margin: 8px 6px; }}
QToolBar QToolButton {{ border: none; border-radius: 6px; padding: 3px 7px; }}
QToolBar QToolButton:hover {{ background: {tint}; }}
QDialogButtonBox {{ dialogbuttonbox-buttons-have-icons: 0; }}
QStatusBar {{ border-top: 1px solid {line}; }}
QStatusBar::item {{ border: none; }}
QGroupBox {{ font-weight: 600; border: 1px solid {line}; border-radius: 6px; margin-top: 1.5em; }}
QGroupBox::title {{ subcontrol-origin: margin; left: 0; top: 0.2em; }}
QPushButton {{ border: 1px solid {line}; border-radius: 5px; padding: 5px 14px; background: {base}; }}
QPushButton:hover, QPushButton:checked {{ background: {tint}; }}
QPushButton:focus {{ border-color: {accent}; }}
QPushButton:default {{ background: {accent}; color: {on_accent}; border-color: {accent}; }}
QPushButton:disabled {{ color: {faint}; background: {window}; border-color: {line}; }}
QLineEdit {{ border: 1px solid {line}; border-radius: 4px; padding: 3px 4px; placeholder-text-color: {faint}; }}
QLineEdit:focus {{ border-color: {accent}; }}
QHeaderView::section {{
    background: {base}; color: {muted}; border: none; border-bottom: 1px solid {line}; padding: 4px 6px;
}}
QProgressBar {{ border: none; border-radius: 3px; background: {line}; max-height: 6px; }}
QProgressBar::chunk {{ border-radius: 3px; background: {accent}; }}
QToolTip {{ color: {text}; background: {base}; border: 1px solid {line}; padding: 4px; }}
QLabel[role="hint"] {{ color: {muted}; }}
QLabel[role="heading"] {{ font-weight: 600; }}
QLabel[role="title"] {{ font-size: 24pt; font-weight: 600; }}
QLabel[role="problem"] {{ color: {problem}; background: {problem_ground}; border-radius: 5px; padding: 6px; }}
QFrame[role="notice"] {{ background: {tint}; }}
QFrame[role="warning"] {{ background: {warning_ground}; }}
QFrame[role="problem"][banner="true"] {{ background: {problem_ground}; }}
QPushButton[role="row"] {{ border: none; background: none; text-align: left; padding: 0; }}
QPushButton[role="card"] {{ text-align: left; padding: 0; border-radius: 8px; }}
QPushButton[role="row"]:hover, QPushButton[role="row"]:focus {{ background: {tint}; }}
"""


def colours() -> Colours:
    """The colours now in force."""
    return _DARK if QApplication.palette().window().color().lightness() < 128 else _LIGHT


def apply(theme: str) -> None:
    """Give the whole application one of THEMES."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    chosen = _DARK if theme == "dark" or (theme != "light" and system_is_dark) else _LIGHT
    # Widgets under a style sheet keep their old palette unless the sheet is taken off first.
    application.setStyleSheet("")
    application.setStyle("Fusion")
    application.setPalette(_palette(chosen))
    application.setStyleSheet(_STYLE.format(**chosen._asdict()))


def _palette(chosen: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.window), QColor(chosen.window))
    for each in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(each, QColor(chosen.text))
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(chosen.faint))
    for each, colour in {
        role.Base: chosen.base,
        role.AlternateBase: chosen.stripe,
        role.ToolTipBase: chosen.base,
        role.PlaceholderText: chosen.muted,
        role.Mid: chosen.line,
        role.Highlight: chosen.accent,
        role.Accent: chosen.accent,
        role.Link: chosen.accent,
        role.HighlightedText: chosen.on_accent,
    }.items():
        palette.setColor(each, QColor(colour))
    return palette


def emblem() -> QIcon:
    """The program's own icon: a strike-slip beachball."""
    picture = QPixmap(128, 128)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(_LIGHT.text), 4))
        for quadrant, colour in enumerate([_LIGHT.accent, _LIGHT.base] * 2):
            painter.setBrush(QColor(colour))
            painter.drawPie(4, 4, 120, 120, 16 * (25 + 90 * quadrant), 16 * 90)
    return QIcon(picture)


def icon(name: str, accent: bool = False) -> QIcon:
    """A Material Design icon, such as mdi6.play, in the colours now in force."""
    now = colours()
    return qtawesome.icon(name, color=now.accent if accent else now.text, color_disabled=now.faint)
