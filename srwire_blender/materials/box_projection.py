"""An Image Texture's Box projection as plain nodes. Blender's own takes no normal, so it slides on a bent solid."""

from functools import partial

from bpy.types import NodeSocket, ShaderNodeTexImage

from ..blender.graph import Graph, Number, Value
from ..blender.narrowing import required
from ..blender.sockets import linked_from
from .rewrite import replace_output


def _either(graph: Graph, choice: Value, if_not: Number, if_so: Number) -> Value:
    return graph.value(graph.out("ShaderNodeMix", choice, if_not, if_so, data_type="FLOAT"))


def _weights(graph: Graph, normal: list[Value], blend: float) -> list[Value]:
    """How much of the picture from each axis shows. Near an edge of the box two blend, near a corner all three."""
    sizes = [graph.math("ABSOLUTE", each) for each in normal]
    total = sizes[0] + sizes[1] + sizes[2]
    shares = [each / total for each in sizes]
    limit = (1 + blend) / 2
    width = max(blend, 1e-8)
    weights = [(each * (2 - limit) + (limit - 1)) / width for each in shares]
    for absent in (1, 0, 2):
        first, second = (axis for axis in range(3) if axis != absent)
        both = shares[first] + shares[second]
        weight = ((shares[first] / both - (1 - limit)) / width).at_least(0.0).at_most(1.0)
        only_two = graph.math("LESS_THAN", shares[absent], both * (1 - limit) + 1e-6)
        of_two: dict[int, Number] = {absent: 0.0, first: weight, second: 1.0 - weight}
        weights = [_either(graph, only_two, weights[axis], of_two[axis]) for axis in range(3)]
    return weights


def replace_box_projection(graph: Graph, texture: ShaderNodeTexImage, normal: NodeSocket) -> None:
    """Project along `normal`. Movies, sequences and textures with no coordinates plugged in stay as they are."""
    place = linked_from(required(texture.inputs)[0])
    if place is None or texture.image is None or texture.image.source in ("MOVIE", "SEQUENCE"):
        return
    x, y, z = map(graph.value, graph.node("ShaderNodeSeparateXYZ", place).outputs)
    along = list(map(graph.value, graph.node("ShaderNodeSeparateXYZ", normal).outputs))
    pictures = []
    for across, up, facing in ((y, z, along[0] * -1.0), (x, z, along[1]), (y, x, along[2])):
        unmirrored = _either(graph, graph.math("GREATER_THAN", facing, 0.0), across, 1.0 - across)
        options = {name: getattr(texture, name) for name in ("image", "interpolation", "extension")}
        pictures.append(graph.node("ShaderNodeTexImage", graph.out("ShaderNodeCombineXYZ", unmirrored, up), **options))
    weights = _weights(graph, along, texture.projection_blend)

    def blended(output: str) -> NodeSocket:
        first, second, third = (
            graph.vector("SCALE", each.outputs[output], weight) for each, weight in zip(pictures, weights, strict=True)
        )
        return graph.vector("ADD", graph.vector("ADD", first, second), third)

    for socket in required(texture.outputs):
        replace_output(graph, socket, partial(blended, socket.name))
