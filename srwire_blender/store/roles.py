"""Finding srwire's objects, and how they belong together."""

import bpy
from bpy.types import ID, Collection, Object, Scene, ViewLayer

from ..blender.data import parents_and_targets
from ..blender.narrowing import Geometry, has_property
from ..blender.scenes.contents import all_objects, with_backgrounds
from ..properties.common import FORMAT_VERSION
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS, Role
from ..properties.scene import scene_settings

#: The roles whose geometry the update writes.
LIVE_ROLES: tuple[Role, ...] = ("WIRE", "SOLID", "GUIDE", "FIGURE")
#: The custom property that holds a recorded path.
PATH = "srwire_path"
#: The most points that one wire or solid may have.
POINT_LIMIT = 20_000_000
#: The kinds of object that have a shape of their own to read.
SHAPE_TYPES = ("MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES")


def role_of(obj: Object) -> Role:
    return object_settings(obj).role


def is_recorded(obj: Object | None) -> bool:
    return obj is not None and has_property(obj, PATH)


def with_role(scene: Scene, *roles: Role) -> list[Object]:
    """Those of a Background Scene are included."""
    return [obj for obj in all_objects(scene) if role_of(obj) in roles]


def live_geometry(scene: Scene) -> dict[Object, Geometry]:
    """The objects whose geometry the update writes, with their data. Object > Convert can give them another kind."""
    return {obj: obj.data for obj in with_role(scene, *LIVE_ROLES) if isinstance(obj.data, Geometry)}


def new_object(name: str, data: ID | None, role: Role, collection: Collection) -> Object:
    obj = bpy.data.objects.new(name, data)
    props = object_settings(obj)
    props.role = role
    props.format_version = FORMAT_VERSION
    collection.objects.link(obj)
    return obj


def source_slots(result: Object) -> list[Object | None]:
    """A result's sources, with None for any that were removed from the file."""
    props = object_settings(result)
    return [props.source, *(link.object for link in props.extra_sources)]


def sources_of(result: Object) -> list[Object]:
    return [source for source in source_slots(result) if source is not None]


def results_of(scene: Scene, obj: Object) -> list[Object]:
    """The results that `obj` stands for: itself, those made from it, or a rest frame's members."""
    if role_of(obj) in RESULTS:
        return [obj]
    results = with_role(scene, *RESULTS)
    return [each for each in results if obj == object_settings(each).rest_frame or obj in sources_of(each)]


def motion_owner_of(result: Object) -> Object | None:
    """What gives a result its motion: a recorded source or parent of it, or else its rest frame."""
    props = object_settings(result)
    if props.source is not None and not props.extra_sources:
        recorded = next(filter(is_recorded, parents_and_targets(props.source)), None)
        if recorded is not None:
            return recorded
    return props.rest_frame


def has_geometry(obj: Object) -> bool:
    """Whether an object is of a kind that can be a source."""
    instances = obj.instance_type == "COLLECTION" and obj.instance_collection is not None
    return role_of(obj) == "NONE" and (obj.type in SHAPE_TYPES or instances)


def remaining_scenery(layer: ViewLayer) -> list[Object]:
    """The objects of a view layer that are rendered but not converted."""
    shown = (obj for obj in layer.objects if not obj.hide_render and obj.visible_camera and has_geometry(obj))
    return [obj for obj in shown if any(not each.hide_render for each in obj.users_collection)]


def uses_srwire(scene: Scene) -> bool:
    """Whether srwire has been used in a scene or in one of its backgrounds."""
    return any(scene_settings(each).format_version for each in with_backgrounds(scene))
