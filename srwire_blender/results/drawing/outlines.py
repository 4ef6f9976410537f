"""The silhouette of a wire's source, as its observer sees it."""

from weakref import WeakKeyDictionary

import numpy as np

from ...blender.data import transformed
from ...blender.narrowing import required
from ...core.animation.blends import Blends
from ...core.arrays import Array, dots, lengths, thinned
from ...core.drawing.contours import Contour, contour_of
from ...core.drawing.graphs import runs
from ...core.drawing.hiding import at_places
from ...core.drawing.refining import Refined, refined
from ...core.drawing.skin import Skin, unit_rows
from ...core.motion.solver import Solver
from ...core.subdivision.edges import WIRE_TOLERANCE, adaptive_cuts
from ...core.subdivision.pixel_error import PixelError
from ...materials.point_colors import with_contrast
from ...situation.poses import posed_cover, poser_of
from ...situation.situation import Situation
from ...sources.rest_shape import Cover, RestShape
from .. import poses
from ..batch import AUTOMATIC_LIMIT
from ..strands import Strands
from .sight import Viewpoint

#: On a scan, an outline that spans less than this share of the whole has no thickness. At twice that it has all.
_SPECK = 0.02

_refined: WeakKeyDictionary[Skin, Refined | None] = WeakKeyDictionary()


def _is_parallel(situation: Situation) -> bool:
    return situation.lens.parallel and situation.observer_object == situation.camera


def _ray_at_rest(situation: Situation, solver: Solver) -> Array | None:
    """The observer and a point behind it (2, 3) in the rest frame, if lines of sight are straight there."""
    place = np.array(solver.observer.shown_at)
    ray = np.array([place, place - situation.lens.forward])
    return solver.rest_points(ray, ray if _is_parallel(situation) else place)


def _fine_enough(situation: Situation, shape: RestShape, cover: Cover) -> tuple[Cover, Array | None]:
    """Also returns the tangents of a skin that was refined."""
    if cover.clip is not None or _ray_at_rest(situation, situation.seen_solver(shape.group)) is not None:
        return cover, None
    if cover.skin not in _refined:
        _refined[cover.skin] = refined(cover.skin)
    if (found := _refined[cover.skin]) is None:
        return cover, None
    colors = None if cover.colors is None else found.blends.applied(cover.colors)
    return cover._replace(skin=found.skin, colors=colors), found.tangents


def _contour(situation: Situation, shape: RestShape, cover: Cover, posed: Cover, tangents: Array | None) -> Contour:
    """In the coordinates of the `posed` skin.

    In steady motion lines of sight are straight in the rest frame, so the silhouette is that of the rest shape from
    the observer's place there. Otherwise it is that of the apparent shape.
    """
    solver, lens = situation.seen_solver(shape.group), situation.lens
    skin, vertices = cover.skin, posed.skin.vertices
    normals = skin.normals if posed is cover else skin.normals_at(vertices)
    place = np.array(solver.observer.shown_at)
    is_parallel = _is_parallel(situation)
    some = transformed(thinned(vertices, 64), posed.matrix)
    pixel = lens.pixel_size(lengths(solver.solve(some.T).positions - lens.position)).min()
    tolerance = WIRE_TOLERANCE * pixel / np.linalg.norm(posed.matrix[:3, :3], 2)
    if (at_rest := _ray_at_rest(situation, solver)) is not None:
        eye, behind = transformed(at_rest, np.linalg.inv(posed.matrix))
        sights = np.append(behind - eye, 0) if is_parallel else np.append(eye, 1)
        planes = skin.planes if posed is cover else np.vstack([normals.T, dots(normals, vertices)])
        return contour_of(skin, vertices, normals, (sights * (-1, -1, -1, 1)) @ planes, sights, tolerance)

    def appearing(points: Array) -> Array:
        return solver.solve(transformed(points, posed.matrix).T).positions

    seen = appearing(vertices)
    if tangents is None:
        turned = skin.normals_at(seen)
    else:
        turned = unit_rows(np.cross(appearing(vertices + tangents[0]) - seen, appearing(vertices + tangents[1]) - seen))
    outward = turned * np.sign(np.linalg.det(posed.matrix))
    facing = dots(outward, np.array(lens.forward) if is_parallel else seen - place)
    sights = np.append(-np.array(lens.forward), 0) if is_parallel else np.append(place, 1)
    return contour_of(skin, vertices, normals, facing, sights, tolerance, seen)


