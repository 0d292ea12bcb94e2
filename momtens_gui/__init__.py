"""MomTens: earthquake mechanism, moment and depth.

The public interface is `invert`, its `Result` and `InputError`. Every module below this one is private.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from momtens_gui.api import InputError, Result, invert

__version__ = "0.1.0"
__all__ = ["InputError", "Result", "invert"]


def __getattr__(name: str) -> Any:
    """Import the interface at its first use, so that the command starts at once."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from importlib import import_module

    return getattr(import_module("momtens_gui.api"), name)
