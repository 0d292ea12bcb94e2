"""Where the shipped files are, in a wheel or in a checkout, and where the user's own go."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped(folder: Literal["resources", "projects_example", "docs"]) -> Path:
    """One of the folders that the wheel carries. Treat it as read-only."""
    checkout = _PACKAGE.parent
    return (checkout if (checkout / "pyproject.toml").is_file() else _PACKAGE / "_data") / folder


def user_folder(purpose: Literal["cache", "config", "log", "state"]) -> Path:
    """A folder of the user's own, which may not exist yet. MOMTENS_HOME moves them all under one."""
    if home := os.environ.get("MOMTENS_HOME"):
        return Path(home) / purpose
    return getattr(platformdirs.PlatformDirs("momtens", appauthor=False), f"user_{purpose}_path")
