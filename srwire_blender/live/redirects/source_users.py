"""Warnings about unconverted objects that use a hidden source, where Blender leaves no way to keep them working."""

from collections.abc import Iterator

import bpy
from bpy.types import Collection, Object

from ...blender import nodes
from ...blender.narrowing import required
from ...properties.object import object_settings
from ...store.object_index import SceneObjects
from ...store.problems import Problem, about
from . import line_art


def _is_source(obj: Object | None) -> bool:
    return obj is not None and bool(object_settings(obj).hidden_as)


def _outlines(pencil: Object) -> Iterator[str]:
    for modifier in line_art.modifiers_of(pencil):
        target = modifier.source_object if modifier.show_render and modifier.source_type == "OBJECT" else None
        if target is not None and _is_source(target):
            cure = "make a library override of it" if pencil.library else "convert that to a solid as well"
            yield f'its Line Art outlines "{target.name}", which srwire has hidden; {cure}'


def _whole_in_nodes(obj: Object) -> Iterator[Collection]:
    """The collections that an object's Geometry Nodes instance as one, and not member by member."""
    for modifier in (each for each in nodes.modifiers_of(obj) if each.show_render):
        every = list(nodes.walk(modifier.node_group))
        if any(node.bl_idname == "GeometryNodeRealizeInstances" for node in every):
            continue
        for node in (each for each in every if each.bl_idname == "GeometryNodeCollectionInfo"):
            socket, apart = node.inputs["Collection"], getattr(node.inputs["Separate Children"], "default_value", False)
            if node.mute or not node.outputs[0].is_linked:
                continue
            chosen = _handed_to(obj) if socket.is_linked else filter(None, [getattr(socket, "default_value", None)])
            yield from (inner for each in chosen for inner in (each.children if apart else [each]))


def _handed_to(obj: Object) -> list[Collection]:
    """The collections that an object points to, as in its modifiers' inputs."""
    users = bpy.data.user_map(subset=list(bpy.data.collections), value_types={"OBJECT"})
    return [each for each in bpy.data.collections if obj in users[each]]


def _in_particles(obj: Object) -> Iterator[Collection]:
    for modifier in (each for each in obj.modifiers if each.type == "PARTICLE_SYSTEM" and each.show_render):
        settings = required(getattr(modifier, "particle_system", None)).settings
        if settings.render_type == "COLLECTION" and settings.instance_collection:
            yield settings.instance_collection


def _instances(obj: Object) -> Iterator[str]:
    """Blender instances no member of a collection that is disabled in renders, as a source is."""
    members = (member for each in (*_whole_in_nodes(obj), *_in_particles(obj)) for member in each.all_objects)
    lost = next((each for each in members if "hide_render" in object_settings(each).hidden_as), None)
    if lost is not None:
        yield f'its instances of "{lost.name}" are missing from renders, since that is converted; convert this too'


def find_problems(objects: SceneObjects) -> list[Problem]:
    ordinary = (obj for uid, obj in objects.by_uid.items() if uid not in objects.roles and not obj.hide_render)
    users = (obj for obj in ordinary if obj.modifiers and not _is_source(obj))
    return [about(obj, cause) for obj in users for cause in (*_outlines(obj), *_instances(obj))]
