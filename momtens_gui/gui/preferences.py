"""What is remembered from one run to the next: recent projects, the theme, the window's size and the last folder."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QSettings, QStandardPaths

from momtens_gui.core.resources import user_folder

_RECENT_COUNT = 8


def _store() -> QSettings:
    return QSettings(str(user_folder("config") / "window.ini"), QSettings.Format.IniFormat)


def recall(key: str, default: Any) -> Any:
    """A remembered value, of the default's type."""
    return _store().value(key, default, type(default))


def remember(key: str, value: Any) -> None:
    _store().setValue(key, value)


def recent_projects() -> list[Path]:
    """Those that still exist, the last opened first."""
    return [path for path in map(Path, recall("recent", [])) if path.is_file()]


def add_recent(path: Path) -> None:
    others = [each for each in recent_projects() if each != path]
    remember("recent", [str(each) for each in (path, *others)][:_RECENT_COUNT])


def projects_folder() -> Path:
    """Where new projects and the examples go unless the user says otherwise."""
    documents = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation))
    return Path(recall("projects", str((documents if documents.is_dir() else Path.home()) / "MomTens")))
