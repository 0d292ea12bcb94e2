"""Questions, messages and file choosers. All that waits for an answer goes through here."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from momtens_gui.gui import preferences

CANCEL = "Cancel"
PROJECTS = "MomTens projects (*.spr)"


def _box(parent: QWidget | None, icon: QMessageBox.Icon, title: str, text: str) -> QMessageBox:
    box = QMessageBox(icon, title, text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    return box


def ask(parent: QWidget | None, title: str, text: str, answers: Sequence[str]) -> str:
    """The answer pressed. The first is the default, and the last is what Escape gives."""
    box = _box(parent, QMessageBox.Icon.Question, title, text)
    buttons = [box.addButton(answer, QMessageBox.ButtonRole.ActionRole) for answer in answers]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    box.deleteLater()
    return box.clickedButton().text() if box.clickedButton() else answers[-1]


def tell(parent: QWidget | None, title: str, text: str, details: str = "") -> QMessageBox:
    """Show what went wrong, without waiting."""
    box = _box(parent, QMessageBox.Icon.Warning, title, text)
    box.setDetailedText(details)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def _last_folder() -> str:
    return str(preferences.recall("folder", str(Path.cwd())))


def _chosen(name: str) -> Path | None:
    if not name:
        return None
    preferences.remember("folder", str(Path(name).parent))
    return Path(name)


def choose_folder(parent: QWidget, title: str) -> Path | None:
    return _chosen(QFileDialog.getExistingDirectory(parent, title, _last_folder()))


def choose_file(parent: QWidget, title: str, kinds: str = "All files (*)") -> Path | None:
    return _chosen(QFileDialog.getOpenFileName(parent, title, _last_folder(), kinds)[0])


def choose_new_file(parent: QWidget, title: str, suggested: Path, kinds: dict[str, str]) -> Path | None:
    """A file to write. `kinds` gives each suffix its name; a name without one of them gets that of the chosen kind."""
    filters = {f"{label} (*{suffix})": suffix for suffix, label in kinds.items()}
    name, kind = QFileDialog.getSaveFileName(parent, title, str(suggested), ";;".join(filters))
    path = _chosen(name)
    if path is None or path.suffix.lower() in kinds:
        return path
    path = path.with_name(path.name + filters.get(kind, next(iter(kinds))))
    return None if path.exists() and not may_replace(parent, path) else path


def may_replace(parent: QWidget, path: Path) -> bool:
    return ask(parent, "Replace", f"{path} exists. Replace it?", ("Replace", CANCEL)) != CANCEL
