"""Samplers: objects outside the scene, each of which instances one hidden source for the probe to list."""

import bpy
from bpy.types import NodeSocket, Object

from ...blender import nodes
from ...blender.graph import Graph
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...store.roles import SOLID_ONLY_TYPES

_NAME = ".srwire sampler"


def is_needed(source: Object) -> bool:
    """Whether a source may be more than one mesh."""
    if source.type == "META":  # Blender does not instance a metaball by itself.
        return False
    has_nodes = any(modifier.type in ("NODES", "PARTICLE_SYSTEM") for modifier in source.modifiers)
    return has_nodes or source.type in ("EMPTY", "CURVES", *SOLID_ONLY_TYPES) or source.instance_type != "NONE"


def _mark(with_lines: bool) -> str:
    return "instances and lines" if with_lines else "instances"


def is_current(sampler: Object, source: Object, with_lines: bool) -> bool:
    marks = [nodes.mark_of(modifier.node_group) for modifier in nodes.modifiers_of(sampler)]
    return object_settings(sampler).source == source and marks == [_mark(with_lines)]


def _lines(graph: Graph, source: Object) -> NodeSocket:
    """The source's curves as edges, still instanced. Python cannot read the curves that Geometry Nodes make."""
    point_count = graph.node("GeometryNodeSplineLength").outputs["Point Count"]
    geometry = graph.node("GeometryNodeObjectInfo", source).outputs["Geometry"]
    curves = graph.out("GeometryNodeDeleteGeometry", geometry, graph.math("LESS_THAN", point_count, 0.5))
    return graph.out("GeometryNodeGeometryToInstance", graph.out("GeometryNodeCurveToMesh", curves))


def _new_sampler(source: Object, with_lines: bool) -> Object:
    graph, _, output = nodes.new_geometry_group(_mark(with_lines))
    parts = [graph.node("GeometryNodeObjectInfo", source, True).outputs["Geometry"]]
    graph.feed(output, graph.joined([*parts, _lines(graph, source)] if with_lines else parts))
    sampler = bpy.data.objects.new(_NAME, bpy.data.meshes.new("srwire sampler"))
    sampler.hide_render = sampler.hide_viewport = True
    nodes.add_modifier(sampler, "srwire sampler", graph.tree)
    props = object_settings(sampler)
    props.role = "SAMPLER"
    props.source = source
    return sampler


def sampler_of(source: Object, with_lines: bool) -> Object:
    known = (obj for obj in bpy.data.objects if obj.name.startswith(_NAME) and not obj.library)
    return next((obj for obj in known if is_current(obj, source, with_lines)), None) or _new_sampler(source, with_lines)


def release(sampler: Object) -> None:
    """Remove a sampler that no scene uses any more."""
    entries = (entry for scene in bpy.data.scenes for entry in scene_settings(scene).hidden_sources)
    if all(entry.sampler != sampler for entry in entries):
        nodes.remove_with_trees(sampler)
