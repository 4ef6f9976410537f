"""Frame changes, conversion and memory. Run all cases, or name some: `python benchmarks/speed.py wires`."""

import argparse
import math
import tracemalloc
from functools import partial

import bpy
import numpy as np
from bpy.types import Curves, Object
from common import (
    BETA,
    EYE,
    add,
    alternating,
    frame_time,
    fresh_scene,
    handled_by,
    native_deformation,
    next_frame,
    random_edges,
    report,
    seconds,
)

from srwire_blender import api
from srwire_blender.blender import animation, attributes
from srwire_blender.live import cache


def _against_nodes(label: str, result: Object) -> float:
    twin = add(result.data.copy())
    modifier = twin.modifiers.new("", "NODES")
    modifier.node_group, constant = native_deformation(), attributes.positions(result.data)

    def live() -> float:
        modifier.show_viewport = False
        return frame_time()

    def native() -> float:
        modifier.show_viewport = True
        with handled_by(None):
            return frame_time()

    def floor() -> float:
        modifier.show_viewport = False
        with handled_by(lambda *_: attributes.write_positions(result.data, constant)):
            return frame_time()

    times = alternating(5, live=live, native=native, floor=floor)
    report(f"{label}: Geometry Nodes", times["native"])
    for name, text in (("live", "srwire"), ("floor", "only copying the array in")):
        report(f"{label}: {text}", times[name], against=("Geometry Nodes", times["native"]))
    bpy.data.objects.remove(twin)
    return times["live"]


def _python_loop(points: list[list[float]], data: Curves) -> None:
    (bx, by, bz), (ex, ey, ez), squared = BETA, EYE, 1 / (1 - np.dot(BETA, BETA).item())
    shrink = math.sqrt(squared) / (math.sqrt(squared) + 1)
    for point, (x, y, z) in zip(data.points, points, strict=False):
        moved = 9 - shrink * (bx * x + by * y + bz * z)
        x, y, z = x + bx * moved - ex, y + by * moved - ey, z + bz * moved - ez
        along = bx * x + by * y + bz * z
        delay = squared * (math.sqrt(along * along + (x * x + y * y + z * z) / squared) - along)
        point.position = (x - bx * delay + ex, y - by * delay + ey, z - bz * delay + ez)


def wires(_options: argparse.Namespace) -> None:
    scene = fresh_scene()
    wire = api.make_wire(random_edges(100_000), api.add_rest_frame(BETA), segments=9)
    live = _against_nodes("1,000,000 points", wire)
    loop = seconds(lambda: _python_loop(attributes.positions(wire.data).tolist(), wire.data))
    report("1,000,000 points: a Python loop", loop, against=("srwire", live))

    def switched(depth_cues: bool, doppler: bool) -> float:
        scene.srwire.depth_cues, scene.srwire.doppler = depth_cues, doppler
        return frame_time()

    times = alternating(
        5,
        depth_cues=lambda: switched(True, False),
        doppler=lambda: switched(False, True),
        bare=lambda: switched(False, False),
    )
    for switch in ("depth_cues", "doppler"):
        report(f"1,000,000 points with {switch}", times[switch], against=("without", times["bare"]))

    def sized(segments: int) -> float:
        wire.srwire.segments = segments
        return frame_time()

    times = alternating(2, small=lambda: sized(9), large=lambda: sized(99))
    report("10,000,000 points", times["large"], against=("1,000,000", times["small"]))
    wire.srwire.segments = 9
    cache.forget()
    tracemalloc.start()
    frame_time()
    for label, size in zip(("kept", "peak"), tracemalloc.get_traced_memory(), strict=True):
        report(f"The add-on's arrays, {label}", size / 1e6, "B/point")
    tracemalloc.stop()


def solids(_options: argparse.Namespace) -> None:
    fresh_scene()
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=125, y_subdivisions=125, size=4)
    solid = api.make_solid(bpy.context.object, api.add_rest_frame(BETA), 3)
    _against_nodes(f"Solid, {len(solid.data.vertices):,} vertices", solid)
    scene = fresh_scene()
    bpy.ops.mesh.primitive_plane_add(size=200, location=(0, 0, -1))
    ground = api.make_solid(bpy.context.object, api.add_rest_frame(BETA))
    for scene.srwire.viewport_detail in (1.0, 0.1):
        time = frame_time()
        report(
            f"Automatic ground, detail {scene.srwire.viewport_detail:.1f}, {len(ground.data.vertices):,} vertices", time
        )


def _scenery() -> list[Object]:
    bpy.ops.mesh.primitive_cube_add(size=0.2)
    mesh, objects = bpy.context.object.data, []
    bpy.data.objects.remove(bpy.context.object)
    for place in np.random.default_rng(0).uniform(-3, 3, (1000, 3)):
        objects.append(add(mesh))
        objects[-1].location = place
    return objects


