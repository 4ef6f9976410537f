"""What moves several objects alike: a parent that they share, or equal keys on their locations."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, FCurve, Object

from ...core.arrays import Array
from .. import animation
from ..attributes import gather
from ..data import SPACE_CONSTRAINT, constraint_target, parents_and_targets, world_matrix
from ..narrowing import required

_TRANSFORM_PATHS = ("location", "rotation_", "scale", "delta_", "pose.")


class Carrier(NamedTuple):
    #: It changes when another carrier takes over.
    name: str
    #: Its transform in the world now, (4, 4).
    matrix: Array
    #: The object to ask whether the carrier is animated.
    obj: Object | None = None


NO_CARRIER = Carrier("none", np.eye(4))


def _parents(obj: Object) -> Iterator[Object]:
    """The object and its parents, nearest first. A Child Of constraint counts as a parent."""
    seen = set()
    item: Object | None = obj
    while item is not None and item not in seen:
        seen.add(item)
        yield item
        targets = (constraint_target(each) for each in item.constraints if each.type == "CHILD_OF" and each.enabled)
        item = item.parent or next(targets, None)


def _location_curves(obj: Object) -> dict[int, FCurve]:
    """By axis, those whose keys differ."""
    curves = (each for each in animation.curves(obj) if each.data_path == "location" and not (each.mute or each.driver))
    return {each.array_index: each for each in curves if np.any(_steps(each)[:, 1])}


def _steps(curve: FCurve) -> Array:
    """Each key's frame, and its value less that of the first, (n, 2)."""
    keys = gather(curve.keyframe_points, "co", 2, np.float32)
    keys[:, 1] -= keys[:1, 1].copy()
    return keys


def _are_keyed_alike(a: dict[int, FCurve], b: dict[int, FCurve]) -> bool:
    pairs = ((_steps(a[axis]), _steps(b[axis])) for axis in a)
    return a.keys() == b.keys() and all(x.shape == y.shape and np.allclose(x, y, atol=1e-4) for x, y in pairs)


def shared_carrier(obj: Object, others: Iterable[Object], depsgraph: Depsgraph) -> Carrier:
    """What moves `obj` together with any of the `others`. It may be one of them, or `obj` itself."""
    above_others = {parent for other in others for parent in _parents(other)}
    if shared := next((each for each in _parents(obj) if each in above_others), None):
        return Carrier(f"object {shared.name}", world_matrix(shared, depsgraph), shared)
    curves = _location_curves(obj) if obj.animation_data and obj.animation_data.action else {}
    if not (curves and any(_are_keyed_alike(curves, _location_curves(other)) for other in others)):
        return NO_CARRIER
    matrix = np.eye(4)
    for axis, curve in curves.items():
        matrix[axis, 3] = curve.evaluate(required(depsgraph.scene_eval).frame_current_final)
    return Carrier("keys", matrix, obj)


def may_be_animated(obj: Object) -> bool:
    """Whether a frame change may move an object."""
    return any(
        each.rigid_body is not None
        or each.parent_type != "OBJECT"
        or any(constraint.name != SPACE_CONSTRAINT for constraint in each.constraints)
        or any(curve.data_path.startswith(_TRANSFORM_PATHS) for curve in animation.curves(each))
        or bool(each.parent and getattr(each.parent.data, "use_path", False))
        for each in parents_and_targets(obj)
    )
