"""A valley with a river, a village and a scattered forest, all from formulas and Geometry Nodes."""

import math
import random

import bpy
import bmesh
import numpy as np
from bmesh.types import BMesh, BMFace
from bpy.types import Collection, Material, NodeSocket, Object
from mathutils import Matrix, Vector

from ..blender import nodes
from ..blender.graph import Graph, Input, Number, Value
from ..blender.sockets import set_constant
from ..core.motion.solver import Triple
from . import kit, props

#: The valley runs along y.
_WIDTH, _LENGTH = 1300, 2600
#: The village stands on the level floor of the valley, right of the river.
_VILLAGE_X, _VILLAGE_LENGTH = 34, 420


def _noise(graph: Graph, place: Input, size: float, detail: float = 2.0) -> Value:
    return graph.value(graph.out("ShaderNodeTexNoise", named={"Vector": place, "Scale": 1 / size, "Detail": detail}))


def _ramp(graph: Graph, value: Number, low: float, high: float) -> Value:
    """From 0 at `low` to 1 at `high`."""
    return graph.value(graph.out("ShaderNodeMapRange", value, low, high, interpolation_type="SMOOTHSTEP"))


def _mix(graph: Graph, share: Number, first: Input, second: Input) -> NodeSocket:
    return graph.out("ShaderNodeMix", share, first, second, data_type="VECTOR")


def _varied(first: Triple, second: Triple) -> kit.Texture:
    """Each instance has a colour of its own between the two."""
    return lambda graph: _mix(graph, graph.node("ShaderNodeObjectInfo").outputs["Random"], first, second)


def _fields(graph: Graph) -> NodeSocket:
    place = graph.node("ShaderNodeTexCoord").outputs["Object"]
    named: dict[str, Input] = {"Vector": place, "Scale": 1 / 26, "Randomness": 0.6}
    crop, shade, _ = graph.split(
        graph.node("ShaderNodeTexVoronoi", named=named, voronoi_dimensions="2D", distance="CHEBYCHEV").outputs["Color"]
    )
    green = _mix(graph, shade, (0.07, 0.2, 0.02), (0.22, 0.36, 0.04))
    fields = _mix(graph, _ramp(graph, crop, 0.62, 0.64), green, (0.6, 0.42, 0.08))
    height = graph.node("ShaderNodeSeparateXYZ", place).outputs["Z"]
    land = _mix(graph, _ramp(graph, height, 1, 7), fields, (0.07, 0.15, 0.025))
    land = _mix(graph, _ramp(graph, height, 105, 135), land, (0.3, 0.27, 0.23))
    land = _mix(graph, _ramp(graph, height, 200, 230), land, (0.9, 0.9, 0.95))
    land = _mix(graph, _ramp(graph, height, -0.1, -0.7), land, (0.45, 0.38, 0.24))
    return graph.vector("SCALE", land, _noise(graph, place, 1.5, 4.0) * 0.8 + 0.6)


def _cone(geometry: BMesh, sides: int, radius: float, bottom: float, top: float, slot: int, tip: float = 0.0) -> None:
    place = Matrix.Translation((0, 0, (bottom + top) / 2)) @ Matrix.Rotation(math.pi / 4, 4, "Z")
    made = bmesh.ops.create_cone(
        geometry, cap_ends=True, segments=sides, radius1=radius, radius2=tip, depth=top - bottom, matrix=place
    )
    props.paint(made["verts"], slot)


def _fir(geometry: BMesh) -> None:
    _cone(geometry, 5, 0.3, -1, 2, 1, 0.25)
    for tier in range(5):
        _cone(geometry, 9, 2.5 - 0.42 * tier, 1.2 + 1.5 * tier, 4.4 + 1.4 * tier, 0)


def _beech(geometry: BMesh) -> None:
    dice = random.Random(2)
    _cone(geometry, 5, 0.4, -1, 4, 1, 0.25)
    for _ in range(7):
        place = Matrix.Translation((dice.uniform(-1.4, 1.4), dice.uniform(-1.4, 1.4), dice.uniform(3.8, 6.4)))
        bmesh.ops.create_icosphere(geometry, subdivisions=1, radius=dice.uniform(1.5, 2.1), matrix=place)


def _house(geometry: BMesh) -> None:
    props.box(geometry, (0, 0, 2), (6, 9, 5), 0)
    props.box(geometry, (1.2, 2, 7), (0.8, 0.8, 2.4), 0)
    for y in (-2.8, 0, 2.8):
        props.box(geometry, (0, y, 2.6), (6.1, 1.1, 1.4), 2)
    for x in (-1.4, 1.4):
        props.box(geometry, (x, 0, 2.6), (1.1, 9.1, 1.4), 2)
    gables = [[geometry.verts.new((x, y, z)) for x, z in ((-3.6, 4.4), (3.6, 4.4), (0, 7.6))] for y in (-4.9, 4.9)]
    props.paint(
        [
            vertex
            for face in bmesh.ops.convex_hull(geometry, input=gables[0] + gables[1])["geom"]
            if isinstance(face, BMFace)
            for vertex in face.verts
        ],
        1,
    )


def _church(geometry: BMesh) -> None:
    props.box(geometry, (0, 0, 10), (5.5, 5.5, 21), 0)
    _cone(geometry, 4, 4.6, 20.5, 33, 1)
    for z in (7, 16.5):
        props.box(geometry, (0, 0, z), (5.6, 1.3, 3), 2)
        props.box(geometry, (0, 0, z), (1.3, 5.6, 3), 2)


