"""The rooms of the ray-traced view: where each frame's undeformed scenery stands, and the surfaces around it."""

import math
from dataclasses import dataclass, field

import bpy
import numpy as np
from bpy.types import Material, Mesh, Object

from ...blender import attributes
from ...blender.data import assign, visible_only_to
from ...blender.formulas.trees import Formula
from ...blender.geometry import set_triangles
from ...blender.narrowing import expect, required
from ...core.arrays import Array, lengths, ratio
from ...core.light.casters import Caster, box_around, corners_of, grid_in, grown, radius_of
from ...materials.light.spacetime import Room
from ...situation.frames import TracedFrame, Tracing
from ...sources.light.records import Body
from ...sources.rest_shape import RestShape
from .helpers import MARK, Helpers, new_material

#: Of a box with `corners_of`, facing outwards.
_BOX_FACES = np.array([(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)])
_BOX_TRIANGLES = _BOX_FACES[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
_MIRROR_TRIANGLES = 300_000


@dataclass
class Site:
    """A frame, and its room."""

    key: str
    frame: TracedFrame
    room: Room
    #: From the frame's coordinates to the world, (3,).
    park: Array
    #: The free space around its scenery, and a box (2, 3) that every ray from there has to leave.
    margin: float
    outer_box: Array
    has_mirrors: bool = False
    #: By a result's `session_uid`.
    twins: dict[int, Object] = field(default_factory=dict)

    @property
    def box_from_eye(self) -> Array:
        box: Array = self.room.box - self.room.eye
        return box


def _seen_box(tracing: Tracing, shapes: list[RestShape]) -> list[Array]:
    """Boxes (2, 3) around what is deformed in the scene's room, one for each group."""
    by_group: dict[object, list[RestShape]] = {}
    for shape in shapes:
        by_group.setdefault(shape.group, []).append(shape)
    boxes = []
    for alike in by_group.values():
        seen = tracing.at_home.positions(alike[0], grid_in(box_around(each.bounds for each in alike), 7))
        boxes.append(grown(np.array([seen.min(axis=0), seen.max(axis=0)]), 0.1))
    return boxes


def _rounded_up(value: float, step: float) -> float:
    power = 2.0 ** math.floor(math.log2(step))
    return math.ceil(value / power) * power


def lay_out(tracing: Tracing, bodies: dict[int, Body]) -> list[Site]:
    """The home frame stays in place. The others line up beside it, as near the origin as can be, for precision."""
    home = tracing.home
    at_home = tracing.at_home
    in_doors = [
        shape
        for shapes in at_home.groups.values()
        for shape in shapes
        if any(shape.uid in each.shifts for each in tracing.others)
    ]
    lit = [box for box in (home.box(bodies), *_seen_box(tracing, tracing.loose)) if box is not None]
    eye = np.array([home.eye, home.eye])
    camera = np.array([required(at_home.camera).evaluated_get(at_home.depsgraph).matrix_world.translation[:]] * 2)
    outer = grown(box_around([*lit, *_seen_box(tracing, in_doors), eye, camera]), 0.2)
    room = Room(home.beta, home.eye, grown(box_around(lit or [eye]), 1e-4))
    sites = [Site("home", home, room, np.zeros(3), 0.0, outer)]

    ends = outer * np.array([[-1], [1]])
    side, axis = divmod(int(np.argmin(np.abs(ends) * np.array([[3, 3, 1], [3, 3, 9]]))), 3)
    distance = float(ends[side, axis])
    for frame in tracing.others:
        box = grown(required(frame.box(bodies)), 1e-4)
        margin = radius_of(box) / 4
        wall = box + np.array([[-2], [2]]) * margin
        distance = _rounded_up(distance + margin, max(abs(distance) / 4, margin))
        park = -wall.mean(axis=0)
        park[axis] = (distance if side else -distance) - wall[1 - side, axis]
        distance += float(wall[1, axis] - wall[0, axis])
        room = Room(frame.beta, frame.eye + park, box + park)
        sites.append(Site(f"room {next(iter(frame.shifts))}", frame, room, park, margin, wall + park))
    for site in sites:
        site.has_mirrors = any(bodies[uid].mirrors for uid in site.frame.shifts if uid in bodies)
    sites[0].has_mirrors |= bool(tracing.loose)
    return sites


def _new_mesh(name: str, materials: int) -> Mesh:
    mesh = bpy.data.meshes.new(f".srwire {name}")
    for _ in range(materials):
        mesh.materials.append(new_material(name))
    return mesh


def _surface(helpers: Helpers, key: str, formulas: list[Formula], rays: tuple[str, ...]) -> Object:
    """An object with a material for each formula. It shows the first."""
    obj = helpers.get(key, lambda: _new_mesh(key, len(formulas)), "".join(each.edition for each in formulas))
    for formula, material in zip(formulas, materials_of(obj), strict=True):
        formula.write(required(material.node_tree), MARK)
    assign(obj, "display_type", "BOUNDS")
    visible_only_to(obj, *rays)
    return obj


def materials_of(surface: Object) -> list[Material]:
    return [required(each) for each in expect(surface.data, Mesh).materials]


def write_box(helpers: Helpers, key: str, box: Array, formulas: list[Formula], *rays: str) -> Object:
    obj = _surface(helpers, key, formulas, rays)
    mesh = expect(obj.data, Mesh)
    if not len(mesh.vertices):
        set_triangles(mesh, corners_of(np.array([(-1.0,) * 3, (1.0,) * 3])), _BOX_TRIANGLES)
        mesh.shade_flat()
    assign(obj, "location", tuple(box.mean(axis=0).tolist()))
    assign(obj, "scale", tuple(((box[1] - box[0]) / 2).tolist()))
    return obj


def film_over(mirrors: Caster, gap: float) -> Array:
    """Corners (T × 6, 3) of triangles that lie `gap` above and below each of the mirrors'."""
    corners = mirrors.corners(_MIRROR_TRIANGLES).T
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    lift = gap * ratio(normals, lengths(normals)[:, None])[:, None]
    return np.concatenate([corners + lift, corners - lift]).reshape(-1, 3).astype(np.float32)


def write_film(helpers: Helpers, site: Site, corners: Array, formula: Formula) -> None:
    obj = _surface(helpers, f"film {site.key}", [formula], ("glossy",))
    mesh = expect(obj.data, Mesh)
    if not np.array_equal(attributes.positions(mesh), corners):
        set_triangles(mesh, corners, np.arange(len(corners)).reshape(-1, 3))
    assign(obj, "location", tuple(site.park.tolist()))
