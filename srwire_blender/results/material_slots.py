"""Which materials a result's slots hold."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bpy.types import IDMaterials, Material, Object

from ..blender import nodes
from ..blender.data import assign, set_flag
from ..blender.narrowing import geometry_of, required
from ..materials import copies, flat, names
from ..materials.for_results import for_result
from ..materials.point_colors import ShadingSettings
from ..materials.stored_inputs import KeyedValue, Wearer
from ..sources.rest_shape import Faces, MotionGroup, Prototype, RestShape
from ..store.roles import parts_of
from . import modifiers
from .material_swaps import Swaps, swaps_of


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
    is_shared = material.users > sum(
        1 + modifiers.has_tubes(each) for each in (wire, *parts_of(wire)) if each.active_material == material
    )
    if is_shared and not material.library:  # A duplicate needs a viewport colour of its own.
        slots[0] = material = material.copy()
    assign(material, "diffuse_color", (*color, 1.0))


@dataclass
class StandIns:
    """What is put in place of the artist's materials. Lives for one update only."""

    shading: ShadingSettings
    cycles: bool
    #: By `session_uid`, the wires whose materials work out their effects.
    shaded_in_material: frozenset[int]
    #: The groups that are shown undeformed.
    still: frozenset[MotionGroup]
    for_export: bool
    #: By a solid's `session_uid`, the material that leads into its frame's room.
    doors: dict[int, Material] = field(default_factory=dict)
    made: copies.Copies = field(default_factory=copies.Copies)
    _known: dict[tuple[Material | None, Wearer | None, tuple[KeyedValue, ...]], Material | None] = field(
        default_factory=dict
    )

    def _copy(self, material: Material | None, wearer: Wearer | None, shape: RestShape) -> Material | None:
        key = material, wearer, shape.recorded.keyed if shape.recorded else ()
        if key not in self._known:
            self._known[key] = for_result(self.made, material, wearer, self.shading.shifting, key[2])
        return self._known[key]

    def for_wire(self, originals: list[Material | None], shape: RestShape) -> list[Material | None]:
        return [self._copy(each, None, shape) for each in originals]

    def for_solid(
        self, originals: list[Material | None], shape: RestShape, instanced: bool, part: Prototype | None = None
    ) -> list[Material | None]:
        if shape.uid in self.doors:
            return [self.doors[shape.uid]] * len(originals)
        if self.shading.false_color != "NONE":
            return [flat.false_color_material(instanced)] * len(originals)
        still = shape.group in self.still and shape.recorded is None
        thick, volume = (part.is_thick, part.type == "VOLUME") if part else (False, False)
        wearer = Wearer(instanced, self.cycles, thick, still, volume=volume, merged=instanced and part is None)
        return [self._copy(each, wearer, shape) for each in originals]


def _shown_on_wire(originals: list[Material | None], shape: RestShape, stand_ins: StandIns) -> list[Material | None]:
    if shape.uid not in stand_ins.shaded_in_material:
        return stand_ins.for_wire(originals, shape)
    material = flat.with_effects(stand_ins.made, required(originals[0]), stand_ins.shading.shifting)
    assign(material, "diffuse_color", (*(shape.style.color or stand_ins.shading.ink), 1.0))
    return [material]


def assign_materials(result: Object, originals: list[Material | None], shape: RestShape, stand_ins: StandIns) -> Swaps:
    """Fill a result's slots with the artist's `originals`. Returns what its modifier has to draw instead.

    Where a modifier cannot do that, the slots themselves get the stand-ins.
    """
    shading = stand_ins.shading
    slots = geometry_of(result).materials
    is_false_color = shading.false_color != "NONE"
    set_flag(result, names.UNLIT, is_false_color)
    in_slots = stand_ins.for_export or bool(result.library or result.override_library)
    if isinstance(shape.geometry, Faces):
        shown = stand_ins.for_solid(originals, shape, shape.geometry.merged)
        in_slots |= is_false_color
    else:
        originals = originals if any(originals) else [flat.wire_material(result.name)]
        shown = _shown_on_wire(originals, shape, stand_ins)
    _set_slots(slots, [] if shown == [None] else shown if in_slots else originals)
    if len(result.material_slots) > len(slots):  # After `pop` of the last, Blender keeps a slot that crashes Ctrl+J.
        slots.clear()
    if not isinstance(shape.geometry, Faces) and shape.uid not in stand_ins.shaded_in_material:
        _set_viewport_color(result, slots, shape.style.color or shading.ink)
    drawn = len(shown) if isinstance(shape.geometry, Faces) else 1
    return () if in_slots else swaps_of(originals[:drawn], shown[:drawn])


def assign_part_materials(
    part: Object, prototype: Prototype, originals: list[Material | None], shape: RestShape, stand_ins: StandIns
) -> Material | None:
    """Returns the material that the part's modifier has to set, if it has one."""
    if prototype.is_lamp or prototype.type == "GREASEPENCIL":
        return None
    set_flag(part, names.UNLIT, stand_ins.shading.false_color != "NONE")
    if prototype.stand_in != "COPY":
        wanted = stand_ins.for_solid(originals or [None], shape, True, prototype)
        _set_slots(geometry_of(part).materials, [] if wanted == [None] else wanted)
        return wanted[0]
    if not part.material_slots:  # A slot cannot be added without changing the artist's data.
        return stand_ins.for_solid([None], shape, True, prototype)[0]
    for slot, material in zip(
        part.material_slots, stand_ins.for_solid(originals, shape, True, prototype), strict=False
    ):
        assign(slot, "link", "OBJECT")  # The data is the artist's.
        assign(slot, "material", material)
    return None


def share_materials(part: Object, wire: Object) -> None:
    _set_slots(geometry_of(part).materials, [modifiers.shown_material(wire)])
