"""Sorting what a script has made into the collections that the buttons use."""

from collections.abc import Iterator
from contextlib import contextmanager

from bpy.types import Scene

from ...blender.data import assign
from ...properties.object_enums import Role
from ...properties.scene import scene_settings
from ...store.homes import Kind, home, keep_in_order
from ...store.roles import role_of

_HELPERS: tuple[Role, ...] = ("TRACKER", "GUIDE", "FIGURE", "MARK")
_KINDS: dict[Role, Kind] = {"REST_FRAME": "Rest Frames", "WIRE": "Results", "SOLID": "Results"}
_KINDS.update(dict.fromkeys(_HELPERS, "Helpers"))


def tidy(scene: Scene) -> None:
    """Only what lies loose in the scene is moved."""
    scene_settings(scene).tidy = True
    for obj in list(scene.collection.objects):
        if kind := _KINDS.get(role_of(obj)):
            collection = home(scene, kind)
            if obj.name not in collection.objects:
                collection.objects.link(obj)
            scene.collection.objects.unlink(obj)


@contextmanager
def tidily(scene: Scene) -> Iterator[None]:
    """From this block on, if it succeeds, new objects go into those collections."""
    props = scene_settings(scene)
    was_tidy = props.tidy
    assign(props, "tidy", True)
    try:
        yield
    except BaseException:
        keep_in_order(scene)
        if not was_tidy:
            props.property_unset("tidy")
        raise
