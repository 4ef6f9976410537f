"""Making instances of meshes real, in numpy."""

from dataclasses import replace

import numpy as np

from ...core.arrays import Array, lengths, ratio
from ..attributes import Layer
from .model import Model, Topology


def placed_points(points: Array, matrices: Array) -> Array:
    """Points (V, 3) under each of the affine maps (3, 4, N), one copy after another: (N × V, 3)."""
    with_ones = np.column_stack([points, np.ones(len(points), points.dtype)]).astype(matrices.dtype)
    placed: Array = with_ones @ np.ascontiguousarray(matrices.T)
    return placed.reshape(-1, 3)


def tiled(values: Array, count: int, step: int = 0) -> Array:
    """`count` copies one after another. Indices grow by `step` from each copy to the next."""
    if not step:
        return np.tile(values, (count, *[1] * (values.ndim - 1)))
    shifted: Array = values.ravel() + step * np.arange(count, dtype=values.dtype)[:, None]
    return shifted.reshape(-1, *values.shape[1:])


def are_mirrors(matrices: Array) -> Array:
    """Which of the affine maps (3, 4, N) turn a surface inside out."""
    mirrors: Array = (np.cross(matrices[:, 0], matrices[:, 1], axis=0) * matrices[:, 2]).sum(axis=0) < 0
    return mirrors


def repeated(model: Model, matrices: Array, values: dict[str, Array]) -> Model:
    """One mesh that holds a copy for each of the affine maps (3, 4, N), with its `values` (N, 3) on its points."""
    count = matrices.shape[2]
    sizes, edges, corner_vertices, corner_edges = model.topology
    step = len(model.positions)
    topology = Topology(
        tiled(sizes, count),
        tiled(edges, count, step),
        tiled(corner_vertices, count, step),
        tiled(corner_edges, count, len(edges)),
    )
    layers = {name: each._replace(values=tiled(each.values, count)) for name, each in model.layers.items()}
    layers |= {name: Layer("FLOAT_VECTOR", "POINT", each.repeat(step, axis=0)) for name, each in values.items()}
    normals = None
    if model.normals is not None:
        turned = (model.normals @ np.linalg.pinv(matrices[:, :3].transpose(2, 0, 1))).reshape(-1, 3)
        normals = ratio(turned, lengths(turned)[:, None]).astype(np.float32)
    positions = placed_points(model.positions, matrices).astype(np.float32)
    return replace(model, positions=positions, topology=topology, layers=layers, normals=normals, texture_space=None)


def flipped(model: Model) -> Model:
    """The corners of every face in reverse. Its custom normals must not be among the layers."""
    sizes, edges, corner_vertices, corner_edges = model.topology
    starts, size = model.topology.starts.repeat(sizes), sizes.repeat(sizes)
    within = np.arange(len(starts)) - starts
    order = starts + -within % size
    layers = {
        name: each._replace(values=each.values[order]) if each.domain == "CORNER" else each
        for name, each in model.layers.items()
    }
    topology = Topology(sizes, edges, corner_vertices[order], corner_edges[starts + size - 1 - within])
    return replace(
        model, topology=topology, layers=layers, normals=None if model.normals is None else model.normals[order]
    )


def _at_corners(model: Model, layer: Layer) -> Layer:
    sizes, _, corner_vertices, corner_edges = model.topology
    rows = {"POINT": corner_vertices, "EDGE": corner_edges, "FACE": np.arange(len(sizes)).repeat(sizes)}
    return Layer(layer.data_type, "CORNER", layer.values[rows.get(layer.domain, slice(None))])


def at_points(model: Model, layer: Layer) -> Array:
    """A layer's values for each of a model's points: the mean of those around it."""
    if layer.domain in ("POINT", "CURVE"):
        return layer.values if layer.domain == "POINT" else layer.values.repeat(model.topology.sizes, axis=0)
    if layer.domain == "EDGE":
        points, values = model.topology.edges.ravel(), layer.values.repeat(2, axis=0)
    else:
        points, values = model.topology.corner_vertices, _at_corners(model, layer).values
    sums = np.zeros((len(model.positions), *values.shape[1:]))
    np.add.at(sums, points, values)
    return ratio(sums.T, np.bincount(points, minlength=len(sums))).T


def _joined_layer(models: list[Model], layers: list[Layer | None]) -> Layer:
    """Zero for the models that lack it, or hold another kind of value under its name."""
    if len({each.domain for each in layers if each}) > 1:
        layers = [layer and _at_corners(model, layer) for model, layer in zip(models, layers, strict=True)]
    first = next(each for each in layers if each)
    width = first.values.shape[1:]
    parts = []
    for model, layer in zip(models, layers, strict=True):
        sizes, edges, corner_vertices, _ = model.topology
        rows = {"POINT": model.positions, "EDGE": edges, "FACE": sizes}.get(first.domain, corner_vertices)
        fits = layer is not None and layer.values.shape[1:] == width
        parts.append(layer.values if layer and fits else np.zeros((len(rows), *width), first.values.dtype))
    return first._replace(values=np.concatenate(parts))


def joined(models: list[Model]) -> Model:
    """Several meshes as one. The UV maps that render become one, whatever their names, and so do the colours."""
    uv_name = next((each.uv_name for each in models if each.uv_name), "")
    color_name = next((each.color_name for each in models if each.color_name in each.layers), "")
    layers = {}
    for name in dict.fromkeys([*filter(None, [uv_name]), *(name for each in models for name in each.layers)]):
        own = ({uv_name: each.uv_name, color_name: each.color_name}.get(name, name) for each in models)
        layers[name] = _joined_layer(models, [each.layers.get(key) for each, key in zip(models, own, strict=True)])
    parts = []
    vertex_count = edge_count = 0
    for model in models:
        sizes, edges, corner_vertices, corner_edges = model.topology
        parts.append((sizes, edges + vertex_count, corner_vertices + vertex_count, corner_edges + edge_count))
        vertex_count += len(model.positions)
        edge_count += len(edges)
    custom = [None if each.normals is None else Layer("FLOAT_VECTOR", "CORNER", each.normals) for each in models]
    normals = _joined_layer(models, custom).values if any(custom) else None
    positions = np.concatenate([each.positions for each in models])
    topology = Topology(*map(np.concatenate, zip(*parts, strict=True)))
    return Model("MESH", positions, topology, layers, normals, uv_name, color_name)
