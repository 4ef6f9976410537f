"""The colour attribute by which Workbench shows Doppler Colour, Searchlight and False Colour.

It holds what Workbench would show without them, with the effects applied. It is the active one while they are on.
"""

from functools import partial

import bpy
import numpy as np
from bpy.types import Curves, Mesh, Object

from ...blender import attributes, geometry
from ...blender.attributes import Layer
from ...blender.float_range import saturated
from ...core.arrays import Array
from ...materials import names, point_colors
from ...situation import workbench
from ...situation.failures import reporting_failure
from ...situation.situation import Situation
from ...store.roles import parts_of
from ..modifiers import show_colored_tubes

#: On a mesh that has the attribute: the name of the one that was active before.
_WAS_ACTIVE = "srwire_active_color"
#: Workbench's colour for an empty material slot.
_GREY = (0.8, 0.8, 0.8, 1.0)


def _plain_colors(obj: Object, mesh: Mesh, situation: Situation) -> Layer:
    """What Workbench shows without the effects. Lacking a colour attribute, Blender 4 takes the object's colour."""
    own = attributes.read_layer(mesh, mesh.get(_WAS_ACTIVE, ""))
    if own is not None:
        return own._replace(values=saturated(own.values))
    materials = (slot.material and slot.material.evaluated_get(situation.depsgraph) for slot in obj.material_slots)
    colors = [each.diffuse_color[:] if each else _GREY for each in materials] or [_GREY]
    table = np.array(colors if bpy.app.version >= (5, 0) else [obj.color[:]], np.float32)
    if (table == table[0]).all():
        return Layer("FLOAT_COLOR", "POINT", np.broadcast_to(table[0], (len(mesh.vertices), 4)))
    slots = attributes.read(mesh, "material_index", np.zeros(len(mesh.polygons), int))
    return Layer("FLOAT_COLOR", "CORNER", table.take(slots[geometry.corner_faces(mesh)], axis=0, mode="clip"))


def _details(mesh: Mesh) -> Array | None:
    """Doppler factor and emission time, (2, N)."""
    doppler, emitted = (attributes.read_layer(mesh, name) for name in names.DETAILS[:2])
    return np.array([doppler.values, emitted.values]) if doppler and emitted else None


def _paint(obj: Object, mesh: Mesh, situation: Situation) -> None:
    details = _details(mesh) if len(mesh.polygons) else None
    if details is None:
        return
    if (active := mesh.color_attributes.active_color_name) != point_colors.FOR_WORKBENCH:
        mesh[_WAS_ACTIVE] = active or ""
    _, domain, plain = _plain_colors(obj, mesh, situation)
    if domain == "CORNER":
        details = details.take(geometry.corner_vertices(mesh), axis=1)
    colors = point_colors.line_colors(plain[:, :3].T, details, None, situation.shading_of_points)
    if active != point_colors.FOR_WORKBENCH or not np.array_equal(attributes.read(mesh, active, colors[:0]), colors):
        attributes.write(mesh, point_colors.FOR_WORKBENCH, colors, "FLOAT_COLOR", domain)
        mesh.color_attributes.active_color_name = point_colors.FOR_WORKBENCH
        mesh.update_tag()


def _meshes_of(result: Object) -> list[tuple[Object, Mesh]]:
    return [(obj, obj.data) for obj in (result, *parts_of(result)) if isinstance(obj.data, Mesh)]


def _remove_colors(result: Object) -> None:
    if isinstance(result.data, Curves):
        show_colored_tubes(result, False)
    for _, mesh in _meshes_of(result):
        if mesh.get(_WAS_ACTIVE) is not None:
            attributes.remove(mesh, point_colors.FOR_WORKBENCH)
            if (name := mesh.pop(_WAS_ACTIVE)) in mesh.color_attributes:
                mesh.color_attributes.active_color_name = name
            mesh.update_tag()


def write_workbench_colors(situation: Situation) -> None:
    """Give every result the attribute, or take it away. Call it once their points and materials are written."""
    is_wanted = workbench.colors_by_attribute(situation)
    removed = situation.memos.without_workbench_colors
    for shape in (each for shapes in situation.groups.values() for each in shapes):
        result = situation.object_of(shape)
        if not is_wanted:
            removed.get(shape.uid, None, partial(_remove_colors, result))
            continue
        removed.drop(shape.uid)
        if isinstance(result.data, Curves) and workbench.COLORS_WIRES and not show_colored_tubes(result, True):
            situation.report(result, "Workbench shows no colour effects on dots or linked wires", workbench.use_eevee())
        with reporting_failure(situation, result, subject="its colour in Workbench"):
            for obj, mesh in _meshes_of(result):
                _paint(obj, mesh, situation)
    workbench.check(situation)
