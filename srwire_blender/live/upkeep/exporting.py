"""Results and instances that come and go during an Alembic or USD export.

Those exporters follow a mesh that changes or becomes empty, but show every object on all frames. So a modifier joins
the parts into the solid's own mesh for the time of the export. They write a mesh's materials only for its first frame,
so parts with different materials stay objects of their own unless they are likely to come and go. They pass over
a hidden object altogether, so that can only be reported.
"""

from collections.abc import Iterable

import bpy
from bpy.types import NodeSocket, NodeTree, Object

from ...blender import nodes
from ...blender.data import assign
from ...blender.graph import Graph
from ...blender.objects.merging import are_mirrors
from ...blender.scenes.contents import on_this_frame
from ...results.instances import grouping
from ...situation.situation import Situation
from ...sources.emptiness import may_be_empty
from ...sources.rest_shape import Faces, Prototype, RestShape
from ...store.roles import sources_of

_MODIFIER = "srwire export"
#: On a result during an export: the frame that was written last, and what there was on the first.
_NOTE = "srwire_exported"


def _under_one_name(graph: Graph, mesh: NodeSocket) -> NodeSocket:
    """Blender 5 exports each name that an object's mesh has had as another object.

    A joined mesh is named after its first part, and none at all after the object's data. So a point goes first and is
    deleted again, and where nothing else is there, the point's dual is an empty mesh.
    """
    point = graph.out("GeometryNodeMeshLine", 1)
    is_first = graph.math("LESS_THAN", graph.out("GeometryNodeInputIndex"), 0.5)
    renamed = graph.out("GeometryNodeDeleteGeometry", graph.joined([mesh, point]), is_first)
    size = graph.out("GeometryNodeAttributeDomainSize", mesh)
    return graph.out(
        "GeometryNodeSwitch", size, graph.out("GeometryNodeDualMesh", point), renamed, input_type="GEOMETRY"
    )


def _joining() -> NodeTree:
    graph, geometry, output = nodes.new_geometry_group("export")
    joined = graph.out("GeometryNodeRealizeInstances", geometry)
    graph.feed(output, joined if bpy.app.version < (5, 0) else _under_one_name(graph, joined))
    return graph.tree


def _can_join(shape: RestShape) -> bool:
    instances = shape.instances
    return instances is None or (
        instances.sizes.sum() <= grouping.EXPORT_LIMIT
        and all(each.model is not None and each.model.kind == "MESH" for each in instances.prototypes)
    )


def _should_join(solid: Object, shape: RestShape, situation: Situation) -> bool:
    """Judged on an export's first frame."""
    source = sources_of(solid)[0]
    if shape.instances is None or source.particle_systems:
        return may_be_empty(source)
    materials = {material for each in shape.instances.prototypes for material in each.materials or (None,)}
    is_real_anyway = situation.camera_view(shape.group).static_at is None
    is_uniform = len(materials) == 1 and not (
        len(shape.geometry.vertices) or are_mirrors(shape.instances.matrices).any()
    )
    return may_be_empty(source) and is_real_anyway and is_uniform


def follow_export(result: Object, shape: RestShape, parts: dict[str, Prototype], situation: Situation) -> None:
    """Join a solid's parts for this frame of an export, and report what else is no longer as on the first frame."""
    frame, note = situation.evaluated.frame_current_final, result.get(_NOTE)
    is_first = note is None or frame < note["frame"]
    if is_first:
        end_export([result])
        if isinstance(shape.geometry, Faces) and not result.library and _should_join(result, shape, situation):
            nodes.add_modifier(result, _MODIFIER, nodes.shared(bpy.data.node_groups, "export", _joining))
    modifier = result.modifiers.get(_MODIFIER)
    is_joined = modifier is not None and _can_join(shape)
    if modifier is not None:
        assign(modifier, "show_render", is_joined)
        assign(modifier, "show_viewport", is_joined)
        if result.modifiers[-1] != modifier:
            result.modifiers.move(result.modifiers.find(_MODIFIER), len(result.modifiers) - 1)
    separate = "" if is_joined else "\n".join(sorted(parts))
    (is_hidden,) = on_this_frame(result, situation.depsgraph, "hide_render")
    first, was_hidden = (separate, is_hidden) if is_first else (note["parts"], note["hidden"])
    if is_hidden != was_hidden:
        situation.report(result, "its visibility is animated, but Alembic and USD may show it on all frames")
    if separate != first:
        situation.report(result, "some of its instances come or go, but Alembic and USD show them on all frames")
    if is_first or frame != note["frame"]:
        result[_NOTE] = {"frame": frame, "parts": first, "hidden": was_hidden}


def end_export(results: Iterable[Object]) -> None:
    """Take off what an export has left on some results."""
    for result in (each for each in results if each.get(_NOTE)):
        del result[_NOTE]
        if modifier := result.modifiers.get(_MODIFIER):
            result.modifiers.remove(modifier)
