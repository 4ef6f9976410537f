"""What results and unconverted objects do with light, as triangles."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Curves, Depsgraph, Material, Mesh, Node, Object, PointCloud

from ...blender import attributes, geometry, nodes
from ...blender.narrowing import original, required
from ...blender.objects.model import Model
from ...blender.objects.triangles import triangles_of
from ...blender.sockets import components, is_shader, linked_from
from ...core.arrays import Array, lengths, ratio
from ...core.light.casters import Piece, box_around, corners_of
from ...store.roles import role_of
from ..rest_shape import Faces, RestShape
from .records import Body, Surfaces

#: Up to this roughness a surface shows a picture of its surroundings.
_MIRROR_ROUGHNESS = 0.3
_GLOSSY = ("BSDF_PRINCIPLED", "BSDF_GLOSSY", "BSDF_GLASS", "BSDF_METALLIC")
_PASSING = ("BSDF_TRANSPARENT", "MIX_SHADER", "ADD_SHADER", "GROUP", "GROUP_INPUT", "REROUTE")
_OCTAHEDRON = np.array([(x, y, z) for x in (0, 3) for y in (1, 4) for z in (2, 5)])
_NO_TRIANGLES = np.zeros((0, 3), int)


def _is_below(node: Node, name: str, limit: float) -> bool:
    """Whether an input is, or if it is linked may be, below a limit."""
    return name in node.inputs and (bool(linked_from(node.inputs[name])) or components(node.inputs[name])[0] < limit)


def _stops_light(node: Node) -> bool:
    is_faint = _is_below(node, "Alpha", 0.5) and not linked_from(node.inputs["Alpha"])
    return node.type not in _PASSING and "VOLUME" not in node.type and not is_faint


def _is_mirror(node: Node) -> bool:
    is_matte = node.type == "BSDF_PRINCIPLED" and components(node.inputs["Metallic"])[0] < 0.5
    return node.type in _GLOSSY and (not is_matte or _is_below(node, "Roughness", _MIRROR_ROUGHNESS))


def surfaces_of(material: Material | None) -> Surfaces:
    tree = nodes.tree_of(material)
    if material is None or tree is None:
        return Surfaces()
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]
    surface, volume, displacement = (
        any(linked_from(each.inputs[name]) for each in outputs) for name in ("Surface", "Volume", "Displacement")
    )
    shaders = [node for node in nodes.walk(tree) if surface and is_shader(node) and node.outputs[0].is_linked]
    displaces = displacement and material.displacement_method != "BUMP"
    return Surfaces(any(map(_stops_light, shaders)), any(map(_is_mirror, shaders)), volume, displaces)


class _Solid(NamedTuple):
    """Vertices (V, 3), triangles (T, 3), and each triangle's material slot (T,)."""

    vertices: Array
    triangles: Array
    slots: Array

    @classmethod
    def plain(cls, vertices: Array, triangles: Array) -> "_Solid":
        return cls(vertices, triangles, np.zeros(len(triangles), int))


def _of_points(points: Array, radii: Array) -> _Solid:
    """Octahedra that cover as much as the balls do."""
    tips = 1.35 * np.vstack([np.eye(3), -np.eye(3)])
    vertices = points[:, None] + radii[:, None, None] * tips
    return _Solid.plain(
        vertices.reshape(-1, 3), (_OCTAHEDRON + 6 * np.arange(len(points))[:, None, None]).reshape(-1, 3)
    )


def _of_hair(points: Array, radii: Array, sizes: Array) -> _Solid:
    """For each segment, two crossed triangles that cover as much as it does."""
    starts = np.delete(np.arange(len(points)), np.cumsum(sizes) - 1)
    steps = points[starts + 1] - points[starts]
    first = np.cross(steps, (0.48, 0.6, 0.64))
    sides = (ratio(each, lengths(each)[:, None]) * 2 * radii[starts, None] for each in (first, np.cross(steps, first)))
    corners = [np.stack([points[starts] - side, points[starts] + side, points[starts + 1]], axis=1) for side in sides]
    return _Solid.plain(np.concatenate(corners).reshape(-1, 3), np.arange(6 * len(starts)).reshape(-1, 3))


def _of_model(model: Model) -> _Solid:
    if model.kind == "MESH":
        if not len(model.topology.sizes):
            return _Solid.plain(model.positions, _NO_TRIANGLES)
        triangles = triangles_of(model)
        slots = model.layers.get("material_index")
        return _Solid(
            model.positions, triangles.vertices, slots.values[triangles.faces] if slots else 0 * triangles.faces
        )
    radii = model.layers["radius"].values if "radius" in model.layers else np.full(len(model.positions), 0.005)
    if model.kind == "POINTS":
        return _of_points(model.positions, radii)
    return _of_hair(model.positions, radii, model.topology.sizes)


def _of_box(box: Array) -> _Solid:
    return _Solid.plain(corners_of(box), _NO_TRIANGLES)


def _finite_part(solid: _Solid) -> _Solid:
    """Without the vertices that are NaN or infinite, and their triangles, which Cycles leaves out too."""
    if np.isfinite(solid.vertices).all():
        return solid
    is_finite: Array = np.asarray(np.isfinite(solid.vertices).all(axis=1))
    kept = is_finite[solid.triangles].all(axis=1)
    return _Solid(solid.vertices[is_finite], (np.cumsum(is_finite) - 1)[solid.triangles[kept]], solid.slots[kept])


