"""Writing a file so that it is either wholly new or as it was."""

import errno
import os
import secrets
import shutil
from contextlib import suppress
from pathlib import Path

from momtens_gui.core.errors import InputError


def write_bytes(path: Path, data: bytes) -> None:
    """Write beside `path`, then rename. Missing folders are made. On InputError the old file is untouched."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{target.name[:80]}.{secrets.token_hex(4)}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        with partial.open("xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        remedy = "Free some space, or save" if error.errno == errno.ENOSPC else "Save"
        raise InputError(
            f"{path} could not be written ({error.strerror or error}), and is as it was. {remedy} in another folder."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
