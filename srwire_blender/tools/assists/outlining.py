"""When a model is better drawn as an outline."""

from collections.abc import Sequence

from bpy.types import Mesh, Object, Scene

from ..context import evaluated

#: More edges than this make a hairball.
DENSE = 3000
#: More objects than this are a scenery, where outlines and hidden lines are too slow to be a first guess.
_PARTS = 10


def _surface_edges(scene: Scene, objects: Sequence[Object]) -> int:
    """The edges of those that have faces, with their modifiers."""
    depsgraph = evaluated(scene)
    shapes = (obj.evaluated_get(depsgraph).data for obj in objects)
    return sum(len(shape.edges) for shape in shapes if isinstance(shape, Mesh) and shape.polygons)


def is_dense_model(scene: Scene, objects: Sequence[Object]) -> bool:
    """A few objects with many edges. They have no instances, which an outline would make real."""
    if len(objects) > _PARTS or _surface_edges(scene, objects) <= DENSE:
        return False
    instancers = (each.parent for each in evaluated(scene).object_instances if each.is_instance)
    return not any(obj is not None and obj.original in objects for obj in instancers)
