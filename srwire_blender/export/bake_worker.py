"""The process that bakes: it records the live scene, then stores it in Blender's own caches and keys."""

import os
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from .. import addon
from ..blender import animation, nodes
from ..live import handlers
from ..materials import copies
from ..properties.common import settings
from ..scene.roles import PATH
from ..tools.context import evaluated
from . import takes as recorder
from .takes import Takes

_GEOMETRY = {"Geometry": "Geometry"}


def _as_rendered(scene: Any) -> None:
    """Caches are filled from the viewport's evaluation, so give that the render's settings."""
    settings(scene).viewport_detail = 1.0
    scene.render.simplify_subdivision = scene.render.simplify_subdivision_render
    for entry in settings(scene).hidden_sources:
        for modifier in entry.object.modifiers if entry.object else ():
            modifier.show_viewport = modifier.show_render
            if hasattr(modifier, "render_levels"):
                modifier.levels = modifier.render_levels
    for obj in scene.objects:
        if settings(obj).role != "NONE":
            obj.hide_viewport = False
    for collection in scene.collection.children_recursive:
        collection.hide_viewport = False


def _key_values(takes: Takes) -> None:
    for (owner, name), by_frame in takes.values.items():
        values = by_frame.values()
        if len(set(values)) > 1 and name == "parent":  # Markers switch cameras, and a parent cannot be keyed.
            owner.parent = None
            for camera in set(values):
                constraint = owner.constraints.new("COPY_TRANSFORMS")
                constraint.target = camera
                shares = {frame: float(value == camera) for frame, value in by_frame.items()}
                animation.key(constraint, "influence", shares, "CONSTANT")
        elif len(set(values)) > 1:
            animation.key(owner, name, by_frame)


def _cache_tree() -> Any:
    """A simulation zone that stores each frame's geometry as it comes. Blender bakes all such zones in one pass."""
    graph, inputs, outputs = nodes.new_group("cache", "GeometryNodeTree", _GEOMETRY, _GEOMETRY)
    start, end = graph.node("GeometryNodeSimulationInput"), graph.node("GeometryNodeSimulationOutput")
    start.pair_with_output(end)
    graph.feed(start.inputs["Geometry"], inputs[0])
    graph.feed(end.inputs["Geometry"], inputs[0])
    graph.feed(outputs[0], end.outputs["Geometry"])
    return graph.tree


def _cache_geometry(scene: Any, takes: Takes, progress: Callable[[float], None]) -> None:
    moving, tree = [obj for obj, datas in takes.geometry.items() if len(set(datas)) > 1], _cache_tree()

    def replay(*_: Any) -> None:
        index = min(max(scene.frame_current - takes.frames.start, 0), len(takes.frames) - 1)
        for obj, datas in takes.geometry.items():
            obj.data = datas[index]
        progress((index + 1) / len(takes.frames))

    for obj in moving:
        if settings(obj).role == "FIGURE" and hasattr(obj, "cycles"):
            obj.cycles.use_deform_motion = False  # One frame's digits must not blur into the next's.
        modifier = obj.modifiers.new("srwire cache", "NODES")
        modifier.node_group, modifier.bake_target = tree, "PACKED"
        obj.modifiers.move(len(obj.modifiers) - 1, 0)
        modifier.bakes[0].use_custom_simulation_frame_range = True
        modifier.bakes[0].frame_start, modifier.bakes[0].frame_end = takes.frames[0], takes.frames[-1]
    bpy.app.handlers.frame_change_pre.append(replay)
    scene.frame_set(takes.frames[0])
    if moving:
        with bpy.context.temp_override(selected_objects=moving, selected_editable_objects=moving):
            bpy.ops.object.simulation_nodes_cache_bake(selected=True)
    bpy.app.handlers.frame_change_pre.remove(replay)


def _forget_srwire(scene: Any) -> None:
    """Leave nothing that an installed add-on would take for its own."""
    for owner in (scene, *scene.objects):
        animation.remove_curves(owner, "srwire.")
        owner.pop(PATH, None)
        for name in settings(owner).bl_rna.properties.keys():  # noqa: SIM118
            if name != "rna_type":
                settings(owner).property_unset(name)
    for item in (*bpy.data.materials, *bpy.data.worlds):
        copies.set_free(item)
    for obj in scene.objects:
        for modifier in obj.modifiers:
            if modifier.type == "NODES" and modifier.node_group and modifier.node_group.get(nodes.MARK) == "tubes":
                modifier.show_viewport = bpy.app.version < (5, 0)


def _bake(folder: Path, scene_name: str, draft: str, run_scripts: bool) -> None:
    def reporter(start: float, share: float) -> Callable[[float], None]:
        def report(done: float) -> None:
            (folder / "progress.part").write_text(f"{start + share * done:.3f}")
            (folder / "progress.part").replace(folder / "progress")

        return report

    addon.register()
    bpy.ops.wm.open_mainfile(filepath=str(folder / "scene.blend"), use_scripts=run_scripts)
    scene: Any = bpy.data.scenes[scene_name]
    window = bpy.data.window_managers[0].windows[0]
    window.scene = scene
    frame = scene.frame_current
    with bpy.context.temp_override(window=window):
        if bpy.data.libraries:
            bpy.ops.object.make_local(type="ALL")
        bpy.ops.file.pack_all()
        _as_rendered(scene)
        evaluated(scene)
        takes = recorder.record(scene, reporter(0.0, 0.6))
        handlers.unregister()
        _key_values(takes)
        _cache_geometry(scene, takes, reporter(0.6, 0.35))
        _forget_srwire(scene)
        scene.frame_set(frame)
        bpy.ops.wm.save_as_mainfile(filepath=draft, copy=True, compress=True)


def main(folder: str, scene_name: str, draft: str, run_scripts: bool) -> None:
    """Leaves a file named `done` or `error` in `folder`."""
    try:
        _bake(Path(folder), scene_name, draft, run_scripts)
        Path(folder, "done").touch()
    except Exception as error:
        traceback.print_exc()
        Path(folder, "error").write_text(" ".join(str(error).split()) or repr(error), "utf-8")
    finally:
        os._exit(0)
