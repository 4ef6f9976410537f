"""Objects that several examples use."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Literal

import bpy
import bmesh
from bmesh.types import BMesh, BMVert
from bpy.types import Material, NodeSocket, Object
from mathutils import Euler, Matrix, Quaternion, Vector

from .. import api
from ..blender.graph import Graph
from ..core.arrays import ZERO
from ..core.motion.solver import Triple
from ..properties.object_enums import ResultRole
from ..tools.primitives import CUBE_CORNERS, CUBE_FACES
from . import kit

Pole = Literal["X", "Y", "Z"]
#: Sources by their rest frame.
Sources = dict[Object, list[Object]]
DICE_TIMES = (14.012, 15.1, 16.12)


def die(location: Triple) -> Object:
    """The paper's die: 0.5 wide, with its red front towards +y."""
    obj = api.add_primitive("DIE", 0.5, location)
    obj.rotation_euler.z = math.pi / 2
    return obj


def dice_row() -> list[Object]:
    return [die((0, -10 + 2 * n, -0.75)) for n in range(8)]


def dice_scene(observer: Triple, times: tuple[float, ...] = DICE_TIMES) -> Object:
    """A die at 0.9c above a row at rest, at several observation times. The camera sees 32° × 16°."""
    kit.slide(height=946, time=times[0]).depth_fade = 0.6
    api.add_camera(observer, fov=32)
    still = kit.still_frame()
    for each in dice_row():
        kit.wire(each, still, (0.08, 0.08, 0.08), thickness=0.014)
    moving = kit.wire(die((0, 0, 0)), api.add_rest_frame((0, 0.9, 0)), thickness=0.014)
    for time in times[1:]:
        api.add_ghost(moving, "TIME", time - times[0])
    return moving


def perpendicular_rod() -> Object:
    """The paper's rod: 4 long, across its motion at 0.75c, about to hit an observer at the origin."""
    rod = api.add_primitive("ROD", 4)
    rod.rotation_euler.z = math.pi / 2
    return kit.wire(rod, api.add_rest_frame((0.75, 0, 0)), kit.RED, 1.6)


def globe(location: Triple = ZERO, radius: float = 1.0, pole: Pole = "X", count: int = 6) -> Object:
    """A sphere of lines, with its poles along an axis."""
    obj = api.add_primitive("SPHERE", 2 * radius, location, count)
    obj.rotation_euler = Euler(_POLES[pole])
    return obj


_POLES = {"X": (0, math.pi / 2, 0), "Y": (math.pi / 2, 0, 0), "Z": (0, 0, 0)}


def mesh_object(name: str, fill: Callable[[BMesh], None], materials: list[Material], location: Triple = ZERO) -> Object:
    """An object whose geometry `fill` puts into a BMesh."""
    mesh = bpy.data.meshes.new(name)
    geometry = bmesh.new()
    fill(geometry)
    geometry.to_mesh(mesh)
    geometry.free()
    for each in materials:
        mesh.materials.append(each)
    return kit.add(name, mesh, location)


def box(geometry: BMesh, centre: Triple, size: Triple, slot: int = 0) -> None:
    corners = [geometry.verts.new(corner) for corner in CUBE_CORNERS * size + centre]
    for face in CUBE_FACES:
        geometry.faces.new([corners[index] for index in face]).material_index = slot


def tube(
    geometry: BMesh, points: Sequence[Triple], radii: Sequence[float], slot: int = 0, sides: int = 8
) -> list[list[BMVert]]:
    """A smooth tube with closed ends. Returns its ring of vertices around each point."""
    path = list(map(Vector, points))
    across = (path[1] - path[0]).orthogonal()
    rings = []
    for index, (point, radius) in enumerate(zip(path, radii, strict=True)):
        along = (path[min(index + 1, len(path) - 1)] - path[max(index - 1, 0)]).normalized()
        across = (across - across.project(along)).normalized()
        turns = (Quaternion(along, math.tau * side / sides) for side in range(sides))
        rings.append([geometry.verts.new(point + radius * (turn @ across)) for turn in turns])
    faces = [rings[0][::-1], rings[-1]]
    for first, second in itertools.pairwise(rings):
        faces += [[first[side - 1], first[side], second[side], second[side - 1]] for side in range(sides)]
    for corners in faces:
        face = geometry.faces.new(corners)
        face.material_index = slot
        face.smooth = len(corners) == 4
    return rings


