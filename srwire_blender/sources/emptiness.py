"""Sources that have nothing to show on some frames. Their results are then empty too, and that is no fault."""

import numpy as np
from bpy.types import Object

from ..blender.animation import animated_paths
from ..store.roles import SOLID_ONLY_TYPES
from .instances.probe import Listing
from .lines import Lines
from .rest_shape import Edges

#: The modifiers that may leave nothing on one frame, and something on another.
_CHANGING = {"PARTICLE_SYSTEM", "BUILD", "NODES", "FLUID", "MASK", "MESH_SEQUENCE_CACHE", "EXPLODE"}
_CHANGING |= {"BOOLEAN", "DECIMATE", "WELD", "REMESH", "VOLUME_TO_MESH"}
#: What a wire holds while its source is empty. A rest shape needs one point.
NO_LINES = Lines(Edges(np.zeros((1, 3)), np.zeros((0, 2), np.int32)))


def may_be_empty(source: Object) -> bool:
    """Whether a source's modifiers, instances or keys can take all of its geometry away for a while."""
    if any(modifier.type in _CHANGING for modifier in source.modifiers):
        return True
    if source.instance_type == "COLLECTION":
        return source.instance_collection is not None and len(source.instance_collection.all_objects) > 0
    if source.instance_type in ("VERTS", "FACES"):
        return bool(source.children)
    return source.type != "MESH" and source.data is not None and bool(animated_paths(source.data))


def is_absent(source: Object, listing: Listing) -> bool:
    """For a source that has no edges now: whether it may get some. Points and volumes, for instance, never do."""
    return may_be_empty(source) and not any(each.type in SOLID_ONLY_TYPES for each in listing.things)
