"""A result as plain data: its rest shape and its settings. This is all that later steps know of a source."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ..blender.attributes import Layer
from ..blender.data import same, transformed
from ..blender.objects.merging import are_mirrors, placed_points, tiled
from ..blender.objects.model import Model
from ..blender.objects.settings import Settings
from ..core.animation.clip import Clip
from ..core.arrays import Array
from ..core.drawing.skin import Skin
from ..materials import names
from ..materials.reads import Reads
from ..materials.stored_inputs import KeyedValue
from ..properties.object_enums import ResultView

#: The fourth component of an edge's colour says where that came from.
FROM_SOURCE, FROM_PAINT = 1.0, 2.0
#: The layer in which a prototype of a wire holds `Edges.colors`.
END_COLORS = "end colours"
_OUTLINE_POINTS = 500_000
LAMP_TYPES = ("LIGHT", "LIGHT_PROBE")


class Edges(NamedTuple):
    """Vertices (V, 3), edges (E, 2), and optionally end colours (E, 2, 4) and clock-hand weights (V,)."""

    vertices: Array
    edges: Array
    colors: Array | None = None
    hand: Array | None = None
    #: If they all come from one mesh, which of its edges they are, (E,).
    origins: Array | None = None


class Cover(NamedTuple):
    """Faces of a wire's source. They have a silhouette, and hide lines."""

    skin: Skin
    #: For each of the skin's vertices, a colour as in `Edges`, (V, 4).
    colors: Array | None
    #: From the skin's coordinates to rest points, (4, 4).
    matrix: Array
    #: If its shape is recorded, for the skin's vertices; and the tint of each.
    clip: Clip | None = None
    tints: Array | None = None


class Faces(NamedTuple):
    """A model in the rest frame. Its `vertices` (V, 3) are there, and may be none."""

    vertices: Array
    model: Model
    #: The model's, and those that depend on where it stands.
    layers: dict[str, Layer]
    #: From the model's own coordinates to rest points, (4, 4).
    matrix: Array
    #: Whether the object that shows it has the model's own axes. Otherwise it has the rest frame's.
    own_space: bool = True
    #: Whether it consists of instances that were made real.
    merged: bool = False
    hand: Array | None = None
    #: Whether its materials move the surface further.
    displaced: bool = False


#: How a prototype is shown: from its model, by a copy of its object, or by what Geometry Nodes made on its object.
StandIn = Literal["MODEL", "COPY", "VOLUME", "GREASEPENCIL"]


class Prototype(NamedTuple):
    """What many instances share. Datablocks are known by `session_uid`."""

    #: Tells it from the source's others, in every session.
    key: str
    type: str
    stand_in: StandIn
    model: Model | None
    owner: int
    materials: tuple[int | None, ...]
    settings: Settings
    reads: Reads
    #: The middle (3,) and radius of a ball around it.
    centre: Array
    radius: float
    #: Whether Cycles blurs the changes of its shape.
    blurs_deformation: bool = True

    @property
    def is_lamp(self) -> bool:
        return self.type in LAMP_TYPES

    @property
    def is_thick(self) -> bool:
        """Whether it is hair or points."""
        return self.model is not None and self.model.kind != "MESH"

    @property
    def is_displaced(self) -> bool:
        """Whether its materials need to know how far its surface lies from its points."""
        return self.reads.displaces or (self.is_thick and self.reads.coordinates)


class Instances(NamedTuple):
    prototypes: tuple[Prototype, ...]
    #: Each instance's prototype (N,), and its affine map (3, 4, N) from that one's coordinates.
    which: Array
    matrices: Array
    #: By attribute, what materials ask of each instance (N, 3).
    values: dict[str, Array]
    #: What tells each instance from the others at any time (N,), where motion blur needs to know.
    identities: Array = np.zeros(0, np.uint64)


class PlacedInstances(NamedTuple):
    """In the rest frame."""

    prototypes: tuple[Prototype, ...]
    which: Array
    matrices: Array
    values: dict[str, Array]
    #: A ball around each instance, (3, N) and (N,), and the most by which its map stretches a length (N,).
    centres: Array
    radii: Array
    scales: Array
    #: From a rest point to where it was modelled, (3,).
    anchor: Array

    @property
    def sizes(self) -> Array:
        """How many points each instance has."""
        sizes: Array = np.array([len(each.model.positions) if each.model else 0 for each in self.prototypes])[
            self.which
        ]
        return sizes

    def outline(self) -> Array:
        """Rest points (n, 3): every vertex if there are not too many, else each instance's outermost."""
        found = []
        for number, prototype in enumerate(self.prototypes):
            points = prototype.centre[None] if prototype.model is None else prototype.model.positions
            if len(points) * len(self.which) > _OUTLINE_POINTS:
                points = points[np.unique([points.argmin(axis=0), points.argmax(axis=0)])]
            found.append(placed_points(points, self.matrices[..., self.which == number]))
        return np.concatenate(found)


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
    #: Whether it is a wire of so many points that its material, which is srwire's own, should work out its colours.
    is_heavy: bool = False
    outline: bool = False


