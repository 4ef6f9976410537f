"""What the artist has animated, and may want to record."""

from bpy.types import Context, Object, Scene

from ..blender import nodes
from ..blender.animation import animated_paths, curves
from ..blender.data import parents_and_targets
from ..blender.scenes.simulations import is_rigid_body, is_simulated
from ..live import cache as caches
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS
from ..sources.recorded.inputs import Survey
from ..store import shapes
from ..store.memos import Memo
from ..store.roles import has_geometry, is_recorded, motion_owner_of, role_of, sources_of, with_role
from .selection import active_result, scene_in

_PLACE = {"location", "delta_location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}
#: These move vertices by the clock, with no keys.
_TIMED = ("WAVE", "OCEAN", "MESH_CACHE", "MESH_SEQUENCE_CACHE")

_changing: Memo[bool] = Memo()


def _is_keyed(obj: Object) -> bool:
    follows_path = any(each.type == "FOLLOW_PATH" for each in obj.constraints)
    return follows_path or is_rigid_body(obj) or not _PLACE.isdisjoint(animated_paths(obj))


def keyed_but_not_recorded(obj: Object | None) -> Object | None:
    """For a result or rest frame: whichever of it, its rest frame and its source the artist has animated."""
    if obj is None or role_of(obj) not in ("REST_FRAME", *RESULTS) or is_recorded(motion_owner_of(obj) or obj):
        return None
    props = object_settings(obj)
    if props.rest_frame is not None and any(map(_is_keyed, parents_and_targets(props.rest_frame))):
        return props.rest_frame
    if props.role == "REST_FRAME":
        return obj if any(map(_is_keyed, parents_and_targets(obj))) else None
    is_free = props.source and not (props.extra_sources or shapes.holder_of(props.source))
    movers = parents_and_targets(props.source) if props.source and is_free else ()
    return next(filter(_is_keyed, (*movers, obj)), None)


def mover_of(obj: Object) -> Object | None:
    """What Record Motion takes for a selected object, if anything moves that."""
    if role_of(obj) not in RESULTS:
        return obj if is_recorded(obj) or any(map(_is_keyed, parents_and_targets(obj))) else None
    owner = motion_owner_of(obj)
    return owner if is_recorded(owner) else keyed_but_not_recorded(obj)


def _changes(survey: Survey, source: Object, motion_owner: Object | None) -> bool:
    carriers = set(parents_and_targets(motion_owner)) if motion_owner and is_recorded(motion_owner) else set()
    for item in survey.inputs(source, "SHAPE").items:
        if isinstance(item, Scene) or (isinstance(item, Object) and role_of(item) == "REST_FRAME"):
            continue
        paths = {each.data_path for each in curves(item) if not (each.mute or each.data_path.startswith("srwire."))}
        if paths - (_PLACE if item in carriers else set()):
            return True
        if isinstance(item, Object):
            inside = (node for each in nodes.modifiers_of(item) for node in nodes.walk(each.node_group))
            has_clock = any(node.type == "INPUT_SCENE_TIME" for node in inside)
            is_carried = item in carriers and is_rigid_body(item)
            if (
                has_clock
                or (is_simulated(item) and not is_carried)
                or any(each.type in _TIMED for each in item.modifiers)
            ):
                return True
    return False


def changing_source(context: Context) -> Object | None:
    """A source of the active result that is recorded, or that changes within its rest frame."""
    result = active_result(context)
    if result is None:
        return None
    sources = sources_of(result)
    survey = Survey(scene_in(context), with_geometry=False)

    def changes(index: int) -> bool:
        key = caches.of(scene_in(context)).edited, result.session_uid
        return _changing.get(None, key, lambda: _changes(survey, sources[index], motion_owner_of(result)), index)

    return next((each for index, each in enumerate(sources[:64]) if shapes.holder_of(each) or changes(index)), None)


def chosen_sources(context: Context) -> list[Object]:
    """For Record Shape: the selected objects, and the sources of selected results and rest frames.

    Of several, only those that change, if any do.
    """
    found: dict[Object, Object | None] = {}
    members: dict[Object | None, list[Object]] = {}
    for result in with_role(scene_in(context), *RESULTS):
        members.setdefault(object_settings(result).rest_frame, []).append(result)
    for obj in context.selected_objects or filter(None, [context.object]):
        for result in [obj] if role_of(obj) in RESULTS else members.get(obj, []):
            found |= dict.fromkeys(sources_of(result), motion_owner_of(result))
        if has_geometry(obj):
            found.setdefault(obj)
    survey = Survey(scene_in(context), with_geometry=False)
    changing = [
        source for source, owner in found.items() if shapes.holder_of(source) or _changes(survey, source, owner)
    ]
    return changing or list(found)
