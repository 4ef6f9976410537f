"""The shader of a lamp that stands in for the artist's in one frame's room, and of the sheet in a sun's way.

A lamp's shader can tell which point it lights, and so works out when and where that light has left.
"""

import math
from typing import NamedTuple

from bpy.types import Image, NodeTree

from ...blender.formulas.terms import Output, Scalar, Term, Vector, along, branch, calculate, clamped, joined, node
from ...core.arrays import Array
from ...core.light.emission import PointSource
from ...core.light.sight import Cone
from ...core.motion.solver import Triple
from .shadows import LampShadows, SunShadow, lamplit, sunlit
from .spacetime import Event, Ray, Room, boosted, looked_up, seen, transparent

#: The inputs of a lamp's group: the light of one of its Emission nodes. In a row also its own emission time between
#: its neighbours', and how many times its energy is exaggerated.
INPUTS = {"Color": "Vector"} | dict.fromkeys(("Before", "Own", "After", "Emphasis"), "Float")
OUTPUTS = {"Shader": "Shader"}
#: Stands for a missing neighbour.
NEVER = 1e18


class Effects(NamedTuple):
    """The powers of D for a colour and for a radiance, and the group that shifts a colour."""

    shift_power: float
    gain_power: float
    shift: NodeTree | None


class Timeline(NamedTuple):
    """A lamp's colours in a row of texels. At the time t of its frame, it has the one at `start` + `rate` × t."""

    image: Image
    start: float
    rate: float
    scale: float

    def color(self, time: Scalar) -> Vector:
        return looked_up(self.image, time.times_plus(self.rate, self.start)) * self.scale


class Spot(NamedTuple):
    #: (3, 3), from a direction to the lamp's own, in which it shines along −Z.
    to_local: Array
    angle: float
    blend: float

    def share(self, way: Vector) -> Scalar:
        rim = math.cos(self.angle / 2)
        steepness = 1 / max((1 - rim) * self.blend, 1e-6)
        ahead = joined(*(way.dot(row) for row in self.to_local)).unit().dot((0, 0, -1))
        inside = clamped(ahead - rim, steepness, 0.0)
        return inside * inside * inside.times_plus(-2.0, 3.0)


class Area(NamedTuple):
    normal: Array
    spread: float

    def share(self, way: Vector) -> Scalar:
        """Straight ahead it is four times as bright as a point of the same power."""
        cosine = way.unit().dot(self.normal).at_least(0.0)
        if self.spread > math.pi - 1e-3:
            return cosine * 4.0
        half = max(self.spread / 2, 1e-3)
        sine = calculate("SQRT", 1.0 - cosine * cosine)
        return (cosine * math.tan(half) - sine).at_least(0.0) * (4 / (math.tan(half) - half))


class Row(NamedTuple):
    """For a lamp that moves in the room: points that stand where it is at some times."""

    first: float
    last: float
    #: The light falls off as 1 ÷ (r² + `softness`²).
    softness: float
    beam: Spot | Area | None


class LampLight(NamedTuple):
    source: PointSource
    room: Room
    color: Triple
    has_size: bool
    row: Row | None
    timeline: Timeline | None
    shadows: list[LampShadows]
    effects: Effects


def _shifted(color: Vector, doppler: Scalar, effects: Effects) -> Vector:
    """Across a beam, the irradiance changes by D² where a radiance does by D⁴."""
    if effects.shift is not None:
        color = Vector(node("Group", color, doppler.log() * effects.shift_power, 0.0, node_tree=effects.shift))
    return color * doppler ** (effects.gain_power / 2) if effects.gain_power else color


def _emitting(color: Vector) -> Output:
    return Output(node("Emission", color, 1.0))


def _group_ends(shader: Output) -> list[Term]:
    return [node("NodeGroupOutput", shader)]


def _tent(time: Scalar, inputs: Term) -> Scalar:
    before, own, after = (Scalar(inputs, name) for name in ("Before", "Own", "After"))
    return ((time - before) / (own - before)).at_most((after - time) / (after - own)).at_least(0.0)


