"""Mending a file that Blender has just read, for this version and build."""

import bpy
from bpy.types import ID

from ..blender.scenes import denoising, removal
from ..store import paths, shapes


def _drop_second_copy(owner: ID) -> None:
    """Blender 5 copies the settings of an older file into the custom properties as well.

    Nothing updates that copy, and its pointers keep deleted objects in the file.
    """
    if bpy.app.version >= (5, 0) and hasattr(owner.get("srwire"), "to_dict"):
        del owner["srwire"]


def repair() -> None:
    """After opening, appending or linking, and when the add-on is enabled."""
    for owner in (*bpy.data.scenes, *bpy.data.objects):
        _drop_second_copy(owner)
    for scene in bpy.data.scenes:
        denoising.adapt_example(scene)
    for obj in bpy.data.objects:
        paths.restore_override(obj)
    shapes.forget_unused()
    removal.note_opened_file()
