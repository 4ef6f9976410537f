"""A bicycle that faces +y and stands on z = 0. Its wheels and crank are objects of their own."""

import math
from typing import NamedTuple

from bmesh.types import BMesh
from bpy.types import Object

from ..core.motion.solver import Triple
from . import kit, props

WHEEL_RADIUS, CRANK_LENGTH = 0.35, 0.17
CRANK, SADDLE, GRIP = (0.0, -0.08, 0.3), (0.0, -0.27, 0.93), (0.23, 0.36, 1.04)
_PAINT, _RUBBER, _STEEL, _MARK = range(4)
_SPOKES = 12


class Bicycle(NamedTuple):
    frame: Object
    wheels: list[Object]
    crank: Object


def _bar(geometry: BMesh, start: Triple, end: Triple, radius: float, slot: int, sides: int = 8) -> None:
    props.tube(geometry, [start, end], [radius] * 2, slot, sides)


def _ring(geometry: BMesh, radius: float, thickness: float, slot: int, x: float = 0.0) -> None:
    angles = [math.tau * step / 40 for step in range(41)]
    props.tube(
        geometry, [(x, radius * math.cos(each), radius * math.sin(each)) for each in angles], [thickness] * 41, slot, 6
    )


def _wheel(geometry: BMesh) -> None:
    _ring(geometry, WHEEL_RADIUS - 0.022, 0.022, _RUBBER)
    _ring(geometry, WHEEL_RADIUS - 0.05, 0.012, _STEEL)
    _bar(geometry, (-0.05, 0, 0), (0.05, 0, 0), 0.03, _STEEL)
    for spoke in range(_SPOKES):
        angle = math.tau * spoke / _SPOKES
        end = (0, 0.3 * math.cos(angle), 0.3 * math.sin(angle))
        _bar(geometry, (0, 0, 0), end, 0.007 if spoke else 0.012, _STEEL if spoke else _MARK, 5)


def _frame(geometry: BMesh) -> None:
    seat, neck, fork = (0.0, -0.235, 0.81), (0.0, 0.39, 0.86), (0.0, 0.42, 0.75)
    for start, end in ((CRANK, seat), (seat, neck), (CRANK, fork), (neck, fork)):
        _bar(geometry, start, end, 0.02, _PAINT)
    for side in (-1, 1):
        rear, front = ((0.05 * side, y, WHEEL_RADIUS) for y in (-0.54, 0.54))
        for start, end in ((rear, CRANK), (rear, seat), (front, fork)):
            _bar(geometry, start, end, 0.012, _PAINT)
        grip = (side * GRIP[0], *GRIP[1:])
        props.tube(geometry, [(0, 0.41, 1.02), (0.15 * side, 0.42, 1.03), grip], [0.013] * 3, _STEEL)
    _bar(geometry, neck, (0, 0.41, 1.02), 0.014, _STEEL)
    _bar(geometry, seat, SADDLE, 0.014, _STEEL)
    props.tube(geometry, [(0, y, SADDLE[2]) for y in (-0.39, -0.35, -0.25, -0.13)], [0.03, 0.06, 0.04, 0.02], _RUBBER)


def _crank(geometry: BMesh) -> None:
    _ring(geometry, 0.09, 0.008, _STEEL, 0.05)
    _bar(geometry, (-0.08, 0, 0), (0.08, 0, 0), 0.018, _STEEL)
    for side in (-1, 1):
        end = (0.08 * side, CRANK_LENGTH * side, 0)
        _bar(geometry, (0.08 * side, 0, 0), end, 0.011, _STEEL)
        _bar(geometry, end, (0.19 * side, *end[1:]), 0.014, _RUBBER)


def bicycle(frames: int) -> Bicycle:
    """From frame 0 to `frames`, the crank turns once and the wheels twice."""
    colors = {"Enamel": (0.0, 0.2, 0.5), "Rubber": (0.012,) * 3, "Steel": (0.85,) * 3, "Red Spoke": (0.8, 0.03, 0.01)}
    materials = [kit.material(name, color) for name, color in colors.items()]
    frame = props.mesh_object("Bicycle", _frame, materials)
    places = {"Rear Wheel": -0.54, "Front Wheel": 0.54}
    wheels = [props.mesh_object(name, _wheel, materials, (0, y, WHEEL_RADIUS)) for name, y in places.items()]
    crank = props.mesh_object("Crank", _crank, materials, CRANK)
    for part in (*wheels, crank):
        part.parent = frame
        turns = 1 if part == crank else 2
        kit.key(part, "rotation_euler", {0: (0, 0, 0), frames: (-math.tau * turns, 0, 0)})
    return Bicycle(frame, wheels, crank)
