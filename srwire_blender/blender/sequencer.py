"""Which scene strips the sequencer renders on a frame. Blender does not tell a handler which one it is at."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import bpy

_TRANSITIONS = ("CROSS", "GAMMA_CROSS", "WIPE")


class Shot(NamedTuple):
    """A strip that shows its scene through a camera: the strip's own, or with None the scene's."""

    name: str
    scene: bpy.types.Scene
    camera: bpy.types.Object | None
    #: The frame of that scene, unless the strip is retimed.
    frame: float
    #: The transition that the strip feeds. That renders its inputs in order.
    transition: str | None


def _children(holder: Any) -> Any:
    """The strips of an editor or a meta strip. Blender 4.3 calls them sequences."""
    return holder.strips if hasattr(holder, "strips") else holder.sequences


def all_strips(scene: bpy.types.Scene) -> list[Any]:
    editor: Any = scene.sequence_editor
    if editor is None:
        return []
    return list(editor.strips_all if hasattr(editor, "strips_all") else editor.sequences_all)


def scene_strips(scene: bpy.types.Scene) -> list[Any]:
    return [strip for strip in all_strips(scene) if strip.type == "SCENE" and strip.scene is not None]


def span(strip: Any) -> range:
    if hasattr(strip, "left_handle"):
        return range(strip.left_handle, strip.right_handle)
    return range(strip.frame_final_start, strip.frame_final_end)


def _scene_frame(strip: Any, frame: float) -> float:
    if hasattr(strip, "content_start"):
        return strip.scene.frame_start + strip.content_trim_start + frame - strip.content_start
    return strip.scene.frame_start + strip.animation_offset_start + frame - strip.frame_start


def _inputs(strip: Any) -> list[Any]:
    return list(filter(None, (getattr(strip, name, None) for name in ("input_1", "input_2"))))


def _covers_all(strip: Any) -> bool:
    """Whether a strip hides everything under it."""
    if strip.blend_type == "REPLACE" or strip.type == "MULTICAM":
        return True
    if strip.blend_type not in ("ALPHA_OVER", "CROSS") or strip.blend_alpha < 1:
        return False
    place, crop = strip.transform, strip.crop
    moved = place.offset_x or place.offset_y or place.rotation or min(place.scale_x, place.scale_y) < 1
    cut = crop.min_x or crop.max_x or crop.min_y or crop.max_y or any(each.type == "MASK" for each in strip.modifiers)
    if moved or cut:
        return False
    if strip.type in _TRANSITIONS:
        return all(map(_covers_all, _inputs(strip)))
    return strip.type == "SCENE" and strip.scene is not None and not strip.scene.render.film_transparent


def _of_strip(strip: Any, holder: Any, frame: float, outer: tuple[Any, ...], transition: str | None) -> Iterator[Shot]:
    if strip.type == "META":
        yield from _of_stack(strip, frame, outer)
    elif strip.type == "MULTICAM":
        yield from _of_stack(holder, frame, outer, strip.multicam_source)
    elif strip.type == "SCENE" and strip.scene is not None:
        inner = strip.scene
        inner_frame = _scene_frame(strip, frame)
        if strip.scene_input == "CAMERA":
            yield Shot(strip.name, inner, strip.scene_camera, inner_frame, transition)
        elif inner.sequence_editor is not None and inner not in outer:
            yield from _of_stack(inner.sequence_editor, inner_frame, (*outer, inner))
    else:
        inputs = _inputs(strip)
        if strip.type in ("CROSS", "GAMMA_CROSS"):  # At either end a fade renders only one input.
            fade = (frame - span(strip).start) / len(span(strip)) if strip.use_default_fade else strip.effect_fader
            inputs = inputs[:1] if fade == 0 else inputs[1:] if fade == 1 else inputs
        for each in inputs:
            yield from _of_strip(each, holder, frame, outer, strip.name if strip.type in _TRANSITIONS else None)


def _of_stack(holder: Any, frame: float, outer: tuple[Any, ...], top: int = 1 << 16) -> Iterator[Shot]:
    playing = [
        strip
        for strip in _children(holder)
        if strip.channel <= top and int(frame) in span(strip) and strip.type != "SOUND"
        if not strip.mute and not holder.channels[strip.channel].mute
    ]
    fed = [each for strip in playing for each in _inputs(strip)]
    for strip in sorted(playing, key=lambda each: -each.channel):
        if strip not in fed:
            yield from _of_strip(strip, holder, frame, outer, None)
            if _covers_all(strip):
                return


def shots(scene: bpy.types.Scene, frame: float) -> list[Shot]:
    """The scene strips that show on a frame of the scene's sequencer, from the top down."""
    return list(_of_stack(scene.sequence_editor, frame, (scene,))) if scene.sequence_editor else []
