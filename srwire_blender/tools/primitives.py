"""Sources made for wires: long straight edges where lines are straight, and many where they are round."""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import Literal

import bpy
import numpy as np
from bpy.types import Material, Object
from mathutils import Vector
from numpy.typing import ArrayLike

from ..blender import attributes, nodes
from ..blender.sockets import set_constant
from ..core.arrays import ZERO, Array, finite, perpendiculars, vector
from ..properties.object import object_settings
from ..sources.mesh_arrays import HAND
from .context import scene_of
from .edge_coloring import color_edges

PrimitiveKind = Literal["ROD", "CUBOID", "DIE", "CIRCLE", "SPHERE", "GRID", "LATTICE", "CLOCK"]
RED = (0.8, 0.015, 0.015)
#: The materials of a sketch's faces, by `Sketch.shades`.
_SHADES = (("Body", (0.85, 0.85, 0.85)), ("Marks", (0.01, 0.01, 0.012)), ("Hand", RED))
#: Edges in a full circle. A circle 1,000 pixels across then strays 0.15 pixels from round.
ROUND = 128
CUBE_CORNERS = np.array(list(itertools.product((-0.5, 0.5), repeat=3)))
CUBE_FACES = ([0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3])
_PIPS = {1: [(0, 0)], 2: [(-1, -1), (1, 1)], 4: [(-1, -1), (-1, 1), (1, -1), (1, 1)]}
_PIPS |= {3: _PIPS[1] + _PIPS[2], 5: _PIPS[1] + _PIPS[4], 6: [*_PIPS[4], (-1, 0), (1, 0)]}


class Sketch:
    """A shape that fits a cube of size 1 about the origin."""

    def __init__(self) -> None:
        self.vertices: list[ArrayLike] = []
        self.edges: list[tuple[int, int]] = []
        self.faces: list[list[int]] = []
        #: For each face: 0 plain, 1 dark, 2 red.
        self.shades: list[int] = []
        self.red: list[int] = []
        self.hand: list[int] = []

    def add(self, points: Iterable[ArrayLike]) -> list[int]:
        first = len(self.vertices)
        self.vertices += list(points)
        return list(range(first, len(self.vertices)))

    def line(self, points: Iterable[ArrayLike], closed: bool = False) -> None:
        indices = self.add(points)
        self.edges += itertools.pairwise(indices + indices[:closed])

    def face(self, indices: list[int], shade: int = 0) -> None:
        self.faces.append(indices)
        self.shades.append(shade)


def _ring(count: int = ROUND) -> Array:
    turn = np.linspace(0, 2 * np.pi, count, endpoint=False)
    return np.stack([np.cos(turn), np.sin(turn), np.zeros(count)], axis=1)


def _rod(sketch: Sketch, _count: int) -> None:
    sketch.line([(-0.5, 0, 0), (0.5, 0, 0)])


def _cuboid(sketch: Sketch, _count: int) -> None:
    """The front, at +X, has red edges."""
    sketch.add(CUBE_CORNERS)
    for face in CUBE_FACES:
        sketch.face(face)
    sketch.red = [4, 5, 6, 7]


def _die(sketch: Sketch, count: int) -> None:
    _cuboid(sketch, count)
    for axis, pips in zip(np.eye(3), (1, 2, 3), strict=True):
        for normal, number in ((axis, pips), (-axis, 7 - pips)):
            axes = np.array([*perpendiculars(normal), normal])
            for x, y in _PIPS[number]:
                sketch.face(sketch.add((0.085 * _ring(32) + (0.26 * x, 0.26 * y, 0.51)) @ axes), shade=1)


def _circle(sketch: Sketch, _count: int) -> None:
    sketch.line(_ring() / 2, closed=True)


def _sphere(sketch: Sketch, count: int) -> None:
    """`count` bands of latitude, and twice as many sectors."""
    for polar in np.linspace(0, np.pi, count + 1)[1:-1]:
        sketch.line((math.sin(polar) * _ring() + (0, 0, math.cos(polar))) / 2, closed=True)
    for x, y, _ in _ring(2 * count)[:count]:
        sketch.line(_ring()[:, :2] @ np.array([(0, 0, 0.5), (x / 2, y / 2, 0)]), closed=True)


