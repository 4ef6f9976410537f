"""Checked narrowing, for the places where Blender's stubs promise less than Blender gives."""

from collections.abc import Iterable
from typing import TypeVar

import bpy
from bpy.types import ID, Camera, Curves, Mesh, Object, Property, Scene, bpy_struct

_Value = TypeVar("_Value")
_Struct = TypeVar("_Struct", bound=bpy_struct)
_Datablock = TypeVar("_Datablock", bound=ID)

Geometry = Mesh | Curves


def required(value: _Value | None) -> _Value:
    """For a value whose type allows None, although it is always set here."""
    if value is None:
        raise TypeError("a value that is always set is None")
    return value


def expect(struct: bpy_struct | None, kind: type[_Struct]) -> _Struct:
    """For a struct whose kind is known, such as one that was just made."""
    if not isinstance(struct, kind):
        raise TypeError(f"expected a {kind.__name__}, not {struct!r}")
    return struct


def original(item: _Datablock) -> _Datablock:
    """The datablock in the file, for an evaluated one."""
    return item.original or item


def current_scene() -> Scene:
    return required(bpy.context.scene)


def geometry_of(obj: Object) -> Geometry:
    """The data of an object that is known to be a mesh or curves."""
    data = obj.data
    if not isinstance(data, Geometry):
        raise TypeError(f'"{obj.name}" is neither a mesh nor curves')
    return data


def camera_data(obj: Object | None) -> Camera | None:
    """None unless `obj` is a camera. Blender lets any object be a scene's camera."""
    data = obj.data if obj else None
    return data if isinstance(data, Camera) else None


def has_property(struct: bpy_struct, name: str) -> bool:
    """Whether a custom property is set. The stubs lack `in` for that."""
    return struct.get(name) is not None


def properties_of(struct: bpy_struct | type[bpy_struct]) -> Iterable[Property]:
    """The definitions of a struct's properties, without the deprecated ones: reading those warns."""
    return [prop for prop in struct.bl_rna.properties if not getattr(prop, "is_deprecated", False)]
