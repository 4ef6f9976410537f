"""A text that changes whenever the animation behind an object's motion is edited."""

from collections.abc import Iterable, Iterator

import numpy as np
from bpy.types import ID, Curve, FCurve, Object, Scene, bpy_struct

from ..blender import animation, attributes
from ..blender.data import constraint_target
from ..blender.digest import Plain, digest, plain
from .roles import FOLLOW, role_of

# Fixed lists, since the text is saved in files and must not depend on Blender's version.
_OBJECT = "location rotation_mode rotation_euler rotation_quaternion scale delta_location delta_rotation_euler"
_CONSTRAINT = "type mute influence offset offset_factor use_curve_follow use_fixed_location forward_axis up_axis"
_STRIP = "frame_start frame_end action_frame_start action_frame_end repeat blend_type extrapolation use_reverse"
_MODIFIER = "type mute mode_before mode_after cycles_before cycles_after coefficients amplitude strength scale"
_WORLD = "enabled time_scale substeps_per_frame solver_iterations"
_BODY = "type enabled kinematic mass friction restitution collision_shape linear_damping angular_damping"
_KEY = {"co": 2, "handle_left": 2, "handle_right": 2}


def _fields(struct: bpy_struct, fields: str, animated: set[str] | None = None) -> Iterator[Plain]:
    for name in fields.split():
        if hasattr(struct, name) and not (animated and struct.path_from_id(name) in animated):
            yield plain(getattr(struct, name))


def describe_curve(curve: FCurve, linked: list[ID | None]) -> Iterator[Plain]:
    yield curve.data_path, curve.array_index, curve.mute, curve.extrapolation
    for name, width in _KEY.items():
        values = attributes.gather(curve.keyframe_points, name, width, np.float32)
        yield np.round(values, 4).tobytes()
    yield [(key.interpolation, key.easing) for key in curve.keyframe_points]
    for modifier in curve.modifiers:
        yield from _fields(modifier, _MODIFIER)
    if curve.driver:
        yield curve.driver.type, curve.driver.expression
        for target in (each for variable in curve.driver.variables for each in variable.targets):
            yield target.data_path, target.transform_type
            linked.append(target.id)


def describe_strips(item: ID) -> Iterator[Plain]:
    for strip in animation.strips(item):
        yield from _fields(strip, _STRIP)


def _datablock(item: ID, linked: list[ID | None], with_follow: bool) -> Iterator[Plain]:
    """Describes `item`, and adds to `linked` the datablocks that its motion depends on."""
    animated = animation.animated_paths(item)
    for curve in animation.curves(item):
        if not curve.data_path.startswith(("srwire.", "hide_")):
            yield from describe_curve(curve, linked)
    yield from describe_strips(item)
    if isinstance(item, Object):
        yield from _fields(item, _OBJECT, animated)
        linked += [item.parent, item.data if item.type == "CURVE" else None]
        for constraint in (each for each in item.constraints if with_follow or each.name != FOLLOW):
            yield from _fields(constraint, _CONSTRAINT, animated)
            linked.append(constraint_target(constraint))
    elif isinstance(item, Curve):
        yield from _fields(item, "path_duration eval_time", animated)
        for spline in item.splines:
            yield spline.use_cyclic_u
            for point in (*spline.points, *spline.bezier_points):
                yield from _fields(point, "co handle_left handle_right tilt")


def _dependencies(obj: Object, with_follow: bool = False) -> tuple[list[ID], list[Plain]]:
    """The datablocks behind an object's motion, and their description."""
    linked: list[ID | None] = [obj]
    seen: list[ID] = []
    described: list[Plain] = []
    for item in linked:
        is_tracker = isinstance(item, Object) and role_of(item) == "TRACKER"
        if item is not None and item not in seen and not is_tracker:
            seen.append(item)
            described += _datablock(item, linked, with_follow)
    return seen, described


def fingerprint(obj: Object) -> str:
    return digest(_dependencies(obj)[1])


def matches(obj: Object, recorded: str) -> bool:
    """Following only turns a camera, so it does not count. A saved fingerprint may have counted it."""
    return recorded == fingerprint(obj) or recorded == digest(_dependencies(obj, with_follow=True)[1])


def frames_of_keys(items: Iterable[ID]) -> list[float]:
    """The first and last frames of all their keys and strips."""
    frames = []
    for item in items:
        in_strips = list(animation.strips(item))
        frames += [frame for strip in in_strips for frame in (strip.frame_start, strip.frame_end)]
        if not in_strips:
            keyed = (curve for curve in animation.curves(item) if curve.keyframe_points and not curve.driver)
            frames += [frame for curve in keyed for frame in curve.range()[:]]
    return frames


def movers_of(obj: Object) -> list[ID]:
    """The datablocks behind an object's motion."""
    return _dependencies(obj)[0]


def of_rigid_bodies(scene: Scene) -> str:
    """A text for the scene's rigid body simulation, in which any body may affect any other."""
    world = scene.rigidbody_world
    if world is None or world.collection is None:
        return ""
    described = [*_fields(world, _WORLD), *_fields(scene, "use_gravity"), plain(scene.gravity[:])]
    for obj in world.collection.all_objects:
        if obj.rigid_body is not None:
            described += [*_fields(obj.rigid_body, _BODY, animation.animated_paths(obj)), fingerprint(obj)]
    return digest(described)