def _lines(sketch: Sketch, count: int, dimensions: int) -> None:
    for axis in range(dimensions):
        for others in itertools.product(np.linspace(-0.5, 0.5, count + 1), repeat=dimensions - 1):
            sketch.line([(*np.insert(others, axis, end), 0)[:3] for end in (-0.5, 0.5)])


def _clock(sketch: Sketch, _count: int) -> None:
    """The dial faces +Z, with twelve at +Y."""
    sketch.face(sketch.add(_ring() / 2))
    for hour, (y, x, _) in enumerate(_ring(12)):
        inner, half = (0.33, 0.014) if hour % 3 == 0 else (0.39, 0.007)
        tick = np.array([(-half, inner), (half, inner), (half, 0.46), (-half, 0.46)]) @ np.array([(y, -x), (x, y)])
        sketch.face(sketch.add(np.column_stack([tick, np.full(4, 0.01)])), shade=1)
    sketch.hand = sketch.red = sketch.add([(0, -0.09, 0.02), (0.035, 0, 0.02), (0, 0.43, 0.02), (-0.035, 0, 0.02)])
    sketch.face(sketch.hand, shade=2)


KINDS: dict[PrimitiveKind, Callable[[Sketch, int], None]] = {
    "ROD": _rod,
    "CUBOID": _cuboid,
    "DIE": _die,
    "CIRCLE": _circle,
    "SPHERE": _sphere,
    "GRID": lambda sketch, count: _lines(sketch, count, 2),
    "LATTICE": lambda sketch, count: _lines(sketch, count, 3),
    "CLOCK": _clock,
}


def _shade_material(name: str, color: tuple[float, ...]) -> Material:
    """The colour comes from a node of its own, so that it shows on solids but leaves wires their ink."""
    material = bpy.data.materials.new(name)
    graph, surface = nodes.blank(material)
    source = graph.out("ShaderNodeRGB")
    set_constant(source, (*color, 1))
    graph.feed(surface, graph.out("ShaderNodeBsdfPrincipled", named={"Base Color": source, "Roughness": 0.6}))
    return material


def add_primitive(kind: PrimitiveKind, size: ArrayLike = 1.0, location: ArrayLike = ZERO, count: int = 6) -> Object:
    """A new source. `size` is one length or three; `count` is the cells of a sphere, grid or lattice."""
    extent = finite(size, "size")
    place = vector(location, "location")
    if kind not in KINDS or extent.shape not in ((), (3,)) or not 1 <= count <= 500:
        raise ValueError(f"a primitive is one of {', '.join(KINDS)}, with one size or three, and a count from 1 to 500")
    sketch = Sketch()
    KINDS[kind](sketch, count)
    mesh = bpy.data.meshes.new(kind.title())
    mesh.from_pydata((np.array(sketch.vertices) * extent).tolist(), sketch.edges, sketch.faces)
    obj = bpy.data.objects.new(kind.title(), mesh)
    obj.location = Vector(place.tolist())
    (bpy.context.collection or scene_of().collection).objects.link(obj)
    if any(sketch.shades):
        for name, color in _SHADES[: max(sketch.shades) + 1]:
            label = f"{kind.title()} {name}"
            mesh.materials.append(bpy.data.materials.get(label) or _shade_material(label, color))
        attributes.write(mesh, "material_index", np.array(sketch.shades), "INT", "FACE")
    if sketch.red:
        color_edges(obj, RED, [edge.index for edge in mesh.edges if set(edge.vertices) <= set(sketch.red)])
    if sketch.hand:
        attributes.write(mesh, HAND, np.isin(np.arange(len(mesh.vertices)), sketch.hand))
        object_settings(obj).clock_period = 12.0
        obj.rotation_euler.x = math.pi / 2
    return obj
