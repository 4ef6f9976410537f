"""Small jobs on datablocks."""

from collections.abc import Iterator
from typing import Any

import bpy
import numpy as np

from ..core.arrays import Array

INDIRECT_VISIBILITY = [f"visible_{ray}" for ray in ("diffuse", "glossy", "transmission", "volume_scatter", "shadow")]


def assign(owner: Any, name: str, value: Any) -> None:
    """Set a property only if that changes it, since every assignment wakes the dependency graph."""
    current = getattr(owner, name)
    if isinstance(value, float | tuple):
        if not np.array_equal(np.array(current, np.float32), np.array(value, np.float32)):
            setattr(owner, name, value)
    elif current != value:
        setattr(owner, name, value)


def set_flag(obj: bpy.types.Object, name: str, value: bool) -> None:
    """A custom property of 0 or 1, for shaders to read."""
    if obj.get(name, 0.0) != value:
        obj[name] = float(value)
        obj.update_tag()


def world_matrix(obj: bpy.types.Object, depsgraph: bpy.types.Depsgraph) -> Array:
    return np.array(obj.evaluated_get(depsgraph).matrix_world)


def transformed(points: Array, matrix: Array) -> Array:
    return points @ matrix[:3, :3].T + matrix[:3, 3]


def parents_and_targets(obj: bpy.types.Object) -> Iterator[bpy.types.Object]:
    """The object, then everything that moves it along: parents, and targets that it is a child or copy of."""
    seen = set()
    waiting = [obj]
    while waiting:
        item: Any = waiting.pop(0)
        if item is not None and item not in seen:
            seen.add(item)
            yield item
            waiting.append(item.parent)
            kinds = ("CHILD_OF", "COPY_LOCATION", "COPY_TRANSFORMS")
            waiting += [each.target for each in item.constraints if each.type in kinds and each.enabled]


def for_camera_only(obj: bpy.types.Object) -> None:
    for flag in INDIRECT_VISIBILITY:
        setattr(obj, flag, False)


def remove_object(obj: bpy.types.Object) -> None:
    """Remove one of srwire's own objects, and its data unless something else uses that."""
    data = obj.data
    bpy.data.objects.remove(obj)
    if data is not None and data.users == 0:
        bpy.data.batch_remove([data])


def same(a: Any, b: Any) -> bool:
    """Equality for nested tuples, dictionaries and arrays."""
    if a is b:
        return True
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(same, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same(a[key], b[key]) for key in a)
    return bool(a == b)
