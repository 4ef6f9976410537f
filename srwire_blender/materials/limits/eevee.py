"""What a shader uses of the things that EEVEE has only so many of."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import bpy
from bpy.types import Node, NodeTree

from .flattening import outputs_of, upstream


class Usage(NamedTuple):
    #: Attribute nodes of the types Object and Instancer. Those beyond the limit read zero.
    object_attributes: int
    #: Attributes, UV maps and Generated coordinates. Beyond the limit, the shader does not compile.
    geometry_attributes: int
    #: The rows of the one texture that holds all curves and ramps.
    color_bands: int


LIMITS_OBJECT_ATTRIBUTES = bpy.app.version < (5, 2)
#: `GPU_MAX_UNIFORM_ATTR`; the vertex inputs beside position and normal; `MAX_COLOR_BAND`.
LIMITS = Usage(8 if LIMITS_OBJECT_ATTRIBUTES else 2**31, 14, 128)
_BANDS = {"CURVE_RGB", "CURVE_VEC", "CURVE_FLOAT", "VALTORGB", "BLACKBODY", "WAVELENGTH"}
_WITHOUT_COORDINATES = {"TEX_COORD", "TEX_WHITE_NOISE", "TEX_IES"}


def _attributes(node: Node) -> Iterator[tuple[str, str]]:
    """The type and name of each attribute that a node reads."""
    if node.type == "ATTRIBUTE":
        yield getattr(node, "attribute_type", ""), getattr(node, "attribute_name", "")
    elif node.type in ("UVMAP", "VERTEX_COLOR"):
        yield "GEOMETRY", getattr(node, "uv_map", None) or getattr(node, "layer_name", "")
    elif node.type == "TANGENT" or getattr(node, "space", "") == "TANGENT":
        yield "GEOMETRY", f"tangent of {getattr(node, 'uv_map', '')}"
    elif node.type == "TEX_COORD":
        used = (("Generated", "generated"), ("UV", ""))
        yield from (("GEOMETRY", name) for output, name in used if node.outputs[output].is_linked)
    elif node.type.startswith("TEX_") and node.type not in _WITHOUT_COORDINATES:
        place = node.inputs.get("Vector")
        if place is not None and not place.is_linked:
            yield "GEOMETRY", "" if node.type == "TEX_IMAGE" else "generated"


def usage_of(nodes: Iterable[Node]) -> Usage:
    """If all these nodes were compiled."""
    relevant = [each for each in nodes if each.type not in ("MATH", "VECT_MATH")]
    kinds = [kind for kind, _ in {each for node in relevant for each in _attributes(node)}]
    bands = sum(node.type in _BANDS for node in relevant)
    return Usage(kinds.count("OBJECT") + kinds.count("INSTANCER"), kinds.count("GEOMETRY"), bands)


def compiled_usage(tree: NodeTree) -> Usage:
    """Of the nodes that lead to the output."""
    steps = upstream(each.step for each in outputs_of(tree, cycles=False).values())
    return usage_of(step.node for step in steps if step.node is not None)
