"""The Geometry Nodes modifiers on results and guides. Nothing else adds, switches or removes them."""

from collections.abc import Callable
from typing import Literal

import bpy
from bpy.types import Curves, Material, NodesModifier, NodeTree, Object, Scene

from ..blender import nodes
from ..blender.data import assign, object_with_uid
from ..blender.graph import Input
from ..blender.narrowing import Geometry, geometry_of, required
from ..blender.objects.modifier_inputs import set_input
from ..blender.scenes.contents import uses_cycles
from ..materials import names
from ..materials.point_colors import FOR_WORKBENCH
from ..properties.object import object_settings
from ..sources.rest_shape import Prototype
from ..store.roles import PART_INDEX, TRANSFORM, table_of
from . import material_swaps
from .material_swaps import OF_SOLID, OF_WIRE, Swaps

#: Above this, the viewport keeps Blender's own quick but rough drawing of curves.
VIEWPORT_TUBE_LIMIT = 400_000
_PARTS_MODIFIER = "srwire parts"
#: The name of a node.
_SET_MATERIAL = "material"

Kind = Literal["live", "tubes", "colored tubes", "dots", "points", "component"]


def _pass_through() -> NodeTree:
    graph, geometry, output = nodes.new_geometry_group("live")
    graph.feed(output, geometry)
    return graph.tree


def _tubes() -> NodeTree:
    sockets = {**nodes.GEOMETRY, "Material": "Material"}
    graph, inputs, outputs = nodes.new_group("tubes", "GeometryNodeTree", sockets, nodes.GEOMETRY)
    tubes = graph.node("GeometryNodeCurveToMesh", inputs[0], graph.out("GeometryNodeCurvePrimitiveCircle", 6, 1.0))
    if "Scale" in tubes.inputs:
        graph.feed(tubes.inputs["Scale"], graph.out("GeometryNodeInputRadius"))
    graph.feed(outputs[0], graph.out("GeometryNodeSetMaterial", tubes.outputs[0], named={"Material": inputs[1]}))
    return graph.tree


def _colored_tubes() -> NodeTree:
    """Storing a colour makes it the active attribute of the new mesh."""
    graph, curves, output = nodes.new_geometry_group("colored tubes")
    circle = graph.out("GeometryNodeCurvePrimitiveCircle", 6, 1.0)
    tubes = graph.out("GeometryNodeCurveToMesh", curves, circle, named={"Scale": graph.out("GeometryNodeInputRadius")})
    color = graph.out("GeometryNodeInputNamedAttribute", names.COLOR, data_type="FLOAT_COLOR")
    stored: dict[str, Input] = {"Name": FOR_WORKBENCH, "Value": color}
    graph.feed(output, graph.out("GeometryNodeStoreNamedAttribute", tubes, named=stored, data_type="FLOAT_COLOR"))
    return graph.tree


def _find(obj: Object, kind: str) -> NodesModifier | None:
    return next((each for each in nodes.modifiers_of(obj) if nodes.mark_of(each.node_group) == kind), None)


def _add(obj: Object, kind: Kind, build: Callable[[], NodeTree]) -> NodesModifier:
    modifier = nodes.add_modifier(obj, f"srwire {kind}", nodes.shared(bpy.data.node_groups, kind, build))
    modifier.show_expanded = False
    return modifier


def has_tubes(obj: Object) -> bool:
    return _find(obj, "tubes") is not None


def shown_material(wire: Object) -> Material | None:
    swap = _find(wire, OF_WIRE)
    if swap is not None and swap.show_render:
        return material_swaps.material_set_by(required(swap.node_group))
    return next(iter(geometry_of(wire).materials), None)


def _swap_on_wire(wire: Object, swaps: Swaps) -> None:
    modifier = _find(wire, OF_WIRE)
    if modifier is None and swaps:
        modifier = nodes.add_modifier(wire, "srwire material", material_swaps.tree_for(swaps, OF_WIRE, None))
        modifier.show_expanded = False
        wire.modifiers.move(len(wire.modifiers) - 1, 0)
    elif modifier is not None and swaps:
        assign(modifier, "node_group", material_swaps.tree_for(swaps, OF_WIRE, modifier.node_group))
    elif modifier is not None and (wire.library or wire.override_library):
        assign(modifier, "show_viewport", False)
        assign(modifier, "show_render", False)
    elif modifier is not None:
        wire.modifiers.remove(modifier)


