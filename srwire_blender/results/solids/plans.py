"""What the solids of one group have to be cut for on this frame."""

import math
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

from ...blender.animation import frames_per_second
from ...blender.narrowing import required
from ...core.arrays import Array
from ...core.lorentz import gamma
from ...core.motion.steady import SteadyMotion, SteadySolver
from ...core.subdivision.faces import SOLID_TOLERANCE, Criterion
from ...core.subdivision.pixel_error import PixelError
from ...core.subdivision.span import Shown, Span, shortened, span_of
from ...materials.point_colors import ShadingSettings
from ...situation.situation import Situation
from ...sources.rest_shape import MotionGroup

#: In steady flight one cut serves about this many frames.
_SPAN_FRAMES = 32


class Plan(NamedTuple):
    #: None if nothing has to be cut.
    first: Criterion | None = None
    #: Equal plans have equal keys.
    key: Hashable = None
    #: For a span that can be shortened.
    solver: SteadySolver | None = None

    @property
    def ranks(self) -> int:
        return 1 if self.solver is None else 3

    def criterion(self, rank: int) -> Criterion:
        """A higher rank needs fewer points, and serves fewer frames."""
        criterion = required(self.first)
        for _ in range(rank):
            if isinstance(criterion, Span) and self.solver is not None:
                criterion = shortened(criterion, self.solver)
        return criterion


def _travel(situation: Situation, group: MotionGroup, motion: SteadyMotion, solver: SteadySolver) -> float:
    """How far the observer gets in the rest frame during a span, if it keeps straight on."""
    settings = situation.settings
    one_frame = settings.follow_timeline * settings.light_speed / frames_per_second(situation.evaluated)
    later = situation.observer(group.time_offset + one_frame) if one_frame else None
    if later is None:
        return 0.0
    next_solver = motion.solver(later)
    step = next_solver.eye[1:] - solver.eye[1:]
    heading = solver.boost[0, 1:]
    length, speed = math.hypot(*step), math.hypot(*heading)
    is_straight_on = abs(step @ heading) > (1 - 1e-6) * length * speed
    is_steady = math.dist(next_solver.boost[0, 1:], heading) < 1e-3 * speed
    return _SPAN_FRAMES * length if is_straight_on and is_steady else 0.0


def plan_for(
    situation: Situation, group: MotionGroup, bounds: Array, shading: ShadingSettings, reads_details: bool
) -> Plan:
    """For shapes inside the box `bounds` (2, 3). With `reads_details`, times have to be right between the vertices."""
    view = situation.camera_view(group)
    times = reads_details or shading.false_color == "EMISSION_TIME"
    doppler = reads_details or shading.needs_details
    is_deformed = view.static_at is None
    if not (is_deformed or times):
        return Plan()
    lens = replace(situation.lens, near=situation.lens.near / 16)  # `clipping` may bring the near plane closer.
    motion, solver = situation.motion(group), view.solver
    is_through_observer = lens.position == solver.observer.shown_at and not lens.parallel
    if isinstance(motion, SteadyMotion) and isinstance(solver, SteadySolver):
        if solver.observer.measured and not (doppler or times):
            return Plan()
        if is_through_observer and not solver.observer.measured:
            shown = Shown(True, doppler, times * gamma(motion.beta))
            span = span_of(solver, _travel(situation, group, motion, solver), lens, bounds, shown)
            return Plan(span, span, solver if span.length else None)
    return Plan(PixelError(solver, lens, SOLID_TOLERANCE, doppler or times), (view.key, lens, doppler or times))
