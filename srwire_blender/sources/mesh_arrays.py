"""A source's evaluated mesh as arrays, in its own coordinates."""

import math
from typing import Any, NamedTuple

import numpy as np

from ..blender import attributes
from ..blender.attributes import Layer
from ..core.arrays import Array, dots, ratio
from ..materials import names
from .edge_colors import corner_faces, edge_colors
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


class Edges(NamedTuple):
    """Vertices (V, 3), edges (E, 2), and optionally end colours (E, 2, 4) and clock-hand weights (V,)."""

    vertices: Array
    edges: Array
    colors: Array | None = None
    hand: Array | None = None


class Faces(NamedTuple):
    """Vertices (V, 3) and triangles (T, 3), with what shading needs.

    `sharp` (T, 3) marks the side from each corner to the next. `normals` (T, 3, 3) is None if every
    face is flat. `layers` hold a row for each vertex (POINT), triangle (FACE) or corner (CORNER).
    """

    vertices: Array
    triangles: Array
    sharp: Array
    normals: Array | None
    layers: dict[str, Layer]
    uv_name: str
    color_name: str
    hand: Array | None


def _hand(mesh: Any, used: Array) -> Array | None:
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


def _feature_mask(mesh: Any, features: Features) -> Array:
    count = len(mesh.edges)
    corner_edges = attributes.gather(mesh.loops, "edge_index", 1, np.int32)
    normals = attributes.gather(mesh.polygon_normals, "vector", 3, np.float32)[corner_faces(mesh)]
    faces = np.bincount(corner_edges, minlength=count)
    # For two unit normals, |n₁ + n₂|² = 2 + 2 cos(angle).
    total = np.stack([np.bincount(corner_edges, axis, count) for axis in normals.T], axis=1)
    angles = np.where(faces == 2, np.arccos(np.clip(dots(total, total) / 2 - 1, -1, 1)), 0)
    keep: Array = (
        (faces == 0)
        | (faces > 2)
        | (angles > max(_fitting_angle(angles) if features.angle is None else features.angle, 2e-3))
    )
    if features.boundaries:
        keep |= faces == 1
    for wanted, flag in ((features.sharp, "use_edge_sharp"), (features.seams, "use_seam")):
        if wanted:
            keep |= attributes.gather(mesh.edges, flag, 1, bool)
    return keep


def read_edges(mesh: Any, materials: list[Any], selected: Array | None, features: Features | None) -> Edges:
    edges = attributes.read(mesh, ".edge_verts", np.zeros((0, 2), np.int32))
    keep = np.arange(len(edges)) if selected is None else selected
    if features is not None:
        keep = keep[_feature_mask(mesh, features)[keep]]
    colors = edge_colors(mesh, edges, materials)
    used, kept = _without_loose_vertices(len(mesh.vertices), edges[keep])
    return Edges(attributes.positions(mesh)[used], kept, None if colors is None else colors[keep], _hand(mesh, used))


def _generated(mesh: Any, source: Any, local: Array) -> Array:
    """Blender's Generated coordinates: the undeformed shape, scaled to 0…1 in its texture space."""
    index = attributes.read_layer(mesh, LOCAL_INDEX)
    first = np.zeros(1, int) if index is None else np.union1d(np.flatnonzero(index.values == 0), 0)
    if len(first) == 1 and source.type == "MESH" and len(source.data.vertices) > 3:
        data = source.data
        undeformed = attributes.positions(data) if len(data.vertices) == len(local) and source.mode != "EDIT" else local
        return ratio(undeformed - data.texspace_location, 2 * np.array(data.texspace_size)) + 0.5
    instance = np.searchsorted(first, np.arange(len(local)), side="right") - 1
    low = np.minimum.reduceat(local, first)[instance]
    high = np.maximum.reduceat(local, first)[instance]
    return ratio(local - (low + high) / 2, high - low) + 0.5


def _sharp_sides(mesh: Any, corners: Array, faces: Array) -> Array:
    """Sides on a sharp edge or around a flat face. The inside of a flat face is smooth, so that it can bend."""
    corner_edges = attributes.gather(mesh.loops, "edge_index", 1, np.int32)
    flat = attributes.read(mesh, "sharp_face", np.zeros(len(mesh.polygons), bool))
    sharp = attributes.gather(mesh.edges, "use_edge_sharp", 1, bool)
    sharp[corner_edges[flat[corner_faces(mesh)]]] = True
    size = attributes.gather(mesh.polygons, "loop_total", 1, np.int32)[faces, None]
    on_an_edge = (np.roll(corners, -1, axis=1) - corners) % size == 1
    return on_an_edge & sharp[corner_edges[corners]]


def read_faces(mesh: Any, source: Any, coordinates: bool) -> Faces:
    """With `coordinates`, the layers include Object and Generated texture coordinates."""
    corners = attributes.gather(mesh.loop_triangles, "loops", 3, np.int32)
    faces = attributes.gather(mesh.loop_triangle_polygons, "value", 1, np.int32)
    vertices = attributes.positions(mesh)
    used, triangles = _without_loose_vertices(
        len(vertices), attributes.gather(mesh.loops, "vertex_index", 1, np.int32)[corners]
    )
    wanted = [each.name for each in mesh.attributes if not each.name.startswith(".") and each.name not in _NOT_COPIED]
    uv_name = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
    wanted.sort(key=lambda name: name != uv_name)  # A baked cache renders with its first UV map.
    layers = {name: layer for name in wanted if (layer := attributes.read_layer(mesh, name)) and layer.domain != "EDGE"}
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
