"""Simulations: their caches, and the frames that must be played before another can be shown."""

from collections.abc import Iterator

from bpy.types import DynamicPaintModifier, PointCache, Scene, bpy_struct

from .. import nodes
from ..animation import time_stretch
from .contents import all_objects, with_backgrounds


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


def frames_before(scene: Scene, frame: int) -> range:
    """The frames to play first, since a simulation that is not baked only steps from one frame to the next."""
    starts = [each.frame_start for each in point_caches(scene) if not (each.is_baked or each.use_external)]
    starts += _zone_starts(scene)
    return range(int(min(starts) / time_stretch(scene)) if starts else frame, frame)


def set_frame_range(scene: Scene, frames: range) -> None:
    """Choose the frames to render. Simulation zones still start where they did."""
    if not scene.use_custom_simulation_range and any(True for _ in _zone_starts(scene)):
        scene.use_custom_simulation_range = True
        scene.simulation_frame_start = scene.frame_start
        scene.simulation_frame_end = max(scene.frame_end, frames[-1])
    scene.frame_start = frames[0]
    scene.frame_end = frames[-1]
