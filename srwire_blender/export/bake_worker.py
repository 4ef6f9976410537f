"""The process that bakes: it records the live scene, then stores it in Blender's own caches and keys."""

import os
import shutil
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import bpy
from bpy.types import LayerCollection, Object, PropertyGroup, Scene, Window

from ..blender import animation, nodes
from ..blender.data import PropertyValue, assign
from ..blender.narrowing import expect, properties_of
from ..blender.objects.settings import key_settings
from ..blender.scenes.contents import all_objects, rendered_layers, with_backgrounds
from ..core.arrays import ZERO
from ..live import handlers
from ..materials import copies
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..results import modifiers
from ..results.light.helpers import remove_helpers
from ..results.retiring import remove_together
from ..store.roles import PART_KEY, PATH, role_of
from ..tools.context import evaluated
from ..tools.render_state import as_rendered
from . import baked_light, files, playback, snapshot
from .bake import PROGRESS_STEPS
from .geometry_cache import cache_geometry
from .playback import Playback

#: Whichever thread takes this ends the process.
_ending = threading.Lock()


def _exclude_alike(own: LayerCollection, others: list[LayerCollection]) -> None:
    own.exclude = all(each.exclude for each in others)
    for child, *alike in zip(own.children, *(each.children for each in others), strict=True):
        _exclude_alike(child, alike)


@contextmanager
def _all_layers_in_one(scene: Scene, window: Window) -> Iterator[None]:
    """Work in a view layer that holds whatever any rendered one holds."""
    shown = window.view_layer
    rendered = rendered_layers(scene) or [shown]
    if rendered == [shown]:
        yield
        return
    window.view_layer = joint = scene.view_layers.new("srwire bake")
    _exclude_alike(joint.layer_collection, [layer.layer_collection for layer in rendered])
    yield
    window.view_layer = shown
    scene.view_layers.remove(joint)


def _key_parents(figure: Object, by_frame: dict[float, PropertyValue]) -> None:
    """Markers switch cameras, and a parent cannot be keyed."""
    figure.parent = None
    for camera in set(by_frame.values()):
        constraint = figure.constraints.new("COPY_TRANSFORMS")
        assign(constraint, "target", camera)
        assign(constraint, "mix_mode", "BEFORE_FULL")
        shares = {frame: float(value == camera) for frame, value in by_frame.items()}
        animation.key(constraint, "influence", shares, "CONSTANT")


def _key_values(scene: Scene, played: Playback) -> None:
    stretch = animation.time_stretch(scene)
    for (owner, name), by_time in played.values.items():
        by_frame = {time * stretch: value for time, value in by_time.items()}
        values = set(by_frame.values())
        if len(values) == 1:
            setattr(owner, name, values.pop())
        elif name == "parent":
            _key_parents(expect(owner, Object), by_frame)
        elif name == "influence":  # It goes with a frame's geometry, so it must not change while the shutter is open.
            pictured = (frame + played.shutter_middle for frame in played.frames)
            animation.key(owner, name, {(t - 0.5) * stretch: by_time.get(t, 0.0) for t in pictured}, "CONSTANT")
        else:
            animation.key(owner, name, by_frame)
    for obj, settings in played.settings.items():
        key_settings(obj, {time * stretch: each for time, each in settings.items()})
    baked_light.key_lamps({lamp: played.dark[lamp] for lamp in played.put_out})
    if set(played.camera_shifts.values()) != {ZERO}:
        baked_light.key_camera_shift(scene, played.cameras, played.camera_shifts)
    baked_light.pack_images()


def _clear(owner: Scene | Object, settings: PropertyGroup) -> None:
    animation.remove_curves(owner, "srwire.")
    owner.pop(PATH, None)
    for prop in properties_of(settings):
        if prop.identifier not in ("rna_type", "observer_speed"):
            settings.property_unset(prop.identifier)


def _forget_srwire(scene: Scene) -> None:
    """Leave nothing that an installed add-on would take for its own."""
    for each in with_backgrounds(scene):
        _clear(each, scene_settings(each))
    for obj in [each for each in bpy.data.objects if role_of(each) in ("PROBE", "SAMPLER")]:
        remove_together([obj])
    helpers = [obj for obj in bpy.data.objects if role_of(obj) in ("PART", "VISIBILITY", "TWIN", "LIGHT_HELPER")]
    for obj in all_objects(scene) + helpers:
        _clear(obj, object_settings(obj))
        modifiers.finish_for_bake(obj)
    for item in (*bpy.data.meshes, *bpy.data.hair_curves, *bpy.data.collections):
        item.pop(PART_KEY, None)
        item.pop(nodes.MARK, None)
    for item in copies.materials_and_worlds():
        copies.unmark(item)


def _reporter(folder: Path, start: float, share: float) -> Callable[[float], None]:
    def report(done: float) -> None:
        with suppress(OSError), open(folder / "progress", "ab") as file:
            file.write(b"." * (int(PROGRESS_STEPS * (start + share * done)) - file.tell()))

    return report


def _bake(folder: Path, scene_name: str, draft: str, run_scripts: bool) -> None:
    snapshot.open_in(folder, run_scripts)
    scene = bpy.data.scenes[scene_name]
    window = bpy.data.window_managers[0].windows[0]
    window.scene = scene
    frame = scene.frame_current
    with bpy.context.temp_override(window=window):
        snapshot.make_self_contained(folder, scene)
        with _all_layers_in_one(scene, window), as_rendered(scene):
            remove_helpers(baked_light.helpers_of(scene))
            evaluated(scene)
            played = playback.record(scene, _reporter(folder, 0.0, 0.6))
            if run_scripts and (broken := snapshot.newly_broken_drivers(folder)):
                raise ValueError(
                    f"the driver on {broken[0]} fails in a fresh Blender; "
                    "define what it calls in a text block that has Register on"
                )
            handlers.unregister()
            _key_values(scene, played)
            cache_geometry(scene, played, _reporter(folder, 0.6, 0.35))
        _forget_srwire(scene)
        scene.frame_set(frame)
        bpy.ops.wm.save_as_mainfile(filepath=draft, copy=True, compress=True)


def _end_with_parent(folder: str, draft: str) -> None:
    """Standard input ends when the process that wanted the bake does, however that happens."""
    os.read(0, 1)
    _ending.acquire()
    with suppress(OSError):  # Under another name, the bake cannot write to it any more.
        folder = str(Path(folder).rename(f"{folder}-ended"))
    shutil.rmtree(folder, ignore_errors=True)
    files.discard(Path(draft))
    os._exit(1)


def main(enable_addon: Callable[[], None], folder: str, scene_name: str, draft: str, run_scripts: bool) -> None:
    """Leaves a file named `done` or `error` in `folder`."""
    threading.Thread(target=_end_with_parent, args=(folder, draft), daemon=True).start()
    try:
        enable_addon()
        _bake(Path(folder), scene_name, draft, run_scripts)
        Path(folder, "done").touch()
    except Exception as error:
        traceback.print_exc()
        one_line = " ".join(str(error).split())
        Path(folder, "error").write_text(one_line or repr(error), "utf-8")
    finally:
        _ending.acquire()
        os._exit(0)
