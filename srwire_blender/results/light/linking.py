"""Light linking for the copies of lamps: each lights one room, and only that room's things block it.

Blender has room for 64 collections of receivers and 64 of blockers, and ignores any further one. So copies
share a collection wherever they can.
"""

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from bpy.types import Collection, Object

from ...blender.narrowing import required
from ...blender.objects.collections import Linking, fit_together, own_collections
from ...core.light.sight import Cone
from ...situation.situation import Situation
from ...store.roles import parts_of
from .rooms import Site


class Reach(NamedTuple):
    """What the copy of a lamp lights, and what blocks it."""

    #: For each of the two, the key of a shared collection and its content. None means the lamp's own linking.
    receivers: tuple[str, Linking] | None = None
    blockers: tuple[str, Linking] | None = None

    @property
    def keys(self) -> str:
        return " ".join(each[0] for each in self if each)


class LampInRoom(NamedTuple):
    lamp: Object
    site: Site
    #: Whether its shader draws the shadows of other frames.
    is_exact: bool
    #: A sun's sheets, and the directions of the shadow rays that those act on. Without a cone it never has any.
    sheets: list[Object]
    cone: Cone | None


def _with_parts(objects: Iterable[Object]) -> frozenset[Object]:
    return frozenset(each for obj in objects for each in (obj, *parts_of(obj)))


def _uid(collection: Collection | None) -> int:
    return collection.session_uid if collection else 0


def _can_share_sheets(a: LampInRoom, b: LampInRoom) -> bool:
    """Whether two suns in a room shine from so far apart that each passes unchanged through the other's sheets."""
    (first, first_angle), (second, second_angle) = required(a.cone), required(b.cone)
    are_apart = first @ second < math.cos(min(first_angle + second_angle, math.pi))
    return bool(are_apart) and own_collections(a.lamp)[1] == own_collections(b.lamp)[1]


def _grouped(every: list[LampInRoom], sharing: bool) -> list[list[LampInRoom]]:
    """The lamps of each group have the same sheets among their blockers."""
    by_room: dict[str, list[list[LampInRoom]]] = {}
    alone = []
    for each in every:
        if each.cone is None or not sharing:
            alone.append([each])
            continue
        groups = by_room.setdefault(each.site.key, [])
        group = next((group for group in groups if all(_can_share_sheets(each, other) for other in group)), None)
        if group is None:
            groups.append(group := [])
        group.append(each)
    return alone + [group for groups in by_room.values() for group in groups]


class LinkingPlan:
    """The reach of every lamp in every room. Lives for one update only."""

    def __init__(
        self, situation: Situation, every: list[LampInRoom], twins: dict[int, Object], walls: list[Object]
    ) -> None:
        self._by_uid = situation.objects.by_uid
        self._twins = twins
        self._never_at_home = [*walls, *(sheet for each in every for sheet in each.sheets)]
        self._own: dict[Collection | None, Linking] = {}
        self._shared: dict[str, Linking] = {}
        #: By a lamp and the key of a room.
        self.reaches: dict[tuple[Object, str], Reach] = {}
        #: The most sheets that one shadow ray can meet.
        self.most_sheets = 0
        #: Whether Blender has room for it all. Shared sheets slow every shadow ray down, so they are the last resort.
        self.fits = self._plan(every, sharing=False) or self._plan(every, sharing=True)

    def _linking_of(self, collection: Collection | None) -> Linking:
        """For one of the artist's."""
        if collection not in self._own:
            self._own[collection] = Linking.of(collection)
        return self._own[collection]

    @cached_property
    def _all_twins(self) -> frozenset[Object]:
        return _with_parts(self._twins.values())

    def _in_room(self, site: Site, own: Linking) -> frozenset[Object]:
        return _with_parts(twin for uid, twin in site.twins.items() if own.holds(self._by_uid[uid]))

    def _receivers(self, site: Site, collection: Collection | None) -> tuple[str, Linking] | None:
        if not self._twins:
            return None
        key = f"lit in {site.key} {_uid(collection)}"
        if key not in self._shared:
            own = self._linking_of(collection)
            self._shared[key] = Linking(self._in_room(site, own)) if site.twins else own.without(self._all_twins)
        return key, self._shared[key]

    def _blockers(self, group: list[LampInRoom], collection: Collection | None) -> tuple[str, Linking] | None:
        """Doors cast no shadows where a lamp's shader does that."""
        site, is_exact = group[0].site, group[0].is_exact
        if not self._never_at_home:
            return None
        suns = [each.lamp.session_uid for each in group if each.cone is not None]
        key = f"blocking in {site.key} {_uid(collection)} {is_exact or bool(site.twins)} {suns}"
        if key not in self._shared:
            own, sheets = self._linking_of(collection), frozenset(sheet for each in group for sheet in each.sheets)
            self.most_sheets = max(self.most_sheets, len(sheets))
            if site.twins:
                self._shared[key] = Linking(self._in_room(site, own) | sheets)
            else:
                doors = [self._by_uid[uid] for uid in self._twins if is_exact]
                excluded = own.excluded.union(self._all_twins, doors, self._never_at_home) - sheets
                self._shared[key] = Linking(own.included and own.included | sheets, excluded)
        return key, self._shared[key]

    @cached_property
    def _artists(self) -> list[set[Collection]]:
        """The collections of receivers and of blockers that the scene uses anyway."""
        pairs = [own_collections(obj) for obj in self._by_uid.values()]
        return [{each for pair in pairs if (each := pair[side])} for side in range(2)]

    def _plan(self, every: list[LampInRoom], sharing: bool) -> bool:
        for group in _grouped(every, sharing):
            for lamp, site, *_ in group:
                receivers, blockers = own_collections(lamp)
                self.reaches[lamp, site.key] = Reach(self._receivers(site, receivers), self._blockers(group, blockers))
        sides = (dict(filter(None, side)) for side in zip(*self.reaches.values(), strict=True))
        return all(
            fit_together([*ours.values(), *map(self._linking_of, self._artists[side])])
            for side, ours in enumerate(sides)
            if ours
        )
