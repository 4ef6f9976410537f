"""The part of an update's first step that deals with everyday edits. It picks the objects that an edit has reached."""

from bpy.types import Object

from ..properties.object_enums import RESULTS
from ..sources import placement
from ..store.roles import LIVE_ROLES, lamp_owner_of, motion_owner_of
from .edits import applying, joining, moves, strays
from .record import Update


def _is_in_viewport(update: Update) -> bool:
    """A render or an exporter has a dependency graph of its own, which sees no edits."""
    return update.depsgraph.mode == "VIEWPORT" and not update.exporting


def _changed(update: Update, objects: list[Object]) -> list[Object]:
    """Those that Blender has evaluated anew."""
    changes = update.cache.changes
    found = objects if changes.everything else (obj for obj in objects if obj.session_uid in changes.ids)
    return [obj for obj in found if obj.evaluated_get(update.depsgraph).is_evaluated]


def release_strays(update: Update) -> bool:
    """For any scene that has new objects. Returns whether the dependency graph has more to evaluate."""
    by_uid, changes = update.objects.by_uid, update.cache.changes
    arrivals = by_uid.keys() if changes.everything else by_uid.keys() & changes.ids
    return _is_in_viewport(update) and strays.release_strays(by_uid[uid] for uid in arrivals)


def take_back_operators(update: Update) -> bool:
    """Deal with Join, Apply and Clear Parent. Returns whether the dependency graph has more to evaluate."""
    if not _is_in_viewport(update):
        return False
    changes, depsgraph = update.cache.changes, update.depsgraph
    targets = update.objects.with_role(*LIVE_ROLES) if update.editing else []
    joined = [obj for obj in targets if joining.rescue(obj, update.scene, depsgraph)]
    for obj in joined:  # The slots that it has gained are not for its source.
        update.cache.slots.pop(obj.session_uid, None)
    rest_frames = _changed(update, update.objects.with_role("REST_FRAME"))
    put_back = [obj for obj in rest_frames if applying.keep_in_place(obj, depsgraph, changes)]
    solids = _changed(update, update.objects.with_role("SOLID")) if update.editing else []
    put_back += [obj for obj in solids if applying.unbake_constraint(obj, depsgraph)]
    changes.everything |= bool(joined)
    return bool(joined or put_back)


def _follow_result(update: Update, result: Object, whole: bool) -> None:
    changes, depsgraph = update.cache.changes, update.depsgraph
    whole = whole or changes.touch([result.session_uid])
    is_applied = whole and applying.is_applied(result, depsgraph, changes)
    members = [each for each in placement.members_of(result) if whole or each.source.session_uid in changes.ids]
    is_changed = [moves.follow(each, depsgraph, update.editing, is_applied) for each in members]
    if any(is_changed):
        changes.ids.add(result.session_uid)
    if any(is_changed) or (members and update.editing):
        joining.note_contents(result, depsgraph)


def follow_moves(update: Update) -> None:
    """After the upkeep, with a dependency graph that is up to date."""
    if not _is_in_viewport(update):
        return
    objects, depsgraph = update.objects, update.depsgraph
    rest_frames = _changed(update, objects.with_role("REST_FRAME"))
    doubtful = {obj for obj in rest_frames if update.editing and moves.may_have_new_carrier(obj)}
    for uid in objects.roles if doubtful else update.touched:
        result = objects.by_uid.get(uid)
        if result is None or objects.roles[uid] not in RESULTS or not result.evaluated_get(depsgraph).is_evaluated:
            continue
        whole = bool(doubtful) and motion_owner_of(result) in doubtful
        if whole or uid in update.touched:
            _follow_result(update, result, whole)
    lamps = list(objects.lamps)
    for lamp in {*_changed(update, lamps), *(each for each in lamps if doubtful and lamp_owner_of(each) in doubtful)}:
        member = placement.lamp_member(lamp)
        if member.owner is not None:
            moves.follow(member, depsgraph, update.editing)
    for rest_frame in rest_frames:
        moves.note_rest_frame(rest_frame, depsgraph)
