"""The second half of a bake: storing each frame's geometry in Blender's own caches."""

from collections.abc import Callable

import bpy
from bpy.types import (
    Depsgraph,
    GeometryNodeSimulationInput,
    GeometryNodeSimulationOutput,
    NodesModifier,
    NodeTree,
    Object,
    Scene,
)

from ..blender import nodes
from ..blender.animation import time_stretch
from ..blender.narrowing import expect
from ..store.roles import role_of
from .playback import Playback


def _cache_tree() -> NodeTree:
    """A simulation zone that stores each frame's geometry as it comes. Blender bakes all such zones in one pass."""
    graph, geometry, output = nodes.new_geometry_group("cache")
    start = graph.node("GeometryNodeSimulationInput")
    end = graph.node("GeometryNodeSimulationOutput")
    expect(start, GeometryNodeSimulationInput).pair_with_output(expect(end, GeometryNodeSimulationOutput))
    graph.feed(start.inputs["Geometry"], geometry)
    graph.feed(end.inputs["Geometry"], geometry)
    graph.feed(output, end.outputs["Geometry"])
    return graph.tree


def _put_first(obj: Object, tree: NodeTree) -> NodesModifier:
    modifier = nodes.add_modifier(obj, "srwire cache", tree)
    obj.modifiers.move(len(obj.modifiers) - 1, 0)
    return modifier


def _bake_zones(scene: Scene, played: Playback, moving: list[Object], progress: Callable[[float], None]) -> None:
    def replay(_scene: Scene, *_: Depsgraph | None) -> None:
        index = min(max(scene.frame_current - played.frames.start, 0), len(played.frames) - 1)
        for obj in moving:
            obj.data = played.geometry[obj][index]
        progress((index + 1) / len(played.frames))

    tree = _cache_tree()
    for obj in moving:
        modifier = _put_first(obj, tree)
        modifier.bake_target = "PACKED"
        bake = modifier.bakes[0]
        bake.use_custom_simulation_frame_range = True
        bake.frame_start = played.frames[0]
        bake.frame_end = played.frames[-1]
    bpy.app.handlers.frame_change_pre.append(replay)
    scene.frame_set(played.frames[0])
    with bpy.context.temp_override(
        object=moving[0], active_object=moving[0], selected_objects=moving, selected_editable_objects=moving
    ):
        bpy.ops.object.simulation_nodes_cache_bake(selected=True)
    bpy.app.handlers.frame_change_pre.remove(replay)


def _frame_switch_tree(obj: Object, played: Playback, stretch: float) -> NodeTree:
    """A tree that picks each frame's geometry from a collection that no scene holds."""
    collection = bpy.data.collections.new(f"{obj.name} Frames")
    for index, data in enumerate(played.geometry[obj]):  # Blender sorts them by name.
        collection.objects.link(bpy.data.objects.new(f"{index:07} {obj.name}", data))
    graph, _, output = nodes.new_geometry_group("frames")
    frame = graph.value(graph.node("GeometryNodeInputSceneTime").outputs["Frame"]) / stretch
    wanted = graph.math("ROUND", frame - (played.frames.start + played.shutter_middle))
    wanted = wanted.at_least(0.0).at_most(len(played.frames) - 1.0)
    is_wanted = graph.math("COMPARE", graph.out("GeometryNodeInputIndex"), wanted, 0.1)
    every = graph.out("GeometryNodeCollectionInfo", collection, True)
    current = graph.out("GeometryNodeSeparateGeometry", every, is_wanted, domain="INSTANCE")
    graph.feed(output, graph.out("GeometryNodeRealizeInstances", current))
    return graph.tree


def cache_geometry(scene: Scene, played: Playback, progress: Callable[[float], None]) -> None:
    moving = [obj for obj, datas in played.geometry.items() if len(set(datas)) > 1]
    for obj, datas in played.geometry.items():
        obj.data = datas[0]
        is_changing_figure = role_of(obj) == "FIGURE" and obj in moving
        if is_changing_figure and (cycles := getattr(obj, "cycles", None)):
            cycles.use_deform_motion = False  # One frame's digits must not blur into the next's.
    stretch = time_stretch(scene)
    if stretch != 1 or played.shutter_middle:  # Renders fall between whole frames, which is all that a zone caches.
        for obj in moving:
            _put_first(obj, _frame_switch_tree(obj, played, stretch))
    elif moving:
        _bake_zones(scene, played, moving, progress)
