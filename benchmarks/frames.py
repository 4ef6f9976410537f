"""What ten times the objects, instancers, rest frames or lamps cost: in a frame change, and in an edit of one thing.

Give words to run only the cases whose names hold one of them.
"""

import os
import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import bpy
import numpy as np
from bpy.types import Object
from common import add, fresh_scene, next_frame

from srwire_blender import api
from srwire_blender.blender import nodes

BETA = (0.6, 0.0, 0.0)


def boxes(count: int) -> list[Object]:
    """Small ones, scattered in front of the camera."""
    bpy.ops.mesh.primitive_cube_add(size=0.1)
    mesh = bpy.context.object.data
    bpy.data.objects.remove(bpy.context.object)
    made = [add(mesh.copy()) for _ in range(count)]
    for obj, place in zip(made, np.random.default_rng(0).uniform(-3, 3, (count, 3)), strict=True):
        obj.location = place
    return made


def objects(count: int, style: str = "SOLID") -> None:
    api.convert(boxes(count), api.add_rest_frame(BETA), style)


def instancers(count: int) -> None:
    graph, geometry, output = nodes.new_geometry_group("row")
    del graph.tree[nodes.MARK]
    points = graph.out("GeometryNodeMeshLine", 10, None, (0, 0, 0.2))
    graph.feed(output, graph.out("GeometryNodeInstanceOnPoints", points, None, geometry))
    sources = boxes(count)
    for source in sources:
        nodes.add_modifier(source, "Row", graph.tree)
    api.convert(sources, api.add_rest_frame(BETA), "SOLID")


def rest_frames(count: int) -> None:
    for index, source in enumerate(boxes(count)):
        api.make_solid(source, api.add_rest_frame((0.3 + 0.3 * index / count, 0, 0)))


def lamps(count: int, travel: bool = True) -> None:
    rest = api.add_rest_frame(BETA)
    api.convert(boxes(3), rest, "SOLID")
    for place in np.random.default_rng(1).uniform((-3, -3, 4), (3, 3, 6), (count, 3)):
        lamp = add(bpy.data.lights.new("Lamp", "POINT"))
        lamp.location = place
        if travel:
            lamp.srwire.rest_frame = rest


def ray_traced(build: Callable[[int], None], count: int) -> None:
    """Over a floor that rests, and under a sun."""
    build(count)
    bpy.ops.mesh.primitive_plane_add(size=20, location=(0, 0, -4))
    add(bpy.data.lights.new("Sun", "SUN"))
    scene = bpy.context.scene
    scene.render.engine, scene.render.resolution_percentage, scene.srwire.ray_traced = "CYCLES", 10, True


#: Each with its smaller count.
CASES: dict[str, tuple[Callable[[int], None], int]] = {
    "solids": (objects, 200),
    "wires": (partial(objects, style="WIRE"), 200),
    "instancers": (instancers, 50),
    "rest frames": (rest_frames, 20),
    "travelling lamps": (lamps, 100),
    "ray-traced, solids": (partial(ray_traced, objects), 100),
    "ray-traced, instancers": (partial(ray_traced, instancers), 20),
    "ray-traced, rest frames": (partial(ray_traced, rest_frames), 3),
    "ray-traced, lamps": (partial(ray_traced, partial(lamps, travel=False)), 20),
}


def processor_time(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def edit() -> None:
    """Move one source a little."""
    next(obj for obj in bpy.data.objects if obj.srwire.role in ("SOLID", "WIRE")).srwire.source.location.x += 0.01
    bpy.context.view_layer.update()


def measure(build: Callable[[int], None], count: int) -> list[float]:
    """A frame change and an edit."""
    fresh_scene()
    build(count)
    next_frame()
    return [statistics.median(processor_time(work) for _ in range(3)) for work in (next_frame, edit)]


def main() -> None:
    print(f"{'':38}{'frame change':>28}{'edit':>28}")
    for name, (build, count) in CASES.items():
        if any(word in name for word in sys.argv[1:] or [""]):
            pairs = zip(measure(build, count), measure(build, 10 * count), strict=True)
            cells = (f"{1000 * few:.0f} → {1000 * many:.0f} ms, {many / few:.1f} ×" for few, many in pairs)
            print(f"{f'{name}, {count} → {10 * count}':38}" + "".join(f"{cell:>28}" for cell in cells), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
