"""Listing all that Blender would draw for hidden sources: their own geometry and every instance.

Blender lists instances only for what it draws. So a scene has a probe, which instances every sampler, and each
sampler instances its source. A sampler is disabled, which ends the chain, but for a moment on its evaluated copy.
"""

import itertools
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, NamedTuple

import bpy
import numpy as np
from bpy.types import ID, Collection, Depsgraph, DepsgraphObjectInstance, Material, Object, ParticleSystem

from ...blender.attributes import gather
from ...blender.narrowing import original, required
from ...blender.objects.random_values import NO_ID
from ...core.arrays import Array
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...properties.scene import HiddenSource
from ...store.roles import role_of, visibility_player, with_role

if TYPE_CHECKING:
    from bpy.types import bpy_prop_collection

#: The probe and the sampler take up two of Blender's eight levels of instancing.
DEEPEST = 6
#: The custom property of the probe that holds its collection of samplers.
SAMPLERS = "srwire_samplers"
#: An odd number with well-mixed bits, 2⁶⁴ ÷ the golden ratio.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Thing(NamedTuple):
    """Something that is drawn, once or many times. Valid during one update."""

    #: The evaluated object that it belongs to, and whether it is that one's own data.
    owner: Object
    is_own: bool
    type: str
    data: ID | None
    materials: list[Material | None]
    bounds: Array
    shows_self: bool = True
    shows_particles: bool = False
    particles: ParticleSystem | None = None


class Listing(NamedTuple):
    """A source's things, and a row for each time that one is drawn. What an object instances follows its own row."""

    things: list[Thing]
    which: Array
    #: To the source's own coordinates, (3, 4, N).
    matrices: Array
    #: Blender's persistent IDs (N, DEEPEST), innermost first.
    ids: Array
    #: The instancer's Generated and UV coordinates, (N, 3) and (N, 2).
    generated: Array
    uvs: Array

    @property
    def depths(self) -> Array:
        depths: Array = (self.ids != NO_ID).sum(axis=1)
        return depths

    def rows_by_thing(self) -> Iterator[tuple[Thing, Array]]:
        """Each thing, with the rows (n,) in which it is drawn."""
        ends = np.cumsum(np.bincount(self.which))
        return zip(self.things, np.split(np.argsort(self.which, kind="stable"), ends), strict=False)

    def identities(self, rows: Array, thing: Thing, part: int = 0) -> Array:
        """A number (n,) for some of a thing's rows, which Blender's motion blur would know them by on any frame.

        That goes by the persistent ID and the object. `part` tells a thing's hair from the thing.
        """
        start = (original(thing.owner).session_uid << 20) + part
        numbers = np.full(len(rows), start, np.uint64)
        for column in self.ids[rows].T.astype(np.uint64):
            numbers = (numbers ^ numbers >> np.uint64(29)) * _MIXER + column
        return numbers


def _materials(obj: Object) -> list[Material | None]:
    return [original(slot.material) if slot.material else None for slot in obj.material_slots]


def listing_of_plain(source: Object) -> Listing:
    """For an evaluated source that is one mesh. Blender draws the mesh of a text, curve or metaball as an instance."""
    ids = np.full((1, DEEPEST), NO_ID)
    if source.type != "MESH":
        ids[0, 0] = 0
    thing = Thing(source, True, "MESH", source.data, _materials(source), np.zeros((2, 3)))
    return Listing([thing], np.zeros(1, int), np.eye(4)[:3, :, None], ids, np.zeros((1, 3)), np.zeros((1, 2)))


def _thing(item: DepsgraphObjectInstance) -> Thing:
    obj, owner = required(item.object), required(item.instance_object)
    box = np.array(obj.bound_box)
    return Thing(
        owner=owner,
        is_own=obj.data == owner.data,
        type=obj.type,
        data=obj.data,
        materials=_materials(obj),
        bounds=np.array([box.min(axis=0), box.max(axis=0)]),
        shows_self=item.show_self,
        shows_particles=item.show_particles,
        particles=item.particle_system,
    )


def _set_quietly(
    undo: ExitStack, objects: "bpy_prop_collection[Object]", flag: str, uids: set[int], value: bool
) -> list[Object]:
    """Set a flag on some evaluated objects. Unlike an assignment, this does not wake the dependency graph.

    Returns those that it could not set: Blender passes over a linked object, and gives the next one its value.
    """
    chosen = np.array([obj.is_evaluated and original(obj).session_uid in uids for obj in objects], bool)
    if not chosen.any():
        return []
    is_writable = np.array([not obj.is_property_readonly(flag) for obj in objects], bool)
    old = gather(objects, flag, 1, bool)
    writable_first = np.argsort(~is_writable, kind="stable")
    objects.foreach_set(flag, np.where(chosen, value, old)[writable_first])
    undo.callback(objects.foreach_set, flag, old[writable_first])
    return list(itertools.compress(objects, chosen & ~is_writable))


