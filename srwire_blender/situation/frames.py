"""The inertial frames of a ray-traced picture, and what rests in each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..blender.narrowing import required
from ..core.arrays import Array, lengths
from ..core.light.casters import box_around, radius_of
from ..core.light.sight import lens_in
from ..core.motion.solver import Triple
from ..core.motion.steady import SteadyMotion
from ..sources.light.records import Body
from ..sources.rest_shape import Faces, MotionGroup, RestShape
from ..store.problems import NO_RAY_TRACING
from .lamps import TracedLamp
from .situation import Situation

#: By `session_uid`, the solids that are drawn, in rest points, and the unconverted objects, in the world.
Bodies = Callable[[], dict[int, Body]]
#: Cycles tells at most 64 sets of lit objects apart, and the artist's own linking needs some.
MOST_FRAMES = 32
CHANGING = "its shape is recorded"
#: A door is cut this many times as finely as a deformed solid, since the true outline ends at the door's.
_FINER = 3


@dataclass
class TracedFrame:
    """Its coordinates are those in which its first group was modelled."""

    beta: Triple
    eye: Array
    #: By `session_uid`, its results and unconverted objects, each with the way (3,) from a rest point to here.
    shifts: dict[int, Array] = field(default_factory=dict)

    def box(self, bodies: dict[int, Body]) -> Array | None:
        boxes = [bodies[uid].box + shift for uid, shift in self.shifts.items() if uid in bodies]
        return box_around(boxes) if boxes else None


class Tracing(NamedTuple):
    #: The frame that the camera's rays enter. With any `others` it is the scene's.
    home: TracedFrame
    others: list[TracedFrame]
    #: What moves in the home frame and is lit there, deformed.
    loose: list[RestShape]
    #: By which results are written.
    at_home: Situation
    #: Those that need stand-ins.
    lamps: list[TracedLamp]


def _eye(situation: Situation, motion: SteadyMotion) -> Array:
    return motion.observer_at_rest(required(situation.observer()))[1:]


def _home(situation: Situation, motion: SteadyMotion, groups: Iterable[MotionGroup]) -> TracedFrame:
    home = TracedFrame(motion.beta, _eye(situation, motion) + motion.offset)
    unconverted = situation.objects.by_uid.keys() - situation.objects.roles.keys()
    home.shifts = dict.fromkeys(sorted(unconverted), np.zeros(3))
    for group in groups:
        offset = np.array(situation.camera_view(group).static_at)
        home.shifts |= {shape.uid: offset for shape in situation.groups[group]}
    return home


def one_frame(situation: Situation, motion: SteadyMotion) -> Tracing:
    return Tracing(_home(situation, motion, situation.groups), [], [], situation, [])


def _flies_through(body: Body, motion: SteadyMotion, volume: Array) -> bool:
    """At any time. Cycles would take that volume along into the solid's room, where it has no end."""
    heading = np.array(motion.beta) / lengths(np.array(motion.beta))
    apart = body.box.mean(axis=0) + motion.offset - volume.mean(axis=0)
    reach = (volume[1] - volume[0] + body.box[1] - body.box[0]) / 2
    normals = np.cross(heading, np.eye(3))
    return bool((np.abs(normals @ apart) <= np.abs(normals) @ reach + 1e-6 * radius_of(volume)).all())


def _hindrance(shape: RestShape, body: Body, motion: SteadyMotion, volumes: list[Array]) -> str:
    """Why a solid cannot be shaded in its own frame's room, if it cannot."""
    if shape.recorded:
        return CHANGING
    if body.volumes:
        return "it is a volume"
    if body.displaces:
        return "its material displaces it"
    if shape.instances and any(each.type == "GREASEPENCIL" for each in shape.instances.prototypes):
        return "it is Grease Pencil"
    return "it flies through a volume" if any(_flies_through(body, motion, each) for each in volumes) else ""


def rests_in_scene(situation: Situation, group: MotionGroup) -> bool:
    motion = situation.motion(group)
    return motion is None or (isinstance(motion, SteadyMotion) and not any(motion.beta))


def _at_home(situation: Situation, home: TracedFrame, resting: list[MotionGroup], has_loose: bool) -> Situation:
    """What is loose shifts its own colours, as far as the scene's frame."""
    lens = lens_in(situation.lens, np.linalg.inv(required(situation.observer()).from_scene), home.eye, _FINER)
    shading = situation.shading._replace(log_exposure=0.0) if has_loose else situation.shading.unshifted
    return situation.from_rest(lens, shading, [] if shading.shifting else resting)


def _join(frames: dict[Triple, TracedFrame], situation: Situation, shape: RestShape, motion: SteadyMotion) -> None:
    """Rest frames with equal velocities are one frame."""
    eye = _eye(situation, motion)
    frame = frames.setdefault(motion.beta, TracedFrame(motion.beta, eye + motion.offset))
    frame.shifts[shape.uid] = (frame.eye - eye).astype(np.float32).astype(float)


def report_inexact_light(situation: Situation, shape: RestShape, cause: str) -> None:
    message = f"its shape is exact but its light is not, because {cause}"
    situation.report(situation.object_of(shape), message, NO_RAY_TRACING)


def several_frames(situation: Situation, bodies: dict[int, Body]) -> Tracing:
    resting = [group for group in situation.groups if rests_in_scene(situation, group)]
    home = _home(situation, SteadyMotion(), resting)
    volumes = [box + shift for uid, shift in home.shifts.items() if uid in bodies for box in bodies[uid].volumes]
    moving = [shape for group, shapes in situation.groups.items() if group not in resting for shape in shapes]
    loose = [shape for shape in moving if not isinstance(shape.geometry, Faces)]
    others: dict[Triple, TracedFrame] = {}
    for shape in (each for each in moving if each.uid in bodies):
        motion = situation.motion(shape.group)
        if not isinstance(motion, SteadyMotion):
            cause = "it is not in steady motion"
        elif len(others) == MOST_FRAMES and motion.beta not in others:
            cause = f"the scenery has more than {MOST_FRAMES} velocities"
        elif not (cause := _hindrance(shape, bodies[shape.uid], motion, volumes)):
            _join(others, situation, shape, motion)
        if cause:
            loose.append(shape)
            report_inexact_light(situation, shape, cause)
    return Tracing(home, list(others.values()), loose, _at_home(situation, home, resting, bool(loose)), [])
