"""`core.spectrum.shift_colors` as a node group, for shaders and for the compositor."""

import bpy
import numpy as np
from bpy.types import CompositorNodeCurveRGB, CurveMap, CurveMapping, Node, NodeTree, ShaderNodeRGBCurve

from ..blender import colors, nodes
from ..blender.digest import digest
from ..blender.graph import Graph, Input, Number, Value
from ..blender.narrowing import required
from ..blender.nodes import TreeKind
from ..core import spectrum
from ..core.arrays import Array
from ..core.cie import RGB_TO_XYZ, XYZ_TO_RGB


def _mapping_of(node: Node) -> CurveMapping:
    if not isinstance(node, CompositorNodeCurveRGB | ShaderNodeRGBCurve):
        raise TypeError(f"{node.name} is no RGB Curves node")
    return required(node.mapping)


def _set_curve(curve: CurveMap, values: Array) -> None:
    """Straight lines through evenly spaced values, from 0 to 1."""
    first, *inner, last = np.column_stack([np.linspace(0, 1, len(values)), values]).tolist()
    curve.points[0].location = first
    curve.points[1].location = last
    for sample in inner:
        curve.points.new(*sample)
    for point in curve.points:
        point.handle_type = "VECTOR"


def _look_up(graph: Graph, table: spectrum.Table, x: Value) -> list[Value]:
    """A table as RGB Curves nodes, three columns each. Values are stored about their median, for precision."""
    share = (x - float(table.low)) / float(table.high - table.low)
    share = share.at_least(0.0).at_most(1.0)
    columns = []
    for first in range(0, table.values.shape[1], 3):
        node = graph.node("CompositorNodeCurveRGB" if graph.compositor else "ShaderNodeRGBCurve")
        graph.feed(next(each for each in node.inputs if each.type == "RGBA"), share)
        mapping = _mapping_of(node)
        mapping.use_clip = False
        middles = []
        for curve, values in zip(mapping.curves, table.values.T[first : first + 3], strict=False):
            middles.append(float(np.median(values)))
            _set_curve(curve, values - middles[-1])
        mapping.update()
        columns += [each + middle for each, middle in zip(graph.split(node.outputs[0]), middles, strict=False)]
    return columns


def _black_body(graph: Graph, log_temperature: Value) -> list[Value]:
    table = spectrum.BLACK_BODY
    held = log_temperature.at_least(float(table.low)).at_most(float(table.high))
    coldness = (held * -1.0).exp()
    xyz = []
    for gentle, kelvins in zip(_look_up(graph, table, held), spectrum.PLANCK_KELVINS.tolist(), strict=True):
        exponent = coldness * -kelvins
        xyz.append((gentle + exponent).exp() / (1.0 - exponent.exp()))
    return [graph.dot(xyz, row) for row in XYZ_TO_RGB.tolist()]


def _build(name: str, kind: TreeKind, to_srgb: Array | None) -> NodeTree:
    sockets = {"Color": "Color", "Log Shift": "Float", "Log Gain": "Float"}
    graph, inputs, outputs = nodes.new_group(name, kind, sockets, {"Color": "Color"})
    channels = graph.split(inputs["Color"])
    rgb = [each.at_least(0.0) for each in channels[:3]]
    if to_srgb is not None:
        rgb = [graph.dot(rgb, row) for row in to_srgb.tolist()]
    log_shift = graph.value(inputs["Log Shift"])
    gain = graph.value(inputs["Log Gain"]).exp()
    x, z = (graph.dot(rgb, RGB_TO_XYZ[row].tolist()).at_least(0.0) + spectrum.TINY for row in (0, 2))
    (log_temperature,) = _look_up(graph, spectrum.TEMPERATURE, (z / x).log())
    body = _black_body(graph, log_temperature)
    amount = (rgb[0] / body[0]).at_most(rgb[1] / body[1]).at_least(0.0)
    remainder = [color - amount * part for color, part in zip(rgb, body, strict=True)]
    scale = amount * (log_shift * -4.0).exp()
    bands = _look_up(graph, spectrum.BANDS, log_shift)
    shifted_body = _black_body(graph, log_temperature + log_shift)
    shifted = [graph.dot(bands[3 * row : 3 * row + 3], remainder, scale * shifted_body[row]) for row in range(3)]
    if to_srgb is not None:
        shifted = [graph.dot(shifted, row) for row in np.linalg.inv(to_srgb).tolist()]
    graph.feed(outputs["Color"], graph.join(*(each.at_least(0.0) * gain for each in shifted), *channels[3:]))
    return graph.tree


def space_mark() -> str:
    """What tells nodes for the current working space from others. For linear sRGB it is empty."""
    space = colors.to_srgb()
    return "" if space is None else f" {digest(space)[:6]}"


def shift_group(compositor: bool = False) -> NodeTree:
    kind: TreeKind = "CompositorNodeTree" if compositor else "ShaderNodeTree"
    name = ("picture shift" if compositor else "shift") + space_mark()
    space = colors.to_srgb()
    to_srgb = None if space is None else np.reshape(space, (3, 3))
    return nodes.shared(bpy.data.node_groups, name, lambda: _build(name, kind, to_srgb))


def shifted(graph: Graph, color: Input, log_shift: Number, log_gain: Number) -> Node:
    """A group node that shifts `color` and scales its brightness."""
    return graph.group(shift_group(graph.compositor), color, log_shift, log_gain)
