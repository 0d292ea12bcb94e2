"""File names that work on every system."""

import re
import unicodedata
from pathlib import Path

_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def folded(name: str) -> str:
    """A name as it is compared: without letter case, and with accents composed."""
    return unicodedata.normalize("NFC", name).casefold()


def children(folder: Path) -> list[Path]:
    """What a folder holds, by name; nothing if it is absent or cannot be read."""
    try:
        return sorted(folder.iterdir())
    except (OSError, ValueError):
        return []


def find_ignoring_case(folder: Path, *names: str) -> Path | None:
    """folder/name/name..., each name in any letter case. An exact match comes first."""
    for name in names:
        if name == "..":
            folder = folder / name
            continue
        matches = [child for child in children(folder) if folded(child.name) == folded(name)]
        if not matches:
            return None
        folder = next((match for match in matches if match.name == name), matches[0])
    return folder


def safe_name(text: str) -> str:
    """A station's or event's name as one harmless file name."""
    name = re.sub(r"[^\w.+-]+", "_", text).strip("._-")[:80].rstrip(".") or "unnamed"
    return f"_{name}" if _RESERVED.match(name) else name
