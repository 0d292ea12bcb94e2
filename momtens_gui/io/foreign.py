"""Calling ObsPy's readers, which fail in ways of their own."""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from momtens_gui.core.errors import InputError

# The warning filters and libmseed's logging are global.
_ONE_READER = threading.RLock()


@contextmanager
def obspy_reading(name: str, kind: str) -> Iterator[list[warnings.WarningMessage]]:
    """Turn any failure into InputError, and collect the warnings."""
    with _ONE_READER, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield caught
        except InputError:
            raise
        except Exception as error:
            cause = " ".join(str(error).split())[:120] or type(error).__name__
            raise InputError(f"{name} is damaged or cut short as {kind} ({cause}). Download it again.") from None
