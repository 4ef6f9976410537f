"""The last step of an update: write all that is out of date. Each thing is written from here, and once."""

from bpy.types import Object, Scene

from ..blender.objects.settings import take_settings
from ..blender.scenes.contents import uses_cycles
from ..figures.objects import draw_figures
from ..materials import override
from ..properties.object_enums import RESULTS
from ..results import clipping, guides, ray_traced, trackers
from ..results.material_slots import StandIns, assign_materials, assign_part_materials, share_materials
from ..results.modifiers import ensure_modifiers, ensure_part_modifiers
from ..results.solids.object_space import leave_space
from ..results.solids.occasion import Occasion
from ..situation import render_checks
from ..situation.situation import Situation
from ..sources.reading import materials_of
from ..sources.rest_shape import MotionGroup, Prototype
from ..sources.source_geometry import materials_by_uid
from ..store import selected_edges
from ..store.roles import PART_KEY, parts_of
from .cache import MaterialState
from .record import Update
from .situate import observer_can_move
from .upkeep.slots import slots_of


def _write_surroundings(update: Update, situation: Situation) -> None:
    objects = update.objects
    ray_traced.update_portals(situation)
    can_shift = update.switches.doppler or update.switches.searchlight
    ray_traced.update_sky(situation, observer_can_move(update, situation), can_shift)
    trackers.move_trackers(situation)
    needs = override.Needs(
        stick=objects.has("SOLID"),
        shift=situation.shading_of_points.shifting,
        figures=objects.has("FIGURE"),
        traced=objects.has("PORTAL"),
    )
    override.adapt(update.scene, needs)


def _store_selections(update: Update) -> None:
    """A wire keeps its selected edges as the viewport last had them, to find them again after a change of topology."""
    for uid in update.reread if update.depsgraph.mode == "VIEWPORT" else ():
        wire = update.objects.by_uid[uid]
        selection = update.cache.readings[uid].selection
        if selection is not None and not wire.library:
            selected_edges.store(wire, selection)


def _write_parts(result: Object, prototypes: dict[str, Prototype], group: MotionGroup, stand_ins: StandIns) -> None:
    for part in parts_of(result):
        if prototype := prototypes.get(part.get(PART_KEY)):
            first = assign_part_materials(part, prototype, materials_by_uid(prototype.materials), group, stand_ins)
            ensure_part_modifiers(part, prototype, first)
            take_settings(part, prototype.settings)


def _write_wire_parts(wire: Object, scene: Scene) -> None:
    for part in (each for each in parts_of(wire) if each.type == "CURVES"):
        share_materials(part, wire)
        ensure_modifiers(part, scene)


def _write_results(update: Update, situation: Situation) -> None:
    """Geometry, then materials, then modifiers, which depend on both."""
    cache = update.cache
    hold = update.held_frame is not None
    occasion = Occasion(update.reread, hold, update.editing, update.exporting)
    rearranged = cache.wire_scatters.write(situation, occasion) | cache.solids.write(situation, occasion)
    resized = cache.batches.write(situation, cache.wire_scatters.real_shapes(), update.reread, hold)

    still = frozenset(group for group in situation.groups if situation.camera_view(group).static_at is not None)
    stand_ins = StandIns(
        situation.shading_of_points,
        uses_cycles(update.scene),
        cache.batches.shaded_in_material(),
        still,
        situation.for_export,
    )
    shading = stand_ins.shading
    state = MaterialState(
        shading.shifting,
        shading.false_color,
        shading.ink,
        shading.space,
        stand_ins.cycles,
        stand_ins.shaded_in_material,
        still,
        situation.for_export,
    )
    restyled = update.restyled if state == cache.material_state else set(cache.readings)
    cache.material_state = state

    due = restyled | resized | rearranged | update.reread | update.touched
    for uid, role in update.objects.roles.items() if due else ():
        if uid not in due or role not in (*RESULTS, "GUIDE"):
            continue
        obj = update.objects.by_uid[uid]
        reading = cache.readings.get(uid)
        swaps = None
        if reading is not None and reading.shape is not None:
            if uid in restyled:
                swaps = assign_materials(obj, materials_of(obj, reading), reading.shape, stand_ins)
                cache.slots[uid] = slots_of(obj)
            if role == "SOLID" and (uid in restyled or uid in rearranged):
                _write_parts(obj, cache.solids.parts_in_use(uid), reading.shape.group, stand_ins)
            take_settings(obj, reading.settings)
        elif role == "SOLID":
            leave_space(obj)
        ensure_modifiers(obj, update.scene, swaps)
        if role == "WIRE":
            _write_wire_parts(obj, update.scene)


def write(update: Update, situation: Situation) -> None:
    _store_selections(update)
    _write_surroundings(update, situation)
    _write_results(update, situation)
    cache = update.cache
    clipping.widen(
        situation, cache.batches.clip_ranges() + cache.wire_scatters.clip_ranges() + cache.solids.clip_ranges()
    )
    for guide in update.objects.with_role("GUIDE"):
        guides.draw_guide(guide, situation)
    draw_figures(situation)
    render_checks.check(situation)
