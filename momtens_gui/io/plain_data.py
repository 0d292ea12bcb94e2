"""Dataclasses as the tables, lists and numbers of TOML or JSON, and back by their annotations.

Arrays are packed end to end, one pack for each data type, and stand in the tables as references.
"""

from __future__ import annotations

import dataclasses
import math
import types
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np

from momtens_gui.core.arrays import Array
from momtens_gui.core.records import Origin
from momtens_gui.io.values import parse_number, parse_time

AUTOMATIC = "auto"


class Mismatch(Exception):
    """Stored data do not fit their annotation. The message begins with the key."""


class Packer:
    """Makes plain data, and gathers the arrays. With `every_field`, None is written as "auto" and not left out."""

    def __init__(self, every_field: bool = False) -> None:
        self._every_field = every_field
        self._arrays: defaultdict[str, list[Array]] = defaultdict(list)
        self._lengths: Counter[str] = Counter()

    def packs(self) -> dict[str, Array]:
        return {name: np.concatenate(arrays) for name, arrays in self._arrays.items()}

    def plain(self, value: Any) -> Any:
        if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
            return value.item()
        if isinstance(value, np.ndarray):
            return self._reference(value)
        if isinstance(value, tuple | list):
            return [self.plain(item) for item in value]
        if dataclasses.is_dataclass(value):
            return self._table(value)
        return AUTOMATIC if value is None else value

    def _reference(self, array: Array) -> dict[str, Any]:
        name = array.dtype.name
        reference = {"array": name, "start": self._lengths[name], "shape": list(array.shape)}
        self._arrays[name].append(array.ravel())
        self._lengths[name] += array.size
        return reference

    def _table(self, value: Any) -> dict[str, Any]:
        table = {
            field.name: self.plain(item)
            for field in dataclasses.fields(value)
            if (item := getattr(value, field.name)) is not None
            or (self._every_field and not isinstance(value, Origin))
            or field.default not in (None, dataclasses.MISSING)
        }
        if isinstance(value, Origin) and value.utc.timestamp() == value.time:
            table["time"] = value.utc.isoformat().replace("+00:00", "Z")
        return table


@cache
def hints_of(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


def restored(data: Any, kind: Any, key: str, packs: Mapping[str, Array] | None = None) -> Any:
    """Plain data as the annotated `kind`. Without `packs`, these are settings, and an unknown key is a mistake."""
    outer, inner = get_origin(kind), get_args(kind)
    if isinstance(data, dict) and "array" in data:
        return _array(data, key, packs or {})
    if outer in (Union, types.UnionType):
        if data == AUTOMATIC and type(None) in inner:
            return None
        return restored(data, next(option for option in inner if option is not type(None)), key, packs)
    if outer is Literal:
        if (chosen := data.strip().lower() if isinstance(data, str) else data) in inner or data in inner:
            return data if data in inner else chosen
        raise Mismatch(f"{key} is {data!r:.40}, and must be one of {', '.join(map(str, inner))}")
    if dataclasses.is_dataclass(kind) and isinstance(kind, type) and isinstance(data, dict):
        return _instance(data, kind, key, packs)
    if isinstance(data, list) and (outer is tuple or hasattr(kind, "_fields")):
        kinds = (inner[0],) * len(data) if inner[1:] == (...,) else inner or tuple(hints_of(kind).values())
        if len(kinds) != len(data):
            raise Mismatch(f"{key} has {len(data)} values, and needs {len(kinds)}")
        items = [restored(item, each, key, packs) for item, each in zip(data, kinds, strict=True)]
        return tuple(items) if outer is tuple else kind(*items)
    return _scalar(data, kind, key)


def _scalar(data: Any, kind: Any, key: str) -> Any:
    if kind in (int, float) and isinstance(data, str):
        data = parse_number(data)
    if type(data) is kind:
        return data
    if kind is float and type(data) is int and abs(data) < 1e300:
        return float(data)
    if kind is int and type(data) is float and data.is_integer():
        return int(data)
    wanted = {float: "a number", int: "a whole number", bool: "true or false", str: "text in quotes"}
    raise Mismatch(f"{key} is {data!r:.40}, and must be {wanted.get(kind, 'a list or a table')}")


def _instance(data: dict[str, Any], kind: type, key: str, packs: Mapping[str, Array] | None) -> Any:
    hints = hints_of(kind)
    data = {name.lower(): value for name, value in data.items()}
    if packs is None and (unknown := [name for name in data if name not in hints]):
        raise Mismatch(f"{key}.{unknown[0]} is not a setting")
    if kind is Origin and isinstance(time := data.get("time"), str | datetime):
        data["time"] = (
            parse_time(time) if isinstance(time, str) else time.replace(tzinfo=time.tzinfo or UTC).timestamp()
        )
    values = {}
    for field in dataclasses.fields(kind):
        if field.name in data:
            values[field.name] = restored(data[field.name], hints[field.name], f"{key}.{field.name}", packs)
        elif field.default is dataclasses.MISSING and field.default_factory is dataclasses.MISSING:
            if type(None) not in get_args(hints[field.name]):
                raise Mismatch(f"{key}.{field.name} is missing")
            values[field.name] = None
    return kind(**values)


def _array(reference: dict[str, Any], key: str, packs: Mapping[str, Array]) -> Array:
    try:
        start, shape = reference["start"], reference["shape"]
        return packs[reference["array"]][start : start + math.prod(map(int, shape))].reshape(shape)
    except (KeyError, TypeError, ValueError, IndexError, OverflowError):
        raise Mismatch(f"{key} refers to an array that is not stored") from None


def holds_arrays(data: Any) -> bool:
    if isinstance(data, dict):
        return "array" in data or any(map(holds_arrays, data.values()))
    return isinstance(data, list) and any(map(holds_arrays, data))
