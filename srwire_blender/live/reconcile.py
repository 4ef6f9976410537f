"""The first step of an update: find srwire's objects, and run the upkeep on those that call for it.

The upkeep adds and removes datablocks, and the dependency graph goes on pointing to what was removed. So this step
ends by having the graph rebuilt, and the later steps read only that one.
"""

from ..blender.data import parents_and_targets
from ..blender.scenes.contents import engine_of
from ..blender.scenes.evaluation import datablocks_in_file, evaluate_again
from ..properties.object_enums import RESULTS
from ..properties.scene import scene_settings
from ..sources.prototypes import scene_options
from ..store import homes
from ..store.roles import lamp_owner_of, uses_srwire
from . import follow_edits
from .cache import UpkeepState
from .record import Update
from .redirects import line_art
from .upkeep import dependencies, slots
from .upkeep import objects as upkeep
from .upkeep.scene_setup import initialize_scene
from .upkeep.switches import switches_of


def _note_other_causes(update: Update) -> None:
    """Two changes that Blender does not list, and after which everything must be read again."""
    cache = update.cache
    graph = (update.depsgraph.as_pointer(), update.depsgraph.mode)
    options = scene_options(update.scene)
    cache.changes.everything |= graph != cache.graph or options != cache.scene_options
    cache.graph = graph
    cache.scene_options = options


def _find_objects(update: Update) -> bool:
    """Returns whether any have come, gone or changed their role."""
    update.objects, regrouped = update.cache.index.find_objects(update.scene, update.cache.changes)
    return regrouped


def _upkeep_state(update: Update) -> UpkeepState:
    scene = update.scene
    observer = scene_settings(scene).observer
    last = update.cache.upkeep_state
    if update.editing or last is None:
        candidates = filter(None, (observer, *update.objects.with_role("REST_FRAME")))
        skipped = [obj.session_uid for obj in candidates if dependencies.may_be_skipped(scene, obj)]
    else:
        skipped = last.skipped
    return UpkeepState(
        switches=update.switches,
        observer=observer.session_uid if observer else None,
        engine=engine_of(scene),
        interface_locked=scene.render.use_lock_interface,
        view_layers=len(scene.view_layers),
        skipped=skipped,
        lamp_owners=[owner.session_uid if owner else None for owner in map(lamp_owner_of, update.objects.lamps)],
        lamp_parents=[[each.session_uid for each in parents_and_targets(lamp)] for lamp in update.objects.lamps],
    )


def _touched(update: Update) -> list[int]:
    changes = update.cache.changes
    readings = update.cache.readings
    touched = []
    for uid, role in update.objects.roles.items():
        # On a frame change, a helper has moved only because srwire or its keys moved it.
        itself = uid in changes.ids and role != "REST_FRAME" and (update.editing or role in RESULTS)
        if itself or (uid in readings and changes.touch(readings[uid].inputs)):
            touched.append(uid)
    return touched


def _pass_on_materials(update: Update, touched: list[int]) -> bool:
    solids = (uid for uid in touched if update.editing and update.objects.roles[uid] == "SOLID")
    changed = [
        uid for uid in solids if slots.pass_on_to_source(update.objects.by_uid[uid], update.cache.slots.get(uid))
    ]
    update.cache.changes.everything |= bool(changed)  # Other sources may share the mesh.
    return bool(changed)


def _run_upkeep(update: Update, regrouped: bool) -> bool:
    """Returns whether the dependency graph has more to evaluate."""
    cache = update.cache
    state = _upkeep_state(update)
    everything = cache.changes.everything or state != cache.upkeep_state
    touched = list(update.objects.roles) if everything else _touched(update)
    if not (everything or regrouped or touched):
        return False
    by_uid = update.objects.by_uid
    with_a_role = [by_uid[uid] for uid in update.objects.roles]
    more_to_evaluate = _pass_on_materials(update, touched)
    more_to_evaluate |= upkeep.reconcile_objects(
        update.scene, with_a_role, update.editing, [by_uid[uid] for uid in touched]
    )
    cache.upkeep_state = state
    update.touched = set(touched)
    return _find_objects(update) or more_to_evaluate  # The upkeep adds and removes helpers.


def _evaluate_again(update: Update) -> None:
    evaluate_again(update.depsgraph, update.cache.changes.ids, update.cache.changes.geometry)


def reconcile(update: Update) -> bool:
    """Fills in `objects`, `switches` and `touched`. Returns False for a scene that does not use srwire."""
    scene = update.scene
    _note_other_causes(update)
    update.switches = switches_of(scene)
    regrouped = _find_objects(update)
    if regrouped and follow_edits.release_strays(update):
        _evaluate_again(update)
    if not (update.objects.roles or any(update.switches) or uses_srwire(scene)):
        update.cache.take_changes()
        return False
    if not scene_settings(scene).format_version:
        initialize_scene(scene)
        _evaluate_again(update)  # It may have taken over its background's settings.
        update.switches = switches_of(scene)
    if follow_edits.take_back_operators(update):
        _evaluate_again(update)
        regrouped |= _find_objects(update)
    before = datablocks_in_file()
    more_to_evaluate = _run_upkeep(update, regrouped)
    if update.objects.pencils and (update.editing or regrouped):
        line_art.redirect(update.objects.pencils, update.objects.with_role(*RESULTS))
    if update.editing:
        homes.keep_in_order(scene)
    if more_to_evaluate or datablocks_in_file() != before:
        _evaluate_again(update)
    follow_edits.follow_moves(update)
    if regrouped:
        update.cache.source_user_problems = None
        update.cache.memos.keep_only(update.objects.by_uid)
    return True
