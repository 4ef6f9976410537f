"""Whether another frame's scenery stands in a ray of light, read from its depth maps."""

from typing import NamedTuple

import numpy as np
from bpy.types import Image

from ...blender.formulas.terms import Number, Scalar, Vector, along, calculate, chosen, combine, joined
from ...blender.narrowing import required
from ...core.arrays import Array, lengths
from ...core.light.shadow_maps import OVERSCAN, LampViews, SunView
from ...core.motion.solver import Triple
from .spacetime import Event, after, boosted, either, looked_up

_COVERAGE, _DEPTH = (1.0, 0.0, 0.0), (0.0, 255 * 256 / 65535, 255 / 65535)
#: In a map's range of depths: how far behind a surface its shadow begins.
_BIAS = 0.001


class SunShadow(NamedTuple):
    """Of one caster. `eye` (3,) is where the observer is in its coordinates."""

    beta: Triple
    eye: Array
    view: SunView
    image: Image


class LampShadows(NamedTuple):
    """Of all casters of one frame."""

    beta: Triple
    eye: Array
    maps: list[tuple[LampViews, Image]]


def _times(matrix: Array, vector: Vector) -> Vector:
    return joined(*(vector.dot(row) for row in matrix))


def _under_sun(view: SunView, image: Image, eye: Array, place: Vector, way: Vector | None) -> Scalar:
    """A ray from the rim of the sun is looked up where it is as deep as the caster."""
    matrix = view.matrix
    point = _times(matrix[:, :3], place) + (matrix[:, :3] @ eye + matrix[:, 3])
    depth: Scalar = point.dot((0, 0, 1))
    crossing: Vector = point
    if way is not None:
        slope = _times(matrix[:, :3], way) * (1.0 / way.dot(matrix[2, :3]))
        nearby = looked_up(image, along(point, slope, (0.5 - depth).at_most(0.0)))
        crossing = along(point, slope, (nearby.dot(_DEPTH) - depth).at_most(0.0))
    texel = looked_up(image, crossing, "CLIP")
    return texel.dot(_COVERAGE) * (depth > texel.dot(_DEPTH) + _BIAS)


def sunlit(lit: Event, light: Event | None, frame: Triple, shadow: SunShadow) -> Scalar:
    """The share of a sun's ray that arrives at an event. `light` is its way, for a soft sun. Both are in `frame`."""
    way = None if light is None else boosted(light, frame, shadow.beta).place
    return 1.0 - _under_sun(shadow.view, shadow.image, shadow.eye, boosted(lit, frame, shadow.beta).place, way)


class _Beam(NamedTuple):
    """In a caster's frame, from the lamp to the lit point."""

    start: Vector
    direction: Vector
    length: Scalar

    def at(self, distance: Scalar) -> Vector:
        return along(self.start, self.direction, distance)


