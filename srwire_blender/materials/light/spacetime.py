"""Events and rays in a shader."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Image

from ...blender.formulas.terms import Number, Output, Scalar, Vector, along, calculate, combine, node
from ...core.arrays import Array
from ...core.lorentz import gamma
from ...core.motion.solver import Triple


class Room(NamedTuple):
    """The part of Blender's space that holds one frame's undeformed scenery."""

    beta: Triple
    #: Where the observer is in it (3,), and a box (2, 3) around the scenery.
    eye: Array
    box: Array


class Event(NamedTuple):
    """From the observation event; or an interval."""

    time: Number
    place: Vector


def seen(place: Vector) -> Event:
    """On the observer's past light cone."""
    return Event(place.length() * -1.0, place)


def after(share: Scalar | None, event: Event) -> Event:
    """The same event, but Cycles can work on it only once it knows a `share`, which is at most 1.

    Cycles starts on all that it can at once, and has a stack of 255 numbers. A shader that needs more renders black.
    """
    if share is None:
        return event
    one = share < 2.0
    return Event(one * event.time, event.place * one)


def _to_scene(event: Event, beta: Array) -> Event:
    """t′ = γ t + u·x and x′ = x + u (t + t′) ÷ (γ + 1), where u = γ β."""
    if not beta.any():
        return event
    factor = gamma(beta)
    drift = event.place.dot(factor * beta)
    time = event.time.times_plus(factor, drift) if isinstance(event.time, Scalar) else drift + factor * event.time
    return Event(time, along(event.place, factor * beta / (factor + 1), time + event.time))


def boosted(event: Event, source: Triple, target: Triple) -> Event:
    return event if source == target else _to_scene(_to_scene(event, np.array(source)), -np.array(target))


class Ray:
    """The one that is being shaded."""

    def __init__(self) -> None:
        self._geometry = node("NewGeometry")
        self._path = node("LightPath")
        self.end = Vector(self._geometry, "Position")
        #: A unit vector towards its origin. Light travels this way.
        self.back = Vector(self._geometry, "Incoming")
        self.direction = self.back * -1.0
        self.length = Scalar(self._path, "Ray Length")
        self.origin = along(self.end, self.back, self.length)
        self.is_backfacing = Scalar(self._geometry, "Backfacing")

    def portals(self) -> Scalar:
        """How many its path has passed. Blender 4 counts them among the transparent surfaces."""
        return Scalar(self._path, "Portal Depth" if bpy.app.version >= (5, 0) else "Transparent Depth")

    def is_a(self, kind: str) -> Scalar:
        return Scalar(self._path, f"Is {kind} Ray")


def through_box(box: Array, origin: Vector, direction: Vector) -> tuple[Scalar, Scalar]:
    """How far along a line it enters a box (2, 3), and leaves it. If it misses, it leaves first."""
    slope = direction + (1e-12,) * 3
    ends = [combine("DIVIDE", combine("SUBTRACT", corner, origin), slope) for corner in box]
    entries, exits = (combine(each, *ends).split() for each in ("MINIMUM", "MAXIMUM"))
    return entries[0].at_least(entries[1]).at_least(entries[2]), exits[0].at_most(exits[1]).at_most(exits[2])


def looked_up(image: Image, place: Output, extension: str = "EXTEND") -> Vector:
    return Vector(node("TexImage", place, image=image, extension=extension), "Color")


def either(first: Scalar, *others: Scalar) -> Scalar:
    for other in others:
        first = calculate("MAXIMUM", first, other)
    return first


def transparent(color: Output | None = None) -> Output:
    return Output(node("BsdfTransparent", color))
