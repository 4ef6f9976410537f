"""What the viewport and the panels say about the current frame. It is worked out once for each update."""

import math
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Context, Depsgraph, Scene

from ..blender.narrowing import required
from ..core.arrays import lengths
from ..core.motion.solver import Triple
from ..figures.objects import is_diagram
from ..live import cache as caches
from ..live import handlers
from ..live.situate import situation_of
from ..properties.object import object_settings
from ..situation import picture
from ..situation.situation import Situation
from ..sources.rest_shape import MotionGroup
from ..store.memos import Memo
from ..store.roles import uses_srwire

_SIDES = ("to the right", "above", "to the left", "below")


class Lost(NamedTuple):
    """Something that has left the picture."""

    message: str
    #: A unit vector in the picture, towards it.
    direction: tuple[float, float]


class Status(NamedTuple):
    time: float
    observer: str
    observer_speed: float
    observer_place: Triple
    lost: Lost | None


_known: Memo[Status | None] = Memo()


def is_rendering() -> bool:
    """numpy would then let the render's thread in while the interface draws; see `live.process.threads`."""
    return bool(bpy.app.is_job_running("RENDER"))  # type: ignore[func-returns-value]


def _lost(situation: Situation, group: MotionGroup) -> Lost:
    shapes = situation.groups[group]
    place = picture.in_camera(situation, situation.positions(shapes[0], shapes[0].centre[None]))[0]
    angle = math.atan2(place[1], place[0])
    side = "behind the camera" if place[2] > 0 else _SIDES[round(2 * angle / math.pi) % 4]
    name = situation.object_of(shapes[0]).name
    what = f'"{name}" is' if len(shapes) == 1 else f'"{name}" and {len(shapes) - 1} more are'
    is_measured = "MEASURED" in (group.view, situation.settings.view)
    return Lost(f"{what} {'already ' * is_measured}out of the picture, {side}.", (math.cos(angle), math.sin(angle)))


def _is_covered(situation: Situation) -> bool:
    """Whether diagrams fill the picture."""
    places = {object_settings(each).placement for each in situation.objects.with_role("FIGURE") if is_diagram(each)}
    return "FULL" in places or places >= {"LEFT", "RIGHT"}


def _look(scene: Scene, depsgraph: Depsgraph) -> Status | None:
    situation = situation_of(scene, depsgraph)
    observer = situation.observer()
    if observer is None:
        return None
    try:
        with np.errstate(all="ignore"):
            lost = [] if _is_covered(situation) else picture.lost_groups(situation)
            first = _lost(situation, lost[0]) if lost else None
    except (ValueError, ArithmeticError):  # The update has reported what cannot be computed.
        first = None
    speed = float(lengths(np.array(observer.velocity)))
    return Status(observer.time, required(situation.observer_object).name, speed, observer.shown_at, first)


def status_of(context: Context) -> Status | None:
    """None during a render or a recording, and for a scene without srwire or without an observer."""
    scene = required(context.scene)
    depsgraph = required(context.view_layer).depsgraph
    if depsgraph is None or is_rendering() or handlers.is_paused() or not uses_srwire(scene):
        return None
    return _known.get(None, caches.of(scene).updated, lambda: _look(scene, depsgraph))


def speed_text(speed: float) -> str:
    if not abs(speed) < 1:
        return "No valid speed"
    digits = max(3, math.ceil(-math.log10(1 - abs(speed)) - 0.01))
    return f"β = {speed:.{digits}f}    γ = {1 / math.sqrt(1 - speed**2):.3f}"
