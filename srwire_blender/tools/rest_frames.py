"""Making rest frames and timing them."""

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix
from numpy.typing import ArrayLike

from ..core.arrays import ZERO, finite, vector
from ..core.lorentz import gamma
from ..core.motion.steady import SteadyMotion
from ..live.upkeep.scene_setup import initialize_scene
from ..properties.common import settings
from ..sources.rest_shape import bounds_of
from ..store.roles import is_recorded, new_object, with_role
from ..store.velocity import velocity_of
from .context import current_situation, require, scene_of

#: On the first conversion, light takes this many seconds to reach the observer.
LIGHT_SECONDS = 10.0


def add_rest_frame(velocity: ArrayLike, location: ArrayLike = ZERO, sync_time: float = 0.0) -> bpy.types.Object:
    """A new rest frame whose origin passes `location` at `sync_time`, with `velocity` in units of c."""
    scene = scene_of()
    try:
        gamma(np.float32(vector(velocity, "velocity")))  # As Blender will store it.
        place = vector(location, "location")
        time = float(finite(sync_time, "sync time"))
    except ValueError as error:
        raise ValueError(f"Rest Frame: {error}") from None
    initialize_scene(scene)
    rest = new_object("Rest Frame", None, "REST_FRAME", scene.collection)
    rest.empty_display_type = "PLAIN_AXES"
    rest.matrix_world = Matrix.Translation(place.tolist())
    settings(rest).velocity = velocity
    settings(rest).sync_time = time
    return rest


def appear_here(rest: bpy.types.Object) -> None:
    """Set a rest frame's sync time so that, on this frame, its members are seen where they stand."""
    require(rest, "a rest frame", "REST_FRAME")
    if is_recorded(rest):
        raise ValueError(f"{rest.name}: it follows a recorded path, so its animation decides where it appears")
    situation = current_situation(scene_of(rest))
    observer = situation.observer()
    evaluated = rest.evaluated_get(situation.depsgraph)
    if observer is None:
        raise ValueError(situation.problems[0])
    shapes = situation.moving_with(rest.session_uid)
    centre = bounds_of(shapes).mean(axis=0) if shapes and not any(settings(evaluated).spin) else np.zeros(3)
    try:
        motion = SteadyMotion(velocity_of(evaluated), evaluated.matrix_world.translation[:])
    except ValueError as error:
        raise ValueError(f"{rest.name}: {error}") from None
    settings(rest).sync_time = motion.sync_time_to_show(centre, observer)
    current_situation(situation.scene)


def add_fly_by(objects: list[Any], speed: float) -> Any:
    """A rest frame at the middle of `objects` that crosses the picture from left to right."""
    scene = scene_of()
    situation = current_situation(scene)
    observer = situation.observer()
    if observer is None:
        raise ValueError(situation.problems[0])
    evaluated = [obj.evaluated_get(situation.depsgraph) for obj in objects]
    corners = np.array(
        [each.matrix_world @ Matrix.Translation(corner).translation for each in evaluated for corner in each.bound_box]
    )
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    right = (
        (situation.camera or situation.observer_object)
        .evaluated_get(situation.depsgraph)
        .matrix_world.col[0]
        .xyz.normalized()
    )
    first = not with_role(scene, "REST_FRAME")
    rest = add_rest_frame(right * speed, centre)
    if first and not settings(scene).is_property_set("light_speed"):
        settings(scene).light_speed = float(f"{max(math.dist(centre, observer.shown_at), 0.01) / LIGHT_SECONDS:.1g}")
    return rest