def _swap_on_solid(solid: Object, swaps: Swaps) -> None:
    """The modifier that every solid has does it, since each further one costs time on every frame."""
    modifier = _find(solid, OF_SOLID) or _find(solid, "live")
    if modifier is None or solid.library:
        return
    if swaps:
        assign(modifier, "node_group", material_swaps.tree_for(swaps, OF_SOLID, modifier.node_group))
    elif nodes.mark_of(modifier.node_group) == OF_SOLID:
        modifier.node_group = nodes.shared(bpy.data.node_groups, "live", _pass_through)


def _ensure_tubes(obj: Object, curves: Curves, scene: Scene) -> None:
    """Outside Cycles, Blender 4 draws each curve through 8 points and tapers it like a hair."""
    draws_hair = bpy.app.version < (5, 0)
    in_viewport = draws_hair and not bpy.app.background and len(curves.points) <= VIEWPORT_TUBE_LIMIT
    in_render = draws_hair and not uses_cycles(scene)
    tubes = _find(obj, "tubes")
    if tubes is None:
        if obj.library or not (in_viewport or in_render):
            return
        tubes = _add(obj, "tubes", _tubes)
    assign(tubes, "show_viewport", in_viewport)
    assign(tubes, "show_render", in_render)
    if draws_hair:
        set_input(tubes, "Material", shown_material(obj))  # Blender 4.3 does not pass it on from the curves.


def show_colored_tubes(wire: Object, is_wanted: bool) -> bool:
    """Render a wire as a mesh, since Workbench shows no colour attribute of curves. Returns whether it is one now."""
    tubes = _find(wire, "colored tubes")
    if tubes is None and is_wanted and not wire.library and _find(wire, "dots") is None:
        tubes = _add(wire, "colored tubes", _colored_tubes)
        tubes.show_viewport = False
    elif tubes is not None and not is_wanted and not wire.library:
        wire.modifiers.remove(tubes)
    return is_wanted and tubes is not None


def _instancing() -> NodeTree:
    sockets = {**nodes.GEOMETRY, "Parts": "Collection", "Table": "Object"}
    graph, inputs, outputs = nodes.new_group("instancing", "GeometryNodeTree", sockets, nodes.GEOMETRY)
    geometry, output = inputs[0], outputs[0]
    rows = graph.node("GeometryNodeObjectInfo", inputs["Table"]).outputs["Geometry"]
    every = graph.out("GeometryNodeCollectionInfo", inputs["Parts"], True, True)
    index = graph.out("GeometryNodeInputNamedAttribute", PART_INDEX, data_type="INT")
    transform = graph.out("GeometryNodeInputNamedAttribute", TRANSFORM, data_type="FLOAT4X4")
    instances = graph.out("GeometryNodeInstanceOnPoints", rows, None, every, True, index)
    graph.feed(
        output, graph.joined([geometry, graph.out("GeometryNodeSetInstanceTransform", instances, None, transform)])
    )
    return graph.tree


def _shared_instancing() -> NodeTree:
    return nodes.shared(bpy.data.node_groups, "instancing", _instancing)


def _ensure_instancing(result: Object) -> None:
    parts, table = object_settings(result).parts, table_of(result)
    modifier = result.modifiers.get(_PARTS_MODIFIER)
    if result.library:  # It cannot point to local parts, so its instances are made real.
        if modifier is not None:
            assign(modifier, "show_viewport", False)
            assign(modifier, "show_render", False)
        return
    if parts is None or table is None:
        if isinstance(modifier, NodesModifier) and nodes.mark_of(modifier.node_group) == "instancing":
            for label in ("Parts", "Table"):  # Blender 5.2 would go on counting the modifier as their user.
                set_input(modifier, label, None)
        if modifier is not None:
            result.modifiers.remove(modifier)
        return
    if not isinstance(modifier, NodesModifier):
        modifier = nodes.add_modifier(result, _PARTS_MODIFIER, _shared_instancing())
        modifier.show_expanded = False
    elif nodes.mark_of(modifier.node_group) != "instancing":  # In older files each result has a tree of its own.
        modifier.node_group = _shared_instancing()
    set_input(modifier, "Parts", parts)
    set_input(modifier, "Table", table)


