"""A source's evaluated mesh as arrays, in its own coordinates."""

import math
from typing import NamedTuple

import numpy as np
from bpy.types import Material, Mesh, Object

from ..blender import attributes
from ..blender.attributes import Layer
from ..blender.geometry import corner_edges, corner_faces, corner_vertices
from ..core.arrays import Array, dots, ratio
from ..materials import names
from .edge_colors import edge_colors
from .rest_shape import Edges, Faces
from .sampler import LOCAL_INDEX

#: A point attribute on a clock: how many turns the point makes in one period.
HAND = "srwire_hand"
_NOT_COPIED = {"position", "sharp_face", "custom_normal", "crease_vert", LOCAL_INDEX, HAND}


class Features(NamedTuple):
    #: None fits the model.
    angle: float | None
    sharp: bool
    seams: bool
    boundaries: bool


def _hand(mesh: Mesh, used: Array) -> Array | None:
    layer = attributes.read_layer(mesh, HAND)
    return None if layer is None or layer.domain != "POINT" else layer.values[used]


def _without_loose_vertices(count: int, elements: Array) -> tuple[Array, Array]:
    """Which vertices the edges or triangles use, and those elements numbered accordingly."""
    used = np.zeros(count, bool)
    used[elements] = True
    return used, (np.cumsum(used, dtype=np.int32) - 1)[elements]


def _fitting_angle(angles: Array) -> float:
    """30° finds the creases of a built thing. A scan has hardly any, so it keeps its most curved eighth."""
    crease = math.radians(30)
    gently_curved = ((angles > math.radians(5)) & (angles < crease)).mean() if len(angles) > 5000 else 0
    return min(float(np.quantile(angles, 7 / 8)), crease) if gently_curved > 0.2 else crease


def _feature_mask(mesh: Mesh, features: Features) -> Array:
    count = len(mesh.edges)
    edge = corner_edges(mesh)
    normals = attributes.gather(mesh.polygon_normals, "vector", 3, np.float32)[corner_faces(mesh)]
    faces = np.bincount(edge, minlength=count)
    # For two unit normals, |n₁ + n₂|² = 2 + 2 cos(angle).
    total = np.stack([np.bincount(edge, axis, count) for axis in normals.T], axis=1)
    angles = np.where(faces == 2, np.arccos(np.clip(dots(total, total) / 2 - 1, -1, 1)), 0)
    least = _fitting_angle(angles) if features.angle is None else features.angle
    keep: Array = (faces == 0) | (faces > 2) | (angles > max(least, 2e-3))
    if features.boundaries:
        keep |= faces == 1
    if features.sharp:
        keep |= attributes.gather(mesh.edges, "use_edge_sharp", 1, bool)
    if features.seams:
        keep |= attributes.gather(mesh.edges, "use_seam", 1, bool)
    return keep


def read_edges(
    mesh: Mesh, materials: list[Material | None], selected: Array | None, features: Features | None
) -> Edges:
    edges = attributes.read(mesh, ".edge_verts", np.zeros((0, 2), np.int32))
    keep = np.arange(len(edges)) if selected is None else selected
    if features is not None:
        keep = keep[_feature_mask(mesh, features)[keep]]
    colors = edge_colors(mesh, edges, materials)
    used, kept = _without_loose_vertices(len(mesh.vertices), edges[keep])
    return Edges(attributes.positions(mesh)[used], kept, None if colors is None else colors[keep], _hand(mesh, used))


def _generated(mesh: Mesh, source: Object, local: Array) -> Array:
    """Blender's Generated coordinates: the undeformed shape, scaled to 0…1 in its texture space."""
    index = attributes.read_layer(mesh, LOCAL_INDEX)
    instance_starts = np.zeros(1, int) if index is None else np.union1d(np.flatnonzero(index.values == 0), 0)
    data = source.data
    if len(instance_starts) == 1 and isinstance(data, Mesh) and len(data.vertices) > 3:
        same_vertices = len(data.vertices) == len(local) and source.mode != "EDIT"
        undeformed = attributes.positions(data) if same_vertices else local
        return ratio(undeformed - np.array(data.texspace_location), 2 * np.array(data.texspace_size)) + 0.5
    instance = np.searchsorted(instance_starts, np.arange(len(local)), side="right") - 1
    low = np.minimum.reduceat(local, instance_starts)[instance]
    high = np.maximum.reduceat(local, instance_starts)[instance]
    return ratio(local - (low + high) / 2, high - low) + 0.5


def _sharp_sides(mesh: Mesh, corners: Array, faces: Array) -> Array:
    """Sides on a sharp edge or around a flat face. The inside of a flat face is smooth, so that it can bend."""
    edge = corner_edges(mesh)
    flat = attributes.read(mesh, "sharp_face", np.zeros(len(mesh.polygons), bool))
    sharp = attributes.gather(mesh.edges, "use_edge_sharp", 1, bool)
    sharp[edge[flat[corner_faces(mesh)]]] = True
    size = attributes.gather(mesh.polygons, "loop_total", 1, np.int32)[faces, None]
    on_an_edge = (np.roll(corners, -1, axis=1) - corners) % size == 1
    sides: Array = on_an_edge & sharp[edge[corners]]
    return sides


def _shading_layers(mesh: Mesh, uv_name: str) -> dict[str, Layer]:
    """The attributes that a material can read."""
    wanted = [each.name for each in mesh.attributes if not each.name.startswith(".") and each.name not in _NOT_COPIED]
    wanted.sort(key=lambda name: name != uv_name)  # A baked cache renders with its first UV map.
    layers = {name: attributes.read_layer(mesh, name) for name in wanted}
    return {name: layer for name, layer in layers.items() if layer and layer.domain != "EDGE"}


def read_faces(mesh: Mesh, source: Object, coordinates: bool) -> Faces:
    """With `coordinates`, the layers include Object and Generated texture coordinates."""
    corners = attributes.gather(mesh.loop_triangles, "loops", 3, np.int32)
    faces = attributes.gather(mesh.loop_triangle_polygons, "value", 1, np.int32)
    vertices = attributes.positions(mesh)
    used, triangles = _without_loose_vertices(len(vertices), corner_vertices(mesh)[corners])
    uv_name = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
    layers = _shading_layers(mesh, uv_name)
    local = layers.pop(names.OBJECT, Layer("FLOAT_VECTOR", "POINT", vertices))
    if coordinates and len(triangles):
        layers[names.OBJECT] = local
        layers[names.GENERATED] = local._replace(values=_generated(mesh, source, local.values))
    rows = {"POINT": used, "FACE": faces, "CORNER": corners}
    layers = {name: layer._replace(values=layer.values[rows[layer.domain]]) for name, layer in layers.items()}
    all_flat = attributes.read(mesh, "sharp_face", np.zeros(1, bool)).all() and not mesh.has_custom_normals
    normals = None if all_flat else attributes.gather(mesh.corner_normals, "vector", 3, np.float32)[corners]
    sharp = _sharp_sides(mesh, corners, faces)
    color_name = mesh.color_attributes.default_color_name
    return Faces(vertices[used], triangles, sharp, normals, layers, uv_name, color_name, _hand(mesh, used))
