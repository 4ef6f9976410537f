"""Mesh and Curves attributes as numpy arrays."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ..core.arrays import Array

Geometry = bpy.types.Mesh | bpy.types.Curves

#: data type: (the field that holds it, components, numpy type)
LAYOUTS: dict[str, tuple[str, int, Any]] = {
    "FLOAT": ("value", 1, np.float32),
    "INT": ("value", 1, np.int32),
    "INT8": ("value", 1, np.int8),
    "BOOLEAN": ("value", 1, bool),
    "FLOAT2": ("vector", 2, np.float32),
    "INT32_2D": ("value", 2, np.int32),
    "FLOAT_VECTOR": ("vector", 3, np.float32),
    "FLOAT_COLOR": ("color", 4, np.float32),
    "BYTE_COLOR": ("color", 4, np.float32),
}


class Layer(NamedTuple):
    """An attribute outside Blender."""

    data_type: str
    domain: str
    values: Array


def gather(items: Any, field: str, width: int, kind: Any) -> Array:
    """One field of a Blender collection, shape (N,) or (N, width)."""
    values = np.empty(len(items) * width, kind)
    items.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def read_layer(data: Geometry, name: str) -> Layer | None:
    attribute: Any = data.attributes.get(name)
    if attribute is None or attribute.data_type not in LAYOUTS:
        return None
    return Layer(attribute.data_type, attribute.domain, gather(attribute.data, *LAYOUTS[attribute.data_type]))


def read(data: Geometry, name: str, missing: Array) -> Array:
    """The values of an attribute, or `missing` if Blender has not stored it."""
    layer = read_layer(data, name)
    return missing if layer is None else layer.values


def positions(data: Geometry) -> Array:
    return read(data, "position", np.zeros((0, 3), np.float32))


def write(data: Geometry, name: str, values: Array, data_type: str = "FLOAT", domain: Any = "POINT") -> None:
    attribute: Any = data.attributes.get(name)
    if attribute is None or attribute.data_type != data_type or attribute.domain != domain:
        remove(data, name)
        attribute = data.attributes.new(name, data_type, domain)  # type: ignore[arg-type]
    field, _, kind = LAYOUTS[data_type]
    attribute.data.foreach_set(field, np.ascontiguousarray(values, kind).reshape(-1))


def _forget_bounds(data: Geometry) -> None:
    """Blender 4 keeps the old bounding box after a write to the attribute, and culls the object by it."""
    if isinstance(data, bpy.types.Mesh):
        data.vertices[0].co = data.vertices[0].co
    elif hasattr(data, "set_types"):
        data.set_types(type="POLY", indices=[0])
    else:  # Blender 4.3, where this is the cheapest call that counts as a change.
        data.resize_curves([data.curves[0].points_length], indices=[0])


def write_positions(data: Any, values: Array) -> None:
    """The hot path: contiguous float32 (N, 3), with no checks."""
    data.attributes["position"].data.foreach_set("vector", values.reshape(-1))
    if bpy.app.version < (5, 0):
        _forget_bounds(data)
    data.update_tag()


def remove(data: Geometry, name: str) -> None:
    attribute = data.attributes.get(name)
    if attribute is not None:
        data.attributes.remove(attribute)
