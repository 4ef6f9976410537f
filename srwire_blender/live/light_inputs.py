"""What an update reads for the sake of light. Most updates need none of it, so it is read when it is asked for."""

from dataclasses import dataclass, field
from functools import cached_property

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ..blender import animation, nodes
from ..blender.data import same
from ..blender.narrowing import required
from ..blender.scenes.contents import in_rendered_collections, in_viewport
from ..properties.object_enums import RESULTS
from ..sources.light.bodies import BodyReader
from ..sources.light.lamps import read_lamp
from ..sources.light.parents import ConvertedParents
from ..sources.light.records import Body, Keys, Lamp
from ..sources.reading import Reading
from ..store.changes import Changes
from ..store.memos import Memo
from ..store.object_index import SceneObjects
from ..store.roles import has_geometry


@dataclass
class KnownLight:
    """Between updates. Objects are known by `session_uid`."""

    keys: Memo[Keys] = field(default_factory=Memo)
    solids: Memo[Body | None] = field(default_factory=Memo)
    unconverted: dict[int, Body] = field(default_factory=dict)
    #: The objects that were asked for then, or None if that is out of date.
    asked_for: set[int] | None = None

    def note(self, changes: Changes) -> None:
        if self.asked_for is not None:
            materials = (each.session_uid for each in bpy.data.materials if not nodes.mark_of(each))
            if changes.touch(self.asked_for) or changes.touch(materials) or changes.settings & self.asked_for:
                self.asked_for = None


def _is_alike(a: Body, b: Body) -> bool:
    def arrays(body: Body) -> tuple[object, ...]:
        pieces = ((each.vertices, each.triangles, each.matrices) for each in (*body.casting, *body.mirrors))
        return (body.box, body.volumes, len(body.casting), *pieces)

    return same(arrays(a), arrays(b))


@dataclass
class LightInputs:
    """Lives for one update only."""

    depsgraph: Depsgraph
    objects: SceneObjects
    readings: dict[int, Reading]
    known: KnownLight
    as_rendered: bool
    with_keys: bool

    @cached_property
    def _candidates(self) -> set[Object]:
        listing = in_rendered_collections if self.as_rendered else in_viewport
        return listing(required(self.depsgraph.scene), required(self.depsgraph.view_layer))

    def _is_drawn(self, obj: Object) -> bool:
        return obj in self._candidates and not (self.as_rendered and obj.evaluated_get(self.depsgraph).hide_render)

    @cached_property
    def lamps(self) -> list[Lamp]:
        """Those that shine, now or at other times."""
        found = []
        parents = ConvertedParents(self.objects.with_role(*RESULTS))
        for obj in (each for each in self.objects.lamps if each in self._candidates):
            is_on = self._is_drawn(obj)
            is_portal = getattr(getattr(obj.data, "cycles", None), "is_portal", False)
            if (is_on or "hide_render" in animation.animated_paths(obj)) and not is_portal:
                keys = self.known.keys if self.with_keys else None
                found.append(read_lamp(obj, parents.of(obj), self.depsgraph, is_on, keys))
        return [lamp for lamp in found if np.isfinite([*lamp.matrix.ravel(), lamp.energy, lamp.radius]).all()]

    def _unconverted(self, reader: BodyReader) -> dict[int, Body]:
        by_uid = self.objects.by_uid
        wanted = {uid for uid, obj in by_uid.items() if has_geometry(obj, as_solid=True) and self._is_drawn(obj)}
        known = self.known
        if known.asked_for != wanted:
            old = known.unconverted
            new = reader.unconverted(self.depsgraph, wanted) if wanted else {}
            known.unconverted = {
                uid: old[uid] if uid in old and _is_alike(old[uid], each) else each for uid, each in new.items()
            }
            known.asked_for = wanted
        return known.unconverted

    def _solid(self, reader: BodyReader, uid: int, reading: Reading) -> Body | None:
        solid, shape = required(reading.solid), required(reading.shape)
        own = solid.own.prototypes[0].materials if solid.own else ()
        casts = self.objects.by_uid[uid].evaluated_get(self.depsgraph).visible_shadow
        casts &= bool(reading.settings.get(".visible_shadow", True))
        key = shape, casts, *(reader.surfaces(each.materials) for each in solid.prototypes)
        return self.known.solids.get(uid, key, lambda: reader.of_shape(shape, own, casts))

    @cached_property
    def bodies(self) -> dict[int, Body]:
        """By `session_uid`, the solids that are drawn, in rest points, and the unconverted objects, in the world."""
        reader = BodyReader()
        by_uid = self.objects.by_uid
        solids = ((uid, each) for uid, each in self.readings.items() if each.shape and each.solid and uid in by_uid)
        found = {uid: self._solid(reader, uid, each) for uid, each in solids if self._is_drawn(by_uid[uid])}
        self.known.solids.keep_only(found)
        return {uid: body for uid, body in found.items() if body} | self._unconverted(reader)