def _against_constants(label: str, results: list[Object]) -> float:
    def floor() -> float:
        arrays = [(each.data, attributes.positions(each.data)) for each in results]
        with handled_by(lambda *_: [attributes.write_positions(*pair) for pair in arrays]):
            return frame_time()

    times = alternating(3, live=frame_time, floor=floor)
    report(label, times["live"], against=("writing constants", times["floor"]))
    return times["floor"]


def many(_options: argparse.Namespace) -> None:
    scene = fresh_scene()
    sources, rest, results = _scenery(), api.add_rest_frame(BETA), []
    report("1,000 wires: converting", seconds(lambda: results.extend(api.convert(sources, rest).results)), "s")
    _against_constants("1,000 wires, automatic", results)
    for each in results:
        each.srwire.segments = 8
    floor = _against_constants("1,000 wires, 8 segments", results)
    scene.srwire.follow_timeline = False
    report("1,000 wires, unchanged", frame_time(), against=("writing constants", floor))


def shared(_options: argparse.Namespace) -> None:
    fresh_scene()
    results = api.convert(_scenery(), api.add_rest_frame(BETA), merge=True).results
    _against_constants("1,000 objects sharing one wire", results)


def _model(options: argparse.Namespace) -> Object:
    fresh_scene()
    if options.model:
        bpy.ops.wm.obj_import(filepath=options.model)
    else:
        bpy.ops.mesh.primitive_uv_sphere_add(segments=228, ring_count=228)
    source = bpy.context.selected_objects[0]
    source.scale = [4 / max(source.dimensions)] * 3
    return source


def model(options: argparse.Namespace) -> None:
    source, rest, made = _model(options), api.add_rest_frame(BETA), []
    label = f"Model, {len(source.data.edges):,} edges"
    report(f"{label}: converting", seconds(lambda: made.append(api.make_wire(source, rest))))

    def timed(automatic: bool) -> float:
        made[0].srwire.segments, made[0].srwire.automatic = 8, automatic
        return frame_time()

    times = alternating(5, automatic=lambda: timed(True), fixed=lambda: timed(False))
    report(f"{label}: automatic", times["automatic"], against=("8 segments", times["fixed"]))


def outline(options: argparse.Namespace) -> None:
    """As the button converts it, which turns depth cues on. Means, so the frames in which a solid is cut count."""

    def played(style: str, hidden_lines: str) -> float:
        _model(options)
        bpy.context.scene.srwire.hidden_lines = hidden_lines
        bpy.ops.srwire.convert(style=style, edges="OUTLINE")
        frame_time(1)
        assert not api.problems()
        return sum(seconds(partial(bpy.context.scene.frame_set, frame)) for frame in range(1, 65)) / 64

    cases = {name: partial(played, "WIRE", name) for name in ("SHOW", "DASH", "HIDE")}
    times = alternating(3, solid=partial(played, "SOLID", "SHOW"), **cases)
    report("Model as a solid", times["solid"])
    for name in cases:
        report(f"Its outline, hidden lines: {name.lower()}", times[name], against=("the solid", times["solid"]))


def paths(_options: argparse.Namespace) -> None:
    scene = fresh_scene()
    scene.srwire.light_speed = 4
    rest = api.add_rest_frame(BETA)
    api.make_wire(random_edges(10_000), rest, segments=9)
    steady = frame_time(21)
    report("100,000 points, steady", steady)
    rest.srwire.spin = (0, 0.2, 0.1)
    report("100,000 points, spinning", frame_time(21), against=("steady", steady))
    rest.srwire.spin = (0, 0, 0)
    animation.key(rest, "location", {1: (0, 0, 0), 120: (9, 2, 0), 250: (0, 3, 4)}, "BEZIER")
    animation.key(rest, "rotation_euler", {1: (0, 0, 0), 250: (1, 0, 2)}, "BEZIER")
    report("Recording 250 frames", seconds(lambda: api.record_motion(rest)), "s")
    next_frame()
    report("100,000 points on a path", frame_time(21), against=("steady", steady))
    assert not api.problems()


CASES = {case.__name__: case for case in (wires, solids, many, shared, model, outline, paths)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=", ".join(CASES))
    parser.add_argument(
        "--model", help="an OBJ file for the cases `model` and `outline`; by default a sphere of 103,740 edges"
    )
    options = parser.parse_args()
    print(f"Blender {bpy.app.version_string}, numpy {np.__version__}")
    for name in options.cases or CASES:
        CASES[name](options)
