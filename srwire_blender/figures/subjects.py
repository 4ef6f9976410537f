"""The results that captions and diagrams speak of: those that a render of this frame has."""

from collections.abc import Iterator
from itertools import islice

from ..blender.narrowing import required
from ..blender.scenes.contents import in_rendered_collections, on_this_frame
from ..situation.situation import Situation
from ..sources.rest_shape import Edges, MotionGroup, RestShape


def _is_empty(shape: RestShape) -> bool:
    if isinstance(shape.geometry, Edges):
        return not (len(shape.geometry.edges) or shape.covers)
    return not len(shape.geometry.vertices) and shape.instances is None


def subjects(situation: Situation, most: int = 1) -> dict[MotionGroup, list[RestShape]]:
    """The first few of each group that has any. One that is only invisible to the camera still counts."""
    in_render = in_rendered_collections(situation.scene, required(situation.depsgraph.view_layer))

    def present(shapes: list[RestShape]) -> Iterator[RestShape]:
        for shape in shapes:
            obj = situation.object_of(shape)
            (is_hidden,) = on_this_frame(obj, situation.depsgraph, "hide_render")
            if obj in in_render and not (is_hidden or _is_empty(shape)):
                yield shape

    found = {group: list(islice(present(shapes), most)) for group, shapes in situation.groups.items()}
    return {group: shapes for group, shapes in found.items() if shapes}


def is_measured(situation: Situation, group: MotionGroup) -> bool:
    """Whether a group is shown where it is, rather than where it is seen."""
    return group.view == "MEASURED" or (group.view == "SCENE" and situation.settings.view == "MEASURED")
