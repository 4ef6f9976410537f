"""Finding srwire's objects, and how they belong together."""

from typing import Any

import bpy

from ..blender.data import parents_and_targets
from ..blender.scenes import all_objects
from ..properties.common import FORMAT_VERSION, settings
from ..properties.object_enums import RESULTS

#: The custom property that holds a recorded path.
PATH = "srwire_path"
#: The most points that one wire or solid may have.
POINT_LIMIT = 20_000_000


def role_of(obj: bpy.types.Object) -> str:
    return settings(obj).role


def is_recorded(obj: Any) -> bool:
    return PATH in obj


def with_role(scene: bpy.types.Scene, *roles: str) -> list[Any]:
    """Those of a Background Scene are included."""
    return [obj for obj in all_objects(scene) if role_of(obj) in roles]


def new_object(name: str, data: Any, role: str, collection: Any) -> Any:
    obj = bpy.data.objects.new(name, data)
    settings(obj).role = role
    settings(obj).format_version = FORMAT_VERSION
    collection.objects.link(obj)
    return obj


def source_slots(result: bpy.types.Object) -> list[Any]:
    """A result's sources, with None for any that were removed from the file."""
    props = settings(result)
    return [props.source, *(link.object for link in props.extra_sources)]


def sources_of(result: bpy.types.Object) -> list[Any]:
    return [source for source in source_slots(result) if source is not None]


def results_of(scene: bpy.types.Scene, obj: bpy.types.Object) -> list[Any]:
    """The results that `obj` stands for: itself, those made from it, or a rest frame's members."""
    if role_of(obj) in RESULTS:
        return [obj]
    return [each for each in with_role(scene, *RESULTS) if obj in (settings(each).rest_frame, *sources_of(each))]


def motion_owner_of(result: bpy.types.Object) -> Any:
    """What gives a result its motion: a recorded source or parent of it, or else its rest frame."""
    props = settings(result)
    if props.source is not None and not props.extra_sources:
        recorded = next((each for each in parents_and_targets(props.source) if is_recorded(each)), None)
        if recorded is not None:
            return recorded
    return props.rest_frame


def has_geometry(obj: bpy.types.Object) -> bool:
    """Whether an object is of a kind that can be a source."""
    shapes = ("MESH", "CURVE", "SURFACE", "FONT", "META", "CURVES")
    instances = obj.instance_type == "COLLECTION" and obj.instance_collection is not None
    return role_of(obj) == "NONE" and (obj.type in shapes or instances)


def remaining_scenery(layer: bpy.types.ViewLayer) -> list[Any]:
    """The objects of a view layer that are rendered but not converted."""
    shown = (obj for obj in layer.objects if not obj.hide_render and obj.visible_camera and has_geometry(obj))
    return [obj for obj in shown if any(not each.hide_render for each in obj.users_collection)]
