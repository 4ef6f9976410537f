"""The sceneries of the benchmark, in plain bpy, so that every release can run them. Each returns what to convert."""

import math
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Object

from srwire_blender import api


def _fresh(eye: tuple[float, float, float], target: tuple[float, float, float] = (0, 0, 0)) -> None:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    api.add_camera(eye, target)


def street(_scale: int) -> list[Object]:
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "blend_examples" / "street.blend"))
    bpy.context.scene.srwire.ray_traced = False
    bpy.context.scene.frame_current = 24
    return []


def props(scale: int) -> list[Object]:
    """Suzannes that share a mesh, on a ground plane."""
    half = 30 * math.sqrt(scale)
    _fresh((0, -half - 15, 8))
    bpy.ops.mesh.primitive_plane_add(size=6 * half)
    sources = [bpy.context.object]
    bpy.ops.mesh.primitive_monkey_add()
    mesh = bpy.context.object.data
    mesh.shade_smooth()
    bpy.data.objects.remove(bpy.context.object)
    for x, y, turn in np.random.default_rng(0).uniform(-half, half, (300 * scale, 3)):
        sources.append(bpy.data.objects.new("Prop", mesh))
        sources[-1].location = (x, y, 1)
        sources[-1].rotation_euler.z = turn
        bpy.context.scene.collection.objects.link(sources[-1])
    return sources


def deforming(scale: int) -> list[Object]:
    """Suzanne, subdivided to 32,000 vertices and then waved."""
    _fresh((0, -14, 6))
    bpy.ops.mesh.primitive_monkey_add(size=4)
    source = bpy.context.object
    source.data.shade_smooth()
    if scale > 1:
        source.modifiers.new("Row", "ARRAY").count = scale
    source.modifiers.new("Finer", "SUBSURF").levels = 3
    source.modifiers.new("Wave", "WAVE")
    return [source]


def wave(scale: int) -> list[Object]:
    """A grid of 32,000 vertices with nothing but a Wave modifier, which costs Blender next to nothing."""
    _fresh((0, -14, 6))
    cuts = round(178 * math.sqrt(scale))
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=cuts, y_subdivisions=cuts, size=8)
    bpy.context.object.data.shade_smooth()
    bpy.context.object.modifiers.new("Wave", "WAVE")
    return [bpy.context.object]


def forest(scale: int) -> list[Object]:
    """100,000 instances of 2,000 vertices, each 4 high, one to 40 square units, seen from among them."""
    half = 1000 * math.sqrt(scale)
    _fresh((0, -100, 20))
    bpy.ops.mesh.primitive_uv_sphere_add(segments=50, ring_count=41, radius=1.5, location=(0, 0, -100))
    tree = bpy.context.object
    tree.data.shade_smooth()
    tree.hide_render = True
    mesh = bpy.data.meshes.new("Forest")
    mesh.vertices.add(100_000 * scale)
    places = np.random.default_rng(0).uniform(-half, half, (100_000 * scale, 3)) * (1, 1, 0) + (0, 0, 2)
    mesh.vertices.foreach_set("co", places.ravel())
    source = bpy.data.objects.new("Forest", mesh)
    bpy.context.scene.collection.objects.link(source)
    group = source.modifiers.new("Scatter", "NODES").node_group = bpy.data.node_groups.new(
        "Scatter", "GeometryNodeTree"
    )
    for side in ("INPUT", "OUTPUT"):
        group.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeObjectInfo", "GeometryNodeInstanceOnPoints", "NodeGroupOutput")
    points, shape, scatter, output = map(group.nodes.new, kinds)
    shape.inputs["Object"].default_value = tree
    scatter.inputs["Scale"].default_value = (1, 1, 4 / 3)
    group.links.new(points.outputs[0], scatter.inputs["Points"])
    group.links.new(shape.outputs["Geometry"], scatter.inputs["Instance"])
    group.links.new(scatter.outputs[0], output.inputs[0])
    return [source]


SCENES = {each.__name__: each for each in (street, props, deforming, wave, forest)}
