"""The Geometry Nodes modifiers on results."""

from typing import Any

import bpy

from ..blender import nodes
from ..blender.data import assign

_GEOMETRY = {"Geometry": "Geometry"}
#: Above this, the viewport keeps Blender's own quick but rough drawing of curves.
VIEWPORT_TUBE_LIMIT = 400_000


def _pass_through() -> Any:
    graph, inputs, outputs = nodes.new_group("live", "GeometryNodeTree", _GEOMETRY, _GEOMETRY)
    graph.feed(outputs[0], inputs[0])
    return graph.tree


def _tubes() -> Any:
    graph, inputs, outputs = nodes.new_group(
        "tubes", "GeometryNodeTree", {**_GEOMETRY, "Material": "Material"}, _GEOMETRY
    )
    tubes = graph.node("GeometryNodeCurveToMesh", inputs[0], graph.out("GeometryNodeCurvePrimitiveCircle", 6, 1.0))
    if "Scale" in tubes.inputs:
        graph.feed(tubes.inputs["Scale"], graph.out("GeometryNodeInputRadius"))
    graph.feed(outputs[0], graph.out("GeometryNodeSetMaterial", tubes.outputs[0], named={"Material": inputs[1]}))
    return graph.tree


def _find(obj: Any, name: str) -> Any:
    trees = (each for each in obj.modifiers if each.type == "NODES" and each.node_group)
    return next((each for each in trees if each.node_group.get(nodes.MARK) == name), None)


def _add(obj: Any, name: str, build: Any) -> Any:
    modifier = obj.modifiers.new(f"srwire {name}", "NODES")
    modifier.node_group = nodes.shared(bpy.data.node_groups, name, build)
    modifier.show_expanded = False
    return modifier


def show_as_dots(wire: Any) -> None:
    """Draw each of a wire's curves as one ball."""
    graph, inputs, outputs = nodes.new_group("dots", "GeometryNodeTree", _GEOMETRY, _GEOMETRY)
    dots = graph.out("GeometryNodeCurveToPoints", inputs[0], named={"Count": 1})
    graph.feed(outputs[0], graph.out("GeometryNodeSetMaterial", dots, named={"Material": wire.data.materials[0]}))
    wire.modifiers.new("srwire dots", "NODES").node_group = graph.tree
    if tubes := _find(wire, "tubes"):
        wire.modifiers.remove(tubes)


def has_tubes(obj: Any) -> bool:
    return _find(obj, "tubes") is not None


def ensure_modifiers(obj: Any, engine: str) -> None:
    """Give a result its modifiers, switched for this Blender and render engine.

    Motion blur, Alembic and USD only take geometry as animated if it has a modifier, so one passes
    it through. Outside Cycles, Blender 4 draws each curve through 8 points and tapers it like a
    hair, so there a second one makes tubes.
    """
    if _find(obj, "live") is None and not obj.library:
        _add(obj, "live", _pass_through)
    if obj.type != "CURVES" or _find(obj, "dots"):
        return
    old = bpy.app.version < (5, 0)
    in_viewport = old and not bpy.app.background and len(obj.data.points) <= VIEWPORT_TUBE_LIMIT
    in_render = old and engine != "CYCLES"
    tubes = _find(obj, "tubes")
    if tubes is None and (in_viewport or in_render) and not obj.library:
        tubes = _add(obj, "tubes", _tubes)
    if tubes is not None:
        assign(tubes, "show_viewport", in_viewport)
        assign(tubes, "show_render", in_render)
    if tubes is not None and old:  # Blender 4.3 does not pass a curve's material on to its tube.
        socket = tubes.node_group.interface.items_tree["Material"].identifier
        if tubes.get(socket) != (material := next(iter(obj.data.materials), None)):
            tubes[socket] = material
            obj.update_tag()