def _of_object(obj: Object) -> _Solid | None:
    """For an evaluated object or instance. Blender lists the mesh of a text or curve as an instance of its own."""
    data = obj.data
    if isinstance(data, Mesh):
        triangles = attributes.gather(data.loop_triangles, "vertices", 3, np.int32)
        slots = attributes.gather(data.loop_triangles, "material_index", 1, np.int32)
        return _finite_part(_Solid(attributes.positions(data), triangles, slots))
    if isinstance(data, Curves | PointCloud) and len(points := attributes.positions(data)):
        radii = attributes.read(data, "radius", np.full(len(points), 0.005))
        return _finite_part(
            _of_hair(points, radii, geometry.curve_sizes(data))
            if isinstance(data, Curves)
            else _of_points(points, radii)
        )
    box = np.array(obj.bound_box)
    return _of_box(np.array([box.min(axis=0), box.max(axis=0)])) if obj.type == "VOLUME" else None


class _Part(NamedTuple):
    solid: _Solid
    matrices: Array
    surfaces: Sequence[Surfaces]
    casts_shadows: bool


def _body(parts: Iterable[_Part]) -> Body | None:
    boxes, volumes, casting, mirrors = [], [], [], []
    displaces = False
    for (vertices, triangles, slots), matrices, surfaces, casts_shadows in parts:
        if len(vertices) and matrices.shape[2] and np.isfinite(matrices).all():
            stops, reflects, has_volume, is_displaced = np.array(surfaces or [Surfaces()]).T
            boxes.append(Piece(vertices, triangles, matrices).box)
            volumes += boxes[-1:] * bool(has_volume.any())
            displaces |= bool(is_displaced.any())
            casting.append(Piece(vertices, triangles[stops.take(slots, mode="clip") & casts_shadows], matrices))
            mirrors.append(Piece(vertices, triangles[reflects.take(slots, mode="clip")], matrices))
    if not boxes:
        return None
    casting, mirrors = ([each for each in pieces if len(each.triangles)] for pieces in (casting, mirrors))
    return Body(box_around(boxes), tuple(volumes), tuple(casting), tuple(mirrors), displaces)


class BodyReader:
    """Reads for one update."""

    def __init__(self) -> None:
        self._materials = {each.session_uid: each for each in bpy.data.materials}
        self._known: dict[int | None, Surfaces] = {}

    def surfaces(self, materials: Iterable[int | None]) -> tuple[Surfaces, ...]:
        found = []
        for uid in materials:
            if uid not in self._known:
                self._known[uid] = surfaces_of(self._materials.get(uid or 0))
            found.append(self._known[uid])
        return tuple(found)

    def of_shape(self, shape: RestShape, materials: Iterable[int | None], casts_shadows: bool) -> Body | None:
        """In rest points. `materials` are those of its own geometry."""
        parts = []
        if isinstance(faces := shape.geometry, Faces):
            parts.append(
                _Part(_of_model(faces.model), faces.matrix[:3, :, None], self.surfaces(materials), casts_shadows)
            )
        for number, prototype in enumerate(shape.instances.prototypes if shape.instances else ()):
            if not prototype.is_lamp:
                instances = required(shape.instances)
                box = prototype.centre + np.array([[-1], [1]]) * prototype.radius
                solid = _of_model(prototype.model) if prototype.model else _of_box(box)
                surfaces = (
                    [Surfaces(has_volume=True)] if prototype.type == "VOLUME" else self.surfaces(prototype.materials)
                )
                casts = casts_shadows and bool(prototype.settings.get(".visible_shadow", True))
                parts.append(_Part(solid, instances.matrices[..., instances.which == number], surfaces, casts))
        return _body(parts)

    def unconverted(self, depsgraph: Depsgraph, wanted: set[int]) -> dict[int, Body]:
        """By `session_uid`, in the world: all that Blender draws for the `wanted` objects."""
        things: dict[tuple[int, int, int], tuple[_Part | None, list[Array]]] = {}
        for item in depsgraph.object_instances:
            obj = required(item.object)
            top = item.parent or obj
            uid = original(top).session_uid
            if uid not in wanted or obj.data is None or not item.show_self or role_of(obj) != "NONE":
                continue
            key = uid, original(obj).session_uid, obj.data.as_pointer()
            if key not in things:
                things[key] = self._part(obj, top), []
            things[key][1].append(np.array(item.matrix_world)[:3])
        parts: dict[int, list[_Part]] = {}
        for (uid, _, _), (part, matrices) in things.items():
            if part is not None:
                parts.setdefault(uid, []).append(part._replace(matrices=np.stack(matrices, axis=2)))
        return {uid: body for uid, listed in parts.items() if (body := _body(listed))}

    def _part(self, obj: Object, top: Object) -> _Part | None:
        solid = _of_object(obj)
        materials = (original(slot.material).session_uid if slot.material else None for slot in obj.material_slots)
        surfaces = (Surfaces(has_volume=True),) if obj.type == "VOLUME" else self.surfaces(materials)
        return solid and _Part(solid, np.zeros((3, 4, 0)), surfaces, obj.visible_shadow and top.visible_shadow)