def _would_render(entry: HiddenSource, depsgraph: Depsgraph) -> bool:
    """Whether a source would be rendered now if srwire had not hidden it."""
    player = visibility_player(required(entry.object))
    return not player.evaluated_get(depsgraph).hide_render if player else "hide_render" in entry.changed


@contextmanager
def _revealed(
    depsgraph: Depsgraph, entries: dict[int, HiddenSource], wanted: list[Object], probes: list[Object]
) -> Iterator[None]:
    """Let the evaluated samplers of the `wanted` sources instance them, with all that srwire has hidden in them."""
    is_render = depsgraph.mode == "RENDER"
    flag = "hide_render" if is_render else "hide_viewport"
    shown = {source.session_uid for source in wanted}
    shown |= {uid for uid, entry in entries.items() if is_render and _would_render(entry, depsgraph)}
    samplers = {required(entries[source.session_uid].sampler).session_uid for source in wanted}
    drawn = depsgraph.objects
    with ExitStack() as undo:
        _set_quietly(undo, drawn, flag, {original(obj).session_uid for obj in drawn if role_of(obj) in RESULTS}, True)
        collections: list[Collection] = list(bpy.data.collections) if is_render else [each[SAMPLERS] for each in probes]
        left = [required(entries[uid].object).evaluated_get(depsgraph) for uid in shown if entries[uid].sampler]
        for collection in (each.evaluated_get(depsgraph) for each in collections):
            if collection.is_evaluated:
                left += _set_quietly(undo, collection.objects, flag, shown | samplers, False)
        for obj in left:
            if obj.is_evaluated and getattr(obj, flag):
                setattr(obj, flag, False)
                undo.callback(setattr, obj, flag, True)
        yield


def _list_things(depsgraph: Depsgraph, probes: set[Object]) -> tuple[list[Thing], Array]:
    """The things under the probes, and for each of the dependency graph's rows its thing, or −1."""
    things: list[Thing] = []
    numbers: dict[tuple[Object | None, ID | None], int] = {}
    index = []
    for item in depsgraph.object_instances:
        number: int | None = -1
        if item.parent in probes:
            key = item.instance_object, item.object.data  # type: ignore[union-attr]
            number = numbers.get(key)
            if number is None:
                number = numbers[key] = len(things)
                things.append(_thing(item))
        index.append(number)
    return things, np.array(index, np.int32)


def _in_order_of_appearance(values: Array) -> tuple[Array, Array]:
    """The distinct values, and each value's number among them.

    So the order of a source's things does not depend on which other sources are listed in the same pass.
    """
    distinct, first, numbers = np.unique(values, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return distinct[order], np.argsort(order)[numbers]


def list_sources(depsgraph: Depsgraph, entries: dict[int, HiddenSource], wanted: list[Object]) -> dict[int, Listing]:
    """By `session_uid`, for sources that have a sampler. One pass serves them all."""
    probes = with_role(required(depsgraph.scene), "PROBE")
    with _revealed(depsgraph, entries, wanted, probes):
        things, index = _list_things(depsgraph, {each.evaluated_get(depsgraph) for each in probes})
        rows = depsgraph.object_instances
        fields = (
            ("matrix_world", 16, np.float32),
            ("persistent_id", 8, np.int32),
            ("orco", 3, np.float32),
            ("uv", 2, np.float32),
        )
        matrices, ids, generated, uvs = (
            gather(rows, name, width, kind, len(index))[index >= 0] for name, width, kind in fields
        )
    index = index[index >= 0]
    depths = (ids != NO_ID).sum(axis=1)
    ids = np.where(np.arange(8) < depths[:, None] - 2, ids, NO_ID)[:, :DEEPEST]
    starts = np.flatnonzero(depths == 1).tolist()  # Each sampler's own row comes before what it instances.
    listings = {}
    for start, end in itertools.pairwise([*starts, len(index)]):
        source = object_settings(original(things[index[start]].owner)).source
        part = slice(start + 1, end)
        if source is not None and end > start + 1:
            used, numbers = _in_order_of_appearance(index[part])
            maps = np.ascontiguousarray(matrices[part].reshape(-1, 4, 4).T[:3])
            listings[source.session_uid] = Listing(
                [things[each] for each in used], numbers, maps, ids[part], generated[part], uvs[part]
            )
    return listings
