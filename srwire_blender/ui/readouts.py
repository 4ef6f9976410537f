"""Live figures for the panels."""

from typing import Any

import bpy
import numpy as np

from ..core import gamma
from ..live import cache as caches
from ..situation import observation
from ..store import paths
from ..store.roles import is_recorded


def speed_line(layout: Any, read_velocity: Any) -> None:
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


def recording(layout: Any, scene: Any, obj: Any) -> None:
    """The Record Motion button; for a recorded object also its frames and its current speed."""
    if is_recorded(obj):
        layout.label(text="Recorded frames {} to {}".format(*paths.frame_range(obj)), icon="ANIM")
        speed_line(
            layout,
            lambda: paths.worldline(obj, caches.of(scene).memos, scene).velocity_at(observation.path_time(scene)),
        )
    row = layout.row(align=True)
    row.operator("srwire.record_motion", icon="REC").name = obj.name
    if is_recorded(obj):
        row.operator("srwire.clear_motion", text="", icon="X").name = obj.name
