"""Whether a window can open here. Qt ends the process when it cannot, so this is asked first, without Qt.

Only the standard library is used: the set-up scripts ask before anything is installed.
"""

import ctypes
import os
import sys

# Shared libraries that Qt's wheel leaves to a Linux system, each with its Debian and Ubuntu package.
_FOR_DRAWING = {
    "libglib-2.0.so.0": "libglib2.0-0",
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_FOR_X11 = {
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
_FOR_WAYLAND = {"libwayland-cursor.so.0": "libwayland-cursor0"}


def qt_platform() -> str | None:
    """The platform that Qt will draw on, such as xcb; None if there is no display."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen.replace(":", ";").partition(";")[0]
    if sys.platform in ("win32", "darwin"):
        return sys.platform
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb" if os.environ.get("DISPLAY") else None


def missing_packages(platform: str) -> list[str]:
    """The Debian packages of the libraries that Qt needs for a platform, and that do not load."""
    if sys.platform != "linux":
        return []
    needed = _FOR_DRAWING | {"xcb": _FOR_X11, "wayland": _FOR_WAYLAND}.get(platform, {})
    return [package for library, package in needed.items() if _load(library) is None]


def install_command(packages: list[str]) -> str:
    return "sudo apt-get install " + " ".join(packages)


def obstacle() -> str | None:
    """Why no window can open, and the remedy; None if one can."""
    platform = qt_platform()
    if platform is None:
        return (
            "There is no display, so the window cannot open. Run this in a desktop session or through `ssh -X`, "
            "or solve without a window with `momtens invert`."
        )
    if packages := missing_packages(platform):
        return f"Qt lacks system libraries, so the window cannot open. On Debian or Ubuntu: {install_command(packages)}"
    if platform == "xcb" and not _x_server_answers():
        return (
            f"The display '{os.environ.get('DISPLAY', '')}' does not answer, so the window cannot open. "
            "Correct DISPLAY, or solve without a window with `momtens invert`."
        )
    return None


def _load(library: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(library)
    except OSError:
        return None


def _x_server_answers() -> bool:
    xcb = _load("libxcb.so.1")
    if xcb is None:
        return True
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    # A good connection stays open: an X server resets when its last client leaves, and Qt would find it busy.
    return not xcb.xcb_connection_has_error(connection)
