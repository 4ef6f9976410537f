"""A scene's objects and their roles, kept up to date without asking every object on every frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Object, Scene, bpy_prop_collection

from ..blender.attributes import gather
from ..blender.scenes.contents import with_backgrounds
from ..properties.object_enums import Role
from .changes import Changes
from .roles import role_of


class SceneObjects(NamedTuple):
    """The objects of a scene and its backgrounds, by `session_uid`. It lives for one update only."""

    by_uid: dict[int, Object]
    #: Only those that have one, in the scene's order.
    roles: dict[int, Role]
    #: The artist's lamps.
    lamps: Sequence[Object] = ()
    #: The Grease Pencil objects.
    pencils: Sequence[Object] = ()

    def with_role(self, *roles: Role) -> list[Object]:
        return [self.by_uid[uid] for uid, role in self.roles.items() if role in roles]

    def has(self, role: Role) -> bool:
        return role in self.roles.values()


def _uids(objects: "bpy_prop_collection[Object]") -> list[int]:
    uids: list[int] = gather(objects, "session_uid", 1, np.int32).tolist()
    return uids


def objects_by_uid(scene: Scene) -> dict[int, Object]:
    found: dict[int, Object] = {}
    for each in with_backgrounds(scene):
        found.update(zip(_uids(each.objects), each.objects, strict=True))
    return found


@dataclass
class ObjectIndex:
    """What the last update found, by `session_uid`."""

    in_file: set[int] = field(default_factory=set)
    in_scene: list[int] = field(default_factory=list)
    roles: dict[int, Role] = field(default_factory=dict)
    lamps: list[int] = field(default_factory=list)
    pencils: list[int] = field(default_factory=list)

    def find_objects(self, scene: Scene, changes: Changes) -> tuple[SceneObjects, bool]:
        """The objects, and whether any have come, gone or changed their role. That is added to `changes` too."""
        in_file = set(_uids(bpy.data.objects))
        changes.everything |= not self.in_file <= in_file  # Blender clears pointers to a removed object in silence.
        self.in_file = in_file

        objects = objects_by_uid(scene)
        uids = list(objects)
        regrouped = uids != self.in_scene
        if regrouped:
            changes.ids |= objects.keys() - self.in_scene
            self.in_scene = uids
            self.lamps = [uid for uid, obj in objects.items() if obj.type == "LIGHT"]
            self.pencils = [uid for uid, obj in objects.items() if obj.type == "GREASEPENCIL"]

        doubtful = uids if changes.everything else objects.keys() & changes.ids
        roles = {uid: role for uid, role in self.roles.items() if uid in objects}
        roles |= {uid: role_of(objects[uid]) for uid in doubtful}
        if regrouped or roles != self.roles:  # In the scene's order, so that nothing depends on what came first.
            roles = {uid: roles[uid] for uid in uids if roles.get(uid, "NONE") != "NONE"}
            regrouped |= roles != self.roles
            self.roles = roles
        lamps, pencils = ([objects[uid] for uid in uids] for uids in (self.lamps, self.pencils))
        return SceneObjects(objects, self.roles, lamps, pencils), regrouped
