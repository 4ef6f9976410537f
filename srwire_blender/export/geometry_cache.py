"""The second half of a bake: storing each frame's geometry in Blender's own caches."""

from collections.abc import Callable, Iterable

import bpy
import numpy as np
from bpy.types import (
    Depsgraph,
    GeometryNodeSimulationInput,
    GeometryNodeSimulationOutput,
    NodesModifier,
    NodeSocket,
    NodeTree,
    Object,
    Scene,
)

from ..blender import attributes, nodes
from ..blender.animation import time_stretch
from ..blender.graph import Graph, Input, Value
from ..blender.narrowing import Geometry, expect
from ..store.roles import TRANSFORM, role_of
from .playback import TRANSFORM_RATE, Playback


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


def _with_moved_transforms(graph: Graph, table: NodeSocket, frames: Value) -> NodeSocket:
    """Instances have no `velocity`: Blender blurs them by where they stand between the frames."""
    matrices = (
        graph.out("GeometryNodeInputNamedAttribute", name, data_type="FLOAT4X4") for name in (TRANSFORM, TRANSFORM_RATE)
    )
    now, rate = (graph.node("FunctionNodeSeparateMatrix", each).outputs for each in matrices)
    has_rate = graph.math("COMPARE", rate[15], 0.0, 0.5)  # A missing matrix is the identity.
    moved = (
        graph.math("MULTIPLY_ADD", change, frames * has_rate, value) for value, change in zip(now, rate, strict=True)
    )
    named: dict[str, Input] = {"Name": TRANSFORM, "Value": graph.out("FunctionNodeCombineMatrix", *moved)}
    return graph.out("GeometryNodeStoreNamedAttribute", table, named=named, data_type="FLOAT4X4")


def _frame_switch_tree(obj: Object, played: Playback, stretch: float) -> NodeTree:
    """A tree that picks each frame's geometry from a collection that no scene holds."""
    collection = bpy.data.collections.new(f"{obj.name} Frames")
    for index, data in enumerate(played.geometry[obj]):  # Blender sorts them by name.
        collection.objects.link(bpy.data.objects.new(f"{index:07} {obj.name}", data))
    graph, _, output = nodes.new_geometry_group("frames")
    frame = graph.value(graph.node("GeometryNodeInputSceneTime").outputs["Frame"]) / stretch
    since_first = frame - (played.frames.start + played.shutter_middle)
    wanted = graph.math("ROUND", since_first)
    wanted = wanted.at_least(0.0).at_most(len(played.frames) - 1.0)
    is_wanted = graph.math("COMPARE", graph.out("GeometryNodeInputIndex"), wanted, 0.1)
    every = graph.out("GeometryNodeCollectionInfo", collection, True)
    current = graph.out("GeometryNodeSeparateGeometry", every, is_wanted, domain="INSTANCE")
    geometry = graph.out("GeometryNodeRealizeInstances", current)
    if any(TRANSFORM_RATE in data.attributes for data in played.geometry[obj]):
        geometry = _with_moved_transforms(graph, geometry, since_first - wanted)
    graph.feed(output, geometry)
    return graph.tree


def _mark_as_still(datas: Iterable[Geometry]) -> None:
    """Without a `velocity`, Blender blurs each point towards the one of that number on the next frame."""
    for data in set(datas):
        if "velocity" not in data.attributes and TRANSFORM not in data.attributes:
            attributes.write(data, "velocity", np.zeros_like(attributes.positions(data)), "FLOAT_VECTOR")


def cache_geometry(scene: Scene, played: Playback, progress: Callable[[float], None]) -> None:
    moving = dict.fromkeys(
        obj for obj, datas in played.geometry.items() if len(set(datas)) > 1 or TRANSFORM_RATE in datas[0].attributes
    )
    for obj, datas in played.geometry.items():
        obj.data = datas[0]
        is_changing_figure = role_of(obj) == "FIGURE" and obj in moving
        if is_changing_figure and (cycles := getattr(obj, "cycles", None)):
            cycles.use_deform_motion = False  # One frame's digits must not blur into the next's.
        elif obj in moving and scene.render.use_motion_blur:
            _mark_as_still(datas)
    stretch = time_stretch(scene)
    # A zone caches only whole frames, and between them it would blend the rows of a table.
    between_frames = stretch != 1 or played.shutter_middle
    in_zones = []
    for obj in moving:
        if between_frames or role_of(obj) in ("PART", "TWIN", "LIGHT_HELPER"):
            _put_first(obj, _frame_switch_tree(obj, played, stretch))
        else:
            in_zones.append(obj)
    if in_zones:
        _bake_zones(scene, played, in_zones, progress)
