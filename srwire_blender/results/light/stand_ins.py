"""Putting out the lamps that copies stand in for, and the copies of travelling lamps among deformed solids."""

from collections.abc import Collection

from ...blender.data import world_matrix
from ...blender.objects.lamps import put_out
from ...situation.lamps import seen_transform
from ...situation.situation import Situation
from ...sources.light.records import Lamp
from .helpers import Helpers
from .lamp_copies import LampCopies, Reach


def write_seen_lamps(helpers: Helpers, situation: Situation, lamps: list[Lamp]) -> set[int]:
    """Each travelling lamp stands where it is seen. Returns them, by `session_uid`."""
    seen = {lamp.uid: matrix for lamp in lamps if (matrix := seen_transform(situation, lamp)) is not None}
    for lamp in (each for each in lamps if each.uid in seen and each.is_on):
        original = situation.objects.by_uid[lamp.uid]
        LampCopies(helpers, original, situation.depsgraph).plain("seen", seen[lamp.uid], Reach.of(original))
    return set(seen)


def put_out_lamps(
    helpers: Helpers | None, situation: Situation, lamps: list[Lamp], replaced: Collection[int]
) -> set[int]:
    """Exactly those that are `replaced`. Others that share their light get copies where they stand. Returns all."""
    by_uid = situation.objects.by_uid
    lights = {by_uid[uid].data for uid in replaced}
    for lamp in (each for each in lamps if each.is_on and each.uid not in replaced):
        original = by_uid[lamp.uid]
        if helpers is not None and original.data in lights:
            matrix = world_matrix(original, situation.depsgraph)
            LampCopies(helpers, original, situation.depsgraph).plain("in place", matrix, Reach.of(original))
    for original in situation.objects.lamps:
        put_out(original, situation.depsgraph, original.data in lights)
    return {each.session_uid for each in situation.objects.lamps if each.data in lights}
