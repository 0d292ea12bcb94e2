"""An unexpected error goes to a log and to a dialog, and the window lives on."""

from __future__ import annotations

import sys
import threading
import traceback
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from types import TracebackType

import shiboken6
from PySide6.QtCore import QObject, Qt, Signal, Slot
from PySide6.QtWidgets import QApplication, QMessageBox, QWidget

from momtens_gui.core.errors import InputError
from momtens_gui.core.resources import user_folder
from momtens_gui.gui import prompts

_LARGEST_LOG_BYTES = 1_000_000


def log_path() -> Path:
    return user_folder("log") / "momtens.log"


def _log(details: str) -> None:
    path = log_path()
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        if path.exists() and path.stat().st_size > _LARGEST_LOG_BYTES:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="backslashreplace") as log:
            log.write(f"{datetime.now(UTC):%Y-%m-%d %H:%M:%S} UTC\n{details}\n")


class ErrorReporter(QObject):
    """Takes every exception that nothing else caught, on any thread."""

    _caught = Signal(object)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._box: QMessageBox | None = None
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = self._hook
        threading.excepthook = lambda failure: self._caught.emit(failure.exc_value)

    def _hook(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        self._caught.emit(error)

    @Slot(object)
    def _show(self, error: BaseException) -> None:
        if isinstance(error, KeyboardInterrupt):
            self._window.close()
            return
        title, text, details = "MomTens", str(error), ""
        if not isinstance(error, InputError):
            title, details = "Unexpected error", "".join(traceback.format_exception(error))
            text = (
                f"{type(error).__name__}: {error}\n\nThis is a fault of the program. Your project is still open and "
                f"can be saved. The details are in {log_path()}."
            )
            _log(details)
        # An error that recurs, as in painting, must not bury the window in dialogs.
        if self._box is None or not shiboken6.isValid(self._box):
            self._box = prompts.tell(QApplication.activeModalWidget() or self._window, title, text, details)
