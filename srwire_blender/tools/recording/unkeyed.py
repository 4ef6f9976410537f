"""Keeping values that the artist has set on animated properties but not keyed yet. Any frame change drops those."""

from collections.abc import Container, Iterator
from typing import NamedTuple

import bpy
from bpy.types import ID, Depsgraph, Scene

from ...blender import animation
from ...blender.digest import Plain, plain
from ...blender.narrowing import original
from ...live import handlers
from ...live.process import handler_lists
from ...sources.recorded.settings import split_path
from ..context import evaluated


class _Place(NamedTuple):
    """A datablock's `session_uid`, whether the property is in that one's node tree, and its data path."""

    uid: int
    is_in_tree: bool
    path: str


Values = dict[_Place, Plain]

#: What was just put back, by scene and frame. A window evaluates that frame once more, which would drop it again.
_put_back: dict[tuple[int, float], Values] = {}


def _animated_properties(depsgraph: Depsgraph) -> Iterator[tuple[_Place, ID, Plain]]:
    for item in dict.fromkeys(map(original, depsgraph.ids)):
        for owner in filter(None, (item, getattr(item, "node_tree", None))):
            for path in {curve.data_path for curve in animation.curves(owner) if not curve.driver}:
                try:
                    value = owner.path_resolve(path)
                except ValueError:  # Keys outlive what they were set on.
                    continue
                yield _Place(item.session_uid, owner is not item, path), owner, plain(value)


def _set_values(depsgraph: Depsgraph, values: Values) -> Values:
    """Returns the values that it has replaced."""
    lost = [each for each in _animated_properties(depsgraph) if values.get(each[0], each[2]) != each[2]]
    for place, item, _ in lost:
        if end := split_path(item, place.path):
            owner, name = end
            if name.startswith("["):
                owner[bpy.utils.unescape_identifier(name[2:-2])] = values[place]
                item.update_tag()
            else:
                setattr(owner, name, values[place])
    return {place: value for place, _, value in lost}


def _put_back_again(scene: Scene, depsgraph: Depsgraph) -> None:
    """A frame handler, so that the window never draws the keyed values."""
    values = _put_back.get((scene.session_uid, scene.frame_float))
    if values and depsgraph.mode == "VIEWPORT" and not handlers.is_paused():
        _set_values(depsgraph, values)


def stop_putting_back() -> None:
    _put_back.clear()
    handler_lists.remove("frame_change_post", _put_back_again)


class Unkeyed:
    """Made before the frame changes."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._values = {place: value for place, _, value in _animated_properties(evaluated(scene))}
        #: What the keys say, where that differs.
        self._keyed: Values = {}

    def _keep_through_redraw(self) -> None:
        if not bpy.app.background:
            scene = self._scene
            _put_back[scene.session_uid, scene.frame_float] = {place: self._values[place] for place in self._keyed}
            if self._keyed and not bpy.app.timers.is_registered(stop_putting_back):
                handler_lists.add("frame_change_post", _put_back_again)
                bpy.app.timers.register(stop_putting_back, first_interval=0.001)

    def put_back(self) -> None:
        """Set the values again once the frame is back."""
        self._keyed = _set_values(evaluated(self._scene), self._values)
        self._keep_through_redraw()

    def drop(self, uids: Container[int]) -> None:
        """After `put_back`, give the datablocks with these `session_uid`s their keyed values after all."""
        if dropped := {place: self._keyed.pop(place) for place in list(self._keyed) if place.uid in uids}:
            with handlers.paused():
                _set_values(evaluated(self._scene), dropped)
            self._keep_through_redraw()
