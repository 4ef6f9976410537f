"""The scene's features that need something set up ahead of time."""

from typing import NamedTuple

from bpy.types import Scene

from ...blender.animation import animated_paths
from ...properties.scene import scene_settings


class Switches(NamedTuple):
    """Each is True if the feature is on, or keyed so that it may come on during a render."""

    caption: bool
    ray_traced: bool
    doppler: bool
    searchlight: bool
    false_color: bool
    observer_velocity: bool


def switches_of(scene: Scene) -> Switches:
    props = scene_settings(scene)
    keyed = animated_paths(scene)
    return Switches(
        caption=props.caption or "srwire.caption" in keyed,
        ray_traced=props.ray_traced or "srwire.ray_traced" in keyed,
        doppler=props.doppler or "srwire.doppler" in keyed,
        searchlight=props.searchlight or "srwire.searchlight" in keyed,
        false_color=props.false_color != "NONE" or "srwire.false_color" in keyed,
        observer_velocity=any(props.observer_velocity[:]) or "srwire.observer_velocity" in keyed,
    )
