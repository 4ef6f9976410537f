"""A result as plain data: its rest shape and its settings. This is all that later steps know of a source."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..blender.attributes import Layer
from ..blender.data import same
from ..core.arrays import Array
from ..properties.object_enums import ResultView

#: The fourth component of an edge's colour says where that came from.
FROM_SOURCE, FROM_PAINT = 1.0, 2.0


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


class MotionGroup(NamedTuple):
    """The shapes of a group share one motion and one solver."""

    #: By `session_uid`.
    motion_owner: int | None
    view: ResultView
    time_offset: float


class Style(NamedTuple):
    #: Segments or subdivisions; None is automatic.
    pieces: int | None
    thickness: float
    color: tuple[float, ...] | None
    use_edge_colors: bool
    #: Whether the points must carry Doppler factor, emission time and proper time.
    details: bool
    keep_contrast: bool


class Clock(NamedTuple):
    centre: Array
    axis: Array
    period: float


@dataclass(frozen=True, eq=False)
class RestShape:
    """A result, as far as the update needs it. `geometry` is in rest coordinates."""

    uid: int
    group: MotionGroup
    geometry: Edges | Faces
    style: Style
    #: From the world to the result's own coordinates; None for the identity.
    to_local: Array | None = None
    clock: Clock | None = None

    @cached_property
    def bounds(self) -> Array:
        return np.array([self.geometry.vertices.min(axis=0), self.geometry.vertices.max(axis=0)])

    @cached_property
    def centre(self) -> Array:
        centre: Array = self.bounds.mean(axis=0)
        return centre

    def equals(self, other: "RestShape") -> bool:
        return all(same(getattr(self, name), getattr(other, name)) for name in self.__dataclass_fields__)


def bounds_of(shapes: Iterable[RestShape]) -> Array:
    """The box (2, 3) around several shapes."""
    boxes = np.array([shape.bounds for shape in shapes])
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def vertices_of(shapes: Iterable[RestShape]) -> Array:
    """The rest points (N, 3) of several shapes."""
    return np.concatenate([shape.geometry.vertices for shape in shapes])


def joined_edges(parts: list[Edges]) -> Array:
    """The edges (E, 2) of several parts, numbered for their vertices one after another."""
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    return np.concatenate([part.edges + start for part, start in zip(parts, starts, strict=False)])
