"""The materials that lead rays from one frame's room into another's.

The scene's own room holds the moving solids as they are seen from rest. Their material is a door into their frame's
room. What hits nothing there meets that room's wall, which leads back to where the ray set out.
"""

import math
from typing import NamedTuple

import numpy as np
from bpy.types import Image, NodeTree

from ...blender.formulas.terms import Output, Scalar, Term, Vector, along, branch, calculate, chosen, node
from ...blender.narrowing import required
from ...core.arrays import Array
from ...core.light.casters import radius_of
from ...core.light.sight import Cone
from .. import names
from .spacetime import Event, Ray, Room, after, boosted, either, looked_up, seen, through_box, transparent

#: The range of ln D × strength that the table of tints spans, on each side of 0.
TINT_RANGE = 4.0
#: A camera ray enters a room this share of its way before the door, or else by the room's margin.
_RUN_UP = 0.2
#: A ray cannot carry notes. So a wall moves its origin a little, until the logarithm of its distance from the eye
#: tells the room by its phase. These are the periods for camera rays and for others.
_PERIOD, _FINE_PERIOD = 0.004, 0.0002


class Passage(NamedTuple):
    """Between the scene's room and one other."""

    home: Room
    room: Room
    #: The box (2, 3) of that room's wall, which leaves twice the `margin` free around its scenery.
    wall: Array
    margin: float
    #: Its place among so many rooms.
    place: int
    rooms: int
    #: How far a door may lie from the true surface, as a share of its distance.
    slack: float
    #: How far from the eye a camera ray can start.
    aperture: float
    #: How many portals every ray has passed.
    first_portals: int


class Light(NamedTuple):
    """What a passage does to light: the powers of D, and a row of texels with the shifted colours of white."""

    shift_power: float
    gain_power: float
    tints: Image | None


class _Turn(NamedTuple):
    """A ray's direction in the next room, and how long its unit is there. That is 1 ÷ D for the light that comes."""

    direction: Vector
    stretch: Scalar


def _turned(step: Event, source: Room, target: Room) -> _Turn:
    """For one unit along a ray, which goes back in time."""
    step = boosted(step, source.beta, target.beta)
    return _Turn(step.place.unit(), calculate("MULTIPLY", step.time, -1.0))


def _turn(ray: Ray, source: Room, target: Room) -> _Turn:
    return _turned(Event(-1.0, ray.direction), source, target)


def _portal(origin: Vector, turn: _Turn, light: Light, tinted: bool) -> Output:
    """A portal can only scale each channel, so it tints as it would shift white."""
    color: Output | None = turn.stretch**-light.gain_power if light.gain_power else None
    if tinted and light.tints is not None:
        tint = looked_up(light.tints, turn.stretch.log().times_plus(-light.shift_power / (2 * TINT_RANGE), 0.5))
        color = tint if color is None else tint * color
    return Output(node("BsdfRayPortal", color, origin, turn.direction))


def _ends(shader: Output, turn: _Turn, is_seen: Scalar, light: Light) -> list[Term]:
    """For the camera, the compositor does the true shift instead."""
    ends = [node("OutputMaterial", shader)]
    if light.tints is not None:
        shift = turn.stretch.log() * -light.shift_power * is_seen
        ends.append(node("OutputAOV", named={"Value": shift}, aov_name=names.LOG_SHIFT))
    return ends


def _mark(passage: Passage) -> float:
    return (passage.place + 0.5) / passage.rooms


def _marked(passage: Passage, place: Vector, period: float) -> Vector:
    """In the world, for a place from the eye. It moves towards the eye."""
    periods = calculate("FLOOR", place.length().log().times_plus(1 / period, -_mark(passage)))
    distance = calculate("EXPONENT", periods.times_plus(period, period * _mark(passage)))
    return along(passage.home.eye, place.unit(), distance)


def _is_marked(passage: Passage, start: Scalar, period: float, share: float) -> Scalar:
    """Whether a ray that starts so far from the eye comes from this room's wall. It has then met all that is inside."""
    return calculate("COMPARE", calculate("FRACT", start.log() / period), _mark(passage), share / (2 * passage.rooms))


def door_formula(passage: Passage, light: Light, mirrors_look_ahead: bool) -> list[Term]:
    """Only a camera ray's time is known. Any other meets the solid where the observer sees it."""
    home, room = passage.home, passage.room
    ray = Ray()
    hit = ray.end - home.eye
    distance = hit.length()
    turn = _turn(ray, home, room)

    inside = boosted(Event(distance * -1.0, hit), home.beta, room.beta)
    run_up = calculate("MULTIPLY", inside.time, _RUN_UP).at_least(-passage.margin)
    entering = _portal(along(inside.place + room.eye, turn.direction, run_up), turn, light, tinted=False)
    set_out = (ray.origin - home.eye).length()
    has_been_inside = _is_marked(passage, set_out, _PERIOD, 1) * (set_out > distance.times_plus(1e-3, passage.aperture))
    for_camera = branch(has_been_inside, entering, transparent())

    slack = (distance * passage.slack).at_most(passage.margin / 4)
    start = boosted(seen(along(hit, ray.back, slack)), home.beta, room.beta).place + room.eye
    returns = _is_marked(passage, set_out, _FINE_PERIOD, 0.25) * (ray.portals() > passage.first_portals + 1.5)
    passes = either(returns, ray.length < slack * 3.0)
    if mirrors_look_ahead:
        passes = either(passes, ray.is_a("Glossy") * ray.is_a("Reflection"))
    for_others = branch(passes, _portal(start, turn, light, tinted=True), transparent())

    is_camera = ray.is_a("Camera")
    shader = branch(ray.is_a("Shadow"), branch(is_camera, for_others, for_camera), None)
    return _ends(shader, turn, is_camera * (1.0 - has_been_inside), light)


