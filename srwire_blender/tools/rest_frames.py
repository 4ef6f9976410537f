"""Making rest frames and timing them."""

import math

import numpy as np
from bpy.types import Object
from mathutils import Matrix, Vector
from numpy.typing import ArrayLike

from ..blender.narrowing import required
from ..core.arrays import ZERO, finite, vector
from ..core.lorentz import gamma
from ..core.motion.solver import Observer
from ..core.motion.steady import SteadyMotion
from ..live.upkeep.scene_setup import initialize_scene
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..situation.situation import Situation
from ..sources.rest_shape import bounds_of
from ..store.homes import home
from ..store.roles import is_recorded, new_object, with_role
from ..store.velocity import velocity_of
from .context import current_situation, require, scene_of

#: On the first conversion, light takes this many seconds to reach the observer.
LIGHT_SECONDS = 10.0


def add_rest_frame(velocity: ArrayLike, location: ArrayLike = ZERO, sync_time: float = 0.0) -> Object:
    """A new rest frame whose origin passes `location` at `sync_time`, with `velocity` in units of c."""
    scene = scene_of()
    try:
        beta = vector(velocity, "velocity")
        gamma(beta.astype(np.float32))  # As Blender will store it.
        place = vector(location, "location")
        time = float(finite(sync_time, "sync time"))
    except ValueError as error:
        raise ValueError(f"Rest Frame: {error}") from None
    initialize_scene(scene)
    rest = new_object("Rest Frame", None, "REST_FRAME", home(scene, "Rest Frames"))
    rest.empty_display_type = "PLAIN_AXES"
    rest.matrix_world = Matrix.Translation(place.tolist())
    props = object_settings(rest)
    props.velocity = Vector(beta.tolist())
    props.sync_time = time
    return rest


def _observer_in(situation: Situation) -> Observer:
    observer = situation.observer()
    if observer is None:
        raise ValueError(situation.problems[0])
    return observer


def appear_here(rest: Object) -> None:
    """Set a rest frame's sync time so that, on this frame, its members are seen where they stand."""
    require(rest, "a rest frame", "REST_FRAME")
    if is_recorded(rest):
        raise ValueError(f"{rest.name}: it follows a recorded path, so its animation decides where it appears")
    situation = current_situation(scene_of(rest))
    observer = _observer_in(situation)
    evaluated = rest.evaluated_get(situation.depsgraph)
    shapes = situation.moving_with(rest.session_uid)
    spins = object_settings(evaluated).roll or any(object_settings(evaluated).spin[:])
    centre = bounds_of(shapes).mean(axis=0) if shapes and not spins else np.zeros(3)
    try:
        motion = SteadyMotion(velocity_of(evaluated), evaluated.matrix_world.translation[:])
    except ValueError as error:
        raise ValueError(f"{rest.name}: {error}") from None
    object_settings(rest).sync_time = motion.sync_time_to_show(centre, observer)
    current_situation(situation.scene)


def add_fly_by(objects: list[Object], speed: float) -> Object:
    """A rest frame at the middle of `objects` that crosses the picture from left to right."""
    scene = scene_of()
    situation = current_situation(scene)
    observer = _observer_in(situation)
    evaluated = [obj.evaluated_get(situation.depsgraph) for obj in objects]
    corners = np.array([each.matrix_world @ Vector(corner) for each in evaluated for corner in each.bound_box])
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    viewer = required(situation.camera or situation.observer_object).evaluated_get(situation.depsgraph)
    right = viewer.matrix_world.col[0].xyz.normalized()
    is_first = not with_role(scene, "REST_FRAME")
    rest = add_rest_frame((right * speed)[:], centre)
    props = scene_settings(scene)
    if is_first and not props.is_property_set("light_speed"):
        distance = max(math.dist(centre, observer.shown_at), 0.01)
        props.light_speed = float(f"{distance / LIGHT_SECONDS:.1g}")
    return rest
