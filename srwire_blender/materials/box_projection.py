"""An Image Texture's Box projection as plain nodes. Blender's own takes no normal, so it slides on a bent solid.

From a texture's coordinates to its colour, no link converts one type of socket to another. Cycles 4 puts off each
conversion until it has begun all other textures, and would hold all their values on its stack at once.
"""

from functools import partial
from math import pi

import bpy
from bpy.types import Node, NodeSocket, NodeTree, ShaderNodeTexImage

from ..blender import animation, nodes
from ..blender.formulas.copying import copy_settings
from ..blender.graph import Graph, Number, Value
from ..blender.narrowing import required
from ..blender.sockets import linked_from
from .rewrite import follow_animation, replace_output

_GROUP = "box weights"
#: For the picture along each axis, the Euler angles that bring its two coordinates to X and Y.
_TURNS = {"X": (-pi / 2, -pi / 2, 0.0), "Y": (-pi / 2, 0.0, 0.0), "Z": (pi, 0.0, pi / 2)}


def _either(graph: Graph, choice: Value, if_not: Number, if_so: Number) -> Value:
    return graph.value(graph.out("ShaderNodeMix", choice, if_not, if_so, data_type="FLOAT"))


def _weights(graph: Graph, normal: list[Value], blend: Value) -> list[Value]:
    """How much of the picture from each axis shows. Near an edge of the box two blend, near a corner all three."""
    sizes = [graph.math("ABSOLUTE", each) for each in normal]
    total = sizes[0] + sizes[1] + sizes[2]
    shares = [each / total for each in sizes]
    margin = (1.0 - blend) / 2
    width = blend.at_least(1e-8)
    weights = [(each * (margin + 1.0) - margin) / width for each in shares]
    for absent in (1, 0, 2):
        first, second = (axis for axis in range(3) if axis != absent)
        both = shares[first] + shares[second]
        weight = ((shares[first] / both - margin) / width).at_least(0.0).at_most(1.0)
        only_two = graph.math("LESS_THAN", shares[absent], both * margin + 1e-6)
        of_two: dict[int, Number] = {absent: 0.0, first: weight, second: 1.0 - weight}
        weights = [_either(graph, only_two, weights[axis], of_two[axis]) for axis in range(3)]
    return weights


def _build_group() -> NodeTree:
    """A group that gives each picture's offset and scale, which mirror it, then two factors that mix the three."""
    sockets = {f"{name} {axis}": "Vector" for axis in "XYZ" for name in ("Offset", "Scale")}
    sockets |= {"Mix Y": "Float", "Mix Z": "Float"}
    graph, inputs, outputs = nodes.new_group(_GROUP, "ShaderNodeTree", {"Normal": "Vector", "Blend": "Float"}, sockets)
    along = list(map(graph.value, graph.node("ShaderNodeSeparateXYZ", inputs["Normal"]).outputs))
    for axis, facing, across in zip("XYZ", (along[0] * -1.0, along[1], along[2]), (1, 0, 1), strict=True):
        is_mirrored = graph.math("GREATER_THAN", facing, 0.0)
        scale = [1.0 - is_mirrored * 2.0 if each == across else 1.0 for each in range(3)]
        graph.feed(outputs[f"Offset {axis}"], graph.out("ShaderNodeCombineXYZ", is_mirrored))
        graph.feed(outputs[f"Scale {axis}"], graph.out("ShaderNodeCombineXYZ", *scale))
    x, y, z = _weights(graph, along, graph.value(inputs["Blend"]))
    graph.feed(outputs["Mix Y"], y / (x + y))
    graph.feed(outputs["Mix Z"], z)
    return graph.tree


def _mapped(graph: Graph, texture: ShaderNodeTexImage, place: NodeSocket) -> NodeSocket:
    """A point after the node's own Texture Mapping."""
    mapping = required(texture.texture_mapping)
    steps = mapping.translation[:], mapping.rotation[:], mapping.scale[:]
    if steps == ((0, 0, 0), (0, 0, 0), (1, 1, 1)):
        return place
    return graph.out("ShaderNodeMapping", place, *steps, vector_type=mapping.vector_type)


def _flat_picture(graph: Graph, texture: ShaderNodeTexImage, place: NodeSocket) -> Node:
    """The same image, on the same frame if it is a movie."""
    options = {name: getattr(texture, name) for name in ("image", "interpolation", "extension")}
    picture = graph.node("ShaderNodeTexImage", place, **options)
    user, start = picture.image_user, f"{texture.path_from_id()}.image_user."  # type: ignore[attr-defined]
    copy_settings(required(texture.image_user), user)
    for path in (each for each in animation.animated_paths(graph.tree) if each.startswith(start)):
        follow_animation(graph, path, user, path.removeprefix(start))
    return picture


def replace_box_projection(graph: Graph, texture: ShaderNodeTexImage, normal: NodeSocket) -> None:
    """Project along `normal`. A texture with no coordinates plugged in stays as it is."""
    place = linked_from(required(texture.inputs)[0])
    if place is None or texture.image is None:
        return
    place = _mapped(graph, texture, place)
    group = nodes.shared(bpy.data.node_groups, _GROUP, _build_group)
    box = graph.group(group, normal, texture.projection_blend)
    follow_animation(graph, texture.path_from_id("projection_blend"), box.inputs["Blend"], "default_value")
    pictures = []
    for axis, turn in _TURNS.items():
        flat = graph.out("ShaderNodeMapping", place, box.outputs[f"Offset {axis}"], turn, box.outputs[f"Scale {axis}"])
        pictures.append(_flat_picture(graph, texture, flat))

    def blended(output: NodeSocket) -> NodeSocket:
        x, y, z = (each.outputs[output.name] for each in pictures)
        kind = "RGBA" if output.type == "RGBA" else "FLOAT"
        first_two = graph.out("ShaderNodeMix", box.outputs["Mix Y"], x, y, data_type=kind)
        return graph.out("ShaderNodeMix", box.outputs["Mix Z"], first_two, z, data_type=kind)

    for socket in required(texture.outputs):
        replace_output(graph, socket, partial(blended, socket))