class Sky(NamedTuple):
    """For a render with no diffuse bounces: the world as a group, and boxes (2, 3) of the ground that hides it."""

    group: NodeTree
    grounds: list[Array]


def _glow(sky: Sky, origin: Vector, turn: _Turn, light: Light) -> Output:
    log_doppler = turn.stretch.log() * -1.0
    logs = log_doppler * light.shift_power, log_doppler * light.gain_power
    shader = Output(node("Group", turn.direction, *logs, node_tree=sky.group))
    for box in sky.grounds:
        entry, leaving = through_box(box, origin, turn.direction)
        shader = branch(leaving > entry.at_least(0.0), shader, None)
    return shader


def wall_formula(passage: Passage, light: Light, suns: list[Cone], sky: Sky | None) -> list[Term]:
    """From outside, a ray jumps across the room.

    Cycles gives a ray full weight after a portal, so one that went on to hit one of the `suns` would be a firefly.
    """
    home, room = passage.home, passage.room
    ray = Ray()
    start = ray.origin - room.eye
    turn = _turn(ray, room, home)
    event = boosted(seen(start), room.beta, home.beta)
    clear = along(event.place, turn.direction, calculate("MULTIPLY", event.time, -passage.slack / 8))
    past_door = _marked(passage, clear, _FINE_PERIOD)
    bounced = _portal(past_door, turn, light, tinted=True)
    if suns:
        bounced = branch(either(*(turn.direction.dot(axis) > math.cos(angle) for axis, angle in suns)), bounced, None)

    if sky is not None:
        bounced = branch(ray.is_a("Diffuse"), bounced, _glow(sky, past_door, turn, light))

    run_up = ((passage.margin / start.length()) + 1.0).at_most(1 / (1 - _RUN_UP))
    door = boosted(seen(start * run_up), room.beta, home.beta).place
    missed = _portal(_marked(passage, door, _PERIOD), turn, light, tinted=False)

    _, far_side = through_box(passage.wall + np.array([[-0.02], [0.02]]) * passage.margin, ray.end, ray.direction)
    across = Output(node("BsdfRayPortal", None, along(ray.end, ray.direction, far_side), ray.direction))
    is_camera = ray.is_a("Camera")
    leading = branch(ray.is_backfacing, across, branch(is_camera, bounced, missed))
    return _ends(branch(ray.is_a("Shadow"), leading, None), turn, is_camera * ray.is_backfacing, light)


def _cast(origin: Vector, direction: Vector, room: Room) -> Scalar:
    """How far a ray gets among a room's scenery, wherever it starts. Without a hit, very far."""
    entry, leaving = through_box(room.box, origin, direction)
    entry = entry.at_least(0.0)
    cast = node("Raycast", along(origin, direction, entry), direction, (leaving - entry).at_least(0.0))
    return (1.0 - Scalar(cast, "Is Hit")).times_plus(1e18, Scalar(cast, "Hit Distance") + entry)


def mirror_formula(own: Room, others: list[Room], gap: float, light: Light) -> list[Term]:
    """For a film that lies `gap` above mirrors. It sends a reflected ray to the frame in which it hits first."""
    ray = Ray()
    start = seen(ray.end - own.eye)
    nearest = _cast(ray.end, ray.direction, own)
    is_elsewhere = None
    origin, turn = ray.end, _Turn(ray.direction, calculate("ADD", 1.0, 0.0))
    for room in others:
        place = boosted(after(is_elsewhere, start), own.beta, room.beta).place + room.eye
        there = _turned(after(is_elsewhere, Event(-1.0, ray.direction)), own, room)
        reach = _cast(place, there.direction, room)
        distance = reach / there.stretch
        is_first = (distance < nearest) * (reach < 1e15)
        before_hit = (reach - 0.01 * radius_of(room.box)).at_least(0.0) * is_first
        origin = chosen(is_first, origin, along(place, there.direction, before_hit))
        turn = _Turn(chosen(is_first, turn.direction, there.direction), chosen(is_first, turn.stretch, there.stretch))
        nearest = nearest.at_most(distance)
        # Always 1. It makes Cycles settle this room's ray before it goes on, which keeps its stack short.
        is_settled = (origin.dot(turn.direction) * turn.stretch).at_most(0.0) < 1.0
        is_elsewhere = either(is_first, *filter(None, [is_elsewhere])) * is_settled
    shader = branch(required(is_elsewhere), transparent(), _portal(origin, turn, light, tinted=True))
    return [node("OutputMaterial", branch(ray.length < 300 * gap, transparent(), shader))]
