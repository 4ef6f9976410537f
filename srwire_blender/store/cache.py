"""What is remembered between updates: arrays and numbers, never a Blender object.

Datablocks are known by `session_uid`. Everything here may be dropped at any moment.
"""

from dataclasses import dataclass, field
from typing import Any

import bpy

from ..properties.common import settings
from ..properties.object_enums import RESULTS


def _may_differ(obj: Any) -> bool:
    """Blender lists every object after any change of selection or visibility. Most of those are as they were."""
    data = obj.animation_data
    props = settings(obj)
    keyed = data and (data.action or data.nla_tracks or len(data.drivers) > (props.role in RESULTS))
    return bool(keyed)


@dataclass
class Changes:
    """The datablocks that Blender has evaluated anew since the last update."""

    everything: bool = True
    ids: set[int] = field(default_factory=set)
    geometry: set[int] = field(default_factory=set)

    def note(self, depsgraph: Any) -> None:
        for update in depsgraph.updates:
            item = update.id.original
            if update.is_updated_geometry:
                self.geometry.add(item.session_uid)
            elif type(item) is bpy.types.Object and not update.is_updated_transform and not _may_differ(item):
                continue
            self.ids.add(item.session_uid)

    def touch(self, uids: Any) -> bool:
        return self.everything or not self.ids.isdisjoint(uids)


@dataclass
class SceneCache:
    changes: Changes = field(default_factory=Changes)
    #: The dependency graph that the readings came from. A render's differs from the viewport's.
    graph: tuple[int, str] | None = None
    #: Every object in the file.
    in_file: set[int] = field(default_factory=set)
    in_scene: list[int] = field(default_factory=list)
    #: Those objects of the scene that have a role.
    roles: dict[int, str] = field(default_factory=dict)
    #: The scene's state at the last upkeep.
    reconciled: Any = None
    #: The scene's settings when results last got their materials.
    material_state: Any = None
    #: Whether a Material Override needed texture coordinates when solids were last read.
    override_coordinates: bool = False
    readings: dict[int, Any] = field(default_factory=dict)
    batches: dict[tuple[int, ...], Any] = field(default_factory=dict)
    #: Values that cost something to make, each with the key it was made for.
    memos: dict[Any, tuple[Any, Any]] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    #: Those of the scene's sequencer, which only an edit can change.
    strip_problems: list[str] = field(default_factory=list)

    def memo(self, slot: Any, key: Any, make: Any) -> Any:
        """`make()`, or its value from last time if `key` is the same. A ValueError is remembered too."""
        if slot not in self.memos or self.memos[slot][0] != key:
            try:
                self.memos[slot] = (key, make())
            except ValueError as error:
                self.memos[slot] = (key, ValueError(str(error)))
        value = self.memos[slot][1]
        if isinstance(value, ValueError):
            raise ValueError(str(value))
        return value


_caches: dict[int, SceneCache] = {}


def of(scene: bpy.types.Scene) -> SceneCache:
    if scene.session_uid not in _caches:
        for uid in _caches.keys() - {each.session_uid for each in bpy.data.scenes}:
            del _caches[uid]
        _caches[scene.session_uid] = SceneCache()
    return _caches[scene.session_uid]


def forget() -> None:
    _caches.clear()
