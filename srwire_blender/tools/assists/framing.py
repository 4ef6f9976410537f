"""Getting what moves into the picture."""

import math
from dataclasses import replace

import numpy as np
from bpy.types import Camera, Object, Scene
from mathutils import Matrix, Vector

from ...blender.animation import animated_paths
from ...blender.narrowing import camera_data, required
from ...core.arrays import ZERO, Array, lengths, ratio
from ...core.motion.steady import SteadyMotion
from ...properties.object_enums import RESULTS
from ...situation import cameras, picture
from ...situation.situation import Situation
from ...sources.rest_shape import MotionGroup, bounds_of
from ...store.roles import has_geometry, sources_of, with_role
from ..cameras import add_camera
from ..context import current_situation
from ..rest_frames import appear_here

#: The picture is this much larger than what it has to hold.
_MARGIN = 1.15
#: The cosine of the largest angle from its axis at which a camera is asked to show something.
_WIDEST = math.cos(math.radians(65))


def add_camera_for(scene: Scene, objects: list[Object] | None = None) -> Object:
    """A camera that looks at some objects; by default at all sources, or else at everything."""
    sources = [source for result in with_role(scene, *RESULTS) for source in sources_of(result)]
    chosen = objects or sources or [obj for obj in scene.objects if has_geometry(obj)]
    corners = [(obj.matrix_world @ Vector(corner))[:] for obj in chosen for corner in obj.bound_box] or [ZERO]
    low, high = np.min(corners, axis=0), np.max(corners, axis=0)
    middle = (low + high) / 2
    return add_camera(middle + (math.dist(low, high) or 2) * np.array([0, -3, 1]), middle)


def _can_retime(situation: Situation, group: MotionGroup) -> bool:
    """Whether its sync time can bring a group back to where it was modelled, with nothing else to keep in step."""
    is_plain = situation.settings.view == "SEEN" and picture.moving_groups(situation) == [group]
    if not (is_plain and group.view == "SCENE" and not group.time_offset):
        return False
    motion = situation.motion(group)
    steady = getattr(motion, "frame", motion)
    if not (isinstance(steady, SteadyMotion) and any(steady.beta)):
        return False
    modelled = bounds_of(situation.groups[group]).mean(axis=0) + steady.offset
    is_keyed = "srwire.sync_time" in animated_paths(situation.objects.by_uid[required(group.motion_owner)])
    return not is_keyed and bool((picture.margins(situation, modelled[None]) > 0).all())


def _as_seen(situation: Situation, group: MotionGroup) -> list[Array]:
    """Where a group is in the Seen view, so that switching back does not lose it again."""
    observer = situation.observer()
    if observer is None or not observer.measured or situation.motion(group) is None:
        return []
    samples = picture.samples_of(situation.groups[group]).reshape(-1, 3)
    return [situation.solver(group, replace(observer, measured=False)).solve(samples.T).positions]


def _middle_direction(directions: Array) -> Array:
    """Of unit vectors (n, 3): halfway between the two that lie farthest apart, or nearly so."""
    first = directions[(directions @ directions.mean(axis=0)).argmin()]
    middle = first + directions[(directions @ first).argmin()]
    return ratio(middle, lengths(middle))


def _can_turn(camera: Object) -> bool:
    is_keyed = any(path.startswith("rotation") for path in animated_paths(camera))
    return not (is_keyed or any(each.enabled for each in camera.constraints))


def _aim(situation: Situation, choices: list[Array]) -> Array:
    """Turn the camera to the first of these sets of points (n, 3) that a lens can hold, and return that."""
    camera = required(situation.camera)
    turns = _can_turn(camera) and not situation.lens.parallel
    for points in choices:
        apart = points - situation.lens.position
        directions = ratio(apart, lengths(apart)[:, None])
        forward = _middle_direction(directions) if turns else np.array(situation.lens.forward)
        if situation.lens.parallel or (directions @ forward).min() > _WIDEST:
            if turns:
                location, _, scale = camera.matrix_world.decompose()
                rotation = Vector(forward.tolist()).to_track_quat("-Z", "Y")
                camera.matrix_world = Matrix.LocRotScale(location, rotation, scale)
            return points
    raise ValueError(f"{camera.name}: it is animated or constrained, and no lens is wide enough; turn it by hand")


def _widen(situation: Situation, data: Camera, points: Array) -> None:
    if situation.lens.panoramic:
        return
    low, high = cameras.picture_corners(data, situation.evaluated)
    local = picture.in_camera(situation, points)
    flat = local[:, :2] / (1 if situation.lens.parallel else -local[:, 2:])
    factor = _MARGIN * float(np.abs((2 * flat - low - high) / (high - low)).max())
    name = "ortho_scale" if situation.lens.parallel else "lens"
    if factor > 1:
        if name in animated_paths(data):
            raise ValueError(f"{data.name}: its zoom is animated, so widen it by hand")
        setattr(data, name, getattr(data, name) * (factor if situation.lens.parallel else 1 / factor))


def bring_into_view(scene: Scene) -> str:
    """Show what has left the picture, and return what was done. The observer stays where it is."""
    situation = current_situation(scene)
    lost = picture.lost_groups(situation)
    if not lost:
        raise ValueError("all that moves is in the picture already")
    if _can_retime(situation, lost[0]):
        rest = situation.objects.by_uid[required(lost[0].motion_owner)]
        appear_here(rest)
        return f'"{rest.name}" now passes through the picture on this frame'
    own = [picture.seen_points(situation, group) for group in lost]
    others = [picture.seen_points(situation, group) for group in picture.moving_groups(situation)]
    seen = [points for group in lost for points in _as_seen(situation, group)]
    choices = [np.concatenate(each) for each in (others + seen, others, own, own[:1])]
    points = _aim(situation, [*choices, own[0][:1]])
    camera = required(situation.camera)
    _widen(current_situation(scene), required(camera_data(camera)), points)
    return f'"{camera.name}" has turned and zoomed out to show it'
