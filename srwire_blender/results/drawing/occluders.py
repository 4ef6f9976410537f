"""The surfaces that hide lines, and whether they lie between the camera and a point.

Where lines of sight are straight in a surface's rest frame, rays are cast there, at a tree that lasts. Any other
surface is cut to the pixel and put where it appears.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from bpy.types import Object
from mathutils.bvhtree import BVHTree

from ...blender.data import transformed
from ...blender.narrowing import required
from ...blender.scenes.contents import rendered_objects
from ...core.animation.blends import halfway_blends
from ...core.arrays import Array, dots, lengths, ratio
from ...core.drawing.skin import Skin, unit_rows
from ...core.motion.solver import Solver
from ...core.subdivision.faces import SOLID_TOLERANCE, adaptive_tessellation
from ...core.subdivision.pixel_error import PixelError
from ...core.subdivision.pose_error import PoseError
from ...situation.poses import poser_of
from ...situation.situation import Situation
from ...sources.rest_shape import Cover, RestShape
from .. import poses
from ..batch import AUTOMATIC_LIMIT
from .covers import CoverMerger, covers_of
from .sight import Extent, Viewpoint

#: A ray stops this many pixels short of its point, which may lie on the surface. One that was cut is less exact.
_SHORT, _SHORT_OF_CUT = 1.0, 6.0

_trees: WeakKeyDictionary[Skin, BVHTree] = WeakKeyDictionary()


def _tree(skin: Skin) -> BVHTree:
    if skin not in _trees:
        _trees[skin] = BVHTree.FromPolygons(skin.vertices.tolist(), skin.triangles.tolist(), all_triangles=True)  # type: ignore[assignment]
    return _trees[skin]


class _Occluder(NamedTuple):
    skin: Skin
    #: From positions (N, 3) and the starts of their rays to the skin's coordinates.
    to_own: Callable[[Array, Array], Array]
    is_cut: bool
    #: Points (n, 3) in the world, whose convex hull holds it as it appears.
    hull: Array

    def hides(self, origins: Array, starts: Array, targets: Array) -> Array:
        """(N,), for the stretches from `starts` to `targets` (N, 3) of rays from `origins`, in the world."""
        starts = self.to_own(starts, origins)
        ways = self.to_own(targets, origins) - starts
        low, high = self.skin.box_corners[[0, -1]]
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
    """Steady motion bends a box one way only, so it appears between its corners' images and their tangent map's."""
    to_own = np.linalg.inv(cover.matrix)
    corners = transformed(cover.skin.box_corners, cover.matrix)
    centre = corners.mean(axis=0)
    tangent = solver.linearize(centre[:, None], lengths(corners[:1] - centre), False)
    flat = tangent.positions.T + (corners - centre) @ tangent.jacobians[..., 0].T
    hull = np.vstack([solver.solve(corners.T).positions, flat])
    return _Occluder(
        cover.skin, lambda places, eye: transformed(required(solver.rest_points(places, eye)), to_own), False, hull
    )


def _as_it_appears(situation: Situation, solver: Solver, cover: Cover) -> _Occluder:
    vertices = transformed(cover.skin.vertices, cover.matrix)
    error = PixelError(solver, situation.lens, SOLID_TOLERANCE, False)
    cut = adaptive_tessellation(vertices, cover.skin.triangles, error, len(vertices) + AUTOMATIC_LIMIT)
    skin = Skin(solver.solve(cut.vertices.T).positions, cut.triangles, np.zeros(0, int))
    return _Occluder(skin, lambda places, _: places, True, skin.box_corners)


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


def occluding_results(situation: Situation) -> list[Object]:
    """The wires and solids that stop the camera's rays on this frame. A holdout does too."""
    found = rendered_objects(situation.depsgraph, with_holdouts=True)
    return [each for each in situation.objects.with_role("WIRE", "SOLID") if each in found]


def _occluders_of(situation: Situation, shapes: list[RestShape], merger: CoverMerger) -> Iterator[_Occluder]:
    """For shapes of one motion group."""
    solver = situation.seen_solver(shapes[0].group)
    probe = np.array([situation.lens.position]) + np.array([(0, 0, 0), (1, 2, 3)])
    is_straight = solver.rest_points(probe, Viewpoint(situation.lens).origins(probe)) is not None

    def occluder(cover: Cover) -> _Occluder:
        return _in_rest_frame(solver, cover) if is_straight else _as_it_appears(situation, solver, cover)

    rigid = []
    for shape in shapes:
        for cover in (each for each in covers_of(situation, shape) if len(each.skin.triangles)):
            if cover.clip is None:
                rigid.append(cover)
            elif len((posed := _posed(situation, shape, cover)).skin.triangles):
                yield occluder(posed)._replace(is_cut=True)
    yield from map(occluder, merger.merged(rigid))


class Occluders:
    """All surfaces that a render shows or outlines, beyond the depth `near`. It lives for one update only."""

    def __init__(self, situation: Situation, merger: CoverMerger, near: float) -> None:
        self._viewpoint = Viewpoint(situation.lens)
        self._near = near
        self._all: list[_Occluder] = []
        shown = {each.session_uid for each in occluding_results(situation)}
        merger.start_update()
        for shapes in situation.groups.values():
            if chosen := [shape for shape in shapes if shape.uid in shown]:
                self._all += _occluders_of(situation, chosen, merger)
        self._extents = Extent.stacked([self._viewpoint.extent(each.hull) for each in self._all])
        self.triangles = sum(len(each.skin.triangles) for each in self._all)
        #: Whether any is made of chords, which may cover a line on its own rim.
        self.any_cut = any(each.is_cut for each in self._all)

    def hide(self, positions: Array) -> Array:
        """Which of some positions (N, 3) in the world lie behind a surface."""
        hidden = np.zeros(len(positions), bool)
        if not len(positions):
            return hidden
        origins = self._viewpoint.origins(positions)
        ways = positions - origins
        clipped = np.clip(ratio(np.array(self._near), self._viewpoint.depths(positions)), 0, 1)
        pixel = ratio(self._viewpoint.pixel_sizes(positions), lengths(ways))
        starts = origins + clipped[:, None] * ways
        for index in self._extents.covering(self._viewpoint.extent(positions)).tolist():
            occluder = self._all[index]
            short = pixel * (_SHORT_OF_CUT if occluder.is_cut else _SHORT)
            open_ = np.flatnonzero(~hidden & (clipped + short < 1))
            targets = positions[open_] - short[open_, None] * ways[open_]
            hidden[open_] = occluder.hides(origins if origins.ndim == 1 else origins[open_], starts[open_], targets)
            if hidden.all():
                break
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