class _View:
    """The one of a lamp's views that is nearest to where a beam starts."""

    def __init__(self, views: LampViews, image: Image, start: Vector) -> None:
        self._views = views
        self._image = image
        self._number: Number = 0.0
        if views.number > 1:
            step = np.array(views.along) / lengths(np.array(views.along)) ** 2
            angle = calculate("ARCTANGENT", (start - views.foot).dot(step))
            number = calculate("ROUND", angle.times_plus(1 / views.step, -views.first / views.step))
            self._number = number.at_least(0.0).at_most(views.number - 1.0)
        angle = calculate("MULTIPLY_ADD", self._number, views.step, views.first)
        self.place = along(views.foot, views.along, calculate("TANGENT", angle))
        ahead = combine("SUBTRACT", views.centre, self.place)
        self.distance = ahead.length()
        self._axis = ahead.unit()
        self._up = combine("CROSS_PRODUCT", self._axis, views.side)
        self._zoom = calculate("SQRT", self.distance.times_plus(self.distance, -(views.radius**2))) * (
            0.5 / views.radius
        )
        row = calculate("FLOOR", calculate("DIVIDE", calculate("ADD", self._number, 0.5), float(views.columns)))
        self._tile = joined(row.times_plus(-float(views.columns), self._number), row)

    def _on_cube(self, way: Vector) -> tuple[Vector, Vector]:
        x, y, z = way.split()
        size_x, size_y, size_z = combine("ABSOLUTE", way).split()
        is_x, is_y = size_x > size_y.at_least(size_z), size_y > size_z
        turned = chosen(is_x, chosen(is_y, way, joined(z, x, y)), joined(y, z, x))
        depth = turned.dot((0, 0, 1))
        face = chosen(is_x, is_y * 4.0, is_x * 2.0) + (depth < 0.0)
        return turned * ((0.5 / OVERSCAN) / calculate("ABSOLUTE", depth)), joined(face, self._number)

    def _on_plane(self, way: Vector) -> tuple[Vector, Vector]:
        flat = joined(way.dot(self._views.side), way.dot(self._up)) * (self._zoom / way.dot(self._axis).at_least(1e-9))
        limit = 0.5 - 0.5 / self._views.size
        return combine("MINIMUM", combine("MAXIMUM", flat, (-limit,) * 3), (limit,) * 3), self._tile

    def texel(self, point: Vector) -> Vector:
        from_middle, tile = (self._on_cube if self._views.is_cube else self._on_plane)(point - self.place)
        size = np.array([1 / self._views.columns, 1 / self._views.rows, 0])
        return looked_up(self._image, combine("MULTIPLY_ADD", from_middle + tile, size, size / 2))


def _under_lamp(views: LampViews, image: Image, beam: _Beam, is_sharp: bool) -> Scalar:
    """The beam starts a little beside its view, so it is looked up again where it is as deep as the caster."""
    view = _View(views, image, beam.start)
    middle = view.distance + (view.place - beam.start).dot(beam.direction)

    def reach(texel: Vector) -> Scalar:
        return texel.dot(np.multiply(_DEPTH, 2 * views.radius)) + (middle - views.radius)

    crossing = beam.length
    if not is_sharp:
        guess = middle.at_least(views.radius).at_most(beam.length)
        crossing = reach(view.texel(beam.at(guess))).at_most(beam.length)
    texel = view.texel(beam.at(crossing))
    return texel.dot(_COVERAGE) * (beam.length > reach(texel) + 4 * _BIAS * views.radius)


def _comes_near(views: LampViews, beam: _Beam) -> Scalar:
    nearest = combine("SUBTRACT", views.centre, beam.start).dot(beam.direction).at_least(0.0).at_most(beam.length)
    return Scalar(combine("DISTANCE", beam.at(nearest), views.centre).term) < views.radius


def lamplit(
    lit: Event, light: Event, beside: Vector | None, frame: Triple, casters: list[LampShadows]
) -> tuple[Scalar, Scalar]:
    """Whether a ray comes near any caster, which is quick to tell; and the share of it that arrives.

    It has come the way `light` from the lamp's middle to the event `lit`, both in `frame`, or from `beside` that.
    """

    def beam_in(shadows: LampShadows, earlier: Scalar | None) -> _Beam:
        start, step = after(earlier, lit), after(earlier, light)
        end = boosted(start, frame, shadows.beta).place + shadows.eye
        way = boosted(step, frame, shadows.beta).place
        way = way if beside is None else way - beside
        return _Beam(end - way, way.unit(), way.length())

    near = blocked = None
    for shadows in casters:
        beam = beam_in(shadows, near)
        near = either(*filter(None, [near]), *(_comes_near(views, beam) for views, _ in shadows.maps))
    for shadows in casters:
        beam = beam_in(shadows, blocked)
        for views, image in shadows.maps:
            is_sharp = beside is None and not any(views.along)
            blocked = either(
                *filter(None, [blocked]), _comes_near(views, beam) * _under_lamp(views, image, beam, is_sharp)
            )
    return required(near), 1.0 - required(blocked)
