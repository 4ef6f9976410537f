"""Putting out the lamps that copies stand in for, and the copies of travelling lamps among deformed solids."""

from collections.abc import Collection

from bpy.types import Light

from ...blender.data import world_matrix
from ...blender.narrowing import expect
from ...blender.objects.collections import instanced_objects
from ...blender.objects.lamps import is_out, put_out
from ...situation.failures import reporting_failure
from ...situation.lamps import seen_transform
from ...situation.situation import Situation
from ...sources.light.records import Lamp
from .helpers import Helpers
from .lamp_copies import LampCopies
from .linking import Reach


def write_seen_lamps(helpers: Helpers, situation: Situation, lamps: list[Lamp]) -> set[int]:
    """Each travelling lamp stands where it is seen. Returns them, by `session_uid`."""
    seen = {lamp.uid: matrix for lamp in lamps if (matrix := seen_transform(situation, lamp)) is not None}
    for lamp in (each for each in lamps if each.uid in seen and each.is_on):
        original = situation.objects.by_uid[lamp.uid]
        with reporting_failure(situation, original, subject="its place"):
            LampCopies(helpers, original, situation.depsgraph).plain("seen", seen[lamp.uid], Reach())
    return set(seen)


def write_sharing_lamps(
    helpers: Helpers, situation: Situation, lamps: list[Lamp], replaced: Collection[int]
) -> set[int]:
    """Those that share their light with a `replaced` one go out with it, so they get copies too. Returns them."""
    by_uid = situation.objects.by_uid
    lights = {by_uid[uid].data for uid in replaced}
    sharing = [by_uid[each.uid] for each in lamps if each.is_on and each.uid not in replaced]
    sharing = [each for each in sharing if each.data in lights]
    for original in sharing:
        matrix = world_matrix(original, situation.depsgraph)
        with reporting_failure(situation, original, subject="its place"):
            LampCopies(helpers, original, situation.depsgraph).plain("in place", matrix, Reach())
    return {each.session_uid for each in sharing}


def put_out_lamps(situation: Situation, replaced: Collection[int], editing: bool) -> set[int]:
    """Light all others again. Returns those that are out, by `session_uid`."""
    originals = [situation.objects.by_uid[uid] for uid in replaced]
    lights = {each.data for each in originals}
    evaluated = (expect(each.evaluated_get(situation.depsgraph).data, Light) for each in originals)
    if editing and not all(map(is_out, evaluated)):  # With new helpers, Blender evaluates an edited light once more.
        situation.depsgraph.update()
    for lamp in situation.objects.lamps:
        put_out(lamp, situation.depsgraph, lamp.data in lights)
    instanced = instanced_objects() if originals else ()
    for lamp in (each for each in originals if each in instanced):
        situation.report(lamp, "a copy shines in its place, so its instances are dark; instance another lamp")
    return {each.session_uid for each in situation.objects.lamps if each.data in lights}
