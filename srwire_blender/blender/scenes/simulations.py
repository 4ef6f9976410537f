"""Simulations: their caches, and the frames that must be played before another can be shown."""

from collections.abc import Iterator, Sequence

import numpy as np
from bpy.types import ID, DynamicPaintModifier, Object, PointCache, Scene, bpy_struct
from mathutils import Matrix

from ...core.animation.filling import between_frames
from ...core.arrays import Array
from .. import nodes
from ..animation import time_stretch
from ..narrowing import required
from .contents import all_objects, with_backgrounds

_SIMULATING = ("CLOTH", "SOFT_BODY", "PARTICLE_SYSTEM", "DYNAMIC_PAINT", "FLUID")


def _cache_owners(scene: Scene) -> Iterator[bpy_struct | None]:
    yield from (each.rigidbody_world for each in with_backgrounds(scene))
    for obj in all_objects(scene):
        yield from obj.modifiers
        yield from obj.particle_systems
        for modifier in obj.modifiers:
            if isinstance(modifier, DynamicPaintModifier) and modifier.canvas_settings:
                yield from modifier.canvas_settings.canvas_surfaces


def point_caches(scene: Scene) -> list[PointCache]:
    """Those of cloth, soft and rigid bodies, particles and dynamic paint."""
    found = (getattr(owner, "point_cache", None) for owner in _cache_owners(scene))
    return [cache for cache in found if cache is not None]


def _zone_starts(scene: Scene) -> Iterator[int]:
    usual = scene.simulation_frame_start if scene.use_custom_simulation_range else scene.frame_start
    for modifier in (each for obj in all_objects(scene) for each in nodes.modifiers_of(obj)):
        zones = {node for node in nodes.walk(modifier.node_group) if node.type == "SIMULATION_OUTPUT"}
        for bake in (each for each in modifier.bakes if each.node in zones):
            yield bake.frame_start if bake.use_custom_simulation_frame_range else usual


def is_rigid_body(item: ID) -> bool:
    """Whether the simulation moves an object."""
    return isinstance(item, Object) and item.rigid_body is not None and item.rigid_body.type == "ACTIVE"


def is_simulated(item: ID) -> bool:
    """Whether an object's place or shape exists only on whole frames."""
    if not isinstance(item, Object):
        return False
    trees = (modifier.node_group for modifier in nodes.modifiers_of(item))
    has_zone = any(node.type == "SIMULATION_OUTPUT" for tree in trees for node in nodes.walk(tree))
    return has_zone or is_rigid_body(item) or any(each.type in _SIMULATING for each in item.modifiers)


def transform_between(matrices: Sequence[Array], frame: int, share: float) -> Array:
    """`between_frames` for transforms (4, 4). Blender's own would come to a halt on every frame."""
    if not share:
        return matrices[frame]
    blended = np.array(Matrix(matrices[frame].tolist()).lerp(Matrix(matrices[frame + 1].tolist()), share))
    blended[:, 3] = between_frames(matrices, frame, share)[:, 3]
    return blended


def _unbaked_caches(scene: Scene) -> list[PointCache]:
    """Hair has a cache even if it has no dynamics."""
    still = (each for obj in all_objects(scene) for each in obj.particle_systems if not each.use_hair_dynamics)
    unused = {each.point_cache for each in still if required(each.settings).type == "HAIR"}
    return [each for each in point_caches(scene) if not (each.is_baked or each.use_external or each in unused)]


def _unbaked_starts(scene: Scene) -> list[int]:
    return [*(each.frame_start for each in _unbaked_caches(scene)), *_zone_starts(scene)]


def rewinding_drops_frames(scene: Scene) -> bool:
    """Whether playing from the start would replace cached frames that the current one depends on."""
    started = (each for each in _unbaked_caches(scene) if each.frame_start < scene.frame_current_final)
    return any(each.is_outdated or each.is_frame_skip for each in started)


def reset_spoilt_caches(scene: Scene) -> None:
    """Make the next run from the start an exact one. It may change the frame.

    After a jump in the timeline, Blender keeps the wrong frames that it made, also when it plays from the start. And
    particles are turned otherwise on the frame that resets them than when that frame is read from their cache.
    """
    caches = _unbaked_caches(scene)
    for cache in (each for each in caches if each.is_frame_skip):
        cache.frame_step = cache.frame_step
    of_particles = {each.point_cache for obj in all_objects(scene) for each in obj.particle_systems}
    for start in sorted({each.frame_start for each in caches if each in of_particles}):
        scene.frame_set(start)
        scene.frame_set(start + 1)


def needs_run_up(scene: Scene) -> bool:
    """Whether the scene has a simulation that is not baked, and so depends on the frames that were played."""
    return bool(_unbaked_starts(scene))


def frames_before(scene: Scene, frame: int) -> range:
    """The frames to play first, since a simulation that is not baked only steps from one frame to the next."""
    starts = _unbaked_starts(scene)
    return range(int(min(starts) / time_stretch(scene)) if starts else frame, frame)


def set_frame_range(scene: Scene, frames: range) -> None:
    """Choose the frames to render. Simulation zones still start where they did."""
    if not scene.use_custom_simulation_range and any(True for _ in _zone_starts(scene)):
        scene.use_custom_simulation_range = True
        scene.simulation_frame_start = scene.frame_start
        scene.simulation_frame_end = max(scene.frame_end, frames[-1])
    scene.frame_start = frames[0]
    scene.frame_end = frames[-1]
