"""The Doppler factor of the light that falls on a deformed solid. It is a mean over the lamps."""

import math

import numpy as np
from bpy.types import Object

from ...core.arrays import ZERO, Array, lengths, ratio
from ...core.light.emission import boost
from ...core.lorentz import lorentz_matrix
from ...core.motion.solver import Observer
from ...materials import copies, names
from ...materials.world.sky import plain_radiance
from ...situation.lamps import direction_of, in_its_frame
from ...situation.situation import Situation
from ...sources.light.records import Lamp
from ...sources.rest_shape import Faces, MotionGroup, RestShape


def _log_dopplers(
    situation: Situation, observer: Observer, group: MotionGroup, shapes: list[RestShape], lamps: list[Lamp]
) -> Array:
    """ln D (N,) at the shapes' centres. The sky counts as unshifted, and so does a near lamp on what is at rest."""
    velocity = situation.velocity(group)
    total = np.zeros(len(shapes))
    weights = np.full(len(shapes), math.pi * plain_radiance(copies.original_of(situation.scene.world)))
    if situation.motion(group) is None:
        return total
    from_rest = situation.solver(group, Observer(observer.position, observer.time, ZERO))
    points = from_rest.solve(np.array([shape.centre for shape in shapes]).T).positions
    for lamp in (each for each in lamps if each.is_on):
        traced = in_its_frame(situation, lamp)
        is_sun = lamp.kind == "SUN"
        ways = (
            np.tile(direction_of(traced.lamp.matrix), (len(shapes), 1))
            if is_sun
            else traced.source.emission(points, ZERO).way
        )
        distances = np.maximum(lengths(ways), 1e-6)
        light = abs(lamp.energy * lamp.scale) * max(lamp.color) / (1 if is_sun else 4 * math.pi * distances**2)
        weights += light
        if (is_sun or velocity.any()) and lamp.motion_owner != group.motion_owner:
            clock = (lorentz_matrix(-velocity) @ boost(traced.source.beta, ZERO))[0]
            total += light * np.log(clock[0] + ways @ clock[1:] / distances)
    return ratio(total, weights)


def _write(solid: Object, values: tuple[float, ...]) -> None:
    if tuple(solid.get(names.INCOMING, ZERO)) != values:
        solid[names.INCOMING] = values
        solid.update_tag()


def shift_incoming_light(situation: Situation, lamps: list[Lamp], solids: list[Object]) -> bool:
    """Without `lamps` it is taken off. Returns whether any solid has a shift."""
    shading, observer = situation.shading_of_points, situation.observer() if lamps else None
    powers = np.array([shading.shift_power, shading.gain_power / 2, 0])
    found: dict[int, tuple[float, ...]] = {}
    for group, listed in situation.groups.items() if observer else ():
        shapes = [each for each in listed if isinstance(each.geometry, Faces)]
        if shapes and observer:
            values = np.outer(_log_dopplers(situation, observer, group, shapes, lamps), powers).round(3)
            values[~np.isfinite(values)] = 0  # Such a solid is out of range itself, and is reported as that.
            found |= {shape.uid: tuple(row) for shape, row in zip(shapes, values.tolist(), strict=True)}
    for solid in solids:
        _write(solid, found.get(solid.session_uid, ZERO))
    return any(map(any, found.values()))
