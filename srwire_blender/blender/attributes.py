"""Mesh and Curves attributes as numpy arrays."""

from typing import TYPE_CHECKING, Literal, NamedTuple, TypeVar

import bpy
import numpy as np
from bpy.types import Attribute, Curves, Mesh, PointCloud, bpy_struct
from numpy.typing import DTypeLike

from ..core.arrays import Array
from .float_range import checked, saturated
from .narrowing import Geometry

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import AttributeDomainItems, AttributeTypeItems
    from bpy.types import bpy_prop_collection

_Item = TypeVar("_Item", bound=bpy_struct)
#: A custom property with a `position_sample` of the last write. It shows when an operator has changed the points since.
WRITTEN = "srwire_written"
#: Cycles blurs geometry by this attribute alone, if it has it. Under the second name it is only a value for shaders.
VELOCITY, KEPT_VELOCITY = "velocity", "srwire_velocity"


class Layout(NamedTuple):
    """How Blender hands out the values of one data type."""

    field: str
    width: int
    dtype: DTypeLike


LAYOUTS: dict["AttributeTypeItems", Layout] = {
    "FLOAT": Layout("value", 1, np.float32),
    "INT": Layout("value", 1, np.int32),
    "INT8": Layout("value", 1, np.int8),
    "BOOLEAN": Layout("value", 1, bool),
    "FLOAT2": Layout("vector", 2, np.float32),
    "INT16_2D": Layout("value", 2, np.int16),
    "INT32_2D": Layout("value", 2, np.int32),
    "FLOAT_VECTOR": Layout("vector", 3, np.float32),
    "FLOAT_COLOR": Layout("color", 4, np.float32),
    "BYTE_COLOR": Layout("color", 4, np.float32),
    "FLOAT4X4": Layout("value", 16, np.float32),
}


class Layer(NamedTuple):
    """An attribute outside Blender."""

    data_type: "AttributeTypeItems"
    domain: "AttributeDomainItems"
    values: Array


def elements(attribute: Attribute) -> "bpy_prop_collection[bpy_struct]":
    """Every kind of attribute has `data`, but their base class does not."""
    data: bpy_prop_collection[bpy_struct] = attribute.data  # type: ignore[attr-defined]
    return data


def find(data: Geometry | PointCloud, name: str) -> Attribute | None:
    return data.attributes.get(name)


def gather(
    items: "bpy_prop_collection[_Item]", field: str, width: int, dtype: DTypeLike, count: int | None = None
) -> Array:
    """One field of a Blender collection, shape (N,) or (N, width). `count` saves counting one that is slow to walk."""
    values = np.empty((len(items) if count is None else count) * width, dtype)
    items.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def read_layer(data: Geometry | PointCloud, name: str) -> Layer | None:
    attribute = find(data, name)
    if attribute is None or attribute.data_type not in LAYOUTS:
        return None
    values = gather(elements(attribute), *LAYOUTS[attribute.data_type])
    return Layer(attribute.data_type, attribute.domain, values)


def read(data: Geometry | PointCloud, name: str, missing: Array) -> Array:
    """The values of an attribute, or `missing` if Blender has not stored it."""
    layer = read_layer(data, name)
    return missing if layer is None else layer.values


def positions(data: Geometry | PointCloud) -> Array:
    return read(data, "position", np.zeros((0, 3), np.float32))


def write(
    data: Geometry,
    name: str,
    values: Array,
    data_type: "AttributeTypeItems" = "FLOAT",
    domain: "AttributeDomainItems" = "POINT",
) -> None:
    """Positions and transforms raise OverflowError unless they are finite. Any other values are made finite."""
    layout = LAYOUTS[data_type]
    if layout.dtype is np.float32:
        values = checked(values) if name == "position" or data_type == "FLOAT4X4" else saturated(values)
    attribute = find(data, name)
    if attribute is None or attribute.data_type != data_type or attribute.domain != domain:
        remove(data, name)
        attribute = data.attributes.new(name, data_type, domain)
    elements(attribute).foreach_set(layout.field, np.ascontiguousarray(values, layout.dtype).reshape(-1))


def _first_curve_type(curves: Curves) -> Literal["CATMULL_ROM", "POLY", "BEZIER", "NURBS"]:
    kinds = find(curves, "curve_type")
    return ("CATMULL_ROM", "POLY", "BEZIER", "NURBS")[elements(kinds)[0].value if kinds else 0]  # type: ignore[attr-defined]


def _forget_bounds(data: Geometry) -> None:
    """Blender 4 keeps the old bounding box after a write to the attribute, and culls the object by it."""
    if isinstance(data, Mesh):
        data.vertices[0].co = data.vertices[0].co
    elif hasattr(data, "set_types"):
        data.set_types(type=_first_curve_type(data), indices=[0])
    else:  # Blender 4.3, where this is the cheapest call that counts as a change.
        data.resize_curves([data.curves[0].points_length], indices=[0])


def position_sample(positions: Array) -> list[float]:
    """The number of points (N, 3), then the coordinates of the first, middle and last."""
    count = len(positions)
    if not count:
        return [0.0]
    return [float(count), *positions[0].tolist(), *positions[count // 2].tolist(), *positions[-1].tolist()]


def write_positions(data: Geometry, values: Array) -> None:
    """Write positions (N, 3) into data of that size. Raises OverflowError unless they are finite."""
    values = checked(values)
    elements(data.attributes["position"]).foreach_set("vector", values.reshape(-1))
    data[WRITTEN] = position_sample(values)
    if bpy.app.version < (5, 0):
        _forget_bounds(data)
    data.update_tag()


def remove(data: Geometry, name: str) -> None:
    attribute = find(data, name)
    if attribute is not None:
        data.attributes.remove(attribute)
