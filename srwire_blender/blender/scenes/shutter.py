"""The moments at which a render engine looks at the scene for one frame's motion blur."""

from typing import NamedTuple

from bpy.types import Scene

from ..animation import frames_per_second, time_stretch
from .contents import uses_cycles


class Shutter(NamedTuple):
    """One of those moments. The engine draws what exists at one of them, and takes only motion from the others."""

    #: Seconds since the moment that is drawn.
    seconds: float
    cycles: bool
    #: The frames of animation at which it opens and closes. None if only a Vector pass may be sampled.
    span: tuple[float, float] | None
    #: Whether EEVEE is back on the frame. It ends so, and crashes if the evaluated scene is then copied anew.
    is_back: bool = False


def shutter_middle(scene: Scene) -> float:
    """How many frames after its own Cycles takes a picture, by Motion Blur's Position. Otherwise 0."""
    render = scene.render
    if not (render.use_motion_blur and uses_cycles(scene)):
        return 0.0
    return {"START": 0.5, "CENTER": 0.0, "END": -0.5}[render.motion_blur_position] * render.motion_blur_shutter


def shutter_of(scene: Scene, rendered_frame: float | None) -> Shutter:
    """The moment that an evaluated scene is at. `rendered_frame` is None until the engine leaves that frame."""
    now, stretch = scene.frame_current_final, time_stretch(scene)
    middle = (now if rendered_frame is None else rendered_frame) + shutter_middle(scene) * stretch
    half = scene.render.motion_blur_shutter / 2 * stretch
    is_drawn = rendered_frame is None or abs(now - middle) < max(1e-4, 2e-7 * abs(now))
    return Shutter(
        seconds=0.0 if is_drawn else (now - middle) / stretch / frames_per_second(scene),
        cycles=uses_cycles(scene),
        span=(middle - half, middle + half) if scene.render.use_motion_blur else None,
        is_back=is_drawn and rendered_frame is not None and scene.render.use_motion_blur and not uses_cycles(scene),
    )
