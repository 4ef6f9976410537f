"""Choosing and drawing the maps by which the other frames shade one frame's scenery."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from ...core.arrays import Array, dots, lengths, ratio
from ...core.light.casters import Caster, box_around, corners_of, grown, radius_of
from ...core.light.emission import PointSource, boost, light_ray, linear_ranges, seen_within
from ...core.light.shadow_maps import lamp_views, sun_axes, sun_view
from ...materials.light.shadows import LampShadows, SunShadow
from .images import Images
from .rooms import Site

#: A sun's map has no texels smaller than this share of a pixel.
_FINEST = 0.4
#: In one lamp's shader. Each takes about 130 nodes and a map, for every room.
MOST_LAMP_SHADOWS = 14


def _as_placed(lit: Site, other: Site, axes: Array, box: Array) -> Array:
    """(2, 3), along some axes of another frame: holds where a box of one frame's room is, when it is seen."""
    placed: Array = linear_ranges(axes @ boost(lit.room.beta, other.room.beta)[1:], box) + axes @ other.frame.eye
    return placed


def _shaded_part(lit: Site, other: Site, caster: Caster, way: Array, spread: float) -> Array | None:
    """Boxes (2, N, 3), from the eye, around all of a room that a caster can keep a sun from."""
    axes = sun_axes(way)
    projected = (corners_of(caster.box) - other.frame.eye) @ axes.T
    rows = axes @ boost(lit.room.beta, other.room.beta)[1:]
    boxes = lit.box_from_eye[:, None]
    for _ in range(2 if spread else 1):  # The first round tells how far the penumbra can spread.
        blur = spread * max(linear_ranges(rows[2:], boxes).max() - projected[:, 2].min(), 0)
        limits = np.array([projected.min(axis=0) - blur, [*(projected.max(axis=0)[:2] + blur), np.inf]])
        boxes = seen_within(rows, limits, lit.box_from_eye)
        if not boxes.size:
            return None
    return boxes


def _is_apart(caster: Caster, beams: Array, lit: Array) -> bool:
    """Whether all light for the box `lit` stays in a box (2, 3) that only touches the caster's, as above a floor."""
    touch = 1e-3 * min(radius_of(lit), radius_of(caster.box)) + 2e-4
    return bool(((beams[0] > caster.box[1] - touch) | (beams[1] < caster.box[0] + touch)).any())


def _may_be_between(caster: Caster, places: Array, lit: Array) -> bool:
    """Whether a line from a lamp at one of the `places` (N, 3), or between two, to the box `lit` can meet a caster."""
    ways, apart = lit.mean(axis=0) - places, caster.box.mean(axis=0) - places
    shares = np.clip(ratio(dots(apart, ways), dots(ways, ways)), 0, 1)
    reach = radius_of(caster.box) + radius_of(lit) + lengths(places[1] - places[0])
    return bool(lengths(apart - shares[:, None] * ways).min() < reach)


class ShadowMaps:
    """For one lamp. Lives for one update only."""

    def __init__(self, images: Images, sites: list[Site], casters: Callable[[Site], list[Caster]], texels: int) -> None:
        self._images = images
        self._sites = sites
        self._casters = casters
        self._texels = texels
        #: False once a shadow had to be left out.
        self.is_complete = True

    def of_sun(
        self, lit: Site, source: PointSource, direction: Array, radius: float, pixel: float
    ) -> Iterator[tuple[SunShadow, Array]]:
        """Each with a box (2, 3) around what it can fall on. `pixel` is the least angle that one covers."""
        for other in (each for each in self._sites if each is not lit):
            ray = boost(source.beta, other.room.beta) @ light_ray(direction)
            way = ray[1:] / ray[0]
            spread = math.tan(min(radius / ray[0], 1.0))
            whole = _as_placed(lit, other, np.eye(3), lit.box_from_eye)
            beams = np.array([np.where(way > -spread, -np.inf, whole[0]), np.where(way < spread, np.inf, whole[1])])
            for caster in (each for each in self._casters(other) if not _is_apart(each, beams, whole)):
                boxes = _shaded_part(lit, other, caster, way, spread)
                if boxes is None:
                    continue
                shaded = np.array([boxes[0].min(axis=0), boxes[1].max(axis=0)])
                nearest = max(float(lengths(np.clip(0, *shaded))), 1e-6)
                texel = _FINEST * pixel * nearest / (2 * boost(lit.room.beta, other.room.beta)[0, 0])
                window = _as_placed(lit, other, sun_axes(way), lit.box_from_eye)
                if view := sun_view(caster, way, window, spread, texel, self._texels):
                    image = self._images.get((caster, view), partial(view.draw, caster))
                    yield SunShadow(other.room.beta, other.frame.eye, view, image), grown(shaded + lit.room.eye, 0.03)

    def of_lamp(self, lit: Site, source: PointSource, times: tuple[float, float], share: float) -> list[LampShadows]:
        """`share` is how much of the picture the lit room fills. Only the largest casters get maps."""
        wanted = []
        for other in (each for each in self._sites if each is not lit):
            track = source.track(other.room.beta)
            track = track._replace(start=track.start + other.frame.eye)
            box = _as_placed(lit, other, np.eye(3), lit.box_from_eye)
            places = track.at(np.linspace(*times, 65))
            beams = box_around([box, np.sort(places[[0, -1]], axis=0)])
            for caster in (each for each in self._casters(other) if not _is_apart(each, beams, box)):
                if _may_be_between(caster, places, box):
                    wanted.append((other, caster, track))
        wanted.sort(key=lambda each: -radius_of(each[1].box) / lengths(each[1].box.mean(axis=0) - each[0].frame.eye))
        texels = self._texels >> int(np.clip(-math.log2(4 * share), 0, 4))
        found: dict[str, LampShadows] = {}
        for other, caster, track in wanted[:MOST_LAMP_SHADOWS]:
            views = lamp_views(caster, track, times, texels)
            image = self._images.get((caster, views), partial(views.draw, caster))
            found.setdefault(other.key, LampShadows(other.room.beta, other.frame.eye, [])).maps.append((views, image))
        self.is_complete &= len(wanted) <= MOST_LAMP_SHADOWS
        return [found[key] for key in sorted(found)]
