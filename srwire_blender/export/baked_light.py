"""What a bake has to record and finish of the light helpers."""

from collections.abc import Iterator

import bpy
from bpy.types import Light, Mesh, NodeTree, Object, Scene, bpy_struct

from ..blender import animation, nodes
from ..blender.data import PropertyValue, assign
from ..blender.formulas.trees import constant_sockets
from ..blender.narrowing import required
from ..blender.scenes.contents import all_objects, in_rendered_collections, rendered_layers
from ..results.light import helpers
from ..results.light.lamp_copies import group_nodes
from ..results.light.rooms import materials_of
from ..store.roles import has_geometry, light_helpers, role_of, with_role

_OF_LIGHTS = ("energy", "angle", "shadow_soft_size", "spot_size", "spot_blend", "size", "size_y", "spread")
HIDING = ("hide_render", "hide_viewport")


def helpers_of(scene: Scene) -> list[Object]:
    return [each for holder in with_role(scene, "LIGHTING") for each in light_helpers(holder)]


def check_layers(scene: Scene) -> None:
    """One set of helpers has to serve all view layers."""
    lit = {obj for obj in all_objects(scene) if obj.type == "LIGHT" or role_of(obj) == "SOLID" or has_geometry(obj)}
    contents = {frozenset(in_rendered_collections(scene, layer) & lit) for layer in rendered_layers(scene)}
    if len(contents) > 1 and helpers_of(scene):
        raise ValueError(f"{scene.name}: its view layers differ in what gives or stops light; bake one at a time")


def _trees_of(helper: Object) -> set[NodeTree]:
    if isinstance(helper.data, Light):
        return {required(node.node_tree) for node in group_nodes(helper.data)}
    is_surface = isinstance(helper.data, Mesh) and role_of(helper) == "LIGHT_HELPER"
    return {required(each.node_tree) for each in materials_of(helper)} if is_surface else set()


def live_values(scene: Scene) -> Iterator[tuple[bpy_struct, str]]:
    """The helpers' properties that the update writes."""
    every = helpers_of(scene)
    yield from ((helper, name) for helper in every for name in HIDING)
    shown = [each for each in every if not each.hide_render]
    for helper in shown:
        yield from ((helper, name) for name in ("location", "rotation_euler", "scale"))
        if isinstance(light := helper.data, Light) and (shaders := group_nodes(light)):
            yield from ((light, name) for name in _OF_LIGHTS if hasattr(light, name))
            yield from ((socket, "default_value") for node in shaders for socket in node.inputs[1:])
    for tree in {tree for helper in shown for tree in _trees_of(helper)}:
        yield from ((socket, "default_value") for socket in constant_sockets(tree))


def key_lamps(hidden: dict[Object, dict[float, PropertyValue]]) -> None:
    """With no add-on to put them out, the artist's lamps are hidden while copies shine for them."""
    for lamp, by_frame in hidden.items():
        animation.remove_curves(lamp, HIDING)
        for name in HIDING:
            animation.key(lamp, name, by_frame, "CONSTANT")


def key_camera_shift(scene: Scene, cameras: set[Object], by_frame: dict[float, PropertyValue]) -> None:
    way = bpy.data.objects.new("Way to the Observer", None)
    scene.collection.objects.link(way)
    animation.key(way, "location", by_frame)
    for camera in cameras:
        constraint = camera.constraints.new("COPY_LOCATION")
        assign(constraint, "target", way)
        assign(constraint, "use_offset", True)


def pack_images() -> None:
    for image in (each for each in bpy.data.images if nodes.mark_of(each) == helpers.MARK and each.users):
        image.pack()
