"""Samplers: objects outside the scene, each of which instances one hidden source for the probe to list."""

import bpy
from bpy.types import NodeSocket, NodeTree, Object

from ...blender import nodes
from ...blender.data import assign
from ...blender.graph import Graph
from ...blender.objects.modifier_inputs import set_input
from ...properties.object import object_settings
from ...properties.scene import HiddenSource, scene_settings
from ...results.retiring import remove_together
from ...store.roles import SOLID_ONLY_TYPES

_NAME = ".srwire sampler"
#: The marks of the two node groups that all samplers share, without and with lines.
_MARKS = ("shared sampler", "shared sampler with lines")
#: Whether a group gives lines, by its mark. In older files each sampler has a group of its own.
_HAS_LINES: dict[str | None, bool] = {
    _MARKS[0]: False,
    _MARKS[1]: True,
    "instances": False,
    "instances and lines": True,
}


def _is_needed(source: Object) -> bool:
    """Whether a source may be more than one mesh."""
    if source.type == "META":  # Blender does not instance a metaball by itself.
        return False
    has_nodes = any(modifier.type in ("NODES", "PARTICLE_SYSTEM") for modifier in source.modifiers)
    return has_nodes or source.type in ("EMPTY", "CURVES", *SOLID_ONLY_TYPES) or source.instance_type != "NONE"


def _purpose(sampler: Object) -> tuple[Object | None, tuple[bool | None, ...]]:
    """Its source, and for each of its node groups whether that gives lines."""
    marks = (nodes.mark_of(each.node_group) for each in nodes.modifiers_of(sampler))
    return object_settings(sampler).source, tuple(map(_HAS_LINES.get, marks))


def _lines(graph: Graph, source: NodeSocket) -> NodeSocket:
    """The source's curves as edges, still instanced. Python cannot read the curves that Geometry Nodes make."""
    point_count = graph.node("GeometryNodeSplineLength").outputs["Point Count"]
    geometry = graph.node("GeometryNodeObjectInfo", source).outputs["Geometry"]
    curves = graph.out("GeometryNodeDeleteGeometry", geometry, graph.math("LESS_THAN", point_count, 0.5))
    return graph.out("GeometryNodeGeometryToInstance", graph.out("GeometryNodeCurveToMesh", curves))


def _tree(mark: str, with_lines: bool) -> NodeTree:
    sockets = {**nodes.GEOMETRY, "Source": "Object"}
    graph, inputs, outputs = nodes.new_group(mark, "GeometryNodeTree", sockets, nodes.GEOMETRY)
    parts = [graph.node("GeometryNodeObjectInfo", inputs["Source"], True).outputs["Geometry"]]
    graph.feed(outputs[0], graph.joined([*parts, _lines(graph, inputs["Source"])] if with_lines else parts))
    return graph.tree


def _new_sampler(source: Object, with_lines: bool) -> Object:
    mark = _MARKS[with_lines]
    tree = nodes.shared(bpy.data.node_groups, mark, lambda: _tree(mark, with_lines))
    sampler = bpy.data.objects.new(_NAME, bpy.data.meshes.new("srwire sampler"))
    sampler.hide_render = sampler.hide_viewport = True
    set_input(nodes.add_modifier(sampler, "srwire sampler", tree), "Source", source)
    props = object_settings(sampler)
    props.role = "SAMPLER"
    props.source = source
    return sampler


def give_samplers(entries: dict[Object, HiddenSource], wired: set[Object]) -> None:
    """Point the entry of each hidden source to the sampler that it needs, if any. Those in `wired` have a wire."""
    due = {}
    for source, entry in entries.items():
        purpose = source, (source in wired,)
        if not _is_needed(source):
            assign(entry, "sampler", None)
        elif entry.sampler is None or _purpose(entry.sampler) != purpose:
            due[source] = purpose
    in_file = (obj for obj in bpy.data.objects if obj.name.startswith(_NAME) and not obj.library)
    known = {_purpose(obj): obj for obj in in_file} if due else {}  # Scenes that share a source share its sampler.
    for source, purpose in due.items():
        entries[source].sampler = known.get(purpose) or _new_sampler(source, source in wired)


def remove_unused(samplers: set[Object | None]) -> None:
    """Remove those of some samplers that no scene uses any more."""
    if any(samplers):
        used = {entry.sampler for scene in bpy.data.scenes for entry in scene_settings(scene).hidden_sources}
        remove_together([each for each in samplers - used if each is not None])
