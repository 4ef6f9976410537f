"""Reading and writing animation, across Blender's two kinds of action."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, TypeVar

import bpy
from bpy.types import ID, AnimData, Driver, FCurve, NlaStrip, Object, Scene, bpy_struct

from .data import PropertyValue
from .narrowing import expect, required

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import BeztripleInterpolationModeItems
    from bpy.types import ActionChannelbagFCurves, ActionFCurves, AnimDataDrivers

_Frame = TypeVar("_Frame", bound=float)
Channel = Literal["LOC_X", "LOC_Y", "LOC_Z", "ROT_X", "ROT_Y", "ROT_Z", "SCALE_X", "SCALE_Y", "SCALE_Z"]


def time_stretch(scene: Scene) -> float:
    """Frames of animation for each frame of the timeline, from Output > Time Stretching."""
    return scene.render.frame_map_old / scene.render.frame_map_new


def frames_per_second(scene: Scene) -> float:
    return scene.render.fps / scene.render.fps_base


def animation_data(owner: ID | None) -> AnimData | None:
    """None also for the kinds of datablock that cannot be animated."""
    return getattr(owner, "animation_data", None)


def strips(owner: ID) -> Iterator[NlaStrip]:
    """The NLA strips that play on a datablock."""
    data = animation_data(owner)
    for track in data.nla_tracks if data else ():
        if not track.mute:
            yield from (strip for strip in track.strips if not strip.mute)


def _action_curves(user: AnimData | NlaStrip) -> Iterator["ActionFCurves | ActionChannelbagFCurves"]:
    if user.action is None:
        return
    if bpy.app.version < (4, 4):
        yield user.action.fcurves
    elif user.action_slot is not None:
        for strip in (each for layer in user.action.layers for each in layer.strips):
            bag = expect(strip, bpy.types.ActionKeyframeStrip).channelbag(user.action_slot)
            if bag:
                yield bag.fcurves


def _curve_lists(owner: ID) -> Iterator["ActionFCurves | ActionChannelbagFCurves | AnimDataDrivers"]:
    """The collections of curves that act on a datablock: from its action, its strips and its drivers."""
    data = animation_data(owner)
    if data is None:
        return
    yield from _action_curves(data)
    for strip in strips(owner):
        yield from _action_curves(strip)
    yield data.drivers


def curves(owner: ID) -> Iterator[FCurve]:
    return (curve for listed in _curve_lists(owner) for curve in listed)


def remove_curves(owner: ID, path_start: str | tuple[str, ...]) -> None:
    for listed in _curve_lists(owner):
        for curve in [each for each in listed if each.data_path.startswith(path_start)]:
            listed.remove(curve)


def animated_paths(owner: ID) -> set[str]:
    return {curve.data_path for curve in curves(owner) if not curve.mute}


def property_at(item: ID, path: str) -> tuple[bpy_struct, str] | None:
    """The owner and name of the property at a path, or None if it is gone. A custom one's name keeps its brackets."""
    split = path.rindex('["') if path.endswith('"]') else path.rfind(".") + 1
    start = path[:split].removesuffix(".")
    try:
        item.path_resolve(path)
    except ValueError:
        return None
    return item.path_resolve(start) if start else item, path[split:]


def properties_at(item: ID, paths: Iterable[str]) -> list[tuple[bpy_struct, str]]:
    return [found for path in paths if (found := property_at(item, path))]


def key(
    owner: bpy_struct,
    name: str,
    values: Mapping[_Frame, PropertyValue],
    interpolation: "BeztripleInterpolationModeItems" = "LINEAR",
) -> None:
    """Key a property with a value for each frame."""
    for frame, value in values.items():
        setattr(owner, name, value)
        owner.keyframe_insert(name, frame=frame)
    for curve in curves(required(owner.id_data)):
        if curve.data_path == owner.path_from_id(name):
            for point in curve.keyframe_points:
                point.interpolation = interpolation


def add_sum_driver(owner: bpy_struct, path: str, index: int = -1) -> Driver:
    """A driver on one number that adds up its variables, and so needs no Python."""
    curve = owner.driver_add(path, index)
    if not isinstance(curve, FCurve):
        raise TypeError(f"{path} is not a single number")
    driver = required(curve.driver)
    driver.type = "SUM"
    return driver


def drive(owner: bpy_struct, path: str, index: int, source: ID, source_path: str) -> None:
    """Make a property copy another, with a driver that needs no Python."""
    target = add_sum_driver(owner, path, index).variables.new().targets[0]
    target.id_type = source.id_type
    target.id = source
    target.data_path = source_path


def drive_alike(owner: bpy_struct, name: str, source: ID, source_path: str) -> None:
    """`drive` for a number or an enum, or for each component of a vector."""
    value = getattr(owner, name)
    if isinstance(value, float | int | str):
        drive(owner, name, -1, source, source_path)
        return
    for index in range(min(len(value), len(source.path_resolve(source_path)))):
        drive(owner, name, index, source, f"{source_path}[{index}]")


def drive_by_transform(owner: bpy_struct, path: str, source: Object, channels: Iterable[Channel]) -> None:
    """Make a vector copy an object's location, rotation (as XYZ Euler angles) or scale in the world."""
    for index, channel in enumerate(channels):
        driver = add_sum_driver(owner, path, index)
        variable = driver.variables.new()
        variable.name, variable.type = "v", "TRANSFORMS"
        # It keeps NaN and infinity out. Blender works out so simple an expression without Python.
        driver.type, driver.expression = "SCRIPTED", "clamp(v, -1e30, 1e30) if v == v else 0"
        target = variable.targets[0]
        target.id = source
        target.transform_type = channel
        target.rotation_mode = "XYZ"


def drivers_in_file() -> Iterator[tuple[str, FCurve]]:
    """Every driver's curve, with words that name it."""
    for item in bpy.data.user_map():
        for owner in (item, getattr(item, "node_tree", None)):
            data = animation_data(owner)
            for curve in data.drivers if data else ():
                yield f'{curve.data_path} of "{item.name}"', curve
