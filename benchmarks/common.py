"""Scenes and timing for the benchmarks."""

import statistics
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TypeVar

import bpy
import numpy as np
from bpy.types import ID, NodeTree, Object, Scene

sys.path.insert(0, str(Path(__file__).parents[1]))

import srwire_blender
from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.graph import Input, Value
from srwire_blender.live import handlers

BETA, EYE = (0.7, 0.4, 0.3), (0.0, -10.0, 1.0)
_frames = count(2)
_Result = TypeVar("_Result")


def fresh_scene() -> Scene:
    srwire_blender.register()
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    api.add_camera(EYE)
    bpy.context.scene.srwire.time, bpy.context.scene.srwire.light_speed = 9, 0.2
    return bpy.context.scene


def add(data: ID) -> Object:
    obj = bpy.data.objects.new("Object", data)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def random_edges(edges: int) -> Object:
    mesh = bpy.data.meshes.new("Edges")
    mesh.vertices.add(2 * edges)
    mesh.vertices.foreach_set("co", np.random.default_rng(0).uniform(-2, 2, 6 * edges).astype(np.float32))
    mesh.edges.add(edges)
    mesh.edges.foreach_set("vertices", np.arange(2 * edges, dtype=np.int32))
    return add(mesh)


def seconds(work: Callable[[], _Result]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def next_frame() -> None:
    bpy.context.scene.frame_set(next(_frames) % 200)


def frame_time(repeats: int = 5) -> float:
    """The median of whole frame changes: handler, write and dependency graph."""
    next_frame()
    next_frame()
    return statistics.median(seconds(next_frame) for _ in range(repeats))


def alternating(rounds: int, **cases: Callable[[], float]) -> dict[str, float]:
    """Median times of cases that take turns, so that a busy moment on the machine hits them alike."""
    times = [[case() for case in cases.values()] for _ in range(rounds)]
    return dict(zip(cases, np.median(times, axis=0).tolist(), strict=True))


@contextmanager
def handled_by(handler: Callable[..., None] | None) -> Iterator[None]:
    """srwire's handlers off, and perhaps another on."""
    handlers.unregister()
    bpy.app.handlers.frame_change_post.extend(filter(None, [handler]))
    try:
        yield
    finally:
        bpy.app.handlers.frame_change_post.clear()
        handlers.register()


def native_deformation() -> NodeTree:
    """The closed form of docs/physics.md as Geometry Nodes."""
    graph, geometry, output = nodes.new_geometry_group("native")
    factor = (1 - np.dot(BETA, BETA)) ** -0.5

    def dot(a: Input, b: Input) -> Value:
        return graph.value(graph.node("ShaderNodeVectorMath", a, b, operation="DOT_PRODUCT").outputs["Value"])

    rest = graph.out("GeometryNodeInputPosition")
    now = graph.value(graph.out("GeometryNodeInputSceneTime")) * 0.2 + 9.0
    measured = graph.vector("MULTIPLY_ADD", BETA, now - dot(rest, BETA) * (factor / (factor + 1)), rest)
    apart = graph.vector("SUBTRACT", measured, EYE)
    along = dot(apart, BETA)
    root = graph.math("SQRT", graph.math("MULTIPLY_ADD", dot(apart, apart), factor**-2, along * along))
    seen = graph.vector("MULTIPLY_ADD", BETA, (along - root) * factor**2, measured)
    graph.feed(output, graph.out("GeometryNodeSetPosition", geometry, named={"Position": seen}))
    return graph.tree


def report(label: str, value: float, unit: str = "ms", against: tuple[str, float] | None = None) -> None:
    shown = f"{value * 1000:.1f} ms" if unit == "ms" else f"{value:.2f} {unit}"
    ratio = f"{value / against[1]:8.2f} × {against[0]}" if against else ""
    print(f"{label:58}{shown:>14}{ratio}", flush=True)