def _part_tree(kind: Kind, prototype: Prototype) -> NodeTree:
    graph, geometry, output = nodes.new_geometry_group(kind)
    if kind == "points":
        radius = graph.out("GeometryNodeInputNamedAttribute", "radius", data_type="FLOAT")
        shown = graph.out("GeometryNodeMeshToPoints", geometry, named={"Radius": radius})
    else:
        owner = object_with_uid(prototype.owner)
        components = graph.node(
            "GeometryNodeSeparateComponents", graph.node("GeometryNodeObjectInfo", owner).outputs["Geometry"]
        )
        shown = components.outputs["Volume" if prototype.stand_in == "VOLUME" else "Grease Pencil"]
    if prototype.stand_in != "GREASEPENCIL":
        shown = graph.out("GeometryNodeSetMaterial", shown, name=_SET_MATERIAL)
    graph.feed(output, shown)
    return graph.tree


def ensure_modifiers(obj: Object, scene: Scene, swaps: Swaps | None = None) -> None:
    """Give a result or guide its modifiers, switched for this Blender and the scene's render engine.

    Motion blur, Alembic and USD only take geometry as animated if it has a modifier, so one passes it through.
    `swaps` is None if the materials stay as they are.
    """
    data = obj.data
    if isinstance(data, Geometry) and not obj.library and not (_find(obj, "live") or _find(obj, OF_SOLID)):
        _add(obj, "live", _pass_through)
    if swaps is not None:
        (_swap_on_wire if isinstance(data, Curves) else _swap_on_solid)(obj, swaps)
    if isinstance(data, Curves) and _find(obj, "dots") is None:
        _ensure_tubes(obj, data, scene)
    _ensure_instancing(obj)


def _paint_volume(part: Object, material: Material | None) -> None:
    """A Volume object without a slot gets its stand-in from a last modifier, since its data is the artist's."""
    modifier = _find(part, OF_WIRE)
    if material is not None:
        tree = material_swaps.tree_for(((None, material),), OF_WIRE, modifier.node_group if modifier else None)
        assign(modifier or nodes.add_modifier(part, "srwire material", tree), "node_group", tree)
    elif modifier is not None:
        part.modifiers.remove(modifier)


def ensure_part_modifiers(part: Object, prototype: Prototype, material: Material | None) -> None:
    """A point cloud is kept as loose vertices. What Geometry Nodes made on an object is fetched from there."""
    if prototype.stand_in == "MODEL" and required(prototype.model).kind != "POINTS":
        if _find(part, "live") is None:
            _add(part, "live", _pass_through)
    elif prototype.stand_in != "COPY":
        kind: Kind = "points" if prototype.stand_in == "MODEL" else "component"
        modifier = _find(part, kind) or nodes.add_modifier(part, f"srwire {kind}", _part_tree(kind, prototype))
        if setter := required(modifier.node_group).nodes.get(_SET_MATERIAL):
            assign(setter.inputs["Material"], "default_value", material)
    elif prototype.type == "VOLUME":
        _paint_volume(part, material)


def show_as_dots(wire: Object) -> None:
    """Draw each of a wire's curves as one ball."""
    graph, curves, output = nodes.new_geometry_group("dots")
    dots = graph.out("GeometryNodeCurveToPoints", curves, named={"Count": 1})
    graph.feed(output, graph.out("GeometryNodeSetMaterial", dots, named={"Material": geometry_of(wire).materials[0]}))
    nodes.add_modifier(wire, "srwire dots", graph.tree)
    if tubes := _find(wire, "tubes"):
        wire.modifiers.remove(tubes)


def finish_for_bake(obj: Object) -> None:
    """A bake is made without a window, but may be opened in one, with no add-on to switch the tubes on."""
    if tubes := _find(obj, "tubes"):
        tubes.show_viewport = bpy.app.version < (5, 0)
