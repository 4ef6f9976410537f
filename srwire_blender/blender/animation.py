"""Reading and writing animation, across Blender's two kinds of action."""

from collections.abc import Iterator
from typing import Any

import bpy


def time_stretch(scene: bpy.types.Scene) -> float:
    """Frames of animation for each frame of the timeline, from Output > Time Stretching."""
    return scene.render.frame_map_old / scene.render.frame_map_new


def strips(owner: Any) -> Iterator[Any]:
    """The NLA strips that play on a datablock."""
    for track in owner.animation_data.nla_tracks if owner.animation_data else ():
        if not track.mute:
            yield from (strip for strip in track.strips if not strip.mute)


def _curve_lists(owner: Any) -> Iterator[Any]:
    """The collections of curves that act on a datablock: from its action, its strips and its drivers."""
    if owner.animation_data is None:
        return
    for user in (owner.animation_data, *strips(owner)):
        if user.action is not None and bpy.app.version < (4, 4):
            yield user.action.fcurves
        elif user.action is not None and user.action_slot is not None:
            bags = (strip.channelbag(user.action_slot) for layer in user.action.layers for strip in layer.strips)
            yield from (bag.fcurves for bag in bags if bag)
    yield owner.animation_data.drivers


def curves(owner: Any) -> Iterator[bpy.types.FCurve]:
    return (curve for listed in _curve_lists(owner) for curve in listed)


def remove_curves(owner: Any, path_start: str | tuple[str, ...]) -> None:
    for listed in _curve_lists(owner):
        for curve in [each for each in listed if each.data_path.startswith(path_start)]:
            listed.remove(curve)


def animated_paths(owner: Any) -> set[str]:
    return {curve.data_path for curve in curves(owner) if not curve.mute}


def key(owner: Any, name: str, values: dict[float, Any], interpolation: str = "LINEAR") -> None:
    """Key a property with a value for each frame."""
    for frame, value in values.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)
    for curve in curves(owner.id_data):
        if curve.data_path == owner.path_from_id(name):
            for point in curve.keyframe_points:
                point.interpolation = interpolation  # type: ignore[assignment]


def drive(owner: Any, path: str, index: int, source: bpy.types.ID, source_path: str) -> None:
    """Make a property copy another, with a driver that needs no Python."""
    driver = owner.driver_add(path, index).driver
    driver.type = "SUM"
    target = driver.variables.new().targets[0]
    target.id_type = source.id_type
    target.id = source
    target.data_path = source_path


def drive_by_transform(owner: Any, path: str, source: bpy.types.Object, channel: str) -> None:
    """Make a vector copy an object's LOC, ROT (as XYZ Euler angles) or SCALE in the world."""
    for curve, axis in zip(owner.driver_add(path), "XYZ", strict=True):
        curve.driver.type = "SUM"
        variable = curve.driver.variables.new()
        variable.type = "TRANSFORMS"
        target = variable.targets[0]
        target.id = source
        target.transform_type = f"{channel}_{axis}"
        target.rotation_mode = "XYZ"


def drivers_in_file() -> Iterator[tuple[str, Any]]:
    """Every driver's curve, with words that name it."""
    for item in bpy.data.user_map():
        for owner in (item, getattr(item, "node_tree", None)):
            data = getattr(owner, "animation_data", None)
            for curve in data.drivers if data else ():
                yield f'{curve.data_path} of "{item.name}"', curve
