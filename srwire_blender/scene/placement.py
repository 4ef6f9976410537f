"""From a source's own coordinates to rest points."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Quaternion

from ..blender.data import assign, carriers, world_matrix
from ..core.arrays import Array
from ..properties.common import settings
from .roles import is_recorded, mover_of, sources_of


def is_carried(obj: Any, mover: Any) -> bool:
    return mover in carriers(obj)


def drop_anchor(result: Any) -> None:
    """Note where a result's mover stands now. Later moves count from here."""
    own, mover = settings(result), mover_of(result)
    assign(own, "anchored_to", mover)
    if mover is not None:
        location, rotation, _ = mover.matrix_world.decompose()
        assign(own, "anchor", tuple(location))
        assign(own, "anchor_rotation", tuple(rotation))


def tend_anchor(result: Any, editing: bool) -> None:
    """Anchor anew on joining another rest frame, and keep up while parented, so that unparenting does not jump."""
    mover = mover_of(result)
    if mover is None:
        return
    if settings(result).anchored_to != mover or (
        editing and all(is_carried(each, mover) for each in sources_of(result))
    ):
        drop_anchor(result)


def rest_matrix(result: Any, source: Any, mover: Any, depsgraph: bpy.types.Depsgraph) -> Array:
    """(4, 4). Moving the result itself moves its rest shape, so a duplicate can be put anywhere."""
    matrix, own = world_matrix(source, depsgraph), settings(result)
    carried = mover is not None and is_carried(source, mover)
    if mover is None or not is_carried(result, mover):
        matrix = world_matrix(result, depsgraph) @ matrix
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{source.name}" is not a finite number')
    if mover is None:
        return matrix
    location, rotation = own.anchor, Quaternion(own.anchor_rotation)
    if carried:
        location, rotation, _ = Matrix(world_matrix(mover, depsgraph).tolist()).decompose()
    matrix[:3, 3] -= location
    if is_recorded(mover):
        matrix[:3] = np.array(rotation.to_matrix()).T @ matrix[:3]
    return matrix


def barely_differs(a: Array, b: Array, reach: float) -> bool:
    """Whether two rest matrices differ only by Blender's rounding of positions as far out as `reach`."""
    difference = np.abs(a - b)
    return bool(difference[:, :3].max() <= 1e-6 * np.abs(a[:3, :3]).max() and difference[:, 3].max() <= 3e-7 * reach)
