"""What ten times the objects cost, for each operation. A ratio near 10 is linear, and one near 100 quadratic.

Times are processor times, since some operations wait for the disk.
"""

import argparse
import cProfile
import math
import pstats
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import bpy
import bmesh
from bpy.types import Object
from common import fresh_scene, report

from srwire_blender import api
from srwire_blender.live import handlers

FRAMES = 12
#: An operation's name, and the function that carries it out.
Operation = tuple[str, Callable[[], object]]


def _props(count: int, material: bool = False) -> list[Object]:
    """Small cubes in a square that faces the camera, each with a mesh of its own."""
    scene = fresh_scene()
    scene.frame_end, scene.srwire.light_speed = FRAMES, 2
    side = math.ceil(math.sqrt(count))
    cube = bmesh.new()
    bmesh.ops.create_cube(cube, size=2 / side)
    sources = []
    for index in range(count):
        source = bpy.data.objects.new(f"Prop {index}", bpy.data.meshes.new(f"Prop {index}"))
        cube.to_mesh(source.data)
        if material:
            source.data.materials.append(bpy.data.materials.new(source.name))
            source.data.materials[0].use_nodes = True
        source.location = (index % side * 4 / side - 2, 0, index // side * 4 / side - 2)
        scene.collection.objects.link(source)
        sources.append(source)
    bpy.context.view_layer.update()
    return sources


def _play() -> None:
    for frame in range(2, 6):
        bpy.context.scene.frame_set(frame)


def _after(operator: Callable[[], object], objects: list[Object]) -> Callable[[], object]:
    """Run one of Blender's operators on some objects now, and return the update that is due after it."""
    bpy.ops.object.select_all(action="DESELECT")
    for obj in objects:
        obj.select_set(True)
    bpy.context.view_layer.update()
    with handlers.paused():
        operator()
    return api.problems


def _move() -> None:
    bpy.ops.transform.translate(value=(0, 0, 0.1))


def _results() -> list[Object]:
    return [obj for obj in bpy.context.scene.objects if obj.srwire.role in ("WIRE", "SOLID")]


def solids(count: int, folder: Path) -> Iterator[Operation]:
    sources = _props(count, material=True)
    yield "convert", lambda: api.convert(sources, style="SOLID")
    yield "play", _play
    yield "switch Doppler Colour on", lambda: (setattr(bpy.context.scene.srwire, "doppler", True), api.problems())
    results = _results()
    yield "update after moving one", _after(_move, results[:1])
    yield "update after moving all", _after(_move, results)
    yield "update after duplicating all", _after(bpy.ops.object.duplicate, results)
    yield "update after deleting those", _after(lambda: bpy.data.batch_remove(set(_results()) - set(results)), [])
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "solids.blend"))
    yield "open the file", lambda: bpy.ops.wm.open_mainfile(filepath=str(folder / "solids.blend"))
    yield "restore", lambda: api.restore(*_results())


def instancers(count: int, _folder: Path) -> Iterator[Operation]:
    """Collection instances, a tenth as many as of the others."""
    sources = _props(count // 10)
    group = bpy.data.collections.new("Group")
    group.objects.link(bpy.data.objects.new("Member", sources[0].data))
    for source in sources:
        empty = bpy.data.objects.new(f"Instance of {source.name}", None)
        empty.instance_type, empty.instance_collection, empty.location = "COLLECTION", group, source.location
        bpy.context.scene.collection.objects.link(empty)
    bpy.data.batch_remove(sources)
    yield "convert", lambda: api.convert([obj for obj in bpy.context.scene.objects if obj.is_instancer], style="SOLID")
    yield "play", _play
    yield "restore", lambda: api.restore(*_results())


def wires(count: int, folder: Path) -> Iterator[Operation]:
    sources = _props(count)
    scene = bpy.context.scene
    yield "convert", lambda: api.convert(sources, style="WIRE")
    yield "play", _play
    yield "export SVG", lambda: api.export_svg(scene, folder / "wires.svg")
    yield "export PDF", lambda: api.export_pdf(scene, folder / "wires.pdf")
    yield "bake", lambda: api.bake(scene, folder / "baked.blend")
    scene.srwire.hidden_lines = "HIDE"
    api.problems()
    yield "play with hidden lines", _play
    yield "restore", lambda: api.restore(*_results())


def recordings(count: int, _folder: Path) -> Iterator[Operation]:
    """Keyed props, a tenth as many as of the others."""
    sources = _props(count // 10)
    for source in sources:
        source.keyframe_insert("delta_location", frame=1)
        source.delta_location.x = 0.1
        source.keyframe_insert("delta_location", frame=FRAMES)
    api.convert_scenery()
    yield "record motion", lambda: api.record_motion(sources)
    yield "play recorded motion", _play
    for source in sources:
        api.clear_motion(source)
    yield "record shapes", lambda: api.record_shape(sources)
    yield "play recorded shapes", _play
    yield "restore", lambda: api.restore(*_results())


SCENES = {scene.__name__: scene for scene in (solids, instancers, wires, recordings)}


def _times(name: str, count: int, profiled: str | None) -> dict[str, float]:
    times = {}
    with tempfile.TemporaryDirectory() as folder:
        for label, operation in SCENES[name](count, Path(folder)):
            profile = cProfile.Profile(time.process_time) if label == profiled else None
            start = time.process_time()
            profile.runcall(operation) if profile else operation()
            times[label] = time.process_time() - start
            if profile:
                pstats.Stats(profile).strip_dirs().sort_stats("tottime").print_stats(20)
                break
    return times


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(SCENES), help=", ".join(SCENES))
    parser.add_argument("--count", type=int, default=300, help="the smaller number of objects")
    parser.add_argument("--profile", metavar="OPERATION", help="show where its time goes, and stop after it")
    options = parser.parse_args()
    for name in options.names:
        few, many = (_times(name, factor * options.count, options.profile) for factor in (1, 10))
        for label, spent in many.items():
            report(f"{name}: {label}", spent, "s", (f"a tenth as many, {few[label]:.2f} s", few[label]))
