"""Settings as an analyst edits them: by dotted name, and against the solutions that they gave."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import reduce
from typing import TYPE_CHECKING, Any, get_type_hints

import msgspec

from momtens_gui.core.errors import InputError
from momtens_gui.core.records import Origin
from momtens_gui.core.settings import Settings
from momtens_gui.core.solution import Solution

if TYPE_CHECKING:
    from momtens_gui.workflow.session import Session

_RELATIONS = {"<=": "at most", ">=": "at least", ">": "above", "<": "below"}


def value_of(settings: Settings, name: str) -> Any:
    """The setting with a dotted name, such as `spectra.samples`."""
    return reduce(getattr, name.split("."), settings)


def with_value(settings: Any, name: str, value: Any) -> Any:
    """The settings with one of them changed, or InputError that gives the bound which the value passes."""
    head, _, rest = name.partition(".")
    if rest:
        return replace(settings, **{head: with_value(getattr(settings, head), rest, value)})
    try:
        msgspec.convert(msgspec.to_builtins(value), get_type_hints(type(settings), include_extras=True)[head])
    except msgspec.ValidationError as error:
        bound = re.search(r"([<>]=?) (\S+)", str(error))
        raise InputError(f"give a value {_RELATIONS[bound[1]]} {float(bound[2]):,.10g}." if bound else error) from None
    return replace(settings, **{head: value})


def answers(solution: Solution, settings: Settings, origin: Origin | None) -> bool:
    """Whether a solution is still what its method gives with these settings and this origin."""
    asked = solution.settings
    return asked == replace(settings, method=asked.method, plots=asked.plots, origin=origin or asked.origin)


def search_seconds(settings: Settings, session: Session) -> float:
    """About how long the spectral grid search takes; nothing for the methods that have none."""
    if settings.method in ("teleseismic", "regional", "polarity"):
        return 0.0
    from momtens_gui.workflow.surface import expected_seconds

    stations = {(channel.network, channel.station) for channel in session.data.channels}
    return expected_seconds(settings, 2 * len(stations))