def _for_true_distance(light: LampLight, row: Row, own: Vector, time: Scalar, distance: Scalar, lit: Vector) -> Scalar:
    """Replaces a row lamp's falloff by the true one. The two nearest then also add up to the true direction."""
    track = light.source.track(light.room.beta)
    from_own = (lit - own).length()
    from_true = (lit - along(track.start, track.step, time.at_least(row.first).at_most(row.last))).length()
    falloff = from_own.times_plus(from_own, row.softness**2) / distance.times_plus(distance, row.softness**2 + 1e-9)
    return falloff * (from_own / from_true).at_most(2.0)


def lamp_formula(light: LampLight) -> list[Term]:
    """For a point, spot or area lamp."""
    source, room = light.source, light.room
    inputs = node("NodeGroupInput")
    ray = Ray()
    lit = seen(ray.origin - room.eye)
    arrival = boosted(lit, room.beta, source.beta)
    way = arrival.place - source.place
    distance = way.length()
    time = calculate("SUBTRACT", arrival.time, distance)
    in_room = boosted(Event(distance, way), source.beta, room.beta)
    track = source.track(room.beta)
    own = along(track.start, track.step, Scalar(inputs, "Own"))

    color = Vector(inputs, "Color") * light.color
    if light.timeline is not None:
        color = color * light.timeline.color(time)
    weight = None
    if light.row is not None:
        weight = _tent(time, inputs) * (light.row.beam.share(way) if light.row.beam else 1.0)
        color = _shifted(color, calculate("DIVIDE", in_room.time, distance), light.effects)
        color = color * (weight / Scalar(inputs, "Emphasis"))
        color = color * _for_true_distance(light, light.row, own, time, distance, lit.place)
    shader = _emitting(color)
    if light.shadows:
        beside = ray.end - room.eye - own if light.has_size else None
        is_near, share = lamplit(lit, in_room, beside, room.beta, light.shadows)
        shader = branch(is_near, shader, _emitting(color * share))
    return _group_ends(shader if weight is None else branch(weight > 0.0, None, shader))


def sun_formula(color: Triple, doppler: float, effects: Effects) -> list[Term]:
    own = Vector(node("NodeGroupInput"), "Color") * color
    return _group_ends(_emitting(_shifted(own, calculate("ADD", doppler, 0.0), effects)))


class SunLight(NamedTuple):
    source: PointSource
    #: The way of its light in its own frame, and in the room; unit vectors (3,).
    direction: Array
    in_room: Array
    #: Its angular radius in the room.
    radius: float
    room: Room

    @property
    def cone(self) -> Cone:
        """The directions in the room that count as those of its light."""
        return Cone(self.in_room, min(1.02 * self.radius + 2e-3, math.pi))


def _sheet(light: SunLight, ray: Ray, color: Output) -> list[Term]:
    """A sun's own shader cannot tell what it lights. So its shadow rays leave a box of this material."""
    is_suns = ray.back.dot(light.in_room) > math.cos(light.cone[1])
    return [node("OutputMaterial", branch(is_suns * ray.is_backfacing, transparent(), transparent(color)))]


def shadow_sheet_formula(light: SunLight, shadow: SunShadow) -> list[Term]:
    ray = Ray()
    way = Event(1.0, ray.back) if light.radius > 1e-3 else None
    return _sheet(light, ray, sunlit(seen(ray.origin - light.room.eye), way, light.room.beta, shadow))


def keyed_sheet_formula(light: SunLight, timeline: Timeline) -> list[Term]:
    """A sun's keys count where the lamp stands, and run on from there as plane waves."""
    ray = Ray()
    arrival = boosted(seen(ray.origin - light.room.eye), light.room.beta, light.source.beta)
    delay = (arrival.place - light.source.place).dot(light.direction)
    return _sheet(light, ray, timeline.color(calculate("SUBTRACT", arrival.time, delay)))
