"""Which materials a result's slots hold."""

from collections.abc import Sequence

from bpy.types import IDMaterials, Material, Object

from ..blender import nodes
from ..blender.data import assign, set_flag
from ..blender.narrowing import geometry_of
from ..materials import copies, flat, names
from ..materials.point_colors import ShadingSettings
from ..sources.rest_shape import Style
from . import modifiers


def _keep_in_file(material: Material | None) -> None:
    """A material that the artist put on a solid instead of its source must outlive being taken off."""
    if material is None or material.users != 1:
        return
    is_artists = not nodes.mark_of(material) and copies.original_of(material) == material
    if is_artists:
        material.use_fake_user = True


def _set_slots(slots: IDMaterials, wanted: Sequence[Material | None]) -> None:
    """Slots are changed one by one: clearing them would reset every face's material index."""
    while len(slots) > len(wanted):
        _keep_in_file(slots[-1])
        slots.pop()
    for index, material in enumerate(wanted):
        if index == len(slots):
            slots.append(material)
        elif slots[index] != material:
            _keep_in_file(slots[index])
            slots[index] = material


def _set_viewport_color(wire: Object, slots: IDMaterials, color: tuple[float, ...]) -> None:
    material = slots[0]
    if material is None or nodes.mark_of(material) != flat.FLAT:
        return
    is_shared = material.users > 1 + modifiers.has_tubes(wire)
    if is_shared and not material.library:  # A duplicate needs a viewport colour of its own.
        slots[0] = material = material.copy()
    assign(material, "diffuse_color", (*color, 1.0))


def assign_materials(
    result: Object, originals: list[Material | None], style: Style, shading: ShadingSettings, shift: bool
) -> None:
    """Fill a result's slots with the artist's `originals`, or with what has to stand in for them."""
    is_solid = result.type == "MESH"
    slots = geometry_of(result).materials
    set_flag(result, names.UNLIT, shading.false_color != "NONE")
    wanted: list[Material | None]
    if is_solid and shading.false_color != "NONE":
        wanted = [flat.false_color_material()] * len(originals)
    elif is_solid or any(originals):
        wanted = [copies.for_result(each, is_solid, shift) for each in originals]
    else:
        wanted = [flat.wire_material(result.name)]
    _set_slots(slots, [] if wanted == [None] else wanted)
    if not is_solid:
        _set_viewport_color(result, slots, style.color or shading.ink)
