"""Renders in progress. They nest: the sequencer renders a strip's scene within a frame of its own."""

from collections import Counter
from dataclasses import dataclass, field

import bpy
from bpy.types import Scene

from ..blender.data import assign
from ..blender.narrowing import required
from ..blender.scenes import contents, sequencer
from ..blender.scenes.sequencer import Shot
from ..properties.scene import scene_settings
from ..store.problems import Problem, Remedy, about
from ..store.roles import uses_srwire


@dataclass
class Render:
    """One frame of one scene. Scenes and cameras are known by `session_uid`."""

    scene: int
    #: The camera that a strip uses instead of the scene's.
    camera: int | None = None
    problems: list[str] = field(default_factory=list)
    #: By scene, the frame of its first update. Later ones sample that frame's motion blur.
    frames: dict[int, float] = field(default_factory=dict)
    #: By scene, how often the sequencer has rendered it within this frame.
    strip_renders: Counter[int] = field(default_factory=Counter)


_stack: list[Render] = []


def current() -> Render | None:
    return _stack[-1] if _stack else None


def _ambiguity(shots: list[Shot]) -> str | None:
    """A message if strips that show one frame of one scene cannot be told apart, although that matters."""
    other = next((each for each in shots if each.camera != shots[0].camera), None)
    in_order = len({each.transition for each in shots}) == 1 and shots[0].transition is not None
    if other is None or in_order:
        return None
    return Problem(
        f'the strips "{shots[0].name}" and "{other.name}" show "{other.scene.name}" at once, each with its own '
        "Camera, and Blender does not tell which it renders; give one a linked copy of that scene",
        Remedy("Give It a Copy", "SEPARATE_STRIP", other.name),
    )


def _for_strip(edit: Scene, outer: Render, scene: Scene) -> Render:
    """The render of `scene` that the sequencer of `edit` has just begun."""
    shots = [each for each in sequencer.shots(edit, edit.frame_current) if each.scene == scene]
    shots = [each for each in shots if abs(each.frame - scene.frame_current) < 0.5] or shots
    ambiguity = _ambiguity(shots) if shots else None
    if not shots:  # It is covered, or in a retimed meta strip.
        cameras = {strip.scene_camera for strip in sequencer.scene_strips(edit) if strip.scene == scene}
        camera = cameras.pop() if len(cameras) == 1 else None
    elif ambiguity:
        camera = shots[0].camera
    else:
        camera = shots[outer.strip_renders[scene.session_uid] % len(shots)].camera
    outer.strip_renders[scene.session_uid] += 1
    problems: list[str] = [about(edit, ambiguity)] if ambiguity and uses_srwire(scene) else []
    return Render(scene.session_uid, camera.session_uid if camera else None, problems)


def begin(scene: Scene) -> None:
    end(scene)
    outer = current()
    edit = next((each for each in bpy.data.scenes if outer and each.session_uid == outer.scene), None)
    _stack.append(_for_strip(edit, outer, scene) if edit and outer else Render(scene.session_uid))


def end(scene: Scene) -> None:
    scenes_rendered = [render.scene for render in _stack]
    if scene.session_uid in scenes_rendered:
        del _stack[scenes_rendered.index(scene.session_uid) :]


def strip_problems(edit: Scene) -> list[str]:
    """The first place in a scene's sequencer where strips cannot be told apart."""
    strips = [strip for strip in sequencer.scene_strips(edit) if uses_srwire(required(strip.scene))]
    if not edit.render.use_sequencer or not any(strip.scene_camera for strip in strips):
        return []
    spans = map(sequencer.span, sequencer.all_strips(edit))
    for frame in sorted({frame for each in spans for frame in (each.start, each.stop)}):
        alike: dict[tuple[int, int], list[Shot]] = {}
        for shot in sequencer.shots(edit, frame):
            if uses_srwire(shot.scene):
                alike.setdefault((shot.scene.session_uid, round(shot.frame)), []).append(shot)
        if ambiguity := next(filter(None, map(_ambiguity, alike.values())), None):
            return [about(edit, ambiguity)]
    return []


def lock_interfaces() -> None:
    """A render writes geometry that an unlocked viewport would be reading, which crashes Blender.

    Only the setting of the scene that is rendered counts, so each one that shows a srwire scene needs it.
    """
    if any(scene_settings(scene).format_version for scene in bpy.data.scenes):
        for scene in bpy.data.scenes:
            unlocked = not scene.render.use_lock_interface
            if unlocked and any(map(uses_srwire, contents.shown_by(scene))):
                assign(scene.render, "use_lock_interface", True)
