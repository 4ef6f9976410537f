"""The surfaces that hide lines, and whether they lie between the camera and a point.

Where lines of sight are straight in a surface's rest frame, rays are cast there, at a tree that lasts. Any other
surface is cut to the pixel and put where it appears.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from mathutils.bvhtree import BVHTree

from ...blender.data import transformed
from ...blender.narrowing import required
from ...blender.objects.model import Model
from ...blender.objects.triangles import triangles_of
from ...core.animation.blends import halfway_blends
from ...core.arrays import Array, dots, lengths, ratio
from ...core.drawing.skin import Skin, unit_rows
from ...core.motion.solver import Solver
from ...core.subdivision.faces import SOLID_TOLERANCE, adaptive_tessellation
from ...core.subdivision.pixel_error import PixelError
from ...core.subdivision.pose_error import PoseError
from ...situation.poses import poser_of
from ...situation.situation import Situation
from ...sources.rest_shape import Cover, Faces, RestShape, joined_covers
from ...store.problems import scene_setting
from .. import poses
from ..batch import AUTOMATIC_LIMIT
from .sight import Viewpoint

_MOST_TRIANGLES = 4_000_000
#: A ray stops this many pixels short of its point, which may lie on the surface. One that was cut is less exact.
_SHORT, _SHORT_OF_CUT = 1.0, 6.0

_trees: WeakKeyDictionary[Skin, BVHTree] = WeakKeyDictionary()
_of_models: WeakKeyDictionary[Model, Skin] = WeakKeyDictionary()
_of_instances: WeakKeyDictionary[RestShape, Cover | None] = WeakKeyDictionary()
_boxes: WeakKeyDictionary[Skin, Array] = WeakKeyDictionary()


def _tree(skin: Skin) -> BVHTree:
    if skin not in _trees:
        _trees[skin] = BVHTree.FromPolygons(skin.vertices.tolist(), skin.triangles.tolist(), all_triangles=True)  # type: ignore[assignment]
    return _trees[skin]


def _skin_of(model: Model) -> Skin:
    if model not in _of_models:
        _of_models[model] = Skin(model.positions.astype(float), triangles_of(model).vertices, np.zeros(0, int))
    return _of_models[model]


def _is_surface(model: Model | None) -> bool:
    return model is not None and model.kind == "MESH" and len(model.topology.sizes) > 0


def _instances_cover(situation: Situation, shape: RestShape) -> Cover | None:
    instances = required(shape.instances)
    parts = [
        (Cover(_skin_of(required(each.model)), None, np.eye(4)), instances.matrices[..., instances.which == number])
        for number, each in enumerate(instances.prototypes)
        if _is_surface(each.model)
    ]
    if sum(len(cover.skin.triangles) * matrices.shape[2] for cover, matrices in parts) > _MOST_TRIANGLES:
        situation.report(
            situation.object_of(shape),
            f"its instances have more than {_MOST_TRIANGLES:,} triangles, so they hide no lines",
            scene_setting("Show Hidden Lines", "srwire.hidden_lines", "SHOW"),
        )
        return None
    if shape not in _of_instances:
        _of_instances[shape] = joined_covers(parts) if parts else None
    return _of_instances[shape]


def _covers(situation: Situation, shape: RestShape) -> Iterator[Cover]:
    yield from shape.covers
    if isinstance(faces := shape.geometry, Faces):
        if _is_surface(faces.model):
            cover = Cover(_skin_of(faces.model), None, np.eye(4), shape.recorded.clips[0] if shape.recorded else None)
            yield cover if cover.clip else joined_covers([(cover, faces.matrix[:3, :, None])])
        if shape.instances is not None and (of_instances := _instances_cover(situation, shape)):
            yield of_instances


class _Occluder(NamedTuple):
    skin: Skin
    #: From positions (N, 3) and the starts of their rays to the skin's coordinates.
    to_own: Callable[[Array, Array], Array]
    is_cut: bool

    def hides(self, origins: Array, targets: Array) -> Array:
        """(N,), for rays (N, 3) in the world."""
        starts = self.to_own(np.atleast_2d(origins), origins)
        ways = self.to_own(targets, origins) - starts
        if self.skin not in _boxes:
            _boxes[self.skin] = np.array([self.skin.vertices.min(axis=0), self.skin.vertices.max(axis=0)])
        low, high = _boxes[self.skin]
        radius = 0.501 * float(lengths(high - low))
        # Each ray is cast only within a ball around the skin, so that single precision will do.
        spans = lengths(ways)
        ways = ratio(ways, spans[:, None])
        to_centre = (low + high) / 2 - starts
        along = dots(ways, to_centre)
        half = np.sqrt(np.maximum(radius**2 - dots(to_centre, to_centre) + along**2, 0))
        first, last = np.maximum(along - half, 0), np.minimum(along + half, spans)
        cast = np.flatnonzero(last > first)
        # From the far end, what hides a point is found soonest.
        ends = (starts + last[:, None] * ways)[cast]
        places, directions = (zip(*each.T.tolist(), strict=True) for each in (ends, -ways[cast]))
        hits = map(_tree(self.skin).ray_cast, places, directions, (last - first)[cast].tolist())
        hidden = np.zeros(len(targets), bool)
        hidden[cast] = [hit[2] is not None for hit in hits]
        return hidden


def _in_rest_frame(solver: Solver, cover: Cover) -> _Occluder:
    to_own = np.linalg.inv(cover.matrix)
    return _Occluder(
        cover.skin, lambda places, eye: transformed(required(solver.rest_points(places, eye)), to_own), False
    )


def _as_it_appears(situation: Situation, solver: Solver, cover: Cover) -> _Occluder:
    vertices = transformed(cover.skin.vertices, cover.matrix)
    error = PixelError(solver, situation.lens, SOLID_TOLERANCE, False)
    cut = adaptive_tessellation(vertices, cover.skin.triangles, error, len(vertices) + AUTOMATIC_LIMIT)
    return _Occluder(
        Skin(solver.solve(cut.vertices.T).positions, cut.triangles, np.zeros(0, int)), lambda places, _: places, True
    )


def _posed(situation: Situation, shape: RestShape, cover: Cover) -> Cover:
    """A recorded one as it is seen, cut to the pixel, and without what is invisible."""
    poser = poser_of(situation, shape, cover.clip)
    error = PoseError(poser.solver, situation.lens, SOLID_TOLERANCE, False, poser)
    count = len(cover.skin.vertices)
    cut = error.tessellation(cover.skin.vertices, cover.skin.triangles, None, count + AUTOMATIC_LIMIT)
    seen = poses.see(poser, poser.vertices, shape, False)
    if cut.halved:
        seen = seen.with_more(poses.see(poser, halfway_blends(count, cut.halved), shape, False))
    visible = poses.visibility(poser, seen)
    triangles = cut.triangles if visible is None else cut.triangles[visible[cut.triangles].mean(axis=1) >= 0.5]
    return Cover(replace(cover.skin, vertices=seen.pose.points.T.astype(float), triangles=triangles), None, np.eye(4))


class Occluders:
    """All surfaces that a render shows or outlines. It lives for one update only."""

    def __init__(self, situation: Situation) -> None:
        self._viewpoint = Viewpoint(situation.lens)
        self._all: list[_Occluder] = []
        probe = np.array([situation.lens.position]) + np.array([(0, 0, 0), (1, 2, 3)])
        for result in situation.rendered("WIRE", "SOLID"):
            shape = situation.shape_of(result)
            if shape is None or result.evaluated_get(situation.depsgraph).hide_render:
                continue
            solver = situation.seen_solver(shape.group)
            is_straight = solver.rest_points(probe, self._viewpoint.origins(probe)) is not None
            for given in _covers(situation, shape):
                cover = _posed(situation, shape, given) if given.clip else given
                if len(cover.skin.triangles):
                    found = _in_rest_frame(solver, cover) if is_straight else _as_it_appears(situation, solver, cover)
                    self._all.append(found._replace(is_cut=found.is_cut or given.clip is not None))
        self.triangles = sum(len(each.skin.triangles) for each in self._all)
        #: Whether any is made of chords, which may cover a line on its own rim.
        self.any_cut = any(each.is_cut for each in self._all)

    def hide(self, positions: Array) -> Array:
        """Which of some positions (N, 3) in the world lie behind a surface."""
        origins = self._viewpoint.origins(positions)
        ways = positions - origins
        back = ways * ratio(self._viewpoint.pixel_sizes(positions), lengths(ways))[:, None]
        hidden = np.zeros(len(positions), bool)
        for occluder in self._all:
            open_ = np.flatnonzero(~hidden)
            targets = positions[open_] - back[open_] * (_SHORT_OF_CUT if occluder.is_cut else _SHORT)
            hidden[open_] = occluder.hides(origins if origins.ndim == 1 else origins[open_], targets)
        return hidden

    def hide_all_around(self, positions: Array) -> Array:
        """Which are hidden together with the points a pixel to their sides."""
        hidden = self.hide(positions)
        ways = unit_rows(positions - self._viewpoint.origins(positions))
        across = unit_rows(np.cross(ways, (0.3, 0.5, 0.8)))
        pixels = self._viewpoint.pixel_sizes(positions)[:, None]
        for angle in (0, 2.1, 4.2):
            aside = (np.cos(angle) * across + np.sin(angle) * np.cross(ways, across)) * pixels
            hidden[hidden] = self.hide((positions + aside)[hidden])
        return hidden