def _bent_places(situation: Situation, shape: RestShape, points: Array, sizes: Array) -> tuple[Array, Array] | None:
    """Places along the lines, with more wherever a segment's image bends. None if there are no more."""
    starts = np.delete(np.arange(len(points)), np.cumsum(sizes) - 1)
    spans = lengths(np.diff(points, axis=0)).take(starts)
    error = PixelError(situation.camera_view(shape.group).solver, situation.lens, WIRE_TOLERANCE, False)
    if error.is_surely_straight(shape.bounds, spans.max()):
        return None
    cuts = adaptive_cuts(points, starts[:, None] + (0, 1), spans, error, 2 * len(starts) + AUTOMATIC_LIMIT)
    if not len(cuts.edge):
        return None
    places = np.sort(np.concatenate([np.arange(len(points)), starts[cuts.edge] + cuts.share]))
    return places, sizes + np.bincount(runs(sizes)[0][starts[cuts.edge]], minlength=len(sizes))


def _colors(situation: Situation, shape: RestShape, cover: Cover, blends: Blends) -> Array:
    style, shading = shape.style, situation.shading_of_points
    colors = np.tile(np.array(style.color or shading.ink, np.float32), (len(blends.vertices), 1))
    if cover.colors is not None and style.color is None:
        own = blends.applied(cover.colors)
        has_own = own[:, 3] > 0.5
        given = own[has_own, :3] / own[has_own, 3:]
        colors[has_own] = with_contrast(given, shading) if style.keep_contrast else given
    return colors


def _without_specks(situation: Situation, strands: Strands) -> Strands:
    """The small bumps of a scan have outlines too. They thin out as they shrink, so that none pops up in a film."""
    starts = np.cumsum(strands.sizes) - strands.sizes
    sights = Viewpoint(situation.lens).flattened(strands.positions)
    spans = lengths(np.maximum.reduceat(sights, starts) - np.minimum.reduceat(sights, starts))
    whole = lengths(np.ptp(sights, axis=0))
    weights = np.clip(spans / (_SPECK * whole + 1e-30) - 1, 0, 1).astype(np.float32)
    return strands._replace(radii=strands.radii * weights.repeat(strands.sizes))


def outline_of(situation: Situation, shape: RestShape, cover: Cover, details: bool) -> tuple[Strands, Array] | None:
    """Also returns, in rest coordinates (N, 3), the way from each point to where it is looked at."""
    cover, tangents = _fine_enough(situation, shape, cover)
    posed = posed_cover(situation, shape, cover)
    blends, sizes, bulges, lifts = _contour(situation, shape, cover, posed, tangents)
    if not len(sizes):
        return None
    points = transformed(blends.applied(posed.skin.vertices) + bulges, posed.matrix)
    lifts = lifts @ posed.matrix[:3, :3].T
    colors = _colors(situation, shape, cover, blends)
    radii = np.full(len(points), shape.style.thickness / 2, np.float32)
    strands = Strands(sizes, points, points, colors, radii, None, {})
    if cover.clip is not None:
        poser = poser_of(situation, shape, cover.clip)
        seen = poses.see(poser, blends, shape, details)
        visible = poses.visibility(poser, seen)
        tints = required(cover.tints)[blends.vertices[:, 0]]
        strands = strands._replace(
            colors=poses.tinted(
                colors.T, cover.clip, tints, seen.pose.frames, shape.style, situation.shading_of_points
            ).T,
            radii=radii if visible is None else radii * (visible >= 0.5),
            details=None if seen.details is None else seen.details.T,
            keyed=poses.keyed_attributes(poser, shape, seen.pose.frames),
        )
    if finer := _bent_places(situation, shape, points, sizes):
        strands, lifts = strands.at(*finer), at_places(lifts, finer[0])
    positions, found = situation.camera_view(shape.group).solver.solve(strands.points.T, details and cover.clip is None)
    strands = strands._replace(positions=positions, details=strands.details if found is None else found.T)
    return _without_specks(situation, strands) if cover.skin.is_scan else strands, lifts
