"""Finding the converted object that a lamp hangs on."""

from functools import cached_property

from bpy.types import Object

from ...blender.data import parents_and_targets
from ...properties.object import object_settings
from ..placement import Member, members_of


class ConvertedParents:
    """Lives for one update only."""

    def __init__(self, results: list[Object]) -> None:
        self._results = results

    @cached_property
    def _members(self) -> dict[Object, Member]:
        """By result and by source. Of a source's several results the first counts, and a ghost last."""
        settings = {result: object_settings(result) for result in self._results}
        found: dict[Object, Member] = {}
        for result in sorted(
            settings, key=lambda each: (settings[each].view, settings[each].time_offset) != ("SCENE", 0)
        ):
            for member in members_of(result):
                found.setdefault(result, member)
                found.setdefault(member.source, member)
        return found

    def of(self, lamp: Object) -> Member | None:
        """The nearest source or result that moves the lamp along, if any."""
        parents = (each for each in parents_and_targets(lamp) if each != lamp)
        return next((self._members[each] for each in parents if each in self._members), None)
