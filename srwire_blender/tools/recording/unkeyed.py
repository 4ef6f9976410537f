"""Keeping values that the artist has set on animated properties but not keyed yet. Any frame change drops those."""

from collections.abc import Iterator
from functools import partial

import bpy
from bpy.types import ID, Depsgraph, Scene

from ...blender import animation
from ...blender.digest import Plain, plain
from ...blender.narrowing import original
from ...sources.recorded.settings import split_path
from ..context import evaluated

#: By a datablock's `session_uid`, whether it is in that one's node tree, and the data path.
Values = dict[tuple[int, bool, str], Plain]


def _animated_properties(depsgraph: Depsgraph) -> Iterator[tuple[tuple[int, bool, str], ID, Plain]]:
    for item in dict.fromkeys(map(original, depsgraph.ids)):
        for owner in filter(None, (item, getattr(item, "node_tree", None))):
            for path in {curve.data_path for curve in animation.curves(owner) if not curve.driver}:
                try:
                    value = owner.path_resolve(path)
                except ValueError:  # Keys outlive what they were set on.
                    continue
                yield (item.session_uid, owner is not item, path), owner, plain(value)


def animated_values(depsgraph: Depsgraph) -> Values:
    """The current value of every property that has keys."""
    return {place: value for place, _, value in _animated_properties(depsgraph)}


def _set_values(depsgraph: Depsgraph, values: Values) -> bool:
    """Returns whether any differed."""
    lost = [
        (place, owner) for place, owner, value in _animated_properties(depsgraph) if values.get(place, value) != value
    ]
    for place, item in lost:
        if end := split_path(item, place[2]):
            owner, name = end
            if name.startswith("["):
                owner[bpy.utils.unescape_identifier(name[2:-2])] = values[place]
                item.update_tag()
            else:
                setattr(owner, name, values[place])
    return bool(lost)


def _put_back_again(uid: int, frame: float, values: Values) -> None:
    for scene in bpy.data.scenes:
        if (scene.session_uid, scene.frame_float) == (uid, frame):
            _set_values(evaluated(scene), values)


def put_back(scene: Scene, values: Values) -> None:
    """Set the values again once the frame is back. A window evaluates that frame once more, so a timer repeats it."""
    if _set_values(evaluated(scene), values) and not bpy.app.background:
        bpy.app.timers.register(partial(_put_back_again, scene.session_uid, scene.frame_float, values))
