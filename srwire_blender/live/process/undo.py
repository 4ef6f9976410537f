"""Making undo and redo restore every datablock.

Blender keeps a datablock as it is if two undo steps agree on it. But it stores a step before the update that follows
the edit, so a result may since point to a material or node tree that the undo frees, and Blender crashes.
With Global Undo off, Blender trusts nothing and reads the whole step. So it is off for that moment.
"""

import bpy

from ...blender.narrowing import required

_is_switched_off = False


def _set_global_undo(value: bool) -> None:
    """Blender would otherwise take this for a change that it has to save."""
    preferences = required(bpy.context.preferences)
    was_dirty = preferences.is_dirty
    preferences.edit.use_global_undo = value
    preferences.is_dirty = was_dirty


def step_starts() -> None:
    global _is_switched_off
    if required(bpy.context.preferences).edit.use_global_undo:
        _is_switched_off = True
        _set_global_undo(False)


def step_ends() -> None:
    global _is_switched_off
    if _is_switched_off:
        _is_switched_off = False
        _set_global_undo(True)