def paint(vertices: list[BMVert], slot: int, smooth: bool = False) -> None:
    for face in {face for vertex in vertices for face in vertex.link_faces}:
        face.material_index = slot
        face.smooth = smooth


def ball(
    location: Triple = ZERO,
    radius: float = 1.0,
    pole: Pole = "X",
    colors: tuple[Triple, Triple] = ((0.7, 0.03, 0.02), (0.58, 0.52, 0.38)),
) -> Object:
    """A ball chequered in 6 bands and 12 sectors, like the lines of `globe`."""

    def fill(geometry: BMesh) -> None:
        bmesh.ops.create_uvsphere(geometry, u_segments=48, v_segments=24, radius=radius)
        for face in geometry.faces:
            x, y, z = face.calc_center_median().normalized()[:]
            band = math.floor(6 * math.acos(z) / math.pi)
            sector = math.floor(6 * math.atan2(y, x) / math.pi)
            face.smooth = True
            face.material_index = (band + sector) % 2

    obj = mesh_object("Ball", fill, [kit.material("Chequer", color) for color in colors], location)
    obj.rotation_euler = Euler(_POLES[pole])
    return obj


def solid_above_wire(camera: Object, degrees: float, build: Callable[[ResultRole], Sources]) -> list[Object]:
    """The same scene twice, tilted up and down about the observer. `build` is called for each style."""
    results = []
    signs: dict[ResultRole, int] = {"SOLID": 1, "WIRE": -1}
    for style, sign in signs.items():
        tilt = Matrix.Rotation(sign * math.radians(degrees), 3, camera.matrix_world.col[0].xyz)
        for rest, sources in build(style).items():
            kit.turn_about(camera.location, tilt, [rest, *sources])
            results += api.convert(sources, rest, style).results
    return results


def stars(graph: Graph, direction: NodeSocket, scale: float = 60.0) -> NodeSocket:
    """Stars as black bodies from 3,000 to 10,000 K, on a faint warm glow."""
    cells = graph.node("ShaderNodeTexVoronoi", named={"Vector": direction, "Scale": scale}).outputs
    heat, size, _ = graph.split(cells["Color"])
    light = (1.0 - graph.value(cells["Distance"]) / (size * size * 0.17 + 0.05)).at_least(0.0) * 5.0 + 0.002
    return graph.vector("SCALE", graph.out("ShaderNodeBlackbody", heat * heat * 7000.0 + 3000.0), light)


def hull(geometry: BMesh) -> None:
    """A ship that points along +x. Its slots are the hull, the fins and the beacons."""
    along_x = Matrix.Rotation(math.pi / 2, 4, "Y")
    sections = ((0.0, 2, 0.42, 0.42, 0), (1.5, 1, 0.03, 0.42, 1), (-1.15, 0.3, 0.25, 0.36, 1))
    for x, length, front, back, slot in sections:
        place = Matrix.Translation((x, 0, 0)) @ along_x
        cone = bmesh.ops.create_cone(
            geometry, cap_ends=True, segments=24, radius1=back, radius2=front, depth=length, matrix=place
        )
        paint(cone["verts"], slot)
    box(geometry, (-0.7, 0, 0), (0.6, 0.06, 1.7), 1)
    box(geometry, (-0.7, 0, 0), (0.6, 1.7, 0.06), 1)
    for x in (-0.1, 0.3, 0.7):
        box(geometry, (x, 0, 0.1), (0.22, 0.86, 0.18), 2)
