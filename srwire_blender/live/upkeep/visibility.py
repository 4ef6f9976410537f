"""Animated visibility: it has to show and hide a source's results, while the source itself stays hidden.

An Empty outside the scene, the player, gets the source's action, strips and driver. A driver, which overrules keys,
holds the source hidden. The artist's keys are not touched, and editing them works as before.
"""

import bpy
from bpy.types import AnimData, FCurve, NlaStrip, Object

from ...blender import animation
from ...blender.data import assign
from ...blender.narrowing import required
from ...properties.object import object_settings
from ...store.roles import sources_of, visibility_player
from ...store.shapes import hides_by_itself

_PATH = "hide_render"
#: In the order in which they can be set.
_STRIP = (
    "action_frame_start",
    "action_frame_end",
    "scale",
    "repeat",
    "frame_start_ui",
    "blend_type",
    "extrapolation",
    "use_reverse",
)


def _driver(obj: Object, path: str = _PATH) -> FCurve | None:
    return obj.animation_data.drivers.find(path) if obj.animation_data else None


def _copy_driver(old: Object, new: Object) -> None:
    if curve := _driver(old):
        required(new.animation_data or new.animation_data_create()).drivers.from_existing(src_driver=curve)


def _share_action(old: AnimData | NlaStrip, new: AnimData | NlaStrip) -> None:
    assign(new, "action", old.action)
    if old.action is not None and bpy.app.version >= (4, 4) and new.action_slot != old.action_slot:
        new.action_slot = old.action_slot


def _described(obj: Object) -> list[list[object]]:
    strips = (strip for strip in animation.strips(obj) if strip.action)
    return [[strip.action, *(getattr(strip, name) for name in _STRIP)] for strip in strips]


def _share_animation(source: Object, player: Object) -> None:
    data = required(player.animation_data or player.animation_data_create())
    _share_action(required(source.animation_data), data)
    if _described(source) == _described(player):
        return
    for track in list(data.nla_tracks):
        data.nla_tracks.remove(track)
    for track in (each for each in required(source.animation_data).nla_tracks if not each.mute):
        strips = data.nla_tracks.new().strips
        for strip in (each for each in track.strips if each.action and not each.mute):
            copy = strips.new(strip.name, int(strip.frame_start) + 100_000, required(strip.action))
            _share_action(strip, copy)
            for name in _STRIP:
                setattr(copy, name, getattr(strip, name))


def _is_animated(source: Object, player: Object | None) -> bool:
    own = _driver(source) if player else None
    curves = (curve for curve in animation.curves(source) if curve.data_path == _PATH and not curve.mute)
    return any(curve != own for curve in curves) or bool(player and _driver(player))


def release(source: Object) -> bool:
    """Give a source its own animation back. Returns whether it had a player."""
    player = visibility_player(source)
    if player is None:
        return False
    source.driver_remove(_PATH)
    source.hide_render = player.hide_render
    _copy_driver(player, source)
    if object_settings(player).source in (source, None):  # A copy of a source points to the original's player.
        bpy.data.objects.remove(player)
    return True


def hold_hidden(source: Object) -> None:
    player = visibility_player(source)
    if player is not None and object_settings(player).source not in (source, None):
        release(source)
        source.hide_render, player = True, None
    if not _is_animated(source, player):
        if release(source):
            source.hide_render = True
        return
    if player is None:
        player = bpy.data.objects.new(f".{source.name} Visibility", None)
        player.use_fake_user = True
        object_settings(player).role = "VISIBILITY"
        _copy_driver(source, player)
        source.driver_remove(_PATH)
        animation.drive(source, _PATH, -1, player, "empty_display_size")  # That is 1.
    assign(object_settings(player), "source", source)
    _share_animation(source, player)


def _follow(result: Object, path: str, model: Object | None) -> None:
    """Let a result's flag follow that of `model`, or of nothing any more. The artist's own driver stays."""
    curve = _driver(result, path)
    ours = required(curve.driver).variables.get("srwire") if curve else None
    if ours is not None and (model is None or ours.targets[0].id != model):
        result.driver_remove(path)
        setattr(result, path, False)
        curve = None
    if model is not None and curve is None:
        animation.drive(result, path, -1, model, path)
        required(required(_driver(result, path)).driver).variables[0].name = "srwire"


def follow_source(result: Object) -> None:
    """A wire that many sources share cannot follow one of them. Recorded visibility goes point by point."""
    sources = sources_of(result)
    source = sources[0] if len(sources) == 1 and not hides_by_itself(sources[0]) else None
    if result.library:
        return
    _follow(result, _PATH, visibility_player(source) if source else None)
    _follow(result, "hide_viewport", source if source and "hide_viewport" in animation.animated_paths(source) else None)
