"""What is remembered between updates: arrays and numbers, never a Blender object.

Datablocks are known by `session_uid`. Everything here may be dropped at any moment.
"""

from dataclasses import dataclass, field
from typing import Any

import bpy

from ..store.changes import Changes
from ..store.memos import Memos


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
    memos: Memos = field(default_factory=Memos)
    problems: list[str] = field(default_factory=list)
    #: Those of the scene's sequencer, which only an edit can change.
    strip_problems: list[str] = field(default_factory=list)


_caches: dict[int, SceneCache] = {}


def of(scene: bpy.types.Scene) -> SceneCache:
    if scene.session_uid not in _caches:
        for uid in _caches.keys() - {each.session_uid for each in bpy.data.scenes}:
            del _caches[uid]
        _caches[scene.session_uid] = SceneCache()
    return _caches[scene.session_uid]


def forget() -> None:
    _caches.clear()
