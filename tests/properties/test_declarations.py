"""The types that the checker is told are the ones that Blender gives."""

import ast
import inspect
import sys
import typing

import bpy
import mathutils
import pytest

from srwire_blender import addon

WITH_PROPERTIES = [each for each in addon.CLASSES if issubclass(each, bpy.types.PropertyGroup | bpy.types.Operator)]


def declared(cls):
    """Each property's type as the source has it, inherited ones included."""
    for base in cls.__mro__:
        if base.__module__.startswith("srwire_blender"):
            for node in ast.parse(inspect.getsource(base)).body[0].body:
                if isinstance(node, ast.AnnAssign):
                    kind = ast.unparse(node.annotation.slice.elts[0])
                    yield node.target.id, eval(kind, vars(sys.modules[base.__module__]))


def python_type(prop):
    if prop.type == "POINTER" and isinstance(prop.fixed_type, bpy.types.PropertyGroup):
        return next(each for each in WITH_PROPERTIES if each.__name__ == prop.fixed_type.identifier)
    if prop.type == "POINTER":
        return getattr(bpy.types, prop.fixed_type.identifier) | None
    if prop.type == "COLLECTION":
        return f"bpy_prop_collection_idprop[{prop.fixed_type.identifier}]"
    if getattr(prop, "is_array", False):
        return {"XYZ": mathutils.Vector, "COLOR": mathutils.Color, "NONE": "bpy_prop_array[float]"}[prop.subtype]
    return {"BOOLEAN": bool, "INT": int, "FLOAT": float, "STRING": str, "ENUM": str}[prop.type]


@pytest.mark.parametrize("cls", WITH_PROPERTIES, ids=lambda cls: cls.__name__)
def test_each_property_is_registered_with_its_declared_type(scene, cls):
    is_operator = issubclass(cls, bpy.types.Operator)
    rna = getattr(bpy.ops.srwire, cls.bl_idname.partition(".")[2]).get_rna_type() if is_operator else cls.bl_rna
    kinds = dict(declared(cls))
    registered = {prop.identifier for prop in rna.properties if prop.is_runtime}
    # Blender's ExportHelper may add the first. From 5.3, the name that every group has counts as added too.
    assert registered - kinds.keys() <= {"check_existing" if is_operator else "name"}
    assert kinds.keys() <= registered
    for name, kind in kinds.items():
        prop = rna.properties[name]
        if typing.get_origin(kind) is typing.Literal:
            assert typing.get_args(kind) == tuple(prop.enum_items.keys()), name
        else:
            assert kind == python_type(prop), name
