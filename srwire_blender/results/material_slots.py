"""Which materials a result wears."""

from typing import Any

from ..blender import nodes
from ..blender.data import assign, set_flag
from ..materials import copies, flat, names
from ..materials.point_colors import ShadingSettings
from ..sources.reading import Reading, materials_of
from . import modifiers


def _keep_in_file(material: Any) -> None:
    """A material that the artist put on a solid instead of its source must outlive being taken off."""
    if (
        material is not None
        and material.users == 1
        and nodes.MARK not in material
        and copies.original_of(material) == material
    ):
        material.use_fake_user = True


def assign_materials(result: Any, reading: Reading, shading: ShadingSettings, shift: bool) -> None:
    solid = result.type == "MESH"
    slots = result.data.materials
    wanted = materials_of(result, reading)
    set_flag(result, names.UNLIT, shading.false_color != "NONE")
    if solid and shading.false_color != "NONE":
        wanted = [flat.false_color_material()] * len(wanted)
    elif solid or any(wanted):
        wanted = [copies.for_result(each, solid, shift) for each in wanted]
    else:
        wanted = [flat.wire_material(result.name)]
    if wanted == [None]:
        wanted = []
    # Slots are changed one by one: clearing them would reset every face's material index.
    while len(slots) > len(wanted):
        _keep_in_file(slots[-1])
        slots.pop()
    for index, material in enumerate(wanted):
        if index == len(slots):
            slots.append(material)
        elif slots[index] != material:
            _keep_in_file(slots[index])
            slots[index] = material
    if not solid and wanted[0] is not None and wanted[0].get(nodes.MARK) == flat.FLAT and reading.shape:
        color = (*(reading.shape.style.color or shading.ink), 1.0)
        if (
            wanted[0].users > 1 + modifiers.has_tubes(result) and not wanted[0].library
        ):  # A duplicate needs a viewport colour of its own.
            slots[0] = wanted[0].copy()
        assign(slots[0], "diffuse_color", color)
