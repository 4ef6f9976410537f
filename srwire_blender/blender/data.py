"""Small jobs on datablocks."""

from array import array
from collections.abc import Iterator

import bpy
import numpy as np
from bpy.types import ID, Constraint, Depsgraph, Object, bpy_struct

from ..core.arrays import Array
from .float_range import check_numbers, saturated

#: What a property of Blender's can be set to.
PropertyValue = bool | float | str | tuple[float, ...] | ID | None
INDIRECT_VISIBILITY = [f"visible_{ray}" for ray in ("diffuse", "glossy", "transmission", "volume_scatter", "shadow")]
#: The name of the constraint that gives a solid its source's object space.
SPACE_CONSTRAINT = "srwire space"


def assign(owner: bpy_struct, name: str, value: PropertyValue) -> None:
    """Set a property only if that changes it, since every assignment wakes the dependency graph.

    Raises OverflowError for a number that Blender cannot hold. A colour is made finite instead.
    """
    current = getattr(owner, name)
    if isinstance(value, float):
        check_numbers(value)
        unchanged = array("f", (current,)) == array("f", (value,))
    elif isinstance(value, tuple):
        if name.endswith("color"):
            value = tuple(saturated(np.array(value)).tolist())
        check_numbers(*value)
        unchanged = array("f", current[:]) == array("f", value)
    else:
        unchanged = current == value
    if not unchanged:
        setattr(owner, name, value)


def set_flag(obj: Object, name: str, value: bool) -> None:
    """A custom property of 0 or 1, for shaders to read."""
    if obj.get(name, 0.0) != value:
        obj[name] = float(value)
        obj.update_tag()


def object_with_uid(uid: int) -> Object:
    uids = np.empty(len(bpy.data.objects), np.int32)
    bpy.data.objects.foreach_get("session_uid", uids)
    return bpy.data.objects[int(np.flatnonzero(uids == uid)[0])]


def world_matrix(obj: Object, depsgraph: Depsgraph) -> Array:
    return np.array(obj.evaluated_get(depsgraph).matrix_world)


def world_position(obj: Object, depsgraph: Depsgraph) -> tuple[float, ...]:
    return obj.evaluated_get(depsgraph).matrix_world.translation[:]


def transformed(points: Array, matrix: Array) -> Array:
    """Points (…, 3). The result is laid out axis by axis, which numpy adds to and reduces many times faster."""
    moved = matrix[:3, :3] @ points.reshape(-1, 3).T
    moved += matrix[:3, 3:]
    result: Array = moved.T.reshape(points.shape)
    return result


def constraint_target(constraint: Constraint) -> Object | None:
    """None also for the kinds of constraint that have no target."""
    return getattr(constraint, "target", None)


def parents_and_targets(obj: Object) -> Iterator[Object]:
    """The object, then everything that moves it along: parents, and targets that it is a child or copy of."""
    seen = set()
    waiting: list[Object | None] = [obj]
    while waiting:
        item = waiting.pop(0)
        if item is not None and item not in seen:
            seen.add(item)
            yield item
            waiting.append(item.parent)
            kinds = ("CHILD_OF", "COPY_LOCATION", "COPY_TRANSFORMS")
            artists = (each for each in item.constraints if each.name != SPACE_CONSTRAINT)
            waiting += [constraint_target(each) for each in artists if each.type in kinds and each.enabled]


def moves_with(obj: Object, other: Object | None) -> bool:
    """Whether `other` is `obj` itself, or moves it along."""
    return other is not None and other in parents_and_targets(obj)


def for_camera_only(obj: Object) -> None:
    visible_only_to(obj, "camera")


def visible_only_to(obj: Object, *rays: str) -> None:
    """`rays` are what follows "visible_" in the names of its settings."""
    for flag in ("visible_camera", *INDIRECT_VISIBILITY, "visible_raycast"):
        if hasattr(obj, flag):
            assign(obj, flag, flag.removeprefix("visible_") in rays)


def remove_object(obj: Object) -> None:
    """Remove one of srwire's own objects, and its data unless something else uses that."""
    data = obj.data
    bpy.data.objects.remove(obj)
    if data is not None and data.users == 0:
        bpy.data.batch_remove([data])


def same(a: object, b: object) -> bool:
    """Equality for nested tuples, dictionaries and arrays."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return isinstance(a, np.ndarray) and isinstance(b, np.ndarray) and np.array_equal(a, b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    return a == b
