"""The 3D viewports that show a scene."""

import bpy
from bpy.types import Scene, SpaceView3D

from ..narrowing import required


def viewports_of(scene: Scene) -> list[SpaceView3D]:
    """There are none without a window."""
    windows = () if bpy.app.background else bpy.data.window_managers[0].windows
    spaces = (area.spaces.active for window in windows if window.scene == scene for area in window.screen.areas)
    return [space for space in spaces if isinstance(space, SpaceView3D)]


def only_previews(scene: Scene) -> bool:
    """Whether the scene is on screen, but nowhere in Rendered shading."""
    kinds = {required(space.shading).type for space in viewports_of(scene)}
    return bool(kinds) and "RENDERED" not in kinds
