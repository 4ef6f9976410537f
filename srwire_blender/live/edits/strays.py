"""Sources that have no result where they are: copies of one, and those that were appended or linked alone."""

from collections.abc import Iterable

import bpy
from bpy.types import Object, Scene

from ...blender.scenes.contents import all_objects
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...properties.scene import scene_settings
from ...store.roles import hidden_sources_of, role_of, sources_of
from ..upkeep import hiding

#: The sources that are shown for the render in progress, by `session_uid`.
_shown_for_render: set[int] = set()


def _sources_in_use() -> set[Object]:
    """Those that any scene keeps hidden, or will when it is next updated."""
    entries = (entry for scene in bpy.data.scenes for entry in scene_settings(scene).hidden_sources)
    results = (obj for obj in bpy.data.objects if obj.users and role_of(obj) in RESULTS)
    return {entry.object for entry in entries if entry.object} | {each for obj in results for each in sources_of(obj)}


def release_strays(arrivals: Iterable[Object]) -> bool:
    """Make those objects ordinary again that came hidden like a source, but are none. Returns whether any were."""
    marked = {obj for obj in arrivals if object_settings(obj).hidden_as}
    strays = marked - _sources_in_use() if marked else set()
    for obj in strays:
        hiding.show_in_renders(obj)
        object_settings(obj).hidden_as = ""
    return bool(strays)


def show_for_render(scene: Scene | None) -> None:
    """Show the sources that a scene shares with another, in which alone they have a result. None hides them again.

    Blender has one switch for an object's visibility in the renders of all scenes.
    """
    hidden = hidden_sources_of(scene) if scene else {}
    objects = all_objects(scene) if scene and len(bpy.data.scenes) > 1 else []
    wanted = {obj.session_uid for obj in objects if object_settings(obj).hidden_as} - hidden.keys()
    for obj in bpy.data.objects if wanted != _shown_for_render else ():
        if obj.session_uid in wanted - _shown_for_render:
            hiding.show_in_renders(obj)
        elif obj.session_uid in _shown_for_render - wanted:
            hiding.hide_in_renders(obj)
    _shown_for_render.clear()
    _shown_for_render.update(wanted)
