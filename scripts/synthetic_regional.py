"""Simulate regional records."""

from collections.abc import Iterable

from momtens_gui.core.earth import Layer, LayeredModel


def layered(rows: Iterable[tuple[float, ...]], name: str = "crust") -> LayeredModel:
    """A model from rows of thickness in km, vp and vs in km/s, density in g/cm3, and perhaps Qp and Qs."""
    return LayeredModel(name, tuple(Layer(*(1000.0 * x for x in row[:4]), *map(float, row[4:])) for row in rows))