class Clock(NamedTuple):
    centre: Array
    axis: Array
    period: float


class Recorded(NamedTuple):
    """How a shape changes over its rest frame's time."""

    #: One for each source. Together they have all of the geometry's vertices, in order.
    clips: tuple[Clip, ...]
    keyed: tuple[KeyedValue, ...] = ()
    #: For each edge of a wire, the first of four channels with its colour and whether it has one, or −1.
    tints: Array | None = None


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
    instances: PlacedInstances | None = None
    #: With it, `geometry` is that of the first recorded frame.
    recorded: Recorded | None = None
    #: Of a wire, only if its outline or hidden lines need them.
    covers: tuple[Cover, ...] = ()

    @cached_property
    def points(self) -> Array:
        """Rest points (N, 3) that outline it, wherever it gets to. There is always one."""
        covers = self.covers if self.style.outline else ()
        if self.recorded is not None:
            return np.concatenate(
                [clip.outline for clip in (*self.recorded.clips, *(each.clip for each in covers)) if clip]
            )
        vertices = self.geometry.vertices
        if covers:
            return np.concatenate([vertices, *(transformed(each.skin.vertices, each.matrix) for each in covers)])
        if self.instances is not None:
            return np.concatenate([vertices, self.instances.outline()])
        return vertices if len(vertices) or isinstance(self.geometry, Edges) else self.geometry.matrix[None, :3, 3]

    @cached_property
    def bounds(self) -> Array:
        return np.array([(axis.min(), axis.max()) for axis in self.points.T]).T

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
    """Rest points (N, 3) that outline several shapes."""
    return np.concatenate([shape.points for shape in shapes])


def joined_edges(parts: list[Edges]) -> Array:
    """The edges (E, 2) of several parts, numbered for their vertices one after another."""
    starts = np.cumsum([0, *(len(part.vertices) for part in parts)])
    return np.concatenate([part.edges + start for part, start in zip(parts, starts, strict=False)])


def placed_faces(
    model: Model, matrix: Array, anchor: Array | None, own_space: bool = True, merged: bool = False
) -> Faces:
    """With an `anchor`, from a rest point to where it was modelled, the layers hold that position."""
    vertices = transformed(model.positions, matrix)
    layers = model.layers
    if anchor is not None:
        layers = layers | {names.POSITION: Layer("FLOAT_VECTOR", "POINT", vertices + anchor)}
    return Faces(vertices, model, layers, matrix, own_space, merged)


def _end_colors(part: Edges) -> Array:
    return np.zeros((len(part.edges), 2, 4), np.float32) if part.colors is None else part.colors


def joined(parts: list[Edges]) -> Edges:
    """Several parts as one."""
    if len(parts) <= 1:
        return parts[0] if parts else Edges(np.zeros((0, 3)), np.zeros((0, 2), np.int32))
    colored = any(part.colors is not None for part in parts)
    colors = np.concatenate([_end_colors(part) for part in parts]) if colored else None
    return Edges(np.concatenate([part.vertices for part in parts]), joined_edges(parts), colors)


def repeated(part: Edges, matrices: Array) -> Edges:
    """A copy for each of the affine maps (3, 4, N)."""
    count = matrices.shape[2]
    colors, hand = (None if each is None else tiled(each, count) for each in (part.colors, part.hand))
    edges = tiled(part.edges, count, len(part.vertices))
    return Edges(placed_points(part.vertices, matrices), edges, colors, hand, part.origins if count == 1 else None)


def joined_covers(parts: list[tuple[Cover, Array]]) -> Cover:
    """One for several, each under the affine maps (3, 4, N) that go with it."""
    if len(parts) == 1 and parts[0][1].shape[2] == 1:
        cover, matrices = parts[0]
        matrix = np.vstack([matrices[..., 0], (0, 0, 0, 1)]) @ cover.matrix
        if abs(np.linalg.det(matrix)) > 1e-6 * np.abs(matrix[:3, :3]).max() ** 3:
            return cover._replace(matrix=matrix)
    vertices, triangles, colors = [], [], []
    start = 0
    for (skin, own_colors, matrix, _, _), matrices in parts:
        count, width = matrices.shape[2], len(skin.vertices)
        vertices.append(placed_points(transformed(skin.vertices, matrix), matrices.astype(float)))
        is_mirrored = (are_mirrors(matrices) != (np.linalg.det(matrix) < 0)).repeat(len(skin.triangles))
        every = tiled(skin.triangles, count, width) + start
        triangles.append(np.where(is_mirrored[:, None], every[:, ::-1], every))
        colors.append(tiled(np.zeros((width, 4), np.float32) if own_colors is None else own_colors, count))
        start += count * width
    is_scan, is_open = (any(getattr(cover.skin, flag) for cover, _ in parts) for flag in ("is_scan", "is_open"))
    skin = Skin(np.concatenate(vertices), np.concatenate(triangles), np.arange(start), is_scan, is_open)
    return Cover(skin, np.concatenate(colors), np.eye(4))
