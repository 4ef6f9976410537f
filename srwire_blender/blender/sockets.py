"""Reading node sockets: their constants and their links."""

import numpy as np
from bpy.types import Node, NodeLink, NodeSocket

from .data import PropertyValue
from .float_range import LARGEST, saturated
from .narrowing import required


def constant(socket: NodeSocket) -> float | tuple[float, ...]:
    """The default of a number, vector or colour socket. The base class of sockets has none."""
    value = socket.default_value  # type: ignore[attr-defined]
    return value if isinstance(value, float | int) else tuple(value)


def components(socket: NodeSocket) -> tuple[float, ...]:
    """The same as a tuple, with one item for a number."""
    value = constant(socket)
    return value if isinstance(value, tuple) else (value,)


def set_constant(socket: NodeSocket, value: PropertyValue) -> None:
    """NaN becomes 0, and infinity a large number."""
    if isinstance(value, float | tuple) and not all(abs(each) <= LARGEST for each in np.ravel(value).tolist()):
        value = saturated(np.array(value)).reshape(np.shape(value)).tolist()
    socket.default_value = value  # type: ignore[attr-defined]


def links_of(socket: NodeSocket) -> list[NodeLink]:
    return list(socket.links or ())


def linked_from(socket: NodeSocket) -> NodeSocket | None:
    """The output that feeds an input, unless its link is muted."""
    return next((link.from_socket for link in links_of(socket) if not link.is_muted), None)


def linked_to(socket: NodeSocket) -> list[NodeSocket]:
    """The inputs that an output feeds, through links that are not muted."""
    return [required(link.to_socket) for link in links_of(socket) if not link.is_muted]


def is_shader(node: Node) -> bool:
    """Whether a node's first output is a shader."""
    return bool(node.outputs) and node.outputs[0].type == "SHADER"
