"""Which datablocks Blender has evaluated anew since the last update."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from bpy.types import Depsgraph, Object

from ..blender.narrowing import original, required
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS


def _may_differ(obj: Object) -> bool:
    """Blender lists every object after any change of selection or visibility. Most of those are as they were."""
    data = obj.animation_data
    if data is None:
        return False
    own_drivers = 1 if object_settings(obj).role in RESULTS else 0
    return bool(data.action or data.nla_tracks or len(data.drivers) > own_drivers)


@dataclass
class Changes:
    """Datablocks are known by `session_uid`."""

    everything: bool = True
    ids: set[int] = field(default_factory=set)
    geometry: set[int] = field(default_factory=set)
    #: Objects whose settings may have changed. After some edits that is all of them.
    settings: set[int] = field(default_factory=set)
    #: Objects that are tagged as Apply tags them: transform and geometry, but not shading.
    applied: set[int] = field(default_factory=set)

    def note(self, depsgraph: Depsgraph) -> None:
        for update in depsgraph.updates:
            item = original(required(update.id))
            if update.is_updated_geometry:
                self.geometry.add(item.session_uid)
                if update.is_updated_transform and not update.is_updated_shading:
                    self.applied.add(item.session_uid)
            moved_or_reshaped = update.is_updated_geometry or update.is_updated_transform
            if moved_or_reshaped or not isinstance(item, Object) or _may_differ(item):
                self.ids.add(item.session_uid)
            elif update.is_updated_shading:
                self.settings.add(item.session_uid)

    def touch(self, uids: Iterable[int]) -> bool:
        return self.everything or not self.ids.isdisjoint(uids)
