"""The last step of an update: write all that is out of date. Each thing is written from here, and once."""

from bpy.types import Material, Object, Scene

from ..blender.narrowing import required
from ..blender.objects.settings import Settings, read_settings, take_settings
from ..blender.scenes.contents import uses_cycles
from ..core.arrays import ZERO
from ..figures.objects import draw_figures
from ..materials import copies, override
from ..properties.object_enums import RESULTS
from ..results import clipping, guides, ray_traced, trackers
from ..results.light import fog, helpers
from ..results.light.held import HeldLight, layout_of
from ..results.light.stand_ins import put_out_lamps
from ..results.material_slots import StandIns, assign_materials, assign_part_materials, share_materials
from ..results.modifiers import ensure_modifiers, ensure_part_modifiers
from ..results.retiring import remove_retired
from ..results.solids.object_space import leave_space
from ..results.solids.occasion import Occasion
from ..results.solids.workbench_colors import write_workbench_colors
from ..situation.failures import reporting_failure
from ..situation.situation import Situation
from ..sources.reading import materials_of
from ..sources.rest_shape import Prototype, RestShape
from ..sources.source_geometry import materials_by_uid
from ..store import selected_edges
from ..store.roles import PART_KEY, parts_of
from . import render_checks
from .cache import MaterialState
from .record import Update
from .redirects import cryptomatte
from .situate import observer_can_move
from .upkeep import exporting
from .upkeep.slots import slots_of
from .write_light import LightWriter

#: A mirror looks for what the door stands for.
_OF_A_DOOR: Settings = {".visible_raycast": False}


def _occasion(update: Update) -> Occasion:
    return Occasion(update.reread, update.held_frame is not None, update.editing, update.exporting)


def _write_surroundings(update: Update, situation: Situation) -> None:
    objects = update.objects
    way = fog.way_to_observer(situation, update.tracing, lambda: update.light.bodies)
    update.cache.camera_shift = way if update.light.as_rendered else ZERO
    ray_traced.update_portals(situation, update.cache.camera_shift)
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


def _write_parts(result: Object, prototypes: dict[str, Prototype], shape: RestShape, stand_ins: StandIns) -> None:
    for part in parts_of(result):
        if prototype := prototypes.get(part.get(PART_KEY)):
            first = assign_part_materials(part, prototype, materials_by_uid(prototype.materials), shape, stand_ins)
            ensure_part_modifiers(part, prototype, first)
            take_settings(part, prototype.settings)


def _write_wire_parts(wire: Object, scene: Scene) -> None:
    for part in (each for each in parts_of(wire) if each.type == "CURVES"):
        share_materials(part, wire)
        ensure_modifiers(part, scene)


def _clip_ranges(update: Update) -> list[tuple[float, float]]:
    """The clipping ranges that the solids and the plain wires need."""
    cache = update.cache
    return cache.batches.clip_ranges() + cache.wire_scatters.clip_ranges() + cache.solids.clip_ranges()


def _follow_export(update: Update, situation: Situation) -> None:
    """The first update after an export reads everything again."""
    if not update.exporting:
        exporting.end_export(update.objects.by_uid[uid] for uid in update.reread)
        return
    for result in update.objects.with_role(*RESULTS):
        if shape := situation.shape_of(result):
            exporting.follow_export(result, shape, update.cache.solids.parts_in_use(shape.uid), situation)


def _write_results(update: Update, situation: Situation, doors: dict[int, Material]) -> set[int]:
    """Geometry, then materials, then modifiers, which depend on both. Returns the results that were restyled."""
    cache = update.cache
    occasion = _occasion(update)
    rearranged = cache.wire_scatters.write(situation, occasion) | cache.solids.write(situation, occasion)
    resized = cache.batches.write(situation, cache.wire_scatters.real_shapes(), update.reread, occasion.hold)

    still = frozenset(group for group in situation.groups if situation.camera_view(group).static_at is not None)
    stand_ins = StandIns(
        situation.shading_of_points,
        uses_cycles(update.scene),
        cache.batches.shaded_in_material(),
        still,
        situation.for_export,
        doors,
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
        {uid: door.session_uid for uid, door in doors.items()},
    )
    restyled = update.restyled if state == cache.material_state else set(cache.readings)
    cache.material_state = state

    due = restyled | resized | rearranged | update.reread | update.touched
    for uid in due:  # First, since only the solids that the camera sees hide lines.
        if (reading := cache.readings.get(uid)) and reading.shape is not None:
            take_settings(update.objects.by_uid[uid], reading.settings | (_OF_A_DOOR if uid in doors else {}))
    cache.drawn_wires.write(situation, update.reread, occasion.hold, _clip_ranges(update), occasion.exporting)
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
                _write_parts(obj, cache.solids.parts_in_use(uid), reading.shape, stand_ins)
        elif role == "SOLID":
            leave_space(obj)
        ensure_modifiers(obj, update.scene, swaps)
        if role == "WIRE":
            _write_wire_parts(obj, update.scene)
    _follow_export(update, situation)
    return restyled


