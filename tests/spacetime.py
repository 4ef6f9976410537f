"""A small spacetime ray tracer for boxes and balls. It shares no code with the product.

A ray is a null line. It is carried into each body's rest frame, where the body stands still, and cut with it there.
Surfaces are grey and matte or perfect mirrors, and only direct light counts.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Frame:
    """Its coordinates are those of the model: at the scene's time `sync`, `origin` is where it was modelled."""

    beta: tuple = (0, 0, 0)
    origin: tuple = (0, 0, 0)
    sync: float = 0.0

    def _boost(self, vectors, sign):
        beta = sign * np.array(self.beta, float)
        speed = np.linalg.norm(beta)
        if not speed:
            return vectors
        rapidity, heading = np.arctanh(speed), beta / speed
        time, along = vectors[:, 0], vectors[:, 1:] @ heading
        new_along = np.cosh(rapidity) * along + np.sinh(rapidity) * time
        new_time = np.cosh(rapidity) * time + np.sinh(rapidity) * along
        return np.column_stack([new_time, vectors[:, 1:] + np.outer(new_along - along, heading)])

    def step_in(self, steps):
        return self._boost(steps, -1)

    def step_out(self, steps):
        return self._boost(steps, 1)

    def event_in(self, events):
        return self.step_in(events - (self.sync, *self.origin)) + np.array([0, *self.origin])


SCENE = Frame()


@dataclass(frozen=True)
class Body:
    frame: Frame
    centre: tuple
    #: A ball's radius, or a box's half sides.
    size: float | tuple
    albedo: float = 0.8
    mirror: bool = False
    #: A box's turn about Z.
    turn: float = 0.0

    def cut(self, events, steps):
        """The parameter at which each ray enters, or infinity; and the normal there."""
        start, way = self.frame.event_in(events)[:, 1:] - self.centre, self.frame.step_in(steps)[:, 1:]
        if np.isscalar(self.size):
            a, b, c = (way * way).sum(1), (start * way).sum(1), (start * start).sum(1) - self.size**2
            entry = (-b - np.sqrt(np.maximum(b * b - a * c, 0))) / a
            is_hit, normals = b * b > a * c, (start + entry[:, None] * way) / self.size
        else:
            cos, sin = np.cos(self.turn), np.sin(self.turn)
            axes = np.array([(cos, sin, 0), (-sin, cos, 0), (0, 0, 1)])
            start, way = start @ axes.T, way @ axes.T + 1e-30
            near, far = ((side * np.sign(way) * self.size - start) / way for side in (-1, 1))
            entry = near.max(1)
            is_hit, normals = entry < far.min(1), -(np.eye(3)[near.argmax(1)] * np.sign(way)) @ axes
        return np.where(is_hit & (entry > 1e-7), entry, np.inf), normals


@dataclass(frozen=True)
class Lamp:
    frame: Frame
    kind: str
    #: A sun's irradiance, or watts.
    power: float
    place: tuple = (0, 0, 0)
    aim: tuple = (0, 0, -1)
    #: A spot's full angle.
    cone: float = 1.0
    #: From its frame's time to a factor on its power.
    dimmer: Callable | None = None

    def rays(self, events):
        """Steps back to the lamp, in its frame; the parameter at which they reach it; the irradiance there."""
        time, places = np.split(self.frame.event_in(events), [1], axis=1)
        aim = np.array(self.aim) / np.linalg.norm(self.aim)
        if self.kind == "SUN":
            ways, reach, delay = np.tile(aim, (len(events), 1)), np.inf, (places - self.place) @ aim
            light = np.full(len(events), float(self.power))
        else:
            reach = delay = np.linalg.norm(places - self.place, axis=1)
            ways = (places - self.place) / reach[:, None]
            share = {"POINT": 1, "SPOT": ways @ aim > np.cos(self.cone / 2), "AREA": 4 * np.maximum(ways @ aim, 0)}
            light = self.power / (4 * np.pi * reach**2) * share[self.kind]
        light = light * (self.dimmer(time[:, 0] - delay) if self.dimmer else 1)
        return -np.column_stack([np.ones(len(events)), ways]), reach, light


@dataclass(frozen=True)
class World:
    bodies: tuple
    lamps: tuple
    eye: tuple = (0, -10, 5)
    target: tuple = (0, 0, 0.5)
    fov: float = 50
    time: float = 0.0
    velocity: tuple = (0, 0, 0)
    #: The power s in D^s; 0 is no searchlight effect.
    searchlight: float = 0.0
    sky: float = 0.0

    def _irradiance(self, events, normals, frame):
        total = np.zeros(len(events))
        for lamp in self.lamps:
            steps, reach, light = lamp.rays(events)
            steps = lamp.frame.step_out(steps)
            is_free = np.min([body.cut(events, steps)[0] for body in self.bodies], axis=0) >= reach
            local = frame.step_in(steps)
            doppler = -local[:, 0]
            facing = np.maximum((local[:, 1:] * normals).sum(1) / doppler, 0)
            total += light * is_free * facing * doppler ** (2 * self.searchlight)
        return total

    def _radiance(self, events, steps, bounces):
        """For steps back in time, whose length is the frequency that their receiver measures as 1."""
        entries, normals = zip(*(body.cut(events, steps) for body in self.bodies), strict=True)
        nearest = np.where(np.isfinite(np.min(entries, axis=0)), np.argmin(entries, axis=0), -1)
        found = self.sky * (-steps[:, 0]) ** (-4 * self.searchlight)
        for number, body in enumerate(self.bodies):
            hit = nearest == number
            there, normal = events[hit] + entries[number][hit, None] * steps[hit], normals[number][hit]
            local = body.frame.step_in(steps[hit])
            if body.mirror:
                local[:, 1:] -= 2 * (local[:, 1:] * normal).sum(1, keepdims=True) * normal
                found[hit] = (
                    body.albedo * self._radiance(there, body.frame.step_out(local), bounces - 1) if bounces else 0
                )
            else:
                own = body.albedo / np.pi * self._irradiance(there, normal, body.frame)
                found[hit] = own * (-local[:, 0]) ** (-4 * self.searchlight)
        return found

    def picture(self, width, height, finer=6):
        """With the top row first. Each pixel is the mean of `finer`² rays."""
        ahead = np.subtract(self.target, self.eye) / np.linalg.norm(np.subtract(self.target, self.eye))
        right = np.cross(ahead, (0, 0, 1)) / np.linalg.norm(np.cross(ahead, (0, 0, 1)))
        pitch = 2 * np.tan(np.radians(self.fov) / 2) / (width * finer)
        x, y = np.meshgrid(*((np.arange(size * finer) + 0.5 - size * finer / 2) * pitch for size in (width, height)))
        rooks = (np.arange(finer) + 0.5 - finer / 2) / finer * pitch  # No two rays of a pixel share a row or column.
        x, y = x + np.tile(rooks, height)[:, None], y - np.tile(rooks, width)
        sights = ahead + np.outer(x, right) + np.outer(y, np.cross(ahead, right))
        steps = np.column_stack([-np.ones(len(sights)), sights / np.linalg.norm(sights, axis=1, keepdims=True)])
        events = np.tile((self.time, *self.eye), (len(steps), 1)).astype(float)
        found = self._radiance(events, Frame(self.velocity).step_out(steps), 2)
        return found.reshape(height, finer, width, finer).mean(axis=(1, 3))
