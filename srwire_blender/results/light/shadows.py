"""Choosing and drawing the maps by which the other frames shade one frame's scenery."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ...core.arrays import Array, lengths
from ...core.light.casters import Caster, radius_of
from ...core.light.emission import PointSource, boost, light_ray, linear_range
from ...core.light.shadow_maps import lamp_views, sun_axes, sun_view
from ...materials.light.shadows import LampShadows, SunShadows
from .images import Images
from .rooms import Site

#: A sun's map has no texels smaller than this share of a pixel.
_FINEST = 0.4


def _lit_box(lit: Site, other: Site, axes: Array) -> Array:
    """(2, 3), along some axes of another frame: holds where one frame's scenery is, when it is seen."""
    rows = axes @ boost(lit.room.beta, other.room.beta)[1:]
    box: Array = np.array([linear_range(row, lit.box_from_eye) for row in rows]).T + axes @ other.frame.eye
    return box


def _is_apart(caster: Caster, beams: Array, lit: Array) -> bool:
    """Whether all light for the box `lit` stays in a box (2, 3) that only touches the caster's, as above a floor."""
    touch = 1e-3 * min(radius_of(lit), radius_of(caster.box)) + 2e-4
    return bool(((beams[0] > caster.box[1] - touch) | (beams[1] < caster.box[0] + touch)).any())


class ShadowMaps:
    """For one lamp. Lives for one update only."""

    def __init__(self, images: Images, sites: list[Site], casters: Callable[[Site], list[Caster]], texels: int) -> None:
        self._images = images
        self._sites = sites
        self._casters = casters
        self._texels = texels

    def of_sun(self, lit: Site, source: PointSource, direction: Array, radius: float, pixel: float) -> list[SunShadows]:
        """`pixel` is the least angle that one covers, in the scene's frame."""
        found = []
        nearest = float(lengths(np.clip(0, *lit.box_from_eye)))
        for other in (each for each in self._sites if each is not lit):
            ray = boost(source.beta, other.room.beta) @ light_ray(direction)
            way = ray[1:] / ray[0]
            spread = math.tan(min(radius / ray[0], 1.0))
            beams = _lit_box(lit, other, np.eye(3))
            endless = np.array([np.where(way > -spread, -np.inf, beams[0]), np.where(way < spread, np.inf, beams[1])])
            box = _lit_box(lit, other, sun_axes(way))
            texel = _FINEST * pixel * max(nearest, 1e-6) / (2 * boost(lit.room.beta, other.room.beta)[0, 0])
            maps = []
            for caster in (each for each in self._casters(other) if not _is_apart(each, endless, beams)):
                if view := sun_view(caster, way, box, spread, texel, self._texels):
                    maps.append((view, self._images.get((caster, view), partial(view.draw, caster))))
            found += [SunShadows(other.room.beta, other.frame.eye, maps)] * bool(maps)
        return found

    def of_lamp(self, lit: Site, source: PointSource, times: tuple[float, float]) -> list[LampShadows]:
        found = []
        for other in (each for each in self._sites if each is not lit):
            track = source.track(other.room.beta)
            track = track._replace(start=track.start + other.frame.eye)
            box = _lit_box(lit, other, np.eye(3))
            ends = np.concatenate([box, track.at(np.array(times))])
            beams = np.array([ends.min(axis=0), ends.max(axis=0)])
            maps = []
            for caster in (each for each in self._casters(other) if not _is_apart(each, beams, box)):
                views = lamp_views(caster, track, times, self._texels)
                maps.append((views, self._images.get((caster, views), partial(views.draw, caster))))
            found += [LampShadows(other.room.beta, other.frame.eye, maps)] * bool(maps)
        return found