def _write_twins(update: Update, situation: Situation, twins: dict[int, Object], restyled: set[int]) -> None:
    """A twin gets what its solid would have if that were undeformed."""
    cache = update.cache
    undeformed = situation.shown_by(twins)
    rearranged = cache.twins.write(undeformed, _occasion(update))
    stand_ins = StandIns(situation.shading_of_points, True, frozenset(), frozenset(undeformed.groups), True)
    for uid, twin in twins.items():
        result, reading = update.objects.by_uid[uid], cache.readings[uid]
        shape = required(reading.shape)
        if uid in restyled or uid in rearranged or twin.session_uid not in cache.styled_twins:
            assign_materials(twin, materials_of(result, reading), shape, stand_ins)
            _write_parts(twin, cache.twins.parts_in_use(uid), shape, stand_ins)
        ensure_modifiers(twin, update.scene)
        set_on_solid = {key: value for key, value in read_settings(result).items() if key not in _OF_A_DOOR}
        take_settings(twin, reading.settings | set_on_solid)
    cache.styled_twins = {twin.session_uid for twin in twins.values()}


def _write_with_light(update: Update, situation: Situation) -> set[int]:
    """Doors come before the results that wear them, and lamps after the parts that they light."""
    light = LightWriter(update, situation)
    restyled = _write_results(update, light.at_home, light.doors)
    if light.twins or update.cache.styled_twins:
        _write_twins(update, situation, light.twins, restyled)
    replaced = light.finish()
    doors = {uid: door.session_uid for uid, door in light.doors.items()}
    update.cache.held_light = HeldLight(_view_layer_name(update), layout_of(update.tracing), doors, replaced)
    return replaced


def _view_layer_name(update: Update) -> str:
    return required(update.depsgraph.view_layer).name


def _held_light(update: Update) -> HeldLight | None:
    """The light to keep, if this is a subframe and either it or its frame is ray-traced."""
    held = update.cache.held_light
    if held is None or update.held_frame is None or held.view_layer != _view_layer_name(update):
        return None
    return held if held.layout or update.tracing else None


def _write_with_held_light(update: Update, situation: Situation, held: HeldLight) -> set[int]:
    """Write the results, and leave the light helpers as they are. Returns the lamps to put out."""
    doors = dict(zip(held.doors, map(required, materials_by_uid(held.doors.values())), strict=True))
    _write_results(update, update.tracing.at_home if update.tracing else situation, doors)
    return held.replaced_lamps


def _remove_unused(update: Update) -> None:
    """Remove what the writers have let go of. It comes last, since the dependency graph still lists all that."""
    if update.held_frame is not None:  # In a subframe, the render engine still holds what it took for the frame.
        return
    if update.editing:
        remove_retired()
    copies.remove_outdated()
    if update.objects.has("LIGHTING") and not update.cache.for_export:
        helpers.discard_unused()


def write(update: Update, situation: Situation) -> None:
    held = _held_light(update)
    if held and held.layout != layout_of(update.tracing):
        return  # A switch changes while the shutter is open. Blur between its two pictures would mean nothing.
    _store_selections(update)
    _write_surroundings(update, situation)
    replaced_lamps = _write_with_held_light(update, situation, held) if held else _write_with_light(update, situation)
    cache = update.cache
    write_workbench_colors(situation)
    ranges = _clip_ranges(update) + cache.drawn_wires.clip_ranges()
    clipping.widen(situation, [] if situation.ray_traced and not situation.portal_is_idle else ranges)
    for guide in update.objects.with_role("GUIDE"):
        with reporting_failure(situation, guide):
            guides.draw_guide(guide, update.tracing.at_home if update.tracing else situation)
    with reporting_failure(situation, update.scene, subject="its caption or a diagram"):
        draw_figures(situation)
    render_checks.check(situation)
    cryptomatte.follow_results(update.scene, update.objects, cache.solids.parts_in_use)
    # These two may have Blender evaluate again, after which the situation's evaluated data is gone.
    cache.lamps_out = put_out_lamps(situation, replaced_lamps, update.editing)
    if update.depsgraph.mode == "RENDER" and any(cache.camera_shift):
        fog.move_camera(situation, cache.camera_shift)
    _remove_unused(update)
