"""A street along +y, built from boxes and procedural textures."""

import random

import bmesh
from bmesh.types import BMesh
from bpy.types import Material, NodeSocket, Object, Scene
from mathutils import Matrix

from .. import api
from ..blender import nodes
from ..blender.graph import Graph, Input
from ..blender.narrowing import current_scene, required
from ..blender.sockets import set_constant
from ..core.motion.solver import Triple
from . import kit, props

_WALLS = [(0.5, 0.13, 0.07), (0.75, 0.5, 0.22), (0.7, 0.66, 0.55), (0.22, 0.36, 0.42), (0.55, 0.27, 0.13)]
#: Material slots after the walls'.
_TRIM, _GLASS, _IRON, _LAMP, _ROAD, _PAVING, _LEAVES = range(len(_WALLS), len(_WALLS) + 7)


def _bricks(color: Triple, scale: float, upright: bool) -> kit.Texture:
    def texture(graph: Graph) -> NodeSocket:
        x, y, z = graph.node("ShaderNodeSeparateXYZ", graph.node("ShaderNodeTexCoord").outputs["Object"]).outputs
        across, up = (graph.value(x) + y, z) if upright else (x, y)
        values: dict[str, Input] = {
            "Color1": (*color, 1),
            "Color2": (*(0.62 * each for each in color), 1),
            "Mortar": (0.3, 0.28, 0.25, 1),
            "Scale": scale,
            "Mortar Size": 0.015,
        }
        return graph.out("ShaderNodeTexBrick", graph.out("ShaderNodeCombineXYZ", across, up), named=values)

    return texture


def _glass() -> Material:
    glass = kit.material("Glass", (0.25, 0.35, 0.45))
    shader = next(node for node in nodes.walk(glass.node_tree) if node.type == "BSDF_PRINCIPLED")
    set_constant(shader.inputs["Metallic"], 1.0)
    set_constant(shader.inputs["Roughness"], 0.08)
    return glass


def _materials() -> list[Material]:
    return [
        *(kit.material("Wall", _bricks(color, 0.8, upright=True)) for color in _WALLS),
        kit.material("Trim", (0.85, 0.82, 0.75)),
        _glass(),
        kit.material("Iron", (0.02, 0.05, 0.04)),
        kit.material("Lamp", (1.0, 0.75, 0.4), glow=2.5),
        kit.material("Cobbles", _bricks((0.15, 0.15, 0.16), 1.0, upright=False)),
        kit.material("Paving", _bricks((0.5, 0.46, 0.4), 0.35, upright=False)),
        kit.material("Leaves", (0.08, 0.25, 0.04)),
    ]


def _house(geometry: BMesh, side: int, y: float, floors: int, wall: int) -> None:
    height = 3 * floors + 0.8
    props.box(geometry, (side * 11, y, height / 2), (8, 7.9, height), wall)
    props.box(geometry, (side * 11, y, height + 0.15), (8.7, 8, 0.3), _TRIM)
    for floor in range(floors):
        for along in (-2.5, 0, 2.5):
            door = floor == 0 and along == 0
            z, tall = (1.25, 2.3) if door else (3 * floor + 1.9, 1.6)
            props.box(geometry, (side * 7, y + along, z), (0.12, 1.45, tall + 0.3), _TRIM)
            props.box(geometry, (side * 7, y + along, z), (0.16, 1.15, tall), _IRON if door else _GLASS)


def _furniture(geometry: BMesh, side: int, y: float, tree: bool) -> None:
    props.box(geometry, (side * 4.7, y, 1.9), (0.14, 0.14, 3.8), _IRON)
    place = Matrix.Translation((side * 4.7, y, 4.0))
    crown = bmesh.ops.create_icosphere(geometry, subdivisions=2, radius=1.1 if tree else 0.3, matrix=place)
    props.paint(crown["verts"], _LEAVES if tree else _LAMP, smooth=not tree)


def _fill(geometry: BMesh, start: int, end: int) -> None:
    dice = random.Random(4)
    middle = (start + end) / 2
    length = end - start
    props.box(geometry, (0, middle, -0.5), (600, 900, 1), _ROAD)
    for side in (-1, 1):
        props.box(geometry, (side * 6.2, middle, 0.06), (4.4, length, 0.12), _PAVING)
        for y in range(start, end, 8):
            _house(geometry, side, y, 2 + int(3 * dice.random()), int(len(_WALLS) * dice.random()))
            _furniture(geometry, side, y + 4, tree=y % 16 == 0)
    for y in range(start, end, 4):
        props.box(geometry, (0, y, 0.005), (0.18, 2, 0.01), _TRIM)
    for y in range(start + 12, end, 32):  # Straight beams across the street, to be seen bent.
        props.box(geometry, (0, y, 6.3), (14, 0.5, 0.5), _TRIM)


def daylight(graph: Graph, direction: NodeSocket) -> NodeSocket:
    height = graph.node("ShaderNodeSeparateXYZ", direction).outputs["Z"]
    blue = graph.out("ShaderNodeMix", height, (0.62, 0.72, 0.85), (0.1, 0.26, 0.7), data_type="VECTOR")
    noise = graph.value(graph.out("ShaderNodeTexNoise", direction, named={"Scale": 3.0, "Detail": 5.0}))
    return graph.out("ShaderNodeMix", (noise - 0.52) * 5.0, blue, (0.95, 0.95, 0.95), data_type="VECTOR")


def houses(start: int = -72, end: int = 120) -> Object:
    return props.mesh_object("Street", lambda geometry: _fill(geometry, start, end), _materials())


def street(y: float) -> Scene:
    """The lit street in the ray-traced view, with a camera at `y` that looks along it."""
    settings = kit.slide("SLIDE", lit=True)
    api.add_camera((1.2, y, 2.0), (1.2, y + 10, 2.9), fov=92)
    kit.sky(daylight)
    kit.sun(3.5, (0.55, 0.4, 0.0), (1.0, 0.93, 0.8))
    houses()
    scene = current_scene()
    required(scene.cycles).use_light_tree = False
    settings.ray_traced = settings.doppler = settings.searchlight = True
    settings.doppler_strength = 0.08
    settings.searchlight_strength = 0.1
    api.convert_scenery()
    return scene
