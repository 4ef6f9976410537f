"""The cyclist's rider with 30,000 vertices, recorded for 250 frames, beside the same mesh in steady flight."""

import os
import statistics
import tempfile
from pathlib import Path

import bpy
import bmesh
from bpy.types import Object, Scene
from common import fresh_scene, report, seconds

from srwire_blender import api
from srwire_blender.blender.animation import curves
from srwire_blender.examples import bicycle, rider

VERTICES, FRAMES, CYCLE = 30_000, 250, 32
KINDS = ("rigid", "rigged", "recorded")


def _rider() -> Object:
    body = rider.rider(bicycle.bicycle(CYCLE), CYCLE)
    for curve in (each for obj in bpy.context.scene.objects for each in curves(obj)):
        curve.modifiers.new("CYCLES")
        curve.id_data.update_tag()
    smooth = body.modifiers.new("Smooth", "SUBSURF")
    smooth.levels = 2
    body.modifiers.move(1, 0)
    with bpy.context.temp_override(object=body):
        bpy.ops.object.modifier_apply(modifier=smooth.name)
    mesh = bmesh.new()
    mesh.from_mesh(body.data)
    bmesh.ops.poke(mesh, faces=mesh.faces[: VERTICES - len(mesh.verts)])
    mesh.to_mesh(body.data)
    return body


def _scene(kind: str, style: str) -> tuple[Scene, Object]:
    """It flies past at 0.9c, filling half of a 1920×1080 picture's height when it is nearest."""
    bpy.context.window.scene = scene = bpy.data.scenes.new(kind)
    scene.frame_end = FRAMES
    api.add_camera((8, 0, 1), (0, 0, 1))
    body = _rider()
    if kind == "rigid":  # Nothing in its scene is animated.
        body.modifiers.clear()
        body.parent = None
        bpy.data.batch_remove([obj for obj in scene.objects if obj not in (body, scene.camera)])
    api.convert([body], api.add_rest_frame((0, 0.9, 0), (0, 0, 0)), style)
    scene.srwire.light_speed, scene.srwire.time = 2.0, -2.0
    return scene, body


def _file_size() -> int:
    with tempfile.TemporaryDirectory() as folder:
        bpy.ops.wm.save_as_mainfile(filepath=f"{folder}/x.blend", copy=True, compress=False)
        return Path(folder, "x.blend").stat().st_size


def _mean_frame(scene: Scene) -> float:
    bpy.context.window.scene = scene
    scene.frame_set(1)
    return statistics.mean(seconds(lambda frame=frame: scene.frame_set(frame)) for frame in range(2, FRAMES + 1))


def compare(style: str, doppler: bool) -> None:
    fresh_scene()
    scenes = {}
    for kind in KINDS:
        scenes[kind], body = _scene(kind, style)
        scenes[kind].srwire.doppler = doppler
    before = _file_size()
    recording = seconds(lambda: api.record_shape(body, (1, FRAMES)))
    if problems := api.problems():
        raise ValueError(problems[0])
    size = (_file_size() - before) / 1e6
    print(f"{len(body.data.vertices):,} vertices: recorded in {recording:.1f} s, {size:.1f} MB in the file")
    turns = [[_mean_frame(scenes[kind]) for kind in KINDS] for _ in range(3)]
    rigid, rigged, recorded = sorted(turns, key=lambda turn: turn[2] / turn[0])[1]
    label = f"Recorded {style.lower()}" + ", Doppler colour" * doppler
    report(label, recorded, against=("the mesh without its rig", rigid))
    report(label, recorded, against=("the rigged mesh, unrecorded", rigged))


if __name__ == "__main__":
    for options in (("SOLID", False), ("SOLID", True), ("WIRE", False)):
        compare(*options)
    os._exit(0)
