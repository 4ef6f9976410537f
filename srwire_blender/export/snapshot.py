"""A copy of the open file for another process, with what saving alone leaves behind."""

import json
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Image, Scene

from ..blender import images, nodes
from ..blender.animation import drivers_in_file
from ..blender.narrowing import required
from ..blender.scenes import simulations
from ..core.arrays import Array

_NOTES = "snapshot.json"


def _cache_folder(blend: Path) -> Path:
    """Blender finds disk caches by the name of the file."""
    return blend.with_name(f"blendcache_{blend.stem}")


def path_in(folder: Path) -> Path:
    return folder / "scene.blend"


def _copy_disk_caches(folder: Path) -> None:
    """They are copied, not linked, since playing a scene may write to them."""
    files = [*(bpy.path.abspath(each.filepath) for each in bpy.data.libraries), bpy.data.filepath]
    target = _cache_folder(path_in(folder))
    target.mkdir()
    for file in filter(None, files):
        for cached in _cache_folder(Path(file)).glob("*.bphys"):
            shutil.copyfile(cached, target / cached.name)


class _ImageNote(NamedTuple):
    """An image whose unsaved pixels lie beside the snapshot."""

    name: str
    library: str | None
    is_float: bool


def _library_name(item: ID) -> str | None:
    return item.library.name if item.library else None


def _save_pixels(folder: Path) -> list[_ImageNote]:
    notes: list[_ImageNote] = []
    for image in bpy.data.images:
        if nodes.mark_of(image) or not (image.is_dirty and image.users and image.type in ("IMAGE", "UV_TEST")):
            continue
        if image.source not in ("FILE", "GENERATED"):
            raise ValueError(f'the image "{image.name}" has unsaved tiles or frames; save it first')
        np.save(folder / f"{len(notes)}.npy", images.read_pixels(image))
        notes.append(_ImageNote(image.name, _library_name(image), image.is_float))
    return notes


def _broken_drivers() -> set[str]:
    return {name for name, curve in drivers_in_file() if not (curve.is_valid and required(curve.driver).is_valid)}


def save(folder: Path) -> None:
    notes = {"images": _save_pixels(folder), "broken drivers": sorted(_broken_drivers())}
    (folder / _NOTES).write_text(json.dumps(notes))
    _copy_disk_caches(folder)
    bpy.ops.wm.save_as_mainfile(filepath=str(path_in(folder)), copy=True, compress=False)


def _replace_by_pixels(old: Image, pixels: Array, is_float: bool) -> None:
    height, width, channels = pixels.shape
    name = old.name
    space = required(old.colorspace_settings)
    new = bpy.data.images.new(name, width, height, alpha=True, float_buffer=is_float, is_data=space.is_data)
    if not is_float:  # Floats are linear in memory, whatever their file was.
        required(new.colorspace_settings).name = space.name
    if not is_float or old.alpha_mode in ("NONE", "CHANNEL_PACKED"):
        new.alpha_mode = old.alpha_mode
    rgba = np.ones((height, width, 4), np.float32)
    rgba[..., : max(channels, 3)] = pixels
    images.write_pixels(new, rgba)
    new.pack()
    old.user_remap(new)
    bpy.data.images.remove(old)
    new.name = name


def open_in(folder: Path, run_scripts: bool) -> None:
    bpy.ops.wm.open_mainfile(filepath=str(path_in(folder)), use_scripts=run_scripts)


def make_self_contained(folder: Path, scene: Scene) -> None:
    """Take into the opened snapshot what lies beside it: libraries, images and disk caches."""
    notes = json.loads((folder / _NOTES).read_text())["images"]
    for index, (name, library, is_float) in enumerate(notes):
        image = next(each for each in bpy.data.images if each.name == name and _library_name(each) == library)
        _replace_by_pixels(image, np.load(folder / f"{index}.npy"), is_float)
    if bpy.data.libraries:  # First, or moving a linked object's cache would delete the library's files.
        bpy.ops.object.make_local(type="ALL")
    linked = {obj for obj in bpy.data.objects if obj.library}
    for cache in simulations.point_caches(scene):
        if cache.use_disk_cache and not cache.use_external and cache.id_data not in linked:
            cache.use_disk_cache = False
    with suppress(RuntimeError):  # It packs the rest. What is missing here is missing in the live scene too.
        bpy.ops.file.pack_all()


def newly_broken_drivers(folder: Path) -> list[str]:
    """Those that fail here but did not in the open file, because they use what only that process knows."""
    return sorted(_broken_drivers() - set(json.loads((folder / _NOTES).read_text())["broken drivers"]))
