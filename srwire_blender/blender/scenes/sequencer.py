"""Which scene strips the sequencer renders on a frame. Blender does not tell a handler which one it is at."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, TypeGuard

from bpy.types import Object, Scene

if TYPE_CHECKING:  # Blender 4.3 has other names for these.
    from bpy.types import MetaStrip, MulticamStrip, SceneStrip, SequenceEditor, Strip

_FADES = ("CROSS", "GAMMA_CROSS")
_TRANSITIONS = (*_FADES, "WIPE")


class Shot(NamedTuple):
    """A strip that shows its scene through a camera: the strip's own, or with None the scene's."""

    name: str
    scene: Scene
    camera: Object | None
    #: The frame of that scene, unless the strip is retimed.
    frame: float
    #: The transition that the strip feeds. That renders its inputs in order.
    transition: str | None


def _is_scene(strip: Strip) -> TypeGuard[SceneStrip]:
    return strip.type == "SCENE"


def _is_meta(strip: Strip) -> TypeGuard[MetaStrip]:
    return strip.type == "META"


def _is_multicam(strip: Strip) -> TypeGuard[MulticamStrip]:
    return strip.type == "MULTICAM"


def _children(holder: SequenceEditor | MetaStrip) -> list[Strip]:
    """The strips of an editor or a meta strip. Blender 4.3 calls them sequences."""
    return list(holder.strips if hasattr(holder, "strips") else holder.sequences)


def all_strips(scene: Scene) -> list[Strip]:
    editor = scene.sequence_editor
    if editor is None:
        return []
    return list(editor.strips_all if hasattr(editor, "strips_all") else editor.sequences_all)


def scene_strips(scene: Scene) -> list[SceneStrip]:
    return [strip for strip in all_strips(scene) if _is_scene(strip) and strip.scene is not None]


def span(strip: Strip) -> range:
    if hasattr(strip, "left_handle") and hasattr(strip, "right_handle"):  # Blender 5.
        return range(strip.left_handle, strip.right_handle)
    return range(strip.frame_final_start, strip.frame_final_end)


def _frames_into(strip: SceneStrip, frame: float) -> float:
    """How far into its scene's frame range a strip is."""
    if hasattr(strip, "content_start") and hasattr(strip, "content_trim_start"):  # Blender 5.
        return float(strip.content_trim_start + frame - strip.content_start)
    return strip.animation_offset_start + frame - strip.frame_start


def _inputs(strip: Strip) -> list[Strip]:
    given = (getattr(strip, name, None) for name in ("input_1", "input_2"))
    return [each for each in given if each is not None]


def _rendered_inputs(strip: Strip, frame: float) -> list[Strip]:
    """At either end, a fade renders only one input."""
    inputs = _inputs(strip)
    if strip.type not in _FADES:
        return inputs
    fade = (frame - span(strip).start) / len(span(strip)) if strip.use_default_fade else strip.effect_fader
    if fade == 0:
        return inputs[:1]
    return inputs[1:] if fade == 1 else inputs


def _fills_picture(strip: Strip) -> bool:
    if not (hasattr(strip, "transform") and hasattr(strip, "crop")):
        return False
    place, crop = strip.transform, strip.crop
    moved = any((place.offset_x, place.offset_y, place.rotation))
    shrunk = min(place.scale_x, place.scale_y) < 1
    cropped = any((crop.min_x, crop.max_x, crop.min_y, crop.max_y))
    masked = any(each.type == "MASK" for each in strip.modifiers)
    return not (moved or shrunk or cropped or masked)


def _covers_all(strip: Strip) -> bool:
    """Whether a strip hides everything under it."""
    if strip.blend_type == "REPLACE" or strip.type == "MULTICAM":
        return True
    opaque = strip.blend_type in ("ALPHA_OVER", "CROSS") and strip.blend_alpha >= 1
    if not (opaque and _fills_picture(strip)):
        return False
    if strip.type in _TRANSITIONS:
        return all(map(_covers_all, _inputs(strip)))
    return _is_scene(strip) and strip.scene is not None and not strip.scene.render.film_transparent


def _of_strip(
    strip: Strip, holder: SequenceEditor | MetaStrip, frame: float, outer: tuple[Scene, ...], transition: str | None
) -> Iterator[Shot]:
    if _is_meta(strip):
        yield from _of_stack(strip, frame, outer)
    elif _is_multicam(strip):
        yield from _of_stack(holder, frame, outer, strip.multicam_source)
    elif _is_scene(strip) and strip.scene is not None:
        inner = strip.scene
        inner_frame = inner.frame_start + _frames_into(strip, frame)
        if strip.scene_input == "CAMERA":
            yield Shot(strip.name, inner, strip.scene_camera, inner_frame, transition)
        elif inner.sequence_editor is not None and inner not in outer:
            yield from _of_stack(inner.sequence_editor, inner_frame, (*outer, inner))
    else:
        for each in _rendered_inputs(strip, frame):
            yield from _of_strip(each, holder, frame, outer, strip.name if strip.type in _TRANSITIONS else None)


def _of_stack(
    holder: SequenceEditor | MetaStrip, frame: float, outer: tuple[Scene, ...], top: int = 1 << 16
) -> Iterator[Shot]:
    present = (strip for strip in _children(holder) if strip.channel <= top and int(frame) in span(strip))
    unmuted = (strip for strip in present if not (strip.mute or holder.channels[strip.channel].mute))
    playing = [strip for strip in unmuted if strip.type != "SOUND"]
    fed = [each for strip in playing for each in _inputs(strip)]
    for strip in sorted(playing, key=lambda each: -each.channel):
        if strip not in fed:
            yield from _of_strip(strip, holder, frame, outer, None)
            if _covers_all(strip):
                return


def shots(scene: Scene, frame: float) -> list[Shot]:
    """The scene strips that show on a frame of the scene's sequencer, from the top down."""
    return list(_of_stack(scene.sequence_editor, frame, (scene,))) if scene.sequence_editor else []
