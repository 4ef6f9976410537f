"""Live figures for the panels."""

from collections.abc import Callable

import bpy
import numpy as np
from bpy.types import Object, Scene, UILayout
from numpy.typing import ArrayLike

from ...core import gamma
from ...core.arrays import Array
from ...live import cache as caches
from ...situation import observation
from ...store import paths
from ...store.roles import is_recorded


def speed_line(layout: UILayout, read_velocity: Callable[[], ArrayLike]) -> None:
    """β and γ, or a warning sign."""
    row = layout.row()
    row.alignment = "RIGHT"
    # numpy would let the render's thread in; see `live.threads`.
    if bpy.app.is_job_running("RENDER"):  # type: ignore[func-returns-value]
        row.label(text="Rendering")
        return
    try:
        velocity = read_velocity()
        row.label(text=f"β = {np.linalg.norm(velocity):.4g}    γ = {gamma(velocity):.3f}")
    except ValueError:
        row.alert = True
        row.label(text="No valid speed", icon="ERROR")


def recording(layout: UILayout, scene: Scene, obj: Object) -> None:
    """The Record Motion button; for a recorded object also its frames and its current speed."""

    def velocity_now() -> Array:
        return paths.worldline(obj, caches.of(scene).memos, scene).velocity_at(observation.path_time(scene))

    if is_recorded(obj):
        first, last = paths.frame_range(obj)
        layout.label(text=f"Recorded frames {first} to {last}", icon="ANIM")
        speed_line(layout, velocity_now)
    row = layout.row(align=True)
    row.operator("srwire.record_motion", icon="REC").name = obj.name
    if is_recorded(obj):
        row.operator("srwire.clear_motion", text="", icon="X").name = obj.name
