"""The node group that turns a direction in the picture into a ray in another frame.

The portal uses it to reach the scenery's rest frame, and the world to reach the scene's frame.
Its numbers are Value nodes that the update writes on every frame.
"""

import itertools

from bpy.types import NodeInputs, NodeOutputs, NodeSocket, NodeTree, Scene

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph, Value
from ..blender.narrowing import required
from ..blender.sockets import linked_from
from ..core.arrays import Array
from ..properties.scene import scene_settings
from .point_colors import ShadingSettings

#: A 4×4 matrix, the rays' origin, and the powers of D for colour and brightness.
_COUNT = 16 + 3 + 2
_EXPOSURE = f"number {_COUNT}"
#: Under Motion Blur the matrix is a cubic in time. A group can do that if it has the node of this name.
DRIFT_TERMS = 4
_DRIFT = "drift 0 0 time"


def _interval(graph: Graph, numbers: list[Value], unit: NodeOutputs) -> list[Value]:
    """The light left at the interval (−1, direction). This is that interval in the other frame."""
    return [graph.dot(numbers[row + 1 : row + 4], unit, numbers[row] * -1.0) for row in range(0, 16, 4)]


def _feed_outputs(graph: Graph, outputs: NodeInputs, interval: list[Value], numbers: list[Value]) -> None:
    time, *space = interval
    log_doppler = (time * -1.0).log() * -1.0  # In the other frame the light took 1/D.
    log_gain = log_doppler * numbers[20]
    graph.feed(outputs["Direction"], graph.vector("NORMALIZE", graph.out("ShaderNodeCombineXYZ", *space)))
    graph.feed(outputs["Log Shift"], log_doppler * numbers[19])
    graph.feed(outputs["Log Gain"], log_gain + numbers[_COUNT] if len(numbers) > _COUNT else log_gain)


def _build() -> NodeTree:
    sockets = {"Direction": "Vector", "Origin": "Vector", "Log Shift": "Float", "Log Gain": "Float"}
    graph, inputs, outputs = nodes.new_group("ray map", "ShaderNodeTree", {"Direction": "Vector"}, sockets)
    numbers = [graph.value(graph.out("ShaderNodeValue", name=f"number {index}")) for index in range(_COUNT)]
    unit = graph.node("ShaderNodeSeparateXYZ", graph.vector("NORMALIZE", inputs["Direction"])).outputs
    _feed_outputs(graph, outputs, _interval(graph, numbers, unit), numbers)
    return graph.tree


def _add_offset(tree: NodeTree) -> None:
    """Let a ray start beside the observer, at the interval (0, offset): at one eye of two, or on the lens."""
    nodes.add_socket(tree, "Offset", "INPUT", "Vector")
    graph = Graph(tree)
    inputs = next(node for node in tree.nodes if node.type == "GROUP_INPUT").outputs
    outputs = next(node for node in tree.nodes if node.type == "GROUP_OUTPUT").inputs
    numbers = [graph.value(each) for each in number_sockets(tree)]
    offset = graph.node("ShaderNodeSeparateXYZ", inputs["Offset"]).outputs
    origin = (graph.dot(numbers[5 + 4 * axis : 8 + 4 * axis], offset, numbers[16 + axis]) for axis in range(3))
    graph.feed(outputs["Origin"], graph.out("ShaderNodeCombineXYZ", *origin))


def _add_exposure(tree: NodeTree) -> None:
    graph = Graph(tree)
    log_gain = next(node for node in tree.nodes if node.type == "GROUP_OUTPUT").inputs["Log Gain"]
    exposure = graph.value(graph.out("ShaderNodeValue", name=_EXPOSURE))
    graph.feed(log_gain, exposure + required(linked_from(log_gain)))
    assign(tree.nodes[_EXPOSURE].outputs[0], "default_value", 0.0)


def _add_drift(tree: NodeTree) -> None:
    """Let the matrix change while the shutter is open.

    A shader is not told the time of its ray. So each ray draws a time of its own, from a hash of its direction.
    Cycles folds these nodes away while their numbers are zero.
    """
    graph = Graph(tree)
    direction = next(node for node in tree.nodes if node.type == "GROUP_INPUT").outputs["Direction"]
    outputs = next(node for node in tree.nodes if node.type == "GROUP_OUTPUT").inputs
    numbers = [graph.value(each) for each in number_sockets(tree)]
    unit = graph.vector("NORMALIZE", direction)
    moment = graph.value(graph.out("ShaderNodeTexWhiteNoise", direction)) * 2.0 - 1.0
    interval = _interval(graph, numbers, graph.node("ShaderNodeSeparateXYZ", unit).outputs)
    for row in range(4):
        total: Value | None = None
        for power in reversed(range(DRIFT_TERMS)):
            first = graph.out("ShaderNodeValue", name=f"drift {power} {row} time")
            others = graph.out("ShaderNodeCombineXYZ", name=f"drift {power} {row} space")
            product = graph.node("ShaderNodeVectorMath", others, unit, operation="DOT_PRODUCT").outputs["Value"]
            term = graph.value(product) - first
            total = term if total is None else total * moment + term
        interval[row] += required(total)
    _feed_outputs(graph, outputs, interval, numbers)


def ray_map_of(scene: Scene) -> NodeTree:
    props = scene_settings(scene)
    if props.ray_map is None:
        props.ray_map = _build()
    tree = props.ray_map
    if "Offset" not in required(tree.interface).items_tree:  # A file may hold a group without it.
        _add_offset(tree)
    if _EXPOSURE not in tree.nodes:
        _add_exposure(tree)
    return tree


def mapped(graph: Graph, scene: Scene, direction: NodeSocket, offset: NodeSocket | None = None) -> NodeOutputs:
    """The outputs of a group node for the ray along `direction` that passes the observer at `offset`."""
    return graph.group(ray_map_of(scene), direction, offset).outputs


def number_sockets(tree: NodeTree) -> list[NodeSocket]:
    count = _COUNT + (_EXPOSURE in tree.nodes)
    sockets = [tree.nodes[f"number {index}"].outputs[0] for index in range(count)]
    for power, row in itertools.product(range(DRIFT_TERMS), range(4)) if _DRIFT in tree.nodes else ():
        sockets += [
            tree.nodes[f"drift {power} {row} time"].outputs[0],
            *tree.nodes[f"drift {power} {row} space"].inputs,
        ]
    return sockets


def write(scene: Scene, matrix: Array, origin: Array, shading: ShadingSettings, drift: Array | None = None) -> None:
    """With `drift` (DRIFT_TERMS, 4, 4), the matrix is `matrix` + Σ drift[n] uⁿ, for u spread evenly from −1 to 1."""
    tree = ray_map_of(scene)
    if drift is not None and _DRIFT not in tree.nodes:
        _add_drift(tree)
    values = [*matrix.ravel(), *origin, shading.shift_power, shading.gain_power, shading.log_exposure]
    values += [] if drift is None else drift.ravel().tolist()
    for socket, value in zip(number_sockets(tree), itertools.chain(values, itertools.repeat(0.0)), strict=False):
        assign(socket, "default_value", float(value))
