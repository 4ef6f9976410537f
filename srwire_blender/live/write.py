"""The last step of an update: write all that is out of date. Each thing is written from here, and once."""

from ..figures.objects import draw_figures
from ..materials import override
from ..properties.object_enums import RESULTS
from ..results import clipping, guides, ray_traced, trackers
from ..results.material_slots import assign_materials
from ..results.modifiers import ensure_modifiers
from ..situation import render_checks
from ..situation.situation import Situation
from ..sources.reading import materials_of
from ..store import selected_edges
from .cache import MaterialState
from .record import Update
from .situate import observer_can_move


def _shifts_in_materials(situation: Situation) -> bool:
    """In the ray-traced view the compositor shifts the colours instead."""
    return situation.shading.shifting and not situation.ray_traced


def _write_surroundings(update: Update, situation: Situation) -> None:
    objects = update.objects
    ray_traced.update_portals(situation)
    can_shift = update.switches.doppler or update.switches.searchlight
    ray_traced.update_sky(situation, observer_can_move(update, situation), can_shift)
    trackers.move_trackers(situation)
    needs = override.Needs(
        stick=objects.has("SOLID"),
        shift=_shifts_in_materials(situation),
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


def _write_results(update: Update, situation: Situation) -> None:
    """Geometry, then materials, then modifiers, which depend on both."""
    cache = update.cache
    resized = cache.batches.write(situation, update.reread, hold=update.held_frame is not None)

    shading = situation.shading
    state = MaterialState(_shifts_in_materials(situation), shading.false_color, shading.ink, shading.space)
    restyled = update.reread if state == cache.material_state else set(cache.readings)
    cache.material_state = state

    due = restyled | resized | update.touched
    for uid, role in update.objects.roles.items() if due else ():
        if uid not in due or role not in (*RESULTS, "GUIDE"):
            continue
        obj = update.objects.by_uid[uid]
        reading = cache.readings[uid] if uid in restyled else None
        if reading is not None and reading.shape is not None:
            assign_materials(obj, materials_of(obj, reading), reading.shape.style, shading, state.shift)
        ensure_modifiers(obj, update.scene)


def write(update: Update, situation: Situation) -> None:
    _store_selections(update)
    _write_surroundings(update, situation)
    _write_results(update, situation)
    clipping.widen(situation, update.cache.batches.clip_ranges())
    for guide in update.objects.with_role("GUIDE"):
        guides.draw_guide(guide, situation)
    draw_figures(situation)
    render_checks.check(situation)