def _in_collection(name: str, *objects: Object) -> Collection:
    """No scene holds it: it is only instanced."""
    collection = bpy.data.collections.new(name)
    for obj in objects:
        obj.users_collection[0].objects.unlink(obj)
        collection.objects.link(obj)
    return collection


def _trees() -> Collection:
    bark = kit.material("Bark", (0.1, 0.06, 0.03))
    fir = props.mesh_object(
        "Fir", _fir, [kit.material("Needles", _varied((0.01, 0.07, 0.025), (0.04, 0.16, 0.03))), bark]
    )
    beech = props.mesh_object(
        "Beech", _beech, [kit.material("Leaves", _varied((0.12, 0.3, 0.02), (0.75, 0.25, 0.02))), bark]
    )
    return _in_collection("Trees", beech, fir)


def _height(graph: Graph, place: NodeSocket) -> Value:
    x, y, _ = map(graph.value, graph.node("ShaderNodeSeparateXYZ", place).outputs)
    slope = _ramp(graph, graph.math("ABSOLUTE", x - 10), 62, 460).at_least(_ramp(graph, y, 600, 1150) * 2.2)
    hills = slope * (_noise(graph, place, 240, 4.0) * 330 - 40)
    from_river = graph.math("ABSOLUTE", x + 16 - graph.math("SINE", y / 55) * 15)
    return hills - _ramp(graph, from_river, 13, 4) * 2.5


def _land(material: Material, trees: Collection) -> None:
    graph, _, output = nodes.new_geometry_group("valley")
    del graph.tree[nodes.MARK]
    place = graph.out("GeometryNodeInputPosition")
    grid = graph.out("GeometryNodeMeshGrid", _WIDTH, _LENGTH, _WIDTH // 5, _LENGTH // 8)
    ground = graph.out(
        "GeometryNodeSetPosition",
        grid,
        named={"Offset": graph.out("ShaderNodeCombineXYZ", 0, 0, _height(graph, place))},
    )
    ground = graph.out(
        "GeometryNodeSetMaterial", graph.out("GeometryNodeSetShadeSmooth", ground), named={"Material": material}
    )

    height = graph.node("ShaderNodeSeparateXYZ", place).outputs["Z"]
    wooded = (
        _ramp(graph, height, 0.3, 3)
        * _ramp(graph, height, 125, 95)
        * _ramp(graph, _noise(graph, place, 70), 0.36, 0.46)
    )
    points = graph.out("GeometryNodeDistributePointsOnFaces", ground, named={"Density": wooded * 0.03})

    def dice(low: float, high: float, seed: int) -> Value:
        return graph.value(graph.out("FunctionNodeRandomValue", low, high, named={"Seed": seed}))

    named: dict[str, Input] = {
        "Instance": graph.out("GeometryNodeCollectionInfo", trees, True, True),
        "Pick Instance": True,
        "Instance Index": graph.math("GREATER_THAN", dice(0, 60, 1) + height, 34),
        "Rotation": graph.out("ShaderNodeCombineXYZ", 0, 0, dice(0, math.tau, 2)),
        "Scale": dice(0.7, 1.35, 3),
    }
    graph.feed(output, graph.joined([ground, graph.out("GeometryNodeInstanceOnPoints", points, named=named)]))
    nodes.add_modifier(kit.add("Valley", bpy.data.meshes.new("Valley")), "Valley", graph.tree)


def _river() -> None:
    water = kit.material("Water", (0.03, 0.13, 0.25))
    shader = next(node for node in nodes.walk(water.node_tree) if node.type == "BSDF_PRINCIPLED")
    set_constant(shader.inputs["Roughness"], 0.15)
    props.mesh_object("River", lambda geometry: props.box(geometry, (-16, 0, -1.9), (60, _LENGTH, 2)), [water])


def _village() -> None:
    walls = kit.material("Plaster", _varied((0.85, 0.8, 0.68), (0.8, 0.5, 0.22)))
    materials = [
        walls,
        kit.material("Tiles", _varied((0.5, 0.09, 0.03), (0.25, 0.06, 0.04))),
        kit.material("Windows", (0.03, 0.04, 0.06)),
    ]
    props.mesh_object("Church", _church, materials, (_VILLAGE_X - 11, 26, 0))
    dice = np.random.default_rng(5)
    plots = [
        (_VILLAGE_X + x, y, 0)
        for x in (-11, 6, 22)
        for y in range(-_VILLAGE_LENGTH // 2, _VILLAGE_LENGTH // 2, 17)
        if (x, y // 17) != (-11, 1)
    ]
    mesh = bpy.data.meshes.new("Village")
    mesh.from_pydata(
        [Vector(plot) + Vector((*dice.uniform(-2, 2, 2), 0)) for plot in plots if dice.random() < 0.8], [], []
    )
    graph, points, output = nodes.new_geometry_group("village")
    del graph.tree[nodes.MARK]
    houses = graph.out(
        "GeometryNodeCollectionInfo",
        _in_collection("Houses", props.mesh_object("House", _house, materials)),
        True,
        True,
    )
    turn = graph.math("ROUND", graph.out("FunctionNodeRandomValue")) * (math.pi / 2)
    graph.feed(
        output,
        graph.out(
            "GeometryNodeInstanceOnPoints",
            points,
            None,
            houses,
            named={"Rotation": graph.out("ShaderNodeCombineXYZ", 0, 0, turn)},
        ),
    )
    nodes.add_modifier(kit.add("Village", mesh), "Village", graph.tree)


def valley() -> None:
    _land(kit.material("Fields", _fields), _trees())
    _river()
    _village()
