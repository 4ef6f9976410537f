"""Which results belong to which source and rest frame. It is worked out after an edit, not on every redraw."""

from typing import NamedTuple

import bpy
from bpy.types import Object, Scene

from ..blender.scenes.contents import all_objects
from ..live import cache as caches
from ..properties.object_enums import RESULTS
from ..store.memos import Memo
from ..store.roles import motion_owner_of, role_of, sources_of

#: An object's name and library, which can be kept where the object itself cannot.
Ref = tuple[str, str | None]


class Members(NamedTuple):
    #: Every rest frame and recorded source, with the results that move with it.
    of_owner: dict[Ref, list[Ref]]
    #: Each source's first result.
    of_source: dict[Ref, Ref]
    #: Where those of `of_owner` are among the scene's objects.
    rows: list[int]
    lamps: list[Ref]


_known: Memo[Members] = Memo()


def ref_of(obj: Object) -> Ref:
    return obj.name, obj.library.filepath if obj.library else None


def object_of(ref: Ref | None) -> Object | None:
    return bpy.data.objects.get(ref) if ref else None


def _find(scene: Scene) -> Members:
    members = Members({}, {}, [], [])
    for obj in all_objects(scene):
        role = role_of(obj)
        if role == "REST_FRAME":
            members.of_owner.setdefault(ref_of(obj), [])
        elif obj.type == "LIGHT":
            members.lamps.append(ref_of(obj))
        elif role in RESULTS:
            ref = ref_of(obj)
            if owner := motion_owner_of(obj):
                members.of_owner.setdefault(ref_of(owner), []).append(ref)
            for source in sources_of(obj):
                members.of_source.setdefault(ref_of(source), ref)
    members.rows.extend(row for row, obj in enumerate(scene.objects) if ref_of(obj) in members.of_owner)
    return members


def members_of(scene: Scene) -> Members:
    return _known.get(None, caches.of(scene).edited, lambda: _find(scene))
