"""Open a project in the installed window, build it, and check the icons, the Earth models and the help."""

import sys
import time
from pathlib import Path

from PySide6.QtWidgets import QApplication

from momtens_gui.gui import app, jobs


def wait(done):
    deadline = time.monotonic() + 300
    while not done() and time.monotonic() < deadline:
        QApplication.processEvents()
        time.sleep(0.01)


def main(project):
    application = QApplication([])
    app.share_the_interpreter(application)
    window = app.start(project)
    state = window.state
    wait(lambda: state.session is not None or state.problem)
    state.build()
    wait(lambda: not state.busy)
    window.commands["walkthrough"].trigger()
    picture = window.commands["build"].icon().pixmap(32).toImage()
    checks = {
        f"a solution in LITHO1.0 ({state.problem})": state.solution and state.settings.model == "litho1",
        "its icons": any(picture.pixelColor(x, 16).alpha() for x in range(picture.width())),
        "its map": window.tabs.has_figure and not window.grab().isNull(),
        "its help": "File > New" in window.dialogs["help"].text.toPlainText(),
    }
    jobs.stop_all()
    if missing := [name for name, there in checks.items() if not there or state.problem]:
        sys.exit(f"The window lacks {missing[0]}.")
    print("The window opens with its icons, Earth models, map and help.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
