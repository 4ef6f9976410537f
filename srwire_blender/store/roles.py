"""Finding srwire's objects, and how they belong together."""

import bpy
from bpy.types import ID, Collection, Object, Scene, ViewLayer

from ..blender.data import constraint_target, parents_and_targets
from ..blender.narrowing import Geometry, has_property
from ..blender.scenes.contents import all_objects, with_backgrounds
from ..properties.common import FORMAT_VERSION
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS, Role
from ..properties.scene import HiddenSource, scene_settings

#: The roles whose geometry the update writes.
LIVE_ROLES: tuple[Role, ...] = ("WIRE", "SOLID", "GUIDE", "FIGURE")
#: The custom property that holds a recorded path.
PATH = "srwire_path"
#: The custom property of the outside view's camera, which holds what that view has changed.
OUTSIDE = "srwire_outside"
#: The name of the constraint that aims a camera at a tracker.
FOLLOW = "srwire Follow"
#: The custom property that tells a part from the others of its result.
PART_KEY = "srwire_key"
TABLE = "table"
#: The attributes of a table of instances: which part each shows, and its transform.
PART_INDEX, TRANSFORM = "srwire_part_index", "srwire_transform"
#: The most points that one wire or solid may have.
POINT_LIMIT = 20_000_000
#: The kinds of object that only a solid can show.
SOLID_ONLY_TYPES = ("POINTCLOUD", "VOLUME", "GREASEPENCIL")
#: The kinds of object that have a shape of their own to read.
SHAPE_TYPES = ("MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES")


def role_of(obj: Object) -> Role:
    return object_settings(obj).role


def is_recorded(obj: Object | None) -> bool:
    return obj is not None and has_property(obj, PATH)


def is_outside_camera(obj: Object | None) -> bool:
    return obj is not None and has_property(obj, OUTSIDE)


def followed_tracker(camera: Object | None) -> Object | None:
    constraint = camera.constraints.get(FOLLOW) if camera else None
    return constraint_target(constraint) if constraint else None


def with_role(scene: Scene, *roles: Role) -> list[Object]:
    """Those of a Background Scene are included."""
    return [obj for obj in all_objects(scene) if role_of(obj) in roles]


def live_geometry(scene: Scene) -> dict[Object, Geometry]:
    """The objects whose geometry the update writes, with their data. Object > Convert can give them another kind."""
    objects = with_role(scene, *LIVE_ROLES)
    objects += [each for holder in with_role(scene, "LIGHTING") for each in light_helpers(holder)]
    objects += [part for obj in objects for part in parts_of(obj)]
    return {obj: obj.data for obj in objects if isinstance(obj.data, Geometry)}


def new_object(name: str, data: ID | None, role: Role, collection: Collection | None) -> Object:
    obj = bpy.data.objects.new(name, data)
    props = object_settings(obj)
    props.role = role
    props.format_version = FORMAT_VERSION
    if collection is not None:
        collection.objects.link(obj)
    return obj


def source_slots(result: Object) -> list[Object | None]:
    """A result's sources, with None for any that were removed from the file."""
    props = object_settings(result)
    return [props.source, *(link.object for link in props.extra_sources)]


def sources_of(result: Object) -> list[Object]:
    return [source for source in source_slots(result) if source is not None]


def motion_owner_of(result: Object) -> Object | None:
    """What gives a result its motion: a recorded source or parent of it, or else its rest frame."""
    props = object_settings(result)
    if props.source is not None and not props.extra_sources:
        recorded = next(filter(is_recorded, parents_and_targets(props.source)), None)
        if recorded is not None:
            return recorded
    return props.rest_frame


def lamp_owner_of(lamp: Object) -> Object | None:
    """What a lamp travels with. As for a source, a recorded parent comes before its rest frame."""
    rest_frame = object_settings(lamp).rest_frame
    for parent in parents_and_targets(lamp) if rest_frame else ():
        owner = motion_owner_of(parent) if role_of(parent) in RESULTS else parent
        if is_recorded(owner):
            return owner
    return rest_frame


def light_helpers(holder: Object) -> list[Object]:
    """What an object with the role LIGHTING instances."""
    collection = holder.instance_collection
    return list(collection.objects) if collection and not collection.library else []


def has_geometry(obj: Object, as_solid: bool = False) -> bool:
    """Whether an object is of a kind that can be a source."""
    instances = obj.instance_type == "COLLECTION" and obj.instance_collection is not None
    has_shape = obj.type in SHAPE_TYPES or (as_solid and obj.type in SOLID_ONLY_TYPES)
    return role_of(obj) == "NONE" and (has_shape or instances)


def is_only_instanced(obj: Object) -> bool:
    """Whether an object renders only on its parent's vertices or faces, and not where it stands."""
    return obj.parent is not None and obj.parent.instance_type in ("VERTS", "FACES")


def is_line_art(obj: Object) -> bool:
    """Whether an object outlines others. It then follows their solids, and converting it would bend it twice."""
    return obj.type == "GREASEPENCIL" and any(modifier.type == "LINEART" for modifier in obj.modifiers)


def remaining_scenery(layer: ViewLayer, as_solid: bool = False) -> list[Object]:
    """The objects of a view layer that are rendered but not converted."""
    shown = (obj for obj in layer.objects if not obj.hide_render and obj.visible_camera and not is_only_instanced(obj))
    sources = (obj for obj in shown if has_geometry(obj, as_solid) and not is_line_art(obj))
    return [obj for obj in sources if any(not each.hide_render for each in obj.users_collection)]


def hidden_sources_of(scene: Scene) -> dict[int, HiddenSource]:
    """By the source's `session_uid`. Those of a Background Scene are included."""
    entries = (entry for each in with_backgrounds(scene) for entry in scene_settings(each).hidden_sources)
    return {source.session_uid: entry for entry in entries if (source := entry.object)}


def uses_srwire(scene: Scene) -> bool:
    """Whether srwire has been used in a scene or in one of its backgrounds."""
    return any(scene_settings(each).format_version for each in with_backgrounds(scene))


def visibility_player(source: Object) -> Object | None:
    """If a hidden source's visibility in renders is animated, the Empty that plays that animation in its stead."""
    curve = source.animation_data.drivers.find("hide_render") if source.animation_data else None
    variables = curve.driver.variables if curve and curve.driver else ()
    targets = (variable.targets[0].id for variable in variables)
    return next((each for each in targets if isinstance(each, Object) and role_of(each) == "VISIBILITY"), None)


def parts_of(result: Object) -> list[Object]:
    """What a result instances, and its table of instances."""
    collection = object_settings(result).parts
    return list(collection.objects) if collection and not collection.library else []


def table_of(result: Object) -> Object | None:
    return next((part for part in parts_of(result) if part.get(PART_KEY) == TABLE), None)
